from django.urls import path

from campaigns.sky.views import camera, campaign, image

_SKY = "campaigns/<int:campaign_id>/sky/"
_CAMERA = "campaigns/sky-cameras/<int:sky_camera_id>/"
_IMAGE = "campaigns/sky-images/<int:sky_image_id>/"

urlpatterns = [
    path(_SKY, campaign.page, name="campaign-sky"),
    path(f"{_SKY}progress/", campaign.progress, name="sky-progress"),
    path(f"{_SKY}gallery/", campaign.gallery, name="sky-gallery"),
    path(f"{_SKY}upload/", campaign.upload, name="sky-upload"),
    path(f"{_SKY}clear/", campaign.mark, name="sky-mark"),
    path(f"{_SKY}judge/", campaign.judge_again, name="sky-judge"),
    path(f"{_SKY}clock/", campaign.clock, name="sky-clock"),
    path(_CAMERA, camera.record, name="sky-camera"),
    path(f"{_CAMERA}fit/", camera.fit, name="sky-fit"),
    path(f"{_CAMERA}mask/", camera.mask, name="sky-mask"),
    path(_IMAGE, image.detail, name="sky-image"),
    path(f"{_IMAGE}thumbnail/", image.thumbnail, name="sky-thumbnail"),
    path(f"{_IMAGE}picture/", image.plain, name="sky-picture"),
    path(f"{_IMAGE}overlay/", image.overlay, name="sky-overlay"),
    path(f"{_IMAGE}withdraw/", image.withdraw, name="sky-withdraw"),
    path(f"{_IMAGE}use-again/", image.use_again, name="sky-use-again"),
]
