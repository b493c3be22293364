"""Sun positions that the site's surroundings shade (BP 3.2)."""

import numpy as np

from radiometry.alignment import Grid
from radiometry.campaign.spec import Site
from radiometry.filters import Check, check
from radiometry.sun import locate_sun

_SUN_RADIUS_DEG = 0.27


def above_the_horizon(grid: Grid, site: Site) -> Check:
    """The sun's whole disc must clear the profile at the start, middle and end of each point's window."""
    azimuths_deg, elevations_deg = np.array(site.horizon).T
    clear = np.ones(len(grid), dtype=bool)
    for offset_ns in (-grid.half_window_ns, 0, grid.half_window_ns):
        sun = locate_sun(grid.times_ns + offset_ns, site.latitude, site.longitude, site.altitude)
        obstacle_deg = np.interp(sun.azimuth_deg, azimuths_deg, elevations_deg, period=360)
        clear &= 90 - sun.zenith_deg - _SUN_RADIUS_DEG > obstacle_deg
    return check("horizon", "Behind the horizon", "the sun above the site's horizon profile", clear)
