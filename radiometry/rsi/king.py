"""Corrections of the LI-200 photodiode by King, Augustyn and Vignola (BP 6.2, Eq. 4 to 11).

Irradiances are in W/m², angles in degrees, temperatures in °C. NaN passes through.
"""

import numpy as np

from radiometry.arrays import Floats

MAX_AIR_MASS = 12.0  # ours: the spectral polynomial diverges towards the horizon
_DIFFUSE_BREAK_W_M2 = 865.2


def estimate_sensor_temperature_c(air_temperature_c: Floats, raw_ghi: Floats) -> Floats:
    """Eq. 9, for an instrument with no temperature sensor."""
    return air_temperature_c + np.polyval([-4.883e-6, 0.00953, -0.5], raw_ghi)


def best_sensor_temperature_c(measured_c: Floats, air_temperature_c: Floats, raw_ghi: Floats) -> Floats:
    """As measured, or else by Eq. 9."""
    return np.where(
        np.isnan(measured_c), estimate_sensor_temperature_c(air_temperature_c, raw_ghi), measured_c
    )


def temperature_factor(sensor_temperature_c: Floats) -> Floats:
    """F_α, Eq. 5."""
    return 1 - 8.2e-4 * (sensor_temperature_c - 25)


def spectral_factor(air_mass: Floats, max_air_mass: float = MAX_AIR_MASS) -> Floats:
    """F_A, Eq. 6, of the pressure-corrected air mass; constant beyond `max_air_mass`."""
    held = np.minimum(air_mass, max_air_mass)
    return np.asarray(np.polyval([2.631e-4, -6.319e-3, 5.401e-2, 0.932], held), np.float64)


def cosine_factor(zenith_deg: Floats) -> Floats:
    """F_B, Eq. 7."""
    return np.asarray(np.polyval([-4.504e-7, 1.357e-5, 6.074e-4, 1], zenith_deg), np.float64)


def cat_ear_factor(zenith_deg: Floats) -> Floats:
    """F_C, Eq. 8; 1 outside 75° to 83.2°."""
    rising = np.polyval([1.603e-3, -0.24242, 10.164664], zenith_deg)
    falling = np.polyval([-8.99e-3, 1.457577, -58.03442], zenith_deg)
    return np.select([zenith_deg <= 75, zenith_deg < 81, zenith_deg < 83.2], [1.0, rising, falling], 1.0)


def correct_ghi(
    raw_ghi: Floats,
    sensor_temperature_c: Floats,
    zenith_deg: Floats,
    air_mass: Floats,
    max_air_mass: float = MAX_AIR_MASS,
) -> Floats:
    """Eq. 4."""
    response = (
        spectral_factor(air_mass, max_air_mass) * cosine_factor(zenith_deg) * cat_ear_factor(zenith_deg)
    )
    return raw_ghi * temperature_factor(sensor_temperature_c) / response


def correct_dhi(raw_dhi: Floats, corrected_ghi: Floats) -> Floats:
    """Eq. 10 and 11, capped at GHI as the RSR2's own logger does."""
    share = np.where(
        corrected_ghi <= _DIFFUSE_BREAK_W_M2,
        np.polyval([-9.1e-11, 2.3978e-7, -2.31329234e-4, 0.11067578794], corrected_ghi),
        0.0359 - 5.54e-6 * corrected_ghi,
    )
    return np.minimum(raw_dhi + corrected_ghi * share, corrected_ghi)
