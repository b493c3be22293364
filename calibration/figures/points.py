"""A result's points over time."""

from datetime import tzinfo

import numpy as np
import pandas as pd

from accounts import plots
from calibration.figures.drawing import MOST_POINTS, RESPONSIVITY, Trace, line, markers, over_days
from calibration.thinning import extremes
from radiometry.results import Result

# Filters that judge the instrument's own reading. Points that the sky ruled out belong to the review page.
_OF_THE_READING = ("deviation", "series", "excluded")


def points_and_series(
    result: Result, points: pd.DataFrame, zone: tzinfo, called: str = "Points", size: int = 4
) -> plots.Figure:
    traces = _point_traces(points, "responsivity", zone, called, size)
    for name, rejected, colour, symbol in (
        ("Series used", False, plots.INK, "diamond"),
        ("Series dropped", True, plots.ORANGE, "diamond-open"),
    ):
        chosen = [series for series in result.series_table if bool(series.rejected_by) == rejected]
        middles = plots.local_times([s.start + (s.end - s.start) / 2 for s in chosen], zone)
        traces.append(markers(name, middles, [s.responsivity for s in chosen], colour, symbol, 9))
    limits = _range_of_used(points, "responsivity", result.previous_responsivity, result.responsivity)
    traces += _at_the_edge(traces, limits)
    span = plots.local_times([result.start, result.end], zone) if result.start and result.end else []
    for name, level, dash in (
        ("New", result.responsivity, "solid"),
        ("Previous", result.previous_responsivity, "dash"),
    ):
        if level:
            traces.append(line(name, span, [level, level], dash))
    return over_days(traces, plots.axis(RESPONSIVITY, range=limits), zone)


def deviations(points: pd.DataFrame, title: str, zone: tzinfo) -> plots.Figure:
    traces = _point_traces(points, "deviation_percent", zone, "Points", 4)
    limits = _range_of_used(points, "deviation_percent", 0)
    y_axis = plots.axis(f"Calibrated {title} − reference (%)", range=limits)
    return over_days(traces + _at_the_edge(traces, limits), y_axis, zone)


def _point_traces(points: pd.DataFrame, column: str, zone: tzinfo, called: str, size: int) -> list[Trace]:
    filters = [
        name for name in points["rejected_by"].dropna().unique() if any(w in name for w in _OF_THE_READING)
    ]
    traces = []
    for state, chosen, colour, symbol in (
        ("used", points["rejected_by"].isna(), plots.SKY, "circle"),
        ("dropped", points["rejected_by"].isin(filters), plots.VERMILION, "x"),
    ):
        rows = points[chosen]
        rows = rows.iloc[extremes(rows[column].to_numpy(), MOST_POINTS)]
        times = plots.local_times(rows["time"], zone)
        traces.append(markers(f"{called} {state}", times, rows[column], colour, symbol, size))
    return traces


def _at_the_edge(traces: list[Trace], limits: list[float] | None) -> list[Trace]:
    """An arrowhead for each marker that lies off the scale. Pointing at it gives the value."""
    if limits is None:
        return []
    (low, high), inset, found = limits, 0.025 * (limits[1] - limits[0]), []
    for trace in traces:
        off = [
            (x, y)
            for x, y in zip(trace["x"], trace["y"], strict=True)
            if y is not None and not low <= y <= high
        ]
        edge = markers(
            f"{trace['name']}, off scale",
            [x for x, _ in off],
            [low + inset if y < low else high - inset for _, y in off],
            trace["marker"]["color"],
            "triangle-down",
            trace["marker"]["size"] + 2,
        )
        edge["marker"]["symbol"] = ["triangle-down" if y < low else "triangle-up" for _, y in off]
        found.append({**edge, "customdata": [y for _, y in off], "hovertemplate": "%{x}<br>%{customdata}"})
    return found


def _range_of_used(points: pd.DataFrame, column: str, *levels: float | None) -> list[float] | None:
    """The points used with a margin; a dropped point may lie anywhere."""
    used = points.loc[points["rejected_by"].isna(), column].dropna().to_numpy()
    if len(used) < 2:
        return None
    shown = np.append(used, [level for level in levels if level is not None])
    margin = 0.3 * (np.ptp(shown) or 0.01)
    return [float(shown.min() - margin), float(shown.max() + margin)]
