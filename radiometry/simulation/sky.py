"""Kinds of sky, and the true irradiance and weather of one day under them.

The clear sky is Ineichen and Perez's, from pvlib. Clouds and weather are ours: made to look like
measurements, not fitted to any.
"""

from dataclasses import dataclass
from datetime import date

import numpy as np
from pvlib import atmosphere, clearsky, irradiance
from scipy.special import ndtri

from .chance import Array, Chance, smoothstep
from .sun import Site, sun_position

_HOUR_S = 3600.0
_DAY_S = 86400.0
_NO_CLOUD_ANGLE_DEG = 180.0


@dataclass(frozen=True, kw_only=True)
class Sky:
    """One day's weather. Vary a ready one with `dataclasses.replace`."""

    linke_turbidity: tuple[float, float] = (2.4, 3.1)  # each day draws its own from this range
    cloud_cover: float = 0.0  # share of the sky
    sun_hidden: float = 0.0  # share of the time
    cloud_light: float = 0.0  # diffuse light that clouds add, as a share of the clear-sky GHI
    cloud_light_swing: float = 0.3  # standard deviation of its logarithm
    enhancement: float = 0.0  # the same share again, for a cloud's edge beside the sun
    clouds_from_hour: float | None = None
    wind_m_s: float = 2.2


CLEAR = Sky()
HAZY = Sky(linke_turbidity=(4.2, 5.4), wind_m_s=1.5)
BROKEN_CLOUD = Sky(cloud_cover=0.45, sun_hidden=0.4, cloud_light=0.13, enhancement=0.12, wind_m_s=4.5)
AFTERNOON_CLOUD = Sky(
    cloud_cover=0.35, sun_hidden=0.3, cloud_light=0.1, enhancement=0.12, clouds_from_hour=12.5, wind_m_s=3.5
)
OVERCAST = Sky(cloud_cover=1.0, sun_hidden=1.0, cloud_light=0.17, wind_m_s=3.5)
CHANGING_DIFFUSE = Sky(cloud_cover=0.25, cloud_light=0.07, cloud_light_swing=0.4)


@dataclass(frozen=True, kw_only=True)
class Day:
    """The truth on an even time grid. Weather fields are named as the campaign file's quantities."""

    date: date
    index: int
    chance: Chance
    unix_s: Array
    elapsed_s: Array  # since the campaign's first midnight
    zenith_deg: Array  # apparent
    azimuth_deg: Array
    cos_zenith: Array  # 0 at night
    dni: Array  # W/m²
    dhi: Array  # W/m²
    air_temperature: Array  # °C
    pressure: Array  # hPa
    wind_speed: Array  # m/s
    wind_direction: Array  # degrees
    net_infrared: Array  # W/m²
    cloud_cover: Array  # %
    sun_cloud_angle: Array  # degrees; 180 with no cloud

    @property
    def ghi(self) -> Array:
        return self.dni * self.cos_zenith + self.dhi

    @property
    def step_s(self) -> float:
        return float(self.unix_s[1] - self.unix_s[0])


