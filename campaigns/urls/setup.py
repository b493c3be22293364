from django.urls import path

from campaigns.views import equipment, setup

urlpatterns = [
    path("campaigns/", setup.campaign_list, name="campaigns"),
    path("campaigns/new/", setup.add_campaign, name="campaign-add"),
    path("campaigns/<int:campaign_id>/", setup.setup, name="campaign"),
    path("campaigns/<int:campaign_id>/edit/", setup.edit_campaign, name="campaign-edit"),
    path("campaigns/<int:campaign_id>/changes/", setup.changes, name="campaign-changes"),
    path("sites/<int:site_id>/edit/", setup.edit_site, name="site-edit"),
    path("loggers/<int:logger_id>/voltage/", equipment.voltage, name="logger-voltage"),
    path("loggers/<int:logger_id>/voltage/accuracy/", equipment.edit_accuracy, name="logger-accuracy-edit"),
    path(
        "loggers/<int:logger_id>/voltage/new/",
        equipment.add_voltage_calibration,
        name="voltage-calibration-add",
    ),
    path(
        "voltage-calibrations/<int:voltage_calibration_id>/withdraw/",
        equipment.withdraw_voltage_calibration,
        name="voltage-calibration-withdraw",
    ),
    path("participations/<int:participation_id>/levelling/", equipment.edit_levelling, name="levelling-edit"),
    path("participations/<int:participation_id>/history/", equipment.use_lab_history, name="use-lab-history"),
]
