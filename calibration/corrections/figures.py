"""A fit's curves over its data, and the first days of applied data."""

from datetime import tzinfo
from typing import Any

import numpy as np
import pandas as pd

from accounts import plots
from radiometry.rsi.fit_report import FitPlot

_MOST_ROWS, _DAYS_SHOWN = 4500, pd.Timedelta(days=3)
_LINES = {"ghi": (plots.BLUE, "solid"), "dni": (plots.VERMILION, "dash"), "dhi": (plots.GREEN, "dot")}


def fit_figure(plot: FitPlot) -> plots.Figure:
    x, before, after = np.array(plot.x), np.array(plot.before), np.array(plot.after)
    left_out = np.array(plot.held_out, dtype=bool)

    def cloud(name: str, y: np.ndarray, rows: np.ndarray, colour: str, symbol: str) -> dict[str, Any]:
        marker = {"color": colour, "symbol": symbol, "size": 4, "opacity": 0.65}
        points = {"x": plots.numbers(x[rows]), "y": plots.numbers(y[rows])}
        return {"type": "scatter", "mode": "markers", "name": name, "marker": marker, **points}

    line = {"color": plots.INK, "width": 2.5}
    traces = [
        cloud("Raw", before, np.ones_like(left_out), plots.ORANGE, "triangle-up"),
        cloud("Corrected", after, ~left_out, plots.SKY, "circle"),
        cloud("Corrected, days left out", after, left_out, plots.BLUE, "x"),
        {"type": "scatter", "mode": "lines", "name": "Fit", "x": plot.curve_x, "y": plot.curve, "line": line},
    ]
    x_title = f"{plot.x_title} ({plot.x_unit})" if plot.x_unit else plot.x_title
    return plots.figure(traces, plots.axis(x_title), plots.axis(plot.y_title), height=350)


def first_days(table: pd.DataFrame, zone: tzinfo) -> plots.Figure:
    shown = table[table.index < table.index[0] + _DAYS_SHOWN]
    shown = shown.iloc[:: -(-len(shown) // _MOST_ROWS)]
    possible = ~shown["flags"].str.contains("impossible")
    times = plots.local_times(shown.index, zone)
    traces = [
        {
            "type": "scatter",
            "mode": "lines",
            "name": name.upper(),
            "x": times,
            "y": plots.numbers(shown[name].where(possible), 1),
            "line": {"color": colour, "dash": dash, "width": 1.5},
        }
        for name, (colour, dash) in _LINES.items()
        if name in shown
    ]
    y = plots.axis("Calibrated irradiance (W/m²)")
    return plots.figure(traces, plots.time_axis(zone), y, showlegend=True, height=350)
