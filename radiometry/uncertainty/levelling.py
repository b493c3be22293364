"""The error in GHI of a pyranometer that is not level (CHMI)."""

from dataclasses import dataclass
from datetime import date
from typing import Literal

import numpy as np

from radiometry.arrays import DAY_NS, MINUTE_NS, Floats, Times, divide
from radiometry.errors import InputError
from radiometry.sun import Sun, locate_sun, solar_lead_ns
from radiometry.uncertainty.calculators import Entries, entry

_STEP_NS = 5 * MINUTE_NS


class Mounting(Entries):
    latitude: float = entry("Latitude, north positive", "°", ge=-90, le=90)
    longitude: float = entry("Longitude, east positive", "°", ge=-180, le=180)
    altitude: float = entry("Altitude", "m", default=0.0, ge=-500, le=9000)
    tilt_deg: float = entry("Tilt", "°", ge=-10, le=10)
    mount: Literal["fixed", "tracker"] = entry("Mounting", default="fixed")
    azimuth_deg: float = entry(
        "Leans towards, clockwise from north, or on a tracker from the sun", "°", ge=-360, le=360
    )


class ClearDay(Entries):
    day: date = entry("Date", ge=date(1900, 1, 1), le=date(2200, 1, 1))
    linke_turbidity: float = entry("Linke turbidity", default=3.0, ge=1, le=10)


@dataclass(frozen=True)
class LevellingError:
    """Tilted minus level, at each time in daylight that has values."""

    times_ns: Times
    zenith_deg: Floats
    ghi_w_m2: Floats
    error_w_m2: Floats
    error_percent: Floats
    total_error_percent: float  # of the sum over these times


def levelling_error_on_a_clear_day(mounting: Mounting, sky: ClearDay) -> LevellingError:
    """Every five minutes of the solar day, under Ineichen and Perez's clear sky. All is modelled."""
    from pvlib import clearsky

    midnight_ns = (sky.day - date(1970, 1, 1)).days * DAY_NS - solar_lead_ns(mounting.longitude)
    times_ns = midnight_ns // _STEP_NS * _STEP_NS + np.arange(0, DAY_NS, _STEP_NS)
    times_ns = times_ns[_sun_at(mounting, times_ns).cos_zenith > 0]
    sun = _sun_at(mounting, times_ns)
    clear = clearsky.ineichen(
        sun.zenith_deg, sun.air_mass, sky.linke_turbidity, mounting.altitude, sun.extraterrestrial_w_m2
    )
    return levelling_error(mounting, times_ns, clear["ghi"], clear["dhi"])


def levelling_error(
    mounting: Mounting, times_ns: Times, ghi_w_m2: Floats, dhi_w_m2: Floats
) -> LevellingError:
    """For GHI and DHI at the middles of their intervals, in UTC; NaN is skipped.

    The beam, GHI − DHI, follows the angle of incidence. Ours: the sky is isotropic and the ground black,
    which at these tilts changes next to nothing.
    """
    if not len(times_ns) == len(ghi_w_m2) == len(dhi_w_m2):
        raise InputError("Times, GHI and DHI must be equally many.")
    sun = _sun_at(mounting, times_ns)
    usable = (sun.cos_zenith > 0) & (ghi_w_m2 > 0) & np.isfinite(ghi_w_m2 + dhi_w_m2)
    if not usable.any():
        raise InputError("There is no irradiance in daylight. Check the date and the coordinates.")
    sun, ghi = sun.select(usable), ghi_w_m2[usable]
    dhi = np.minimum(dhi_w_m2[usable], ghi)

    sun_bearing_deg = sun.azimuth_deg * (mounting.mount == "fixed")  # a tracker turns with the sun
    tilt, bearing = np.radians(mounting.tilt_deg), np.radians(sun_bearing_deg - mounting.azimuth_deg)
    beam_gain = np.cos(tilt) + np.sin(tilt) * np.tan(np.radians(sun.zenith_deg)) * np.cos(bearing)
    error = (ghi - dhi) * (np.maximum(beam_gain, 0) - 1) + dhi * (np.cos(tilt) - 1) / 2
    total_percent = float(100 * error.sum() / ghi.sum())
    return LevellingError(
        times_ns[usable], sun.zenith_deg, ghi, error, 100 * divide(error, ghi), total_percent
    )


def _sun_at(mounting: Mounting, times_ns: Times) -> Sun:
    return locate_sun(times_ns, mounting.latitude, mounting.longitude, mounting.altitude)
