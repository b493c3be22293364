"""Where the sun is, and how much air its light crosses."""

from dataclasses import dataclass, fields
from functools import cache, lru_cache
from importlib.machinery import PathFinder
from importlib.util import find_spec, module_from_spec
from types import ModuleType

import numpy as np

from radiometry.arrays import DAY_NS, HOUR_NS, SECOND_NS, Floats, Integers, Mask, Times

STANDARD_PRESSURE_HPA = 1013.25
_DEFAULT_TEMPERATURE_C = 12.0  # pvlib's, for refraction where no air temperature is logged
_DELTA_T_SECONDS = 67.0  # pvlib's; ten seconds more or less move the sun by 0.0001°
_HORIZON_REFRACTION_DEG = 0.5667
_PARALLAX_DEG = 8.794 / 3600
_NODE_SPACING_NS = 6 * HOUR_NS
SOLAR_CONSTANT_W_M2 = 1366.1  # pvlib's


@dataclass(frozen=True)
class Sun:
    zenith_deg: Floats  # apparent, so with refraction
    true_zenith_deg: Floats
    azimuth_deg: Floats  # clockwise from north
    cos_zenith: Floats  # of the apparent angle; negative at night
    air_mass: Floats  # Kasten–Young, pressure corrected; NaN at night
    extraterrestrial_w_m2: Floats  # at normal incidence
    pressure_hpa: Floats

    @property
    def is_morning(self) -> Mask:
        return self.azimuth_deg < 180

    def select(self, keep: Mask | Integers) -> "Sun":
        return Sun(*(getattr(self, field.name)[keep] for field in fields(self)))


def barometric_pressure_hpa(altitude_m: float) -> float:
    """Pressure of the standard atmosphere."""
    return float(((44331.514 - altitude_m) / 11880.516) ** (1 / 0.1902632))


def locate_sun(
    times_ns: Times,
    latitude_deg: float,
    longitude_deg: float,
    altitude_m: float,
    pressure_hpa: Floats | None = None,
    temperature_c: Floats | None = None,
) -> Sun:
    """The sun by NREL's SPA, within 0.0005° of the full algorithm.

    Declination and the equation of time change slowly, so the SPA runs every six hours and they are
    interpolated. Missing pressure comes from the barometric formula.
    """
    spa = _spa()
    pressure = _filled(pressure_hpa, barometric_pressure_hpa(altitude_m), len(times_ns))
    temperature = _filled(temperature_c, _DEFAULT_TEMPERATURE_C, len(times_ns))
    if len(times_ns) == 0:
        return Sun(*[pressure] * len(fields(Sun)))

    numbers = times_ns // _NODE_SPACING_NS
    before = np.unique(numbers[np.diff(numbers, prepend=numbers[0] - 1) != 0])
    nodes_ns = np.union1d(before, before + 1) * _NODE_SPACING_NS
    lead_deg, declination_deg = _slow_terms_deg(nodes_ns.tobytes())
    hour_angle = np.radians(
        np.interp(times_ns, nodes_ns, lead_deg) + _day_angle_deg(times_ns) + longitude_deg
    )
    declination = np.radians(np.interp(times_ns, nodes_ns, declination_deg))

    sin_lat, cos_lat = np.sin(np.radians(latitude_deg)), np.cos(np.radians(latitude_deg))
    cos_hour = np.cos(hour_angle)
    sine = sin_lat * np.sin(declination) + cos_lat * np.cos(declination) * cos_hour
    elevation = np.arcsin(np.clip(sine, -1, 1))
    true_elevation_deg = np.degrees(elevation) - _PARALLAX_DEG * np.cos(elevation)
    refraction_deg = spa.atmospheric_refraction_correction(
        pressure, temperature, true_elevation_deg, _HORIZON_REFRACTION_DEG
    )
    zenith_deg = 90 - true_elevation_deg - refraction_deg
    from_south = np.arctan2(np.sin(hour_angle), cos_hour * sin_lat - np.tan(declination) * cos_lat)

    return Sun(
        zenith_deg=zenith_deg,
        true_zenith_deg=90 - true_elevation_deg,
        azimuth_deg=(np.degrees(from_south) + 180) % 360,
        cos_zenith=np.cos(np.radians(zenith_deg)),
        air_mass=relative_air_mass(zenith_deg) * pressure / STANDARD_PRESSURE_HPA,
        extraterrestrial_w_m2=_extraterrestrial_w_m2(times_ns),
        pressure_hpa=pressure,
    )