def simulate_day(site: Site, sky: Sky, day: date, index: int, chance: Chance, unix_s: Array) -> Day:
    """The campaign's day number `index` (from 0), at the given evenly spaced times."""
    clock_s = unix_s - site.time(day).timestamp()
    elapsed_s, hour = clock_s + index * _DAY_S, clock_s / _HOUR_S
    day_of_year = day.timetuple().tm_yday

    def wander(name: str, scale_s: float) -> Array:
        return chance.wander(name, elapsed_s, scale_s)

    zenith_deg, azimuth_deg = sun_position(site, unix_s)
    cos_zenith = np.maximum(np.cos(np.radians(zenith_deg)), 0.0)
    pressure = site.pressure_hpa + 3 * wander("pressure", 2 * _DAY_S)
    turbidity = chance.generator(f"turbidity {index}").uniform(*sky.linke_turbidity)
    turbidities = turbidity * (1 + 0.015 * wander("aerosol", 2 * _HOUR_S))
    clear_dni, clear_dhi = _clear_sky(site, day_of_year, zenith_deg, pressure, turbidities)
    clouds = _clouds(sky, chance, elapsed_s, hour)
    season = np.sign(site.latitude) * np.cos(2 * np.pi * (day_of_year - 205) / 365.25)
    daily_course = np.cos(2 * np.pi * (hour - 14.5) / 24)
    gusts = np.exp(0.25 * wander("wind", _HOUR_S) + 0.15 * wander("gusts", 40))
    return Day(
        date=day,
        index=index,
        chance=chance,
        unix_s=unix_s,
        elapsed_s=elapsed_s,
        zenith_deg=zenith_deg,
        azimuth_deg=azimuth_deg,
        cos_zenith=cos_zenith,
        dni=clear_dni * clouds.transmittance,
        dhi=clear_dhi + (clear_dni * cos_zenith + clear_dhi) * clouds.light,
        air_temperature=17 + 8 * season + 5.5 * daily_course + 1.5 * wander("temperature", _DAY_S / 2),
        pressure=pressure,
        wind_speed=sky.wind_m_s * (1 + 0.3 * daily_course) * gusts,
        wind_direction=(220 + 60 * wander("veer", 6 * _HOUR_S) + 10 * wander("eddies", 90)) % 360,
        net_infrared=-(105 + 20 * daily_course + 10 * wander("vapour", 3 * _HOUR_S))
        * (1 - 0.85 * clouds.cover),
        cloud_cover=100 * clouds.cover,
        sun_cloud_angle=clouds.angle_deg,
    )


def _clear_sky(
    site: Site, day_of_year: int, zenith_deg: Array, pressure_hpa: Array, turbidity: Array
) -> tuple[Array, Array]:
    up = zenith_deg < 90
    relative = atmosphere.get_relative_airmass(zenith_deg[up])
    air_mass = atmosphere.get_absolute_airmass(relative, 100 * pressure_hpa[up])
    extraterrestrial = irradiance.get_extra_radiation(day_of_year)
    clear = clearsky.ineichen(zenith_deg[up], air_mass, turbidity[up], site.altitude, extraterrestrial)
    dni, dhi = np.zeros((2, zenith_deg.size))
    dni[up], dhi[up] = clear["dni"], clear["dhi"]
    return dni, dhi


@dataclass(frozen=True)
class _Clouds:
    transmittance: Array
    light: Array
    cover: Array
    angle_deg: Array


def _clouds(sky: Sky, chance: Chance, elapsed_s: Array, hour: Array) -> _Clouds:
    """A random field drifts past the sun, and is cloud where it exceeds a threshold."""
    ones = np.ones_like(hour)
    if not sky.cloud_cover:
        return _Clouds(ones, 0 * ones, 0 * ones, _NO_CLOUD_ANGLE_DEG * ones)
    present = ones if sky.clouds_from_hour is None else smoothstep(hour - sky.clouds_from_hour)
    bulk = chance.wander("cloud bulk", elapsed_s, 420)
    field = 0.95 * bulk + 0.4 * chance.wander("cloud lobes", elapsed_s, 80)
    field += 0.08 * chance.wander("cloud wisps", elapsed_s, 12)
    # Positive inside a cloud; infinite where the sun is never or always hidden.
    depth = field + ndtri(sky.sun_hidden * present)
    swing = chance.wander("cloud light", elapsed_s, 600) + 0.15 * chance.wander("flicker", elapsed_s, 100)
    bright_edge = np.exp(-np.square((depth + 0.1) / 0.45))
    light = present * sky.cloud_light * np.exp(sky.cloud_light_swing * swing) + sky.enhancement * bright_edge
    cover = present * sky.cloud_cover * (1 + 0.25 * (1 - sky.cloud_cover) * (swing + bulk))
    angle_deg = np.clip(-20 * depth, 0, np.clip(45 - 8 * swing, 20, 70))
    return _Clouds(
        transmittance=1 - smoothstep(depth / 0.3),
        light=light,
        cover=np.clip(cover, 0, 1),
        angle_deg=np.where(present > 0, angle_deg, _NO_CLOUD_ANGLE_DEG),
    )
