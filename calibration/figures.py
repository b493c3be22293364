"""The plots of a result's page."""

from datetime import tzinfo
from typing import Any

import numpy as np
import pandas as pd

from accounts import plots
from calibration.thinning import extremes
from radiometry.results import Result

_MOST_POINTS = 3000
# Filters that judge the instrument's own reading. Points that the sky ruled out belong to the review page.
_OF_THE_READING = ("deviation", "series", "excluded")


def points_and_series(result: Result, points: pd.DataFrame, zone: tzinfo) -> plots.Figure:
    traces = _point_traces(points, "responsivity", zone)
    for name, rejected, colour, symbol in (
        ("Series used", False, plots.INK, "diamond"),
        ("Series dropped", True, plots.ORANGE, "diamond-open"),
    ):
        if chosen := [series for series in result.series_table if bool(series.rejected_by) == rejected]:
            traces.append(
                {
                    "name": name,
                    "mode": "markers",
                    "x": plots.local_times([s.start + (s.end - s.start) / 2 for s in chosen], zone),
                    "y": plots.numbers([series.responsivity for series in chosen]),
                    "marker": {
                        "color": colour,
                        "symbol": symbol,
                        "size": 8,
                        "line": {"width": 1.5 if rejected else 0},
                    },
                }
            )
    span = plots.local_times([result.start, result.end], zone) if result.start and result.end else []
    for name, level, dash in (
        ("New", result.responsivity, "solid"),
        ("Previous", result.previous_responsivity, "dash"),
    ):
        if level:
            line = {"color": plots.INK, "width": 1, "dash": dash}
            traces.append({"name": name, "mode": "lines", "x": span, "y": [level, level], "line": line})
    y_axis = plots.axis(
        "Responsivity (µV/(W/m²))", range=_range_of_used(points, "responsivity", result.previous_responsivity)
    )
    return plots.figure(traces, plots.time_axis(zone), y_axis, showlegend=True)


def deviations(points: pd.DataFrame, title: str, zone: tzinfo) -> plots.Figure:
    y_axis = plots.axis(
        f"Calibrated {title} − reference (%)", range=_range_of_used(points, "deviation_percent", 0)
    )
    return plots.figure(
        _point_traces(points, "deviation_percent", zone), plots.time_axis(zone), y_axis, showlegend=True
    )


def _point_traces(points: pd.DataFrame, column: str, zone: tzinfo) -> list[dict[str, Any]]:
    filters = [
        name for name in points["rejected_by"].dropna().unique() if any(w in name for w in _OF_THE_READING)
    ]
    groups = (
        ("Points used", points["rejected_by"].isna(), plots.SKY, "circle"),
        ("Points dropped", points["rejected_by"].isin(filters), plots.VERMILION, "x"),
    )
    traces = []
    for name, chosen, colour, symbol in groups:
        rows = points[chosen]
        rows = rows.iloc[extremes(rows[column].to_numpy(), _MOST_POINTS)]
        if len(rows):
            x, y = plots.local_times(rows["time"], zone), plots.numbers(rows[column])
            marker = {"color": colour, "symbol": symbol, "size": 4}
            traces.append({"name": name, "mode": "markers", "x": x, "y": y, "marker": marker})
    return traces


def _range_of_used(points: pd.DataFrame, column: str, level: float | None) -> list[float] | None:
    """The points used with a margin; a dropped point may lie anywhere, and shows on zooming out."""
    used = points.loc[points["rejected_by"].isna(), column].dropna().to_numpy()
    if len(used) < 2:
        return None
    shown = used if level is None else np.append(used, level)
    margin = 0.3 * (np.ptp(shown) or 0.01)
    return [float(shown.min() - margin), float(shown.max() + margin)]
