"""Fisheye pictures of a sky whose clouds lie at known angles.

The colours are ours: made to look like a camera's, fitted to none. A cloud is a cap on the sphere, so its
angle from the sun is exact.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageDraw

from .chance import Array

Direction = tuple[float, float]  # zenith angle and azimuth, in degrees
_Planes = NDArray[np.float32]

_EDGE_DEG = 0.6  # over which a cloud fades into the sky
_GROUND_FROM_ZENITH_DEG = 87.0
_LOBES = 5
_MOST_CLOUDS = 150


@dataclass(frozen=True, kw_only=True)
class Fisheye:
    """An equidistant lens that faces up, on a square sensor."""

    size_px: int = 480
    circle_share: float = 0.94  # of the sensor's side
    shift_px: tuple[float, float] = (0.0, 0.0)  # of the zenith from the middle, right and down
    north_deg: float = 0.0  # clockwise from the top
    mirrored: bool = False  # if so, east is clockwise from north, as on a map


@dataclass(frozen=True)
class Cloud:
    direction: Direction
    radius_deg: float

    def gap_deg(self, sun: Direction) -> float:
        """From the sun to this cloud's nearest edge; 0 if it covers the sun."""
        cosine = np.clip(_vector(sun) @ _vector(self.direction), -1, 1)
        return max(float(np.degrees(np.arccos(cosine))) - self.radius_deg, 0.0)


def cloud_beside(sun: Direction, gap_deg: float, radius_deg: float = 10.0, bearing_deg: float = 0.0) -> Cloud:
    """A cloud whose edge is `gap_deg` from the sun. Bearing 0 leads towards the zenith."""
    return Cloud(_moved(sun, gap_deg + radius_deg, bearing_deg), radius_deg)


def cloud_field(sun: Direction, gap_deg: float, cover_percent: float, seed: int = 0) -> list[Cloud]:
    """Lumpy clouds, the nearest `gap_deg` from the sun, over roughly this share of the sky above 10°.

    A gap of 0 hides the sun and a gap of 180 gives no cloud, as in the simulated channels.
    """
    if gap_deg >= 180:
        return []
    if cover_percent >= 100:
        return [Cloud((0.0, 0.0), 120.0)]
    random = np.random.default_rng(seed)
    probes = np.array([_vector(_anywhere(random)) for _ in range(500)])
    covered = np.zeros(len(probes), bool)
    body = cloud_beside(sun, gap_deg or -7.0, 9.0, random.uniform(-40, 40))
    clouds: list[Cloud] = []
    for _ in range(_MOST_CLOUDS):
        lobes = [
            Cloud(_moved(body.direction, 0.8 * body.radius_deg, bearing_deg), share * body.radius_deg)
            for bearing_deg, share in random.uniform((0, 0.35), (360, 0.65), (_LOBES, 2))
        ]
        for cloud in (body, *lobes):
            if not clouds or cloud.gap_deg(sun) >= gap_deg:
                clouds.append(cloud)
                covered |= probes @ _vector(cloud.direction) > np.cos(np.radians(cloud.radius_deg))
        if 100 * covered.mean() >= cover_percent:
            break
        body = Cloud(_anywhere(random), random.uniform(5, 10 + cover_percent / 4))
    return clouds


