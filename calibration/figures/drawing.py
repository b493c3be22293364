"""What the figures share: traces, and a time axis without the nights."""

from collections.abc import Iterable
from datetime import tzinfo
from typing import Any

import numpy as np
import pandas as pd

from accounts import plots

Trace = dict[str, Any]
RESPONSIVITY = "Responsivity (µV/(W/m²))"
MOST_POINTS = 3000
_SHORTEST_NIGHT_HOURS = 3
_MOST_DAY_LINES = 45


def markers(name: str, x: list[Any], y: Iterable[float], colour: str, symbol: str, size: int = 4) -> Trace:
    outline = {"width": 1.5 if symbol.endswith("-open") else 0}
    marker = {"color": colour, "symbol": symbol, "size": size, "line": outline}
    return {"name": name, "mode": "markers", "x": x, "y": plots.numbers(y, 5), "marker": marker}


def line(name: str, x: list[Any], y: Iterable[float], dash: str = "solid", colour: str = plots.INK) -> Trace:
    look = {"color": colour, "width": 1.2, "dash": dash}
    return {"name": name, "mode": "lines", "x": x, "y": plots.numbers(y, 5), "line": look}


def figure(traces: list[Trace], x: dict[str, Any], y: dict[str, Any], **layout: Any) -> plots.Figure:
    """Empty traces stay out of the legend."""
    drawn = plots.figure([trace for trace in traces if trace["x"]], x, y, showlegend=True, **layout)
    drawn["layout"]["legend"]["itemsizing"] = "trace"  # at a constant size, dashes look like solid lines
    return drawn


def over_days(traces: list[Trace], y: dict[str, Any], zone: tzinfo, **layout: Any) -> plots.Figure:
    """The hours of the day in which nothing is drawn are cut out; a dotted line marks each cut."""
    times = pd.DatetimeIndex([time for trace in traces for time in trace["x"] if time])
    x, days = plots.time_axis(zone), times.normalize().unique().sort_values()
    if len(days) > 1:
        busy = np.unique(times.hour)
        idle = np.diff(busy, append=busy[0] + 24) - 1
        if idle.max() >= _SHORTEST_NIGHT_HOURS:
            dusk = int(busy[idle.argmax()] + 1) % 24
            dawn = int(dusk + idle.max()) % 24
            x["rangebreaks"] = [{"pattern": "hour", "bounds": [dusk, dawn]}]
            x["title"]["text"] += f", without {dusk:02}:00 to {dawn:02}:00"
            if len(days) <= _MOST_DAY_LINES:
                cuts = pd.date_range(days[0], days[-1]) + pd.Timedelta(hours=dawn)
                lines = [_cut(cut.isoformat()) for cut in cuts[cuts > times.min()][:_MOST_DAY_LINES]]
                layout["shapes"] = [*layout.get("shapes", []), *lines]
                x["showgrid"] = False
    return figure(traces, x, y, **layout)


def _cut(time: str) -> dict[str, Any]:
    look = {"color": plots.GREY, "width": 1, "dash": "dot"}
    return {"type": "line", "x0": time, "x1": time, "yref": "paper", "y0": 0, "y1": 1, "line": look}
