"""Point filters that several thermopile methods share."""

from typing import Any

import numpy as np

from radiometry.filters import Check, check
from radiometry.points import Points
from radiometry.quantities import Quantity
from radiometry.settings import Settings, setting


def filter_setting(default: Any, title: str, unit: str = "", source: str = "PSA 4.2.1", **limits: Any) -> Any:
    return setting(default, title, unit, group="Point filters", source=source, **limits)


def lowest_dni(default: float, source: str) -> Any:
    return filter_setting(default, "Lowest DNI", "W/m²", source, gt=0)


def lowest_ghi() -> Any:
    return filter_setting(200.0, "Lowest GHI", "W/m²", "ours", gt=0)


def largest_zenith() -> Any:
    return filter_setting(80.0, "Largest zenith angle", "°", "ours", gt=0, le=90)


class SkySettings(Settings):
    max_wind_speed: float = filter_setting(5.0, "Fastest wind from the sun's side", "m/s", ge=0)
    wind_sector: float = filter_setting(30.0, "The sun's side is its azimuth ±", "°", ge=0, le=180)
    min_sun_cloud_angle: float = filter_setting(15.0, "Smallest sun–cloud angle", "°", ge=0, le=180)


def enough_beam(points: Points, min_dni_w_m2: float) -> Check:
    dni = points.reference[Quantity.DNI]
    return check("min_dni", "Low DNI", f"DNI ≥ {min_dni_w_m2:g} W/m²", dni >= min_dni_w_m2, dni)


def enough_global(points: Points, min_ghi_w_m2: float) -> Check:
    ghi = points.reference[Quantity.GHI]
    return check("min_ghi", "Low GHI", f"GHI ≥ {min_ghi_w_m2:g} W/m²", ghi >= min_ghi_w_m2, ghi)


def diffuse_alive(points: Points, settings: Settings) -> Check:
    """Ours, for points in sunshine: no such sky is dark, and a DHI of nothing passes the BSRN limits."""
    dhi, dark = points.reference[Quantity.DHI], settings.stuck_min_irradiance
    return check("dead_dhi", "Dead diffuse reference", f"DHI > {dark:g} W/m² in sunshine", dhi > dark, dhi)


def sun_high_enough(points: Points, max_zenith_deg: float) -> Check:
    rule = f"zenith angle ≤ {max_zenith_deg:g}°"
    return check("max_zenith", "Low sun", rule, points.sun.zenith_deg <= max_zenith_deg)


def no_wind_from_the_sun(points: Points, settings: SkySettings) -> Check:
    """Wind that blows into a pyrheliometer's aperture cools it. A calm passes without a direction."""
    speed, direction = points.ambient(Quantity.WIND_SPEED), points.ambient(Quantity.WIND_DIRECTION)
    off_sun_deg = np.abs((direction - points.sun.azimuth_deg + 180) % 360 - 180)
    passes = (speed <= settings.max_wind_speed) | (off_sun_deg > settings.wind_sector)
    rule = f"≤ {settings.max_wind_speed:g} m/s from within ±{settings.wind_sector:g}° of the sun"
    return check("wind", "Wind", rule, passes, applies=passes | ~np.isnan(speed + direction))


def no_cloud_near_the_sun(points: Points, settings: SkySettings) -> Check:
    angle, least = points.ambient(Quantity.SUN_CLOUD_ANGLE), settings.min_sun_cloud_angle
    return check(
        "sun_cloud_angle", "Cloud near the sun", f"sun–cloud angle ≥ {least:g}°", angle >= least, angle
    )