def render_sky(
    fisheye: Fisheye,
    sun: Direction,
    clouds: Sequence[Cloud] = (),
    *,
    linke_turbidity: float = 3.0,
    glare_deg: float = 4.0,
    seed: int = 0,
) -> Image.Image:
    """An RGB picture marked "Simulated". The sun saturates out to about `glare_deg`, unless it is hidden."""
    inside, rays = _rays(fisheye)
    from_sun_deg = _degrees_from(rays, sun)
    low = (1 - rays[2]) ** 3
    aureole = np.exp(-from_sun_deg / 22)
    blue = 150 + 55 * aureole + 25 * low
    low_sun = 1 - float(np.cos(np.radians(sun[0])))
    paleness = 0.33 + 0.03 * linke_turbidity + 0.05 * low_sun + 0.2 * aureole + 0.2 * low
    colour = np.stack([paleness * blue, (0.42 + 0.55 * paleness) * blue, blue])

    depth_deg = np.full(rays.shape[1], -90, np.float32)
    for cloud in clouds:
        np.maximum(depth_deg, cloud.radius_deg - _degrees_from(rays, cloud.direction), out=depth_deg)
    grey = 205 + 25 * aureole - 60 * np.tanh(np.maximum(depth_deg, 0) / 9)
    tint = np.array([[0.96], [0.97], [1.0]], np.float32)
    colour += np.clip(0.5 + depth_deg / _EDGE_DEG, 0, 1) * (tint * grey - colour)
    if all(cloud.gap_deg(sun) > 0 for cloud in clouds):
        colour += 130 * np.exp(np.clip((glare_deg - from_sun_deg) / (0.3 * glare_deg), -30, 2))
    colour[:, rays[2] < np.cos(np.radians(_GROUND_FROM_ZENITH_DEG))] = [[84], [78], [70]]
    colour *= float(np.clip((96 - sun[0]) / 8, 0.02, 1))  # dusk
    colour += 4 * np.random.default_rng(seed).random(colour.shape, np.float32) - 2

    planes = np.zeros((3, *inside.shape), np.uint8)
    for plane, values in zip(planes, np.clip(colour, 0, 255).astype(np.uint8), strict=True):
        plane[inside] = values
    picture = Image.merge("RGB", [Image.fromarray(plane) for plane in planes])
    ImageDraw.Draw(picture).text((3, 2), "Simulated", fill=(170, 170, 170), font_size=fisheye.size_px / 32)
    return picture


def _vector(direction: Direction) -> Array:
    """North, east, up."""
    zenith, azimuth = np.radians(direction)
    return np.append(np.sin(zenith) * np.array([np.cos(azimuth), np.sin(azimuth)]), np.cos(zenith))


def _moved(start: Direction, arc_deg: float, bearing_deg: float) -> Direction:
    here, upwards = _vector(start), _vector((start[0] - 90, start[1]))
    arc, bearing = np.radians([arc_deg, bearing_deg])
    heading = np.cos(bearing) * upwards + np.sin(bearing) * np.cross(here, upwards)
    north, east, up = np.cos(arc) * here + np.sin(arc) * heading
    zenith_deg, azimuth_deg = np.degrees([np.arctan2(np.hypot(north, east), up), np.arctan2(east, north)])
    return float(zenith_deg), float(azimuth_deg % 360)


def _anywhere(random: np.random.Generator) -> Direction:
    return float(np.degrees(np.arccos(random.uniform(np.sin(np.radians(10)), 1)))), random.uniform(0, 360)


def _degrees_from(rays: _Planes, direction: Direction) -> _Planes:
    north, east, up = _vector(direction).tolist()
    cosine = np.clip(north * rays[0] + east * rays[1] + up * rays[2], -1, 1)
    return np.asarray(np.arccos(cosine) * (180 / np.pi), np.float32)


@lru_cache(maxsize=2)
def _rays(fisheye: Fisheye) -> tuple[NDArray[np.bool_], _Planes]:
    """The pixels inside the image circle, and the unit vector of each."""
    down, right = np.indices((fisheye.size_px, fisheye.size_px)) - (fisheye.size_px - 1) / 2
    right, down = right - fisheye.shift_px[0], down - fisheye.shift_px[1]
    zenith = np.hypot(right, down) * np.pi / (fisheye.circle_share * fisheye.size_px)
    inside = zenith <= np.pi / 2
    right, down, zenith = right[inside], down[inside], zenith[inside]
    sine, cosine = np.sin(np.radians(fisheye.north_deg)), np.cos(np.radians(fisheye.north_deg))
    north, clockwise = right * sine - down * cosine, right * cosine + down * sine
    per_pixel = np.sin(zenith) / np.maximum(np.hypot(right, down), 1e-9)
    east = clockwise if fisheye.mirrored else -clockwise
    return inside, np.array([north * per_pixel, east * per_pixel, np.cos(zenith)], np.float32)
