"""What an LI-200 reads before correction: the King, Augustyn and Vignola corrections run backwards.

Equation numbers are those of the RSI best practices (Wilbert et al. 2023, section 6.2).
"""

import numpy as np
from pvlib import atmosphere

from .chance import Array
from .sky import Day

_MAX_AIR_MASS = 12.0  # ours: Eq. 6 diverges near the horizon


def sensor_temperature_c(day: Day, raw_ghi: Array) -> Array:
    """Eq. 9."""
    return day.air_temperature + np.polyval([-4.883e-6, 0.00953, -0.5], raw_ghi)


def raw_global(day: Day, corrected_ghi: Array) -> Array:
    """The raw GHI (W/m²) that Eq. 4 to 9 turn into `corrected_ghi`. At night the sun counts as setting."""
    zenith = np.minimum(day.zenith_deg, 90.0)
    air_mass = atmosphere.get_relative_airmass(zenith, "kastenyoung1989") * day.pressure / 1013.25
    spectral = np.polyval([2.631e-4, -6.319e-3, 5.401e-2, 0.932], np.minimum(air_mass, _MAX_AIR_MASS))
    cosine = np.polyval([-4.504e-7, 1.357e-5, 6.074e-4, 1.0], zenith)
    cat_ear = np.select(
        [(zenith > 75) & (zenith < 81), (zenith >= 81) & (zenith < 83.2)],
        [
            np.polyval([1.603e-3, -0.24242, 10.164664], zenith),
            np.polyval([-8.99e-3, 1.457577, -58.03442], zenith),
        ],
        1.0,
    )
    raw = at_25_c = corrected_ghi * spectral * cosine * cat_ear
    for _ in range(3):  # the temperature depends on the raw value; each pass gains three digits
        raw = at_25_c / (1 - 8.2e-4 * (sensor_temperature_c(day, raw) - 25))
    return raw


def unseen_diffuse(ghi: Array) -> Array:
    """The diffuse light (W/m²) that Eq. 10 and 11 add to the raw DHI."""
    low = np.polyval([-9.1e-11, 2.3978e-7, -2.31329234e-4, 0.11067578794], ghi)
    return ghi * np.where(ghi <= 865.2, low, 0.0359 - 5.54e-6 * ghi)
