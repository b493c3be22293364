"""The cloud mask and the overlay (PSA Fig. 18) as pictures."""

import numpy as np
import scipy  # it loads ndimage, which is slow, at first use
from PIL import Image, ImageDraw, ImageFont

from radiometry.sky.camera import view_of
from radiometry.sky.clouds import CLOUD, RING_DEG, UNDEFINED, Clouds

_CLOUD_COLOUR = (240, 200, 40)
_RING_COLOUR = (0, 90, 255)
_NEAREST_COLOUR = (230, 40, 20)
_DASH_DEG = 10


def mask_picture(clouds: Clouds) -> Image.Image:
    """At the size of the image's file: 255 cloud, 100 sky, 0 undefined."""
    size = (clouds.image.width, clouds.image.height)
    return Image.fromarray(clouds.labels).resize(size, Image.Resampling.NEAREST)


def overlay_picture(clouds: Clouds) -> Image.Image:
    """At most 600 pixels on its shorter side.

    Cloud is outlined and tinted yellow, and what was not judged is hatched. The solid blue ring is 15° from
    the sun. The dashed red ring passes through the nearest cloud, which is marked with its angle.
    """
    image, report, camera = clouds.image, clouds.report, clouds.camera
    rgb, cloud = image.rgb.copy(), clouds.labels == CLOUD
    rows, columns = np.indices(image.shape)
    view = view_of(camera, image)
    in_dome = view.zenith_deg <= 90
    rgb[(clouds.labels == UNDEFINED) & in_dome & ((rows + columns) % 6 == 0)] = 128
    rgb[cloud] = 0.75 * rgb[cloud] + 0.25 * np.array(_CLOUD_COLOUR)
    rgb[cloud & ~scipy.ndimage.binary_erosion(cloud)] = _CLOUD_COLOUR
    if report.sun is None:
        return Image.fromarray(rgb)

    sun, angle_deg = report.sun, report.sun_cloud_angle_deg
    from_sun_deg = view.angle_from(*camera.direction(sun.x, sun.y))
    pixel_deg = image.reduction / camera.pixels_per_degree
    for half_width_px, colour in ((2.0, (255, 255, 255)), (1.1, _RING_COLOUR)):
        rgb[in_dome & (np.abs(from_sun_deg - RING_DEG) <= half_width_px * pixel_deg)] = colour
    if report.nearest_cloud is None or angle_deg is None:
        return Image.fromarray(rgb)

    bearing_deg = np.degrees(np.arctan2(rows - sun.y / image.reduction, columns - sun.x / image.reduction))
    dashes = bearing_deg // _DASH_DEG % 2 == 0
    rgb[in_dome & dashes & (np.abs(from_sun_deg - angle_deg) <= pixel_deg)] = _NEAREST_COLOUR
    picture = Image.fromarray(rgb)
    x, y = report.nearest_cloud.x / image.reduction, report.nearest_cloud.y / image.reduction
    draw = ImageDraw.Draw(picture)
    draw.ellipse((x - 4, y - 4, x + 4, y + 4), fill=_NEAREST_COLOUR, outline="white")
    shift, anchor = (9, "lm") if x < picture.width / 2 else (-9, "rm")
    font = ImageFont.load_default(16)
    draw.text((x + shift, y), f"{angle_deg:.1f}°", "white", font, anchor, stroke_width=2, stroke_fill="black")
    return picture
