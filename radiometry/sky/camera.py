"""An upward fisheye camera: where each pixel looks, and which pixels see the sky."""

from dataclasses import dataclass
from datetime import datetime
from functools import lru_cache
from typing import Annotated

import numpy as np
from PIL import Image, ImageDraw
from pydantic import ConfigDict, Field

from radiometry.arrays import Floats, Mask, to_ns
from radiometry.errors import InputError
from radiometry.record import Record
from radiometry.sky.images import Plane, SkyImage
from radiometry.sun import locate_sun

USUAL_HORIZON_DEG = 10.0  # ours: below it lie ground and haze
_Coordinate = Annotated[float, Field(ge=-1e5, le=1e5)]
_Polygon = Annotated[tuple[tuple[_Coordinate, _Coordinate], ...], Field(min_length=3, max_length=1000)]


class SunPosition(Record):
    model_config = ConfigDict(frozen=True)

    zenith_deg: float  # apparent
    azimuth_deg: float
    air_mass: float | None  # pressure corrected; None at night


def sun_at(time: datetime, latitude_deg: float, longitude_deg: float, altitude_m: float) -> SunPosition:
    sun = locate_sun(np.array([to_ns(time)]), latitude_deg, longitude_deg, altitude_m)
    air_mass = None if np.isnan(sun.air_mass[0]) else sun.air_mass[0]
    return SunPosition(zenith_deg=sun.zenith_deg[0], azimuth_deg=sun.azimuth_deg[0], air_mass=air_mass)


class Camera(Record):
    """A level, equidistant fisheye: a pixel's distance from the centre is proportional to its zenith angle.

    Positions are in the file's pixels, x to the right and y down.
    """

    model_config = ConfigDict(frozen=True, extra="forbid")

    width: int = Field(gt=0)
    height: int = Field(gt=0)
    centre_x: _Coordinate
    centre_y: _Coordinate
    pixels_per_degree: float = Field(ge=0.1, le=1000)
    stretch: float = Field(1.0, ge=0.5, le=2)  # the vertical scale over that one, for a squeezed image
    rotation_deg: float = 0.0  # where north lies, clockwise from the image's top
    mirrored: bool = False  # False as seen from below: with north at the top, east is on the left
    horizon_elevation_deg: float = Field(USUAL_HORIZON_DEG, ge=-10, le=60)  # nothing lower is judged
    obstacles: tuple[_Polygon, ...] = Field((), max_length=100)

    def pixel(self, zenith_deg: float, azimuth_deg: float) -> tuple[float, float]:
        turn = np.radians(self.rotation_deg + (azimuth_deg if self.mirrored else -azimuth_deg))
        radius = zenith_deg * self.pixels_per_degree
        right, up = radius * np.sin(turn), radius * np.cos(turn) * self.stretch
        return float(self.centre_x + right), float(self.centre_y - up)

    def direction(self, x: float, y: float) -> tuple[float, float]:
        """Zenith angle and azimuth in degrees."""
        right, up = x - self.centre_x, (self.centre_y - y) / self.stretch
        turn_deg = np.degrees(np.arctan2(right, up)) - self.rotation_deg
        azimuth_deg = (turn_deg if self.mirrored else -turn_deg) % 360
        return float(np.hypot(right, up) / self.pixels_per_degree), float(azimuth_deg)


def unit_vector(zenith_deg: float, azimuth_deg: float) -> Floats:
    """East, north, up."""
    zenith, azimuth = np.radians([zenith_deg, azimuth_deg])
    return np.array([np.sin(zenith) * np.sin(azimuth), np.sin(zenith) * np.cos(azimuth), np.cos(zenith)])


@dataclass(frozen=True, eq=False)
class View:
    """The camera's geometry at each pixel of a reduced image."""

    zenith_deg: Plane
    vectors: Plane  # east, north and up, each a plane
    square_degrees: Plane  # solid angle
    open_sky: Mask

    def angle_from(self, zenith_deg: float, azimuth_deg: float) -> Plane:
        east, north, up = unit_vector(zenith_deg, azimuth_deg).tolist()
        cosine = east * self.vectors[0] + north * self.vectors[1] + up * self.vectors[2]
        return np.asarray(np.arccos(np.clip(cosine, -1, 1)) * (180 / np.pi), np.float32)


def view_of(camera: Camera, image: SkyImage) -> View:
    if (image.width, image.height) != (camera.width, camera.height):
        raise InputError(
            f"{image.name} is {image.width} × {image.height} pixels, but the camera's images are "
            f"{camera.width} × {camera.height}. Fit a camera for this size."
        )
    return _view(camera, *image.shape)


@lru_cache(maxsize=2)
def _view(camera: Camera, rows: int, columns: int) -> View:
    step_x, step_y = camera.width / columns, camera.height / rows
    right = (np.arange(columns, dtype=np.float32) + 0.5) * step_x - 0.5 - camera.centre_x
    up = camera.centre_y + 0.5 - (np.arange(rows, dtype=np.float32)[:, None] + 0.5) * step_y
    up /= camera.stretch
    zenith_deg = np.clip(np.sqrt(right**2 + up**2) / camera.pixels_per_degree, 1e-3, 179)
    zenith = zenith_deg * (np.pi / 180)
    turn = np.arctan2(right, up) - camera.rotation_deg * (np.pi / 180)
    azimuth, sine = turn if camera.mirrored else -turn, np.sin(zenith)
    at_zenith_square_degrees = step_x * step_y / camera.stretch / camera.pixels_per_degree**2
    blocked = Image.new("1", (columns, rows))
    for polygon in camera.obstacles:
        corners = [((x + 0.5) / step_x, (y + 0.5) / step_y) for x, y in polygon]
        ImageDraw.Draw(blocked).polygon(corners, fill=1)
    return View(
        zenith_deg=np.asarray(zenith_deg, np.float32),
        vectors=np.stack([sine * np.sin(azimuth), sine * np.cos(azimuth), np.cos(zenith)]),
        square_degrees=np.asarray(sine / zenith * at_zenith_square_degrees, np.float32),
        open_sky=(zenith_deg <= 90 - camera.horizon_elevation_deg) & ~np.asarray(blocked),
    )
