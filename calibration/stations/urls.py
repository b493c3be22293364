from django.urls import path

from calibration.stations.views import setup, station, stations

urlpatterns = [
    path("stations/", stations.station_list, name="stations"),
    path("stations/new/", setup.add_station, name="station-add"),
    path("stations/side-by-side/", stations.side_by_side, name="stations-side-by-side"),
    path("stations/<int:station_id>/", station.overview, name="station"),
    path("stations/<int:station_id>/analyse/", station.analyse, name="station-analyse"),
    path("stations/<int:station_id>/day/", station.day_course, name="station-day"),
    path("stations/<int:station_id>/clear-noons.csv", station.export_days, name="station-csv"),
    path("stations/<int:station_id>/report.xlsx", station.export_workbook, name="station-xlsx"),
    path("stations/<int:station_id>/edit/", setup.edit_station, name="station-edit"),
    path("stations/<int:station_id>/settings/", setup.edit_settings, name="station-settings"),
    path("stations/<int:station_id>/deployments/new/", setup.add_deployment, name="deployment-add"),
    path("stations/deployments/<int:deployment_id>/end/", setup.end_deployment, name="deployment-end"),
    path(
        "stations/deployments/<int:deployment_id>/withdraw/",
        setup.withdraw_deployment,
        name="deployment-withdraw",
    ),
]
