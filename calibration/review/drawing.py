"""The panels as Plotly figures. A trace of points names its rows in one table that all panels share."""

from typing import Any

import numpy as np

from accounts import plots
from accounts.templatetags.display import number
from calibration.review import strips
from calibration.review.panels import Panel, panels_of
from calibration.review.scene import Scene
from calibration.thinning import spread
from radiometry.arrays import Integers
from radiometry.clocks import wall_clock_ns

# WebGL traces need eval, which the content security policy forbids, so every mark is an SVG element.
_MOST_IN_TIME, _MOST_IN_SCATTER = 2500, 1300
_CELLS_IN_TIME, _CELLS_IN_SCATTER = (500, 120), (200, 130)
_HEIGHTS = {"irradiance": 190, "deviation": 300, "signal": 190}
_SCATTER_HEIGHT = 290
_DECIMALS = {"position": 3, "deviation": 4}
_FEW_POINTS = 600


def draw(scene: Scene) -> dict[str, Any]:
    panels = panels_of(scene)
    drawn = {name: _rows_to_draw(scene, panel) for name, panel in panels.items()}
    rows = np.unique(np.concatenate(list(drawn.values())))
    wall_clock = wall_clock_ns(scene.times_ns[rows], scene.axis.zone).view("datetime64[ns]")
    table: dict[str, list[Any]] = {
        name: plots.numbers(values[rows], _DECIMALS.get(name, 3)) for name, values in scene.columns.items()
    }
    table["time_ms"] = (scene.times_ns[rows] // 10**6).tolist()
    table["clock"] = [text.replace("T", " ") for text in np.datetime_as_string(wall_clock, unit="s").tolist()]
    return {
        "table": table,
        "panels": {name: _figure(scene, panel, drawn[name], rows) for name, panel in panels.items()},
        "shown": int(scene.shown.sum()),
        "thinned": any(
            len(drawn[name]) < np.isfinite(panel.places(scene)[1]).sum() for name, panel in panels.items()
        ),
    }


def _rows_to_draw(scene: Scene, panel: Panel) -> Integers:
    x, y = panel.places(scene)
    most, cells = (_MOST_IN_TIME, _CELLS_IN_TIME) if panel.is_time else (_MOST_IN_SCATTER, _CELLS_IN_SCATTER)
    return spread(panel.x.fraction(x), panel.y.fraction(y), scene.verdict_numbers, most, cells)


def _figure(scene: Scene, panel: Panel, drawn: Integers, table_rows: Integers) -> plots.Figure:
    size = 6 if len(drawn) < _FEW_POINTS else 4.5
    hover = ["%{customdata[0]}", f"{panel.y.title}: %{{customdata[2]:.2f}} {panel.y.unit}"]
    hover += [] if panel.is_time else [f"{panel.x.title}: %{{x:.1f}} {panel.x.unit}"]
    traces = [_reference_line(scene)] if panel.name == "irradiance" else []
    for place, verdict in reversed(list(enumerate(scene.verdicts))):  # the points used lie on top
        if len(rows := drawn[scene.verdict_numbers[drawn] == place]):
            traces.append(
                {
                    "name": plots.text(verdict.title),
                    "mode": "markers",
                    "rows": np.searchsorted(table_rows, rows).tolist(),
                    "marker": {
                        "color": verdict.colour,
                        "symbol": verdict.symbol,
                        "size": size + bool(place),
                    },
                    "unselected": {"marker": {"opacity": 0.15}},
                    "hovertemplate": "<br>".join([*hover, plots.text(verdict.title)]) + "<extra></extra>",
                }
            )
    y_axis = plots.axis(f"{panel.y.title} ({panel.y.unit})", range=list(panel.y.span), type="linear")
    y_axis["exponentformat"] = "none"
    if panel.is_time:
        labelled = panel.name == "deviation"
        figure = strips.time_figure(scene, traces, y_axis, _HEIGHTS[panel.name], labelled=labelled)
    else:
        x_axis = plots.axis(f"{panel.x.title} ({panel.x.unit})", range=list(panel.x.span), zeroline=False)
        margin = {"l": 56, "r": 8, "t": 6, "b": 44}
        figure = plots.figure(traces, x_axis, y_axis, height=_SCATTER_HEIGHT, margin=margin, shapes=[])
    layout = figure["layout"]
    layout["showlegend"] = False
    if panel.name == "comparison":
        ends = dict(zip(("x0", "x1", "y0", "y1"), panel.x.span * 2, strict=True))
        layout["shapes"].append(
            {"type": "line", "layer": "below", "line": {"color": plots.GREY, "width": 1}, **ends}
        )
    note = _mark_strips(layout, scene, panel)
    where = {"x": panel.x.column, "y": panel.y.column, "scale": panel.scale, "strips": panel.strips}
    return {**figure, **where, "title": panel.title, "note": note}


def _reference_line(scene: Scene) -> dict[str, Any]:
    return {
        **strips.line(scene, scene.columns["reference"], plots.INK),
        "name": "Reference",
        "hoverinfo": "skip",
    }


def _mark_strips(layout: dict[str, Any], scene: Scene, panel: Panel) -> str:
    """A strip shows only where it holds points. Returns how many, in words."""
    heights, counts = panel.places(scene)[1], []
    for side, height, inner, outer in zip(
        ("below", "above"), panel.strips, panel.scale, panel.y.span, strict=True
    ):
        if count := int(np.sum(heights == height)):
            band = {"type": "rect", "xref": "paper", "x0": 0, "x1": 1, "y0": inner, "y1": outer}
            layout["shapes"].append({**band, "layer": "below", "fillcolor": "#e4e7eb", "line": {"width": 0}})
            counts.append(f"{number(count)} {side}")
    return f"In grey: {' and '.join(counts)} the scale" if counts else ""
