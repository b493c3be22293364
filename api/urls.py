from django.contrib.auth.decorators import login_required
from django.urls import path
from drf_spectacular.views import SpectacularAPIView, SpectacularSwaggerSplitView
from rest_framework import routers

from accounts.access import requires
from accounts.models import Role
from api import (
    campaigns,
    certificates,
    cleanings,
    clocks,
    corrections,
    days,
    exclusions,
    instruments,
    log_entries,
    loggers,
    methods,
    planner,
    responsivity,
    results,
    runs,
    sky,
    studies,
    sweeps,
    uploads,
    voltage,
)


class Root(routers.APIRootView):
    read_role = Role.PARTNER


router = routers.DefaultRouter()
router.APIRootView, router.include_format_suffixes = Root, False
router.register("instruments", instruments.InstrumentViewSet, "api-instrument")
router.register("sites", campaigns.SiteViewSet, "api-site")
router.register("campaigns", campaigns.CampaignViewSet, "api-campaign")
router.register("methods", methods.MethodViewSet, "api-method")
router.register("runs", runs.RunViewSet, "api-run")
router.register("results", results.ResultViewSet, "api-result")
router.register("uploads", uploads.UploadViewSet, "api-upload")
router.register("loggers", loggers.LoggerViewSet, "api-logger")
router.register("sky-images", sky.SkyImageViewSet, "api-sky-image")
router.register("cleanings", cleanings.CleaningViewSet, "api-cleaning")
router.register("logbook-entries", log_entries.LogEntryViewSet, "api-log-entry")
router.register("logbook-photos", log_entries.PhotoViewSet, "api-photo")
router.register("days", days.DayViewSet, "api-day")
router.register("day-checks", days.DayCheckViewSet, "api-day-check")
router.register("clock-corrections", clocks.ClockCorrectionViewSet, "api-clock-correction")
router.register("exclusions", exclusions.ExclusionViewSet, "api-exclusion")
router.register("certificates", certificates.CertificateViewSet, "api-certificate")
router.register(
    r"instruments/(?P<instrument_id>\d{1,18})/responsivity",
    responsivity.ResponsivityViewSet,
    "api-responsivity",
)
router.register("correction-sets", corrections.CorrectionSetViewSet, "api-correction-set")
router.register("studies", studies.StudyViewSet, "api-study")
router.register("take-pi", planner.TakePiViewSet, "api-take-pi")
router.register("planner", planner.PlannerViewSet, "api-planner")
router.register("sweeps", sweeps.SweepViewSet, "api-sweep")
router.register("voltage-calibrations", voltage.VoltageCalibrationViewSet, "api-voltage-calibration")

# DRF's views opt out of the login redirect; this one is a page, so it opts back in.
docs = login_required(requires(Role.PARTNER)(SpectacularSwaggerSplitView.as_view(url_name="api-schema")))

urlpatterns = [
    path("schema/", SpectacularAPIView.as_view(), name="api-schema"),
    path("docs/", docs, name="api-docs"),
    *router.urls,
]
