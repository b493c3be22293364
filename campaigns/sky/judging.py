"""From a stored image to its time and its clouds."""

from datetime import datetime, timedelta

from django.core.files.storage import default_storage

from campaigns.models import Site
from campaigns.sky.models import CameraSetup, SkyFeed, SkyImage
from radiometry import sky
from radiometry.errors import InputError

_NIGHT = "The sun is below the horizon at this time, so the image was not judged."


def pixels_of(image: SkyImage) -> sky.SkyImage:
    try:
        with default_storage.open(image.original.name) as content:
            return sky.read_image(content.read(), image.name)
    except FileNotFoundError:
        raise InputError(f"{image.name} is missing from the storage. Restore it from a backup.") from None


def time_of(pixels: sky.SkyImage, feed: SkyFeed) -> datetime:
    return sky.image_time(pixels, feed.zone) + timedelta(seconds=feed.shift_seconds)


def sun_over(site: Site, time: datetime) -> sky.SunPosition:
    return sky.sun_at(time, site.latitude, site.longitude, site.altitude)


def clouds_in(pixels: sky.SkyImage, sun: sky.SunPosition, setup: CameraSetup | None) -> sky.Clouds:
    if setup:
        return sky.find_clouds(pixels, setup.camera_fit.camera, sun, setup.clear_sky_library)
    clouds = sky.find_clouds(pixels)
    if sun.zenith_deg < 90:
        return clouds
    # With no geometry the analysis knows no sun, and would take the moon or a lamp for it.
    return sky.Clouds(sky.CloudReport(warnings=[_NIGHT]), pixels, clouds.camera, 0 * clouds.labels)
