from django.contrib.auth.decorators import login_required
from django.urls import path
from drf_spectacular.views import SpectacularAPIView, SpectacularSwaggerSplitView
from rest_framework import routers

from accounts.access import requires
from accounts.models import Role
from api import (
    campaigns,
    certificates,
    corrections,
    data,
    exclusions,
    instruments,
    logbook,
    runs,
    sky,
    studies,
    voltage,
)


class Root(routers.APIRootView):
    read_role = Role.PARTNER


router = routers.DefaultRouter()
router.APIRootView, router.include_format_suffixes = Root, False
router.register("instruments", instruments.InstrumentViewSet, "api-instrument")
router.register("sites", campaigns.SiteViewSet, "api-site")
router.register("campaigns", campaigns.CampaignViewSet, "api-campaign")
router.register("methods", runs.MethodViewSet, "api-method")
router.register("runs", runs.RunViewSet, "api-run")
router.register("results", runs.ResultViewSet, "api-result")
for part in (data, sky, logbook, exclusions, certificates, corrections, studies, voltage):
    part.register(router)

# DRF's views opt out of the login redirect; this one is a page, so it opts back in.
docs = login_required(requires(Role.PARTNER)(SpectacularSwaggerSplitView.as_view(url_name="api-schema")))

urlpatterns = [
    path("schema/", SpectacularAPIView.as_view(), name="api-schema"),
    path("docs/", docs, name="api-docs"),
    *router.urls,
]
