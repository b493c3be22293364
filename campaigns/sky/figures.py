"""The images' cover and angle as a plot."""

from datetime import tzinfo

import numpy as np
import pandas as pd
from django.db.models import QuerySet

from accounts import plots
from campaigns.sky.models import SkyImage
from radiometry.sky import Basis
from radiometry.sky.clouds import RING_DEG

_MOST_MARKS = 720
_MARKS = {
    Basis.LIBRARY: ("Against the library", plots.BLUE, "circle"),
    Basis.THRESHOLD: ("By the threshold fallback", plots.VERMILION, "x"),
}


def clouds_figure(images: QuerySet[SkyImage], zone: tzinfo) -> plots.Figure | None:
    """Where images crowd, the worst of each few is drawn, so that no cloud is thinned away."""
    names = ["time", "basis", "sun_cloud_angle_deg", "cloud_cover_percent"]
    table = pd.DataFrame(images.exclude(basis="").values_list(*names), columns=names)
    if len(table) < 2:
        return None
    groups = np.arange(len(table)) * _MOST_MARKS // len(table)
    traces = []
    for column, sign, axis, unit in ((names[2], 1, "y", "°"), (names[3], -1, "y2", " %")):
        values = (sign * table[column].astype(float)).dropna()
        worst = table.loc[values.groupby(groups[values.index]).idxmin()]
        for basis, (title, colour, symbol) in _MARKS.items():
            if len(rows := worst[worst["basis"] == basis]):
                traces.append(
                    {
                        "name": title,
                        "legendgroup": title,
                        "showlegend": axis == "y2",
                        "mode": "markers",
                        "x": plots.local_times(rows["time"], zone),
                        "y": plots.numbers(rows[column], 1),
                        "yaxis": axis,
                        "marker": {"color": colour, "symbol": symbol, "size": 6},
                        "cliponaxis": False,
                        "hovertemplate": f"%{{x}}<br>%{{y}}{unit}<extra></extra>",
                    }
                )
    ring = {"type": "line", "xref": "paper", "x0": 0, "x1": 1, "y0": RING_DEG, "y1": RING_DEG}
    return plots.figure(
        traces,
        plots.time_axis(zone, anchor="y2"),
        plots.axis("Sun–cloud angle (°)", domain=[0.42, 1], rangemode="tozero"),
        yaxis2=plots.axis("Cover (%)", domain=[0, 0.34], rangemode="tozero"),
        shapes=[{**ring, "line": {"color": plots.INK, "width": 1, "dash": "dash"}}],
        showlegend=True,
    )
