"""The plots of stations."""

import textwrap
from collections.abc import Mapping, Sequence
from datetime import date, tzinfo
from typing import Any

import numpy as np
import pandas as pd

from accounts import plots
from accounts.plots import Figure
from calibration.stations.tables import sensor_changes
from calibration.thinning import extremes
from radiometry.arrays import MINUTE_NS, Floats, Times
from radiometry.stations.analysis import Report, Values, name_of

COINCIDENCE = "DNI coincidence (W/m²)"
_MOST_POINTS = 2000
_SHOWN_AT_FIRST = 3  # the others wait in the legend
_LEGEND_BELOW = {"orientation": "h", "x": 0, "y": 0, "yref": "container", "yanchor": "bottom"}
_DASHES = ("solid", "dash", "dot", "dashdot", "longdash")


def coincidence_figure(report: Report) -> Figure:
    """PSA Fig. 14."""
    traces, shown = [], list[Values]()
    for n, case in enumerate(report.cases):
        is_shown = len(shown) < _SHOWN_AT_FIRST and not any(_repeats(case.daily_w_m2, each) for each in shown)
        shown += [case.daily_w_m2] if is_shown else []
        trace = {**_dots(n, case.name, report.days, case.daily_w_m2), "visible": is_shown or "legendonly"}
        trace["marker"]["symbol"] += "-open" if n else ""  # so that the logged value shows through
        traces.append(trace)
    return _over_days(traces, COINCIDENCE, report)


def ratio_figure(report: Report) -> Figure:
    series = {"GHI": report.ghi_ratio, "DNI": report.dni_ratio}
    traces = [_dots(n, name, report.days, v) for n, (name, v) in enumerate(series.items()) if any(v)]
    return _over_days(traces, "Measured / extraterrestrial", report)


def closure_figure(report: Report) -> Figure:
    percent = [None if value is None else 100 * (value - 1) for value in report.closure]
    figure = _over_days([_dots(0, "Clear noons", report.days, percent)], "GHI above its parts (%)", report)
    figure["layout"]["showlegend"] = False
    figure["layout"]["shapes"] += [
        {
            **{"type": "rect", "yref": "paper", "y0": 0, "y1": 1, "layer": "below"},
            **{"x0": str(step.last_before), "x1": str(step.first_after)},
            **{"fillcolor": plots.ORANGE, "opacity": 0.35, "line": {"color": plots.ORANGE, "width": 3}},
        }
        for step in report.steps or []
    ]
    return figure


def course_figure(times_ns: Times, cases: Mapping[str, Floats], zone: tzinfo) -> Figure:
    """PSA Fig. 13."""
    rows = extremes(next(iter(cases.values())), _MOST_POINTS)
    steps_ns = np.diff(times_ns[rows])
    gaps = 1 + np.flatnonzero(
        steps_ns > max(10 * MINUTE_NS, 1.5 * np.median(steps_ns) if len(steps_ns) else 0)
    )
    times = plots.local_times(pd.to_datetime(times_ns[np.insert(rows, gaps, rows[gaps])], utc=True), zone)
    traces: list[dict[str, Any]] = [
        {
            **{"type": "scatter", "mode": "lines", "name": _name(name_of(title)), "x": times},
            "y": plots.numbers(np.insert(values[rows], gaps, np.nan), 2),
            "line": {"color": plots.MARKS[n % len(plots.MARKS)][0], "dash": _DASHES[n % len(_DASHES)]},
        }
        for n, (title, values) in enumerate(cases.items())
    ]
    for n, trace in enumerate(traces):
        if any(_repeats(trace["y"], earlier["y"]) for earlier in traces[:n]):
            trace["visible"] = "legendonly"
    return plots.figure(traces, plots.time_axis(zone), plots.axis(COINCIDENCE), **_frame())


def side_by_side_figure(title: str, series: Sequence[tuple[str, Sequence[date], Values]]) -> Figure:
    traces = [_dots(n, name, days, values) for n, (name, days, values) in enumerate(series)]
    return plots.figure(traces, _date_axis(), plots.axis(title), **_frame())


def _repeats(values: Values, other: Values) -> bool:
    return all(value in (None, known) for value, known in zip(values, other, strict=True))


def _frame() -> dict[str, Any]:
    return {"legend": _LEGEND_BELOW, "showlegend": True, "height": 420}


def _date_axis() -> dict[str, Any]:
    return plots.axis("", type="date", hoverformat="%Y-%m-%d")


def _name(title: str) -> str:
    return "<br>".join(map(plots.text, textwrap.wrap(title, 40)))


def _dots(number: int, name: str, days: Sequence[date], values: Values) -> dict[str, Any]:
    colour, symbol = plots.MARKS[number % len(plots.MARKS)]
    return {
        **{"type": "scatter", "mode": "markers", "name": _name(name), "x": [str(day) for day in days]},
        "y": plots.numbers(np.array(values, dtype=np.float64)),
        "marker": {"color": colour, "symbol": symbol, "size": 6, "opacity": 0.85},
    }


def _over_days(traces: list[dict[str, Any]], title: str, report: Report) -> Figure:
    changes = sensor_changes(report)
    by_day = {c.day: [other for other in changes if other.day == c.day] for c in changes}
    line = {"type": "line", "yref": "paper", "y0": 0, "y1": 1, "line": {"dash": "dash", "width": 1}}
    labels = [
        {
            **{"x": str(day), "y": 1, "yref": "paper", "yanchor": "bottom", "showarrow": False},
            "text": ", ".join(change.quantity for change in same_day),
            "hovertext": "<br>".join([str(day), *(plots.text(change.text) for change in same_day)]),
        }
        for day, same_day in by_day.items()
    ]
    shapes = [{**line, "x0": str(day), "x1": str(day)} for day in by_day]
    return plots.figure(
        traces, _date_axis(), plots.axis(title), shapes=shapes, annotations=labels, **_frame()
    )
