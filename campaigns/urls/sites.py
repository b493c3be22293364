from django.urls import path

from campaigns.views import sites

urlpatterns = [
    path("sites/<int:site_id>/", sites.site_page, name="site"),
    path("sites/<int:site_id>/horizon/", sites.edit_horizon, name="site-horizon"),
    path("sites/<int:site_id>/checklist/", sites.checklist, name="site-checklist"),
    path("sites/<int:site_id>/files/new/", sites.add_files, name="site-files-add"),
    path("sites/files/<int:site_file_id>/", sites.original, name="site-file"),
    path("sites/files/<int:site_file_id>/photo/", sites.photo, name="site-photo"),
    path("sites/files/<int:site_file_id>/withdraw/", sites.withdraw_file, name="site-file-withdraw"),
]
