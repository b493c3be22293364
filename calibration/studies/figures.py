"""The plots of a duration study (Jessen Fig. 2 to 7), of convergence, and of a sweep (BP Fig. 2)."""

from collections.abc import Mapping, Sequence
from datetime import date
from itertools import cycle
from typing import Any

import numpy as np

from accounts import plots
from calibration.thinning import extremes
from radiometry.arrays import Floats
from radiometry.quantities import QUANTITIES, Quantity
from radiometry.rsi.duration import DataSet
from radiometry.rsi.duration_study import PLOTTED_DURATIONS_DAYS, TABLE_DURATIONS_DAYS, Box, Course
from radiometry.rsi.planner import MONTHS
from radiometry.rsi.sweep import Sweep

Trace = dict[str, Any]

_DASHES = ("solid", "dash", "dot", "dashdot", "longdash", "longdashdot")
_COURSES_AT_FIRST = (14, 60, 90, 180)  # those of Fig. 3; the legend shows the others
_GROUP_WIDTH = 0.8
_MOST_SAMPLES_DRAWN = 4000


def course_over_time(course: Course, first_day: date, component: Quantity) -> plots.Figure:
    days = _dates(first_day, len(course.points_per_day))
    known = [each for each in PLOTTED_DURATIONS_DAYS if course.boxes[each]]
    at_first = [each for each in known if each in _COURSES_AT_FIRST]
    if len(at_first) < 2:
        at_first = known
    ordered = sorted(known, key=lambda duration: duration not in at_first)
    lines = [
        {
            "name": _days(duration),
            "mode": "lines",
            "x": days,
            "y": course.pi_percent[duration],
            "line": {"color": colour, "dash": dash, "width": 1.8},
            "legendrank": duration,
            "visible": duration in at_first or "legendonly",
        }
        for duration, (colour, _), dash in zip(ordered, cycle(plots.MARKS), cycle(_DASHES), strict=False)
    ]
    return _over_days(lines, days, course.points_per_day, "Middle of the window (solar day)", _pi(component))


def by_duration(courses: Mapping[str, Course], component: Quantity) -> plots.Figure:
    known = [days for days in PLOTTED_DURATIONS_DAYS if any(each.boxes[days] for each in courses.values())]
    groups = {name: [course.boxes[days] for days in known] for name, course in courses.items()}
    return _boxes(groups, list(map(str, known)), "Duration (days)", component)


def by_month(boxes: Mapping[int, Sequence[Box | None]], component: Quantity) -> plots.Figure | None:
    groups = {_days(days): boxes[days] for days in TABLE_DURATIONS_DAYS if any(boxes[days])}
    return _boxes(groups, [month[:3] for month in MONTHS], "Starting month", component) if groups else None


def convergence(data: DataSet) -> plots.Figure:
    days = _dates(data.first_day, data.days)
    lines = [
        {
            "name": QUANTITIES[component].title,
            "mode": "lines+markers" if data.days <= 90 else "lines",
            "x": days,
            "y": plots.numbers(data.convergence_percent(component)),
            "line": {"color": colour, "dash": dash, "width": 1.8},
            "marker": {"symbol": symbol, "size": 6},
        }
        for component, (colour, symbol), dash in zip(data.usable, plots.MARKS, _DASHES, strict=False)
    ]
    counted = next(iter(data.usable))
    counts, title = data.points_per_day(counted).tolist(), f"{QUANTITIES[counted].title} points"
    return _over_days(
        lines, days, counts, "Last day included (solar day)", "From the newest factor (%)", title
    )


def sweep_figure(samples_w_m2: Floats, sweep: Sweep | None) -> plots.Figure:
    drawn = np.arange(len(samples_w_m2))[extremes(samples_w_m2, _MOST_SAMPLES_DRAWN)]
    x, y = (drawn + 1).tolist(), plots.numbers(samples_w_m2[drawn])
    traces: list[Trace] = [{"name": "Signal", "mode": "lines", "x": x, "y": y, "line": {"color": plots.BLUE}}]
    if sweep:
        for name, level, dash in (("GHI", sweep.ghi_w_m2, "dash"), ("DHI", sweep.dhi_w_m2, "dot")):
            line = {"color": plots.INK, "width": 1, "dash": dash}
            traces.append({"name": name, "mode": "lines", "x": [1, x[-1]], "y": [level] * 2, "line": line})
        for name, readings, colour, symbol in (
            ("Shoulders", [sweep.left_shoulder, sweep.right_shoulder], plots.ORANGE, "diamond"),
            ("Minimum", [sweep.minimum], plots.VERMILION, "triangle-up"),
        ):
            traces.append(
                {
                    "name": name,
                    "mode": "markers",
                    "x": [reading.position + 1 for reading in readings],
                    "y": plots.numbers([reading.value_w_m2 for reading in readings]),
                    "marker": {"color": colour, "symbol": symbol, "size": 11},
                }
            )
    y_axis = plots.axis("Irradiance (W/m²)", rangemode="tozero")
    return _with_thin_keys(plots.figure(traces, plots.axis("Sample"), y_axis, showlegend=True))


