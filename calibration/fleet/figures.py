"""The plot of an instrument's history."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date, timedelta
from itertools import cycle
from typing import Any

from accounts import plots
from radiometry.fleet.history import Calibration
from radiometry.quantities import Scale


def history_figure(history: Sequence[Calibration]) -> plots.Figure | None:
    """By party. Mixed scales are drawn on the WRR, and an undated value as a level. None under two values."""
    dated = [(day, each) for each in history if (day := each.middle)]
    if not dated or len(history) < 2:
        return None
    is_si = all(each.scale == Scale.SI for each in history)
    shown = {each.id: each.value if is_si else each.wrr_value for each in history}
    days = [day for day, _ in dated]
    margin = max((max(days) - min(days)) * 0.06, timedelta(days=240))
    span = [
        (max(min(days), date.min + margin) - margin).isoformat(),
        (min(max(days), date.max - margin) + margin).isoformat(),
    ]
    by_party = defaultdict(list)
    for day, each in dated:
        by_party[each.by or "Not recorded"].append((day, each))
    traces: list[dict[str, Any]] = [
        {
            "x": span,
            "y": [shown[each.id]] * 2,
            "mode": "lines",
            "name": f"Undated: {each.value:g}",
            "line": {"color": plots.GREY, "dash": "dash", "width": 1},
            "hoverinfo": "name",
        }
        for each in history
        if not each.day
    ]
    traces += [
        {
            "x": [date(day.year, 1, 1).isoformat(), date(day.year, 12, 31).isoformat()],
            "y": [shown[each.id]] * 2,
            "mode": "lines",
            "line": {"color": plots.GREY, "width": 1},
            "showlegend": False,
            "hoverinfo": "skip",
        }
        for day, each in dated
        if each.only_year
    ]
    for (party, own), (colour, symbol) in zip(by_party.items(), cycle(plots.MARKS)):
        bars = [shown[e.id] * e.uncertainty_percent / 100 if e.uncertainty_percent else None for _, e in own]
        traces.append(
            {
                "x": [day.isoformat() for day, _ in own],
                "y": [shown[each.id] for _, each in own],
                "mode": "markers",
                "name": plots.text(party),
                "marker": {"color": colour, "symbol": symbol, "size": 9},
                "error_y": {"array": bars, "color": colour, "thickness": 1.2, "visible": any(bars)},
                "text": [f"{each.date_text}: {each.value:g} µV/(W/m²), {each.scale}" for _, each in own],
                "hoverinfo": "text+name",
            }
        )
    x = plots.axis("Date of calibration", type="date", range=span)
    y = plots.axis(f"Responsivity (µV/(W/m²), {Scale.SI if is_si else Scale.WRR})")
    return plots.figure(traces, x, y, showlegend=True, height=350)
