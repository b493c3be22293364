"""What shares the time axis with the points: the filter timeline and the ambient conditions."""

from typing import Any

import numpy as np

from accounts import plots
from calibration.review.scene import Scene
from calibration.thinning import extremes
from radiometry.arrays import Floats, Mask, runs_of
from radiometry.quantities import QUANTITIES, Quantity, unit_symbol
from radiometry.references import WEATHER

_MOST_ON_A_LINE = 1600
_MOST_FOLDS = 70
_FOLD_COLOUR = "#c3c9d1"
_CELLS = 900
_LANE_PX, _AMBIENT_PX, _LABELS_PX = 30, 76, 62
_GAP_FROM = 5  # times the usual step: a line is not drawn across a gap


def time_figure(
    scene: Scene, traces: list[dict[str, Any]], y_axis: dict[str, Any], height: int, *, labelled: bool
) -> plots.Figure:
    """All have the same side margins, so that one moment lies on one vertical."""
    x_axis = {**scene.axis.layout(scene.span), "automargin": False}
    if not labelled:
        x_axis |= {"title": {"text": ""}, "showticklabels": False, "ticks": ""}
    folds = scene.axis.folds(scene.span)
    shapes = [vertical(fold, _FOLD_COLOUR, "solid") for fold in folds.tolist() if len(folds) <= _MOST_FOLDS]
    margin = {"l": 60, "r": 24, "t": 10, "b": _LABELS_PX if labelled else 4}
    y_axis = {**y_axis, "automargin": False}
    return plots.figure(traces, x_axis, y_axis, height=height, margin=margin, shapes=shapes, showlegend=False)


def lanes_figure(
    scene: Scene, traces: list[dict[str, Any]], titles: list[str], *, labelled: bool
) -> plots.Figure:
    """Lane n lies at the height n, counted from the top, under its title."""
    y_axis = {"range": [len(titles) - 0.7, -0.75], "visible": False, "fixedrange": True}
    height = _LANE_PX * len(titles) + 8 + labelled * _LABELS_PX
    figure = time_figure(scene, traces, y_axis, height, labelled=labelled)
    place = {"xref": "paper", "x": 0, "xanchor": "left", "yanchor": "bottom", "yshift": 5}
    figure["layout"]["annotations"] = [label(title, y=n, **place) for n, title in enumerate(titles)]
    return figure


def vertical(position: float, colour: str, dash: str) -> dict[str, Any]:
    ends = {"x0": position, "x1": position, "yref": "paper", "y0": 0, "y1": 1}
    return {"type": "line", "layer": "below", "line": {"color": colour, "width": 0.8, "dash": dash}, **ends}


def label(words: str, **place: Any) -> dict[str, Any]:
    look = {"showarrow": False, "font": {"size": 11, "color": "#566475"}, "bgcolor": "rgba(255,255,255,.8)"}
    return {"text": plots.text(words), "borderpad": 0, **look, **place}


def line(scene: Scene, values: Floats, colour: str) -> dict[str, Any]:
    """The values in view with their peaks, broken where there are none."""
    known = np.flatnonzero(scene.in_window & np.isfinite(values))
    chosen = extremes(values[known], _MOST_ON_A_LINE)
    steps_ns = np.diff(scene.times_ns[known])
    gaps = steps_ns > _GAP_FROM * np.median(steps_ns) if len(steps_ns) else steps_ns
    breaks = np.flatnonzero(np.diff(np.cumsum(np.append(0, gaps))[chosen])) + 1
    x, y = (np.insert(each[known[chosen]], breaks, np.nan) for each in (scene.columns["position"], values))
    look = {"color": colour, "width": 1}
    return {"mode": "lines", "x": plots.numbers(x, 3), "y": plots.numbers(y, 2), "line": look}


def bars(scene: Scene, starts: Floats, ends: Floats, lane: int, colour: str) -> dict[str, Any]:
    """Stretches of the axis in a lane. However short one is, it shows."""
    low, high = scene.span
    width = (high - low) / _CELLS
    seen = (ends >= low) & (starts <= high)
    first, last = (np.clip((each[seen] - low) // width, 0, _CELLS - 1).astype(int) for each in (starts, ends))
    opened = np.bincount(first, minlength=_CELLS + 1) - np.bincount(last + 1, minlength=_CELLS + 1)
    begin, stop = runs_of(np.cumsum(opened) > 0)
    x = np.column_stack([low + begin * width, low + stop * width, np.full(len(begin), np.nan)]).ravel()
    look = {"color": colour, "width": 8}
    return {
        "mode": "lines",
        "x": plots.numbers(x, 3),
        "y": [lane] * len(x),
        "line": look,
        "hoverinfo": "skip",
    }


def shares(scene: Scene) -> list[dict[str, Any]]:
    """Each verdict's part of the points in the window, whether it is shown or hidden."""
    counts = np.bincount(scene.verdict_numbers[scene.in_window], minlength=len(scene.verdicts)).tolist()
    return [
        {
            "verdict": verdict,
            "count": count,
            "percent": 100 * count / max(sum(counts), 1),
            "hidden": verdict.name in scene.view.hidden,
        }
        for verdict, count in zip(scene.verdicts, counts, strict=True)
    ]


def filter_timeline(scene: Scene) -> plots.Figure:
    """When each filter was the first to reject a point (PSA Fig. 6 to 11)."""
    positions = scene.columns["position"]
    reach = 0.55 * np.median(np.diff(positions)) if len(scene) > 1 else 0  # neighbours join up
    starts, ends = positions - reach, positions + reach
    traces: list[dict[str, Any]] = []
    titles = []
    for number, share in enumerate(shares(scene)):
        if share["count"] or number == 0:
            own: Mask = scene.in_window & (scene.verdict_numbers == number)
            traces.append(bars(scene, starts[own], ends[own], len(traces), share["verdict"].colour))
            titles.append(f"{share['verdict'].title} · {share['percent']:.1f} %")
    return {**lanes_figure(scene, traces, titles, labelled=True), "title": "Filter timeline"}


def ambient(scene: Scene) -> plots.Figure:
    """The sun's height and the weather that was logged (PSA Fig. 3 to 5)."""
    rows = [("Zenith angle (°)", scene.columns["zenith"])]
    for quantity in (Quantity.SENSOR_TEMPERATURE, *WEATHER):
        if scene.has(quantity):
            info = QUANTITIES[quantity]
            rows.append((f"{info.title} ({unit_symbol(next(iter(info.units)))})", scene.values(quantity)))
    figure = time_figure(scene, [], {}, _AMBIENT_PX * len(rows) + _LABELS_PX, labelled=True)
    layout = figure["layout"]
    layout["xaxis"] |= {"anchor": "free", "position": 0}
    layout["annotations"] = []
    for n, (title, values) in enumerate(rows):
        suffix, top = str(n + 1) if n else "", 1 - n / len(rows)
        domain = [max(top - 0.98 / len(rows), 0), top - 0.24 / len(rows)]
        layout[f"yaxis{suffix}"] = plots.axis(
            "", domain=domain, anchor="x", fixedrange=True, zeroline=False, nticks=4, automargin=False
        )
        hover = f"{plots.text(title)}: %{{y}}<extra></extra>"
        figure["data"].append(
            {**line(scene, values, plots.INK), "yaxis": f"y{suffix}", "hovertemplate": hover}
        )
        place = {"xref": "paper", "x": 0, "xanchor": "left", "yref": "paper", "yanchor": "bottom"}
        layout["annotations"].append(label(title, y=domain[1], **place))
    return {**figure, "title": "Ambient conditions"}
