"""Cloud cover and the smallest sun–cloud angle from an all-sky camera."""

from radiometry.sky.camera import Camera, SunPosition, sun_at
from radiometry.sky.clouds import Basis, CloudReport, Clouds, CloudSettings, Spot, SunState, find_clouds
from radiometry.sky.fit import CameraFit, Sighting, fit_camera
from radiometry.sky.images import MAX_IMAGE_BYTES, SkyImage, read_image
from radiometry.sky.library import ClearSkyLibrary
from radiometry.sky.pictures import mask_picture, overlay_picture
from radiometry.sky.times import image_time

__all__ = [
    "MAX_IMAGE_BYTES",
    "Basis",
    "Camera",
    "CameraFit",
    "ClearSkyLibrary",
    "CloudReport",
    "CloudSettings",
    "Clouds",
    "Sighting",
    "SkyImage",
    "Spot",
    "SunPosition",
    "SunState",
    "find_clouds",
    "fit_camera",
    "image_time",
    "mask_picture",
    "overlay_picture",
    "read_image",
    "sun_at",
]
