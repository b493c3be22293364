from django.urls import path

from instruments import views
from instruments.lists import views as lists

_DOCUMENT = "instruments/documents/<int:instrument_document_id>"

urlpatterns = [
    path("instruments/new/", views.register, name="instrument-add"),
    path("instruments/import/", lists.import_list, name="instrument-import"),
    path("instruments/export.<extension>", lists.export_list, name="instrument-export"),
    path("instruments/models/<int:instrument_model_id>/", views.edit_model, name="instrument-model-edit"),
    path("instruments/<int:instrument_id>/edit/", views.edit, name="instrument-edit"),
    path(
        "instruments/<int:instrument_id>/responsivities/new/", views.add_responsivity, name="responsivity-add"
    ),
    path("instruments/<int:instrument_id>/wrr-factors/new/", views.add_wrr_factor, name="wrr-factor-add"),
    path("responsivities/<int:responsivity_id>/document/", views.document, name="responsivity-document"),
    path("wrr-factors/<int:wrr_factor_id>/withdraw/", views.withdraw_wrr_factor, name="wrr-factor-withdraw"),
    path(
        "instruments/<int:instrument_id>/documents/new/", views.add_document, name="instrument-document-add"
    ),
    path(f"{_DOCUMENT}/", views.download_document, name="instrument-document"),
    path(f"{_DOCUMENT}/withdraw/", views.withdraw_document, name="instrument-document-withdraw"),
]
