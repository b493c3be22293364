from django.urls import path

from calibration.certificates.views import certificates, workflow

_ONE = "certificates/<int:certificate_id>"
_CAMPAIGN = "campaigns/<int:campaign_id>/certificates"

urlpatterns = [
    path("certificates/", certificates.certificate_list, name="certificates"),
    path(f"{_ONE}/", certificates.certificate_detail, name="certificate"),
    path(f"{_ONE}/pdf/", certificates.pdf, name="certificate-pdf"),
    path(f"{_ONE}/dcc/", certificates.dcc, name="certificate-dcc"),
    path(f"{_ONE}/json/", certificates.as_json, name="certificate-json"),
    path(f"{_ONE}/bundle/", certificates.bundle, name="certificate-bundle"),
    path(f"{_ONE}/withdraw/", certificates.withdraw, name="certificate-withdraw"),
    path("verify/<slug:code>/", certificates.verify, name="certificate-verify"),
    path(
        "instruments/<int:instrument_id>/dependents/", certificates.dependents, name="instrument-dependents"
    ),
    path(f"{_CAMPAIGN}/", workflow.campaign_certificates, name="campaign-certificates"),
    path(f"{_CAMPAIGN}/submit/", workflow.submit_many, name="campaign-submit"),
    path(f"{_CAMPAIGN}/approve/", workflow.approve_many, name="campaign-approve"),
    path(f"{_CAMPAIGN}/return/", workflow.return_many, name="campaign-return"),
    path("results/<int:result_id>/certify/", workflow.certify, name="result-certify"),
    path("results/<int:result_id>/certify/draft/", workflow.draft, name="result-draft"),
    path("results/<int:result_id>/certify/submit/", workflow.submit, name="result-submit"),
    path("submissions/<int:submission_id>/approve/", workflow.approve, name="submission-approve"),
    path("submissions/<int:submission_id>/return/", workflow.return_one, name="submission-return"),
]
