from django.urls import path

from campaigns.views import setup

urlpatterns = [
    path("campaigns/", setup.campaign_list, name="campaigns"),
    path("campaigns/new/", setup.add_campaign, name="campaign-add"),
    path("campaigns/<int:campaign_id>/", setup.setup, name="campaign"),
    path("campaigns/<int:campaign_id>/edit/", setup.edit_campaign, name="campaign-edit"),
    path("campaigns/<int:campaign_id>/changes/", setup.changes, name="campaign-changes"),
    path("sites/<int:site_id>/edit/", setup.edit_site, name="site-edit"),
]
