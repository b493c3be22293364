"""The site and the sun's course over it."""

from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta

import numpy as np
from pvlib import atmosphere, spa
from scipy.interpolate import CubicSpline

from .chance import Array

_GRID_S = 1200.0
# The defaults of pvlib.solarposition.get_solarposition.
_REFRACTION_TEMPERATURE_C = 12.0
_HORIZON_REFRACTION_DEG = 0.5667
_DELTA_T_S = 67.0


@dataclass(frozen=True)
class Site:
    """Degrees north and east, metres above sea level."""

    name: str
    latitude: float
    longitude: float
    altitude: float

    @property
    def pressure_hpa(self) -> float:
        return float(atmosphere.alt2pres(self.altitude)) / 100

    def time(self, day: date, hour: float = 0.0) -> datetime:
        """An hour of the day on the clock of the nearest 15° meridian, as a time in UTC."""
        midnight = datetime(day.year, day.month, day.day, tzinfo=UTC)
        return midnight + timedelta(hours=hour - round(self.longitude / 15))


SOUTHERN_SPAIN = Site("Simulated site, southern Spain", latitude=37.09, longitude=-2.36, altitude=500.0)


def sun_position(site: Site, unix_s: Array) -> tuple[Array, Array]:
    """Apparent zenith angle and azimuth (from north, clockwise) in degrees, at ascending times.

    SPA runs every 20 minutes. The sun's unrefracted direction is splined as a vector, which is smooth
    even at the zenith, and SPA's refraction (barometric pressure, 12 °C) is added afterwards.
    """
    grid_s = np.arange(unix_s[0] // _GRID_S - 2, unix_s[-1] // _GRID_S + 4) * _GRID_S
    refraction = (site.pressure_hpa, _REFRACTION_TEMPERATURE_C)
    place = (site.latitude, site.longitude, site.altitude)
    angles = spa.solar_position(grid_s, *place, *refraction, _DELTA_T_S, _HORIZON_REFRACTION_DEG)
    zenith, azimuth = np.radians(angles[1]), np.radians(angles[4])
    direction = [np.sin(zenith) * np.sin(azimuth), np.sin(zenith) * np.cos(azimuth), np.cos(zenith)]
    east, north, up = CubicSpline(grid_s, direction, axis=1)(unix_s)
    elevation_deg = np.degrees(np.arctan2(up, np.hypot(east, north)))
    lift_deg = spa.atmospheric_refraction_correction(*refraction, elevation_deg, _HORIZON_REFRACTION_DEG)
    return 90 - elevation_deg - lift_deg, np.degrees(np.arctan2(east, north)) % 360
