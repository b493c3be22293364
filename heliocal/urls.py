from django.urls import include, path

from heliocal import health, home

handler404 = "heliocal.upkeep.faults.not_found"
handler500 = "heliocal.upkeep.faults.server_error"

urlpatterns = [
    path("", home.home, name="home"),
    path("health/", health.health, name="health"),
    path("", include("accounts.urls")),
    path("", include("instruments.urls")),
    path("", include("campaigns.urls")),
    path("", include("campaigns.sky.urls")),
    path("", include("calibration.urls")),
    path("", include("calibration.certificates.urls")),
    path("", include("calibration.corrections.urls")),
    path("", include("calibration.fleet.urls")),
    path("", include("calibration.review.urls")),
    path("", include("calibration.studies.urls")),
    path("", include("calibration.stations.urls")),
    path("api/v1/", include("api.urls")),
]
