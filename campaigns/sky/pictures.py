"""Pages show only pictures that were encoded here, never the bytes that were uploaded."""

import io

from PIL import Image

from campaigns.sky.judging import clouds_in, pixels_of, sun_over
from campaigns.sky.models import SkyImage
from radiometry import sky
from radiometry.errors import InputError


def as_jpeg(picture: Image.Image) -> bytes:
    content = io.BytesIO()
    picture.save(content, "JPEG", quality=88, subsampling=0)
    return content.getvalue()


def thumbnail(image: SkyImage) -> bytes:
    if not image.thumbnail:
        raise InputError(f"{image.name} has not been read.")
    with image.thumbnail.open() as content:
        return content.read()


def plain(image: SkyImage) -> bytes:
    return as_jpeg(Image.fromarray(pixels_of(image).rgb))


def overlay(image: SkyImage) -> bytes:
    """With the geometry, mask and library that judged it, so that it shows the stored numbers."""
    if image.time is None:
        raise InputError(f"{image.name} has not been judged.")
    sun = sun_over(image.feed.camera.site, image.time)
    return as_jpeg(sky.overlay_picture(clouds_in(pixels_of(image), sun, image.setup)))
