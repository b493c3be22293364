"""Limits and consistency of reference irradiances (BSRN; Forstinger et al. 2021).

Each function takes W/m² with NaN for what is missing, and gives pass, fail or not tested.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from radiometry.arrays import Floats, divide
from radiometry.filters import Check, check
from radiometry.quantities import QUANTITIES, Quantity
from radiometry.settings import Settings
from radiometry.sun import Sun


@dataclass(frozen=True)
class Limit:
    """From `lowest_w_m2` to factor · S · μ^exponent + offset."""

    lowest_w_m2: float
    factor: float
    exponent: float
    offset_w_m2: float


PHYSICALLY_POSSIBLE = {
    Quantity.GHI: Limit(-4, 1.5, 1.2, 100),
    Quantity.DHI: Limit(-4, 0.95, 1.2, 50),
    Quantity.DNI: Limit(-4, 1, 0, 0),
}
EXTREMELY_RARE = {
    Quantity.GHI: Limit(-2, 1.2, 1.2, 50),
    Quantity.DHI: Limit(-2, 0.75, 1.2, 30),
    Quantity.DNI: Limit(-2, 0.95, 0.2, 10),
}
_TRACKER_TEST_MAX_ZENITH_DEG = 85


def physically_possible(irradiances: Mapping[Quantity, Floats], sun: Sun) -> Check:
    return _within("physically_possible", "Physically possible", PHYSICALLY_POSSIBLE, irradiances, sun)


def extremely_rare(irradiances: Mapping[Quantity, Floats], sun: Sun) -> Check:
    """Only warns: such values do occur."""
    return _within("extremely_rare", "Extremely rare", EXTREMELY_RARE, irradiances, sun)


def closure(ghi: Floats, dni: Floats, dhi: Floats, sun: Sun, settings: Settings) -> Check:
    """DNI against (GHI − DHI)/μ; at low DNI, where that is all noise, GHI against DNI·μ + DHI."""
    ratio = np.where(
        dni >= settings.closure_min_dni,
        divide(divide(ghi - dhi, sun.cos_zenith), dni),
        divide(ghi, dni * sun.cos_zenith + dhi),
    )
    limit = np.where(
        sun.zenith_deg < settings.low_sun_zenith, settings.max_closure, settings.max_closure_low_sun
    )
    rule = (
        f"components agree within {settings.max_closure:g} %, {settings.max_closure_low_sun:g} % at low sun"
    )
    applies = (ghi > settings.screening_min_irradiance) & (sun.cos_zenith > 0)
    return check("closure", "Closure", rule, 100 * np.abs(ratio - 1) <= limit, dni, dhi, applies=applies)


def ratios(ghi: Floats, dni: Floats, dhi: Floats, sun: Sun, settings: Settings) -> list[Check]:
    applies = (ghi > settings.screening_min_irradiance) & (sun.cos_zenith > 0)
    clearness = divide(ghi, sun.extraterrestrial_w_m2 * sun.cos_zenith)
    high, low = settings.max_diffuse_ratio, settings.max_diffuse_ratio_low_sun
    diffuse_ok = divide(dhi, ghi) < np.where(sun.zenith_deg < settings.low_sun_zenith, high, low)
    diffuse_rule = f"DHI/GHI < {high:g}, {low:g} at low sun"
    beam_ok = dni / sun.extraterrestrial_w_m2 < clearness
    clearness_rule = f"Kt < {settings.max_clearness:g}"
    return [
        check("diffuse_ratio", "Diffuse ratio", diffuse_rule, diffuse_ok, dhi, applies=applies),
        check("beam_ratio", "Beam ratio", "Kn < Kt", beam_ok, dni, applies=applies),
        check(
            "clearness",
            "Clearness index",
            clearness_rule,
            clearness < settings.max_clearness,
            applies=applies,
        ),
    ]


def tracker_on(ghi: Floats, dni: Floats, sun: Sun) -> Check:
    """Fails where GHI is near a clear sky's and yet there is almost no beam."""
    clear_ghi = 0.8 * sun.extraterrestrial_w_m2 * sun.cos_zenith
    clear_dni = 0.835 * 0.8 * sun.extraterrestrial_w_m2
    off = (divide(clear_ghi - ghi, clear_ghi + ghi) < 0.2) & (divide(clear_dni - dni, clear_dni + dni) > 0.95)
    applies = sun.zenith_deg <= _TRACKER_TEST_MAX_ZENITH_DEG
    return check("tracker_off", "Tracker off", "a beam under a bright sky", ~off, ghi, dni, applies=applies)


def screen(irradiances: Mapping[Quantity, Floats], sun: Sun, settings: Settings) -> list[Check]:
    """Every test here that rejects, in order. A component that was not measured may be left out."""
    absent = np.full(len(sun.zenith_deg), np.nan)
    ghi, dni, dhi = (irradiances.get(q, absent) for q in (Quantity.GHI, Quantity.DNI, Quantity.DHI))
    return [
        physically_possible(irradiances, sun),
        tracker_on(ghi, dni, sun),
        closure(ghi, dni, dhi, sun, settings),
        *ratios(ghi, dni, dhi, sun, settings),
    ]


def _within(
    name: str, title: str, limits: Mapping[Quantity, Limit], irradiances: Mapping[Quantity, Floats], sun: Sun
) -> Check:
    failed, tested = np.zeros((2, len(sun.zenith_deg)), dtype=bool)
    for quantity, values in irradiances.items():
        limit = limits[quantity]
        share = limit.factor * np.maximum(sun.cos_zenith, 0) ** limit.exponent
        failed |= (values < limit.lowest_w_m2) | (
            values > share * sun.extraterrestrial_w_m2 + limit.offset_w_m2
        )
        tested |= ~np.isnan(values)
    names = ", ".join(QUANTITIES[quantity].title for quantity in irradiances)
    return Check(name, title, f"reference {names} within the BSRN limits", failed, tested)
