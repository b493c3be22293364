"""An image seen through its camera: what the library and the cloud search both start from."""

from dataclasses import dataclass

import numpy as np

from radiometry.arrays import Mask
from radiometry.sky.camera import Camera, View, view_of
from radiometry.sky.features import CLIPPED_LEVEL, DARK_LEVEL, find_sun, red_blue_ratio
from radiometry.sky.images import Plane, SkyImage

SUN_SEARCH_DEG = 3.0  # around the computed place, for errors of clock and geometry
_GLARE_FRINGE_DEG = 1.0
_BLOOM_RADII = 2.5  # of the sun's white disc


@dataclass(frozen=True, eq=False)
class Scene:
    view: View
    ratio: Plane
    lit: Mask  # open sky that is bright enough to have a colour
    clipped: Mask  # blue is saturated, so the ratio is too high
    sun_angle_deg: Plane  # 180 where the sun's place is unknown
    sun_radius_deg: float  # of its saturated disc; 0 where none shows

    @property
    def too_dark(self) -> bool:
        return bool(np.count_nonzero(self.lit) <= np.count_nonzero(self.view.open_sky) / 2)

    @property
    def glare(self) -> Mask:
        return self.sun_angle_deg < (self.sun_radius_deg + _GLARE_FRINGE_DEG if self.sun_radius_deg else 0)

    @property
    def blooming(self) -> Mask:
        """Saturated blue near enough to the sun to be its doing."""
        return self.clipped & (self.sun_angle_deg < _BLOOM_RADII * self.sun_radius_deg)


def scene_of(image: SkyImage, camera: Camera, sun_direction: tuple[float, float] | None) -> Scene:
    view, blue = view_of(camera, image), image.rgb[..., 2]
    angle_deg, radius_deg = np.full(image.shape, 180, np.float32), 0.0
    if sun_direction:
        angle_deg = view.angle_from(*sun_direction)
        if disc := find_sun(image, camera.pixels_per_degree, angle_deg <= SUN_SEARCH_DEG):
            radius_deg = disc.radius / camera.pixels_per_degree
    lit = view.open_sky & (blue >= DARK_LEVEL)
    return Scene(view, red_blue_ratio(image), lit, blue >= CLIPPED_LEVEL, angle_deg, radius_deg)