def _over_days(
    lines: list[Trace], days: list[str], counts: list[int], x_title: str, y_title: str, bars: str = "Points"
) -> plots.Figure:
    """Lines above, and the usable points of each day in a strip below."""
    strip = {"type": "bar", "name": "Usable points", "x": days, "y": counts, "yaxis": "y2"}
    figure = plots.figure(
        [*lines, strip | {"marker": {"color": plots.GREY}, "showlegend": False}],
        plots.axis(x_title, type="date", anchor="y2", hoverformat="%Y-%m-%d"),
        plots.axis(y_title, domain=[0.27, 1], hoverformat="+.3f"),
        yaxis2=plots.axis(bars, domain=[0, 0.2], nticks=3),
        bargap=0.15 if len(days) <= 90 else 0,
        showlegend=True,
        hovermode="x unified",
        height=440,
    )
    return _with_thin_keys(figure)


def _with_thin_keys(figure: plots.Figure) -> plots.Figure:
    """A legend's thick lines would hide their dashes."""
    figure["layout"]["legend"] |= {"itemsizing": "trace", "itemwidth": 40}
    return figure


def _boxes(
    groups: Mapping[str, Sequence[Box | None]], labels: list[str], x_title: str, component: Quantity
) -> plots.Figure:
    """A group's boxes stand at the same place under every label, and its means have their own symbol."""
    traces: list[Trace] = []
    width = _GROUP_WIDTH / max(len(groups), 2)
    for number, ((name, boxes), (colour, symbol)) in enumerate(zip(groups.items(), cycle(plots.MARKS))):
        shift = (number - (len(groups) - 1) / 2) * width
        placed = [
            (place + shift, label, box)
            for place, (label, box) in enumerate(zip(labels, boxes, strict=True))
            if box
        ]
        group: Trace = {"name": plots.text(name), "legendgroup": str(number), "x": [x for x, _, _ in placed]}
        shape = {
            key: plots.numbers([getattr(box, field) for _, _, box in placed])
            for key, field in (
                *(("lowerfence", "lower_whisker"), ("q1", "lower_quartile"), ("median", "median")),
                *(("q3", "upper_quartile"), ("upperfence", "upper_whisker")),
            )
        }
        quiet = {"showlegend": False, "hoverinfo": "skip"}
        outline = {"type": "box", "width": 0.8 * width, "line": {"color": colour, "width": 1.2}}
        outline["fillcolor"] = f"{colour}26"  # pale, so that the mean's symbol shows
        outliers = {
            "mode": "markers",
            "x": [x for x, _, box in placed for _ in box.outliers],
            "y": [value for _, _, box in placed for value in box.outliers],
            "marker": {"color": colour, "size": 3},
        }
        means = {
            "mode": "markers",
            "y": plots.numbers([box.mean for _, _, box in placed]),
            "marker": {"color": colour, "symbol": symbol, "size": 7},
            "text": [_box_in_words(label, box) for _, label, box in placed],
            "hoverinfo": "name+text",
        }
        traces += [group | shape | outline | quiet, group | outliers | quiet, group | means]
    x_axis = plots.axis(
        x_title,
        tickvals=list(range(len(labels))),
        ticktext=labels,
        range=[-0.5, len(labels) - 0.5],
        showgrid=False,
        zeroline=False,
        ticks="",
        minor={"tick0": 0.5, "dtick": 1, "showgrid": True, "gridcolor": "#dcdfe3"},
    )
    return plots.figure(traces, x_axis, plots.axis(_pi(component)), showlegend=True)


def _box_in_words(label: str, box: Box) -> str:
    return (
        f"{label}: {box.count} windows<br>mean {box.mean:+.2f} %, median {box.median:+.2f} %<br>"
        f"whiskers {box.lower_whisker:+.2f} to {box.upper_whisker:+.2f} %"
    )


def _pi(component: Quantity) -> str:
    return f"Π of {QUANTITIES[component].title} (%)"


def _days(duration: int) -> str:
    return f"{duration} day{'s' * (duration != 1)}"


def _dates(first_day: date, count: int) -> list[str]:
    return np.datetime_as_string(np.datetime64(first_day) + np.arange(count)).tolist()
