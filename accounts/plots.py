"""The look of every plot, and Plotly figures as plain JSON. Show one with parts/plot.html."""

import html
from collections.abc import Iterable
from datetime import datetime, tzinfo
from typing import Any

import numpy as np
import pandas as pd

from accounts.templatetags.display import zone_label

Figure = dict[str, Any]

# Okabe and Ito's colours. Each has its own symbol, so that a plot reads without colour.
BLUE, ORANGE, GREEN, VERMILION, PURPLE, SKY = "#0072b2", "#e69f00", "#009e73", "#d55e00", "#cc79a7", "#56b4e9"
INK, GREY = "#14263c", "#8a95a3"
MARKS = [
    (BLUE, "circle"),
    (VERMILION, "x"),
    (ORANGE, "triangle-up"),
    (GREEN, "square"),
    (PURPLE, "diamond"),
    (SKY, "cross"),
    (GREY, "triangle-down"),
    (INK, "star"),
]


def text(words: object) -> str:
    """Users' words, kept from being read as Plotly's markup or as a template field."""
    return html.escape(str(words), quote=False).replace("%{", "%\u200b{")


def numbers(values: Iterable[float], decimals: int = 4) -> list[float | None]:
    rounded = np.round(np.asarray(values, dtype=np.float64), decimals)
    return np.where(np.isfinite(rounded), rounded, None).tolist()  # type: ignore[call-overload]


def local_times(moments: Iterable[datetime], zone: tzinfo) -> list[str]:
    """Plotly knows no zones, so it is given the wall clock; `time_axis` names the zone."""
    index = pd.DatetimeIndex(pd.to_datetime(moments, utc=True)).tz_convert(zone).tz_localize(None)
    return np.datetime_as_string(index.to_numpy(), unit="s").tolist()


def axis(title: str, **more: Any) -> dict[str, Any]:
    look = {
        "gridcolor": "#e9ebee",
        "zerolinecolor": GREY,
        "linecolor": GREY,
        "ticks": "outside",
        "automargin": True,
    }
    return {"title": {"text": title, "standoff": 8}, **look, "tickcolor": GREY, **more}


def time_axis(zone: tzinfo, **more: Any) -> dict[str, Any]:
    return axis(f"Time ({text(zone_label(zone))})", type="date", hoverformat="%Y-%m-%d %H:%M:%S", **more)


def figure(traces: list[dict[str, Any]], x: dict[str, Any], y: dict[str, Any], **layout: Any) -> Figure:
    look = {
        "font": {"family": "Inter, system-ui, sans-serif", "size": 12, "color": "#1f2d3d"},
        "margin": {"l": 56, "r": 12, "t": 30, "b": 44},
        "legend": {"orientation": "h", "x": 0, "y": 1.02, "yanchor": "bottom", "itemsizing": "constant"},
        "hovermode": "closest",
        "height": 380,
    }
    return {"data": traces, "layout": {**look, "xaxis": x, "yaxis": y, **layout}}