def solar_lead_ns(longitude_deg: float) -> int:
    """How far mean solar time is ahead of UTC."""
    return round(longitude_deg / 360 * DAY_NS)


def solar_days(times_ns: Times, longitude_deg: float) -> Integers:
    """Days since 1970 by mean solar time, so that no day's daylight is split."""
    return (times_ns + solar_lead_ns(longitude_deg)) // DAY_NS


def linke_turbidity(dni_w_m2: Floats, sun: Sun, altitude_m: float) -> Floats:
    """Ineichen and Perez (2002). Infinite where there is no beam."""
    clean_fraction = 0.664 + 0.163 * np.exp(altitude_m / 8000)
    with np.errstate(divide="ignore"):
        depth = np.log(clean_fraction * sun.extraterrestrial_w_m2 / np.maximum(dni_w_m2, 0))
    return np.asarray(1 + depth / (0.09 * sun.air_mass), np.float64)


@lru_cache(maxsize=8)
def _slow_terms_deg(nodes: bytes) -> tuple[Floats, Floats]:
    """The hour angle's lead over the clock, and the declination. Each recomputation asks for the same."""
    nodes_ns = np.frombuffer(nodes, np.int64)
    sidereal_deg, right_ascension_deg, declination_deg = _spa().solar_position(
        nodes_ns / SECOND_NS, 0, 0, 0, 0, 0, _DELTA_T_SECONDS, 0, sst=True
    )
    return (sidereal_deg - right_ascension_deg - _day_angle_deg(nodes_ns)) % 360, declination_deg


@cache
def _spa() -> ModuleType:
    """`pvlib.spa` alone. It needs only numpy, where `import pvlib` takes 0.7 s and 60 MB."""
    package = find_spec("pvlib")
    spec = package and PathFinder.find_spec("pvlib.spa", package.submodule_search_locations)
    if not (spec and spec.loader):
        raise ModuleNotFoundError("No module named 'pvlib.spa'")
    module = module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


def relative_air_mass(zenith_deg: Floats) -> Floats:
    """Kasten and Young (1989); NaN below the horizon."""
    zenith_deg = np.where(zenith_deg > 90, np.nan, zenith_deg)
    return 1 / (np.cos(np.radians(zenith_deg)) + 0.50572 * (6.07995 + (90 - zenith_deg)) ** -1.6364)


def _extraterrestrial_w_m2(times_ns: Times) -> Floats:
    """Spencer (1971), by the UTC day of the year."""
    day_numbers = times_ns // DAY_NS
    days = np.arange(day_numbers.min(), day_numbers.max() + 1).astype("datetime64[D]")
    angle = (2 * np.pi / 365) * (days - days.astype("datetime64[Y]")).astype(np.int64)
    yearly = 1.00011 + 0.034221 * np.cos(angle) + 0.00128 * np.sin(angle)
    nearness: Floats = yearly + 0.000719 * np.cos(2 * angle) + 7.7e-05 * np.sin(2 * angle)
    return (SOLAR_CONSTANT_W_M2 * nearness)[day_numbers - day_numbers.min()]


def _day_angle_deg(times_ns: Times) -> Floats:
    return (times_ns % DAY_NS).astype(np.float64) * (360 / DAY_NS)


def _filled(values: Floats | None, default: float, length: int) -> Floats:
    return np.full(length, default) if values is None else np.where(np.isnan(values), default, values)
