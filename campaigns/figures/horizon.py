"""A site's horizon against the sun's paths."""

from datetime import UTC, datetime
from typing import Any

import numpy as np

from accounts import plots
from campaigns.models import Site
from radiometry.arrays import MINUTE_NS, to_ns
from radiometry.sun import locate_sun

# Any year serves: the paths repeat to a fraction of a degree.
_PATHS = [
    ("21 June", datetime(2025, 6, 21, tzinfo=UTC), plots.VERMILION, "solid"),
    ("Equinoxes", datetime(2025, 3, 20, tzinfo=UTC), plots.ORANGE, "dash"),
    ("21 December", datetime(2025, 12, 21, tzinfo=UTC), plots.BLUE, "dot"),
]
_COMPASS = {0: "N", 90: "E", 180: "S", 270: "W"}
_LOWEST_DEG = -10


def horizon_figure(site: Site) -> plots.Figure:
    """The noon sun is in the middle, so south of the equator the axis runs from south over north."""
    left_deg = 0 if site.latitude >= 0 else -180
    traces = [_outline(site, left_deg)] if site.horizon else []
    for name, day, colour, dash in _PATHS:
        times_ns = to_ns(day) + (np.arange(0, 1441, 2) - round(4 * site.longitude)) * MINUTE_NS
        sun = locate_sun(times_ns, site.latitude, site.longitude, site.altitude)
        azimuth_deg = (sun.azimuth_deg - left_deg) % 360 + left_deg
        wraps = np.abs(np.diff(azimuth_deg, prepend=azimuth_deg[0])) > 180
        elevation_deg = np.where(wraps | (sun.zenith_deg > 90.5), np.nan, 90 - sun.zenith_deg)
        traces.append(_line(name, azimuth_deg, elevation_deg, line={"color": colour, "dash": dash}))
    ticks = list(range(left_deg, left_deg + 361, 45))
    labels = [f"{tick % 360}<br>{_COMPASS.get(tick % 360, '')}" for tick in ticks]
    x = plots.axis("Azimuth (°)", range=[ticks[0], ticks[-1]], tickvals=ticks, ticktext=labels, tickangle=0)
    lowest_deg = min([0, *(elevation for _, elevation in site.horizon)])
    return plots.figure(traces, x, plots.axis("Elevation (°)", range=[lowest_deg, 90], dtick=15))


def _outline(site: Site, left_deg: int) -> dict[str, Any]:
    azimuths_deg, elevations_deg = np.array(site.horizon).T
    x = np.union1d((azimuths_deg - left_deg) % 360 + left_deg, [left_deg, left_deg + 360])
    y = np.interp(x, azimuths_deg, elevations_deg, period=360)
    closed = np.append(x, [x[-1], x[0]]), np.append(y, [_LOWEST_DEG, _LOWEST_DEG])
    return _line(
        "Horizon", *closed, fill="toself", fillcolor="#8a95a366", line={"color": plots.INK, "width": 1}
    )


def _line(name: str, azimuth_deg: Any, elevation_deg: Any, **look: Any) -> dict[str, Any]:
    return {
        **{"type": "scatter", "mode": "lines", "name": name, **look},
        **{"x": plots.numbers(azimuth_deg, 2), "y": plots.numbers(elevation_deg, 2)},
        "customdata": plots.numbers(azimuth_deg % 360, 2),
        "hovertemplate": "azimuth %{customdata}°, elevation %{y}°",
    }
