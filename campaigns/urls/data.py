from django.urls import path

from campaigns.views import data, imports, mapping

urlpatterns = [
    path("campaigns/<int:campaign_id>/data/", data.data, name="campaign-data"),
    path("campaigns/<int:campaign_id>/data/upload/", data.upload, name="campaign-upload"),
    path("campaigns/<int:campaign_id>/data/files/", data.files, name="campaign-files"),
    path("campaigns/<int:campaign_id>/data/screening/", data.screening, name="campaign-screening"),
    path("campaigns/<int:campaign_id>/data/screen/", data.screen_again, name="campaign-screen"),
    path("campaigns/files/<int:import_id>/", imports.report, name="import"),
    path("campaigns/files/<int:import_id>/original/", imports.original, name="import-original"),
    path("campaigns/files/<int:import_id>/read/", imports.read_again, name="import-read"),
    path("campaigns/files/<int:import_id>/assign/", imports.assign, name="import-assign"),
    path("campaigns/files/<int:import_id>/retry/", imports.retry, name="import-retry"),
    path("campaigns/files/<int:import_id>/use-again/", imports.use_again, name="import-use-again"),
    path("campaigns/files/<int:import_id>/withdraw/", imports.withdraw, name="import-withdraw"),
    path("campaigns/files/<int:import_id>/map/", mapping.add_logger, name="import-map"),
    path("campaigns/files/<int:import_id>/plot/", mapping.sun_plot, name="import-plot"),
    path("campaigns/loggers/<int:logger_id>/edit/", mapping.edit_logger, name="logger-edit"),
    path("campaigns/loggers/instruments/", mapping.instrument_options, name="mapping-instruments"),
]
