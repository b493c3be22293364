from django.urls import path

from calibration.corrections.views import applying, methods, sets

_SET = "tools/correction-sets/<int:correction_set_id>"
_FILE, _APPLIED = "tools/apply/files/<int:field_file_id>", "tools/apply/<int:application_id>"

urlpatterns = [
    path("campaigns/<int:campaign_id>/methods/", methods.campaign_methods, name="campaign-methods"),
    path("tools/correction-sets/", sets.set_list, name="correction-sets"),
    path("tools/correction-sets/enter/", sets.enter_set, name="correction-set-enter"),
    path("tools/correction-sets/fit/", sets.fit_set, name="correction-set-fit"),
    path(f"{_SET}/", sets.set_detail, name="correction-set"),
    path(f"{_SET}/withdraw/", sets.withdraw_set, name="correction-set-withdraw"),
    path("tools/apply/", applying.upload, name="apply"),
    path(f"{_FILE}/", applying.field_file, name="field-file"),
    path(f"{_FILE}/read/", applying.read_again, name="field-file-read"),
    path(f"{_APPLIED}/", applying.application_detail, name="application"),
    path(f"{_APPLIED}/download/", applying.download_applied, name="application-download"),
]
