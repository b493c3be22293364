"""How a pyranometer responds to the sun's angle, the cold sky and the wind."""

from datetime import tzinfo

import numpy as np

from accounts import plots
from calibration.figures.drawing import RESPONSIVITY, Trace, figure, line, markers, over_days
from radiometry.thermopile.records import (
    AngularResponse,
    DailyTotals,
    DaytimeOffset,
    ThermalOffset,
    WindDependence,
)

_HEIGHT = 320


def angular(response: AngularResponse, series_mean: float) -> plots.Figure:
    """An empty bin breaks the line."""
    zeniths = [window.zenith_deg for window in response.bins]
    traces = []
    for half, colour, symbol, dash in (
        ("morning", plots.BLUE, "circle", "solid"),
        ("afternoon", plots.VERMILION, "triangle-up", "dash"),
    ):
        values = [getattr(window, half) for window in response.bins]
        if any(values):
            y = [value.responsivity if value else np.nan for value in values]
            joined = {"mode": "lines+markers", "line": {"color": colour, "width": 1, "dash": dash}}
            traces.append(markers(half.capitalize(), zeniths, y, colour, symbol, 7) | joined)
    traces.append(line("Mean of the series", [zeniths[0] - 1, zeniths[-1] + 1], [series_mean] * 2, "dot"))
    return figure(traces, plots.axis("Solar zenith angle (°), in bins of 2°"), plots.axis(RESPONSIVITY))


def night_offset(offset: ThermalOffset) -> plots.Figure:
    traces = _sample("10-minute means", offset.sample, offset.slope_uv_per_w_m2, offset.intercept_uv)
    return figure(traces, plots.axis("Net infrared (W/m²)"), plots.axis("Night signal (µV)"), height=_HEIGHT)


def daytime_offset(offset: DaytimeOffset, zone: tzinfo) -> plots.Figure:
    times = plots.local_times([time for time, _ in offset.sample], zone)
    traces = [
        markers("Sun phases", times, [value for _, value in offset.sample], plots.BLUE, "circle", 6),
        line("Mean", [times[0], times[-1]], [offset.offset_w_m2] * 2),
    ]
    return over_days(traces, plots.axis("Offset (W/m²)"), zone, height=_HEIGHT)


def wind(dependence: WindDependence) -> plots.Figure:
    slope = dependence.slope_percent_per_m_s
    traces = _sample("Hourly means", dependence.sample, (slope or 0) / 100, dependence.ratio_in_calm)
    return figure(
        traces, plots.axis("Wind speed (m/s)"), plots.axis("Calibrated / reference"), height=_HEIGHT
    )


def daily_totals(totals: DailyTotals) -> plots.Figure:
    x, y = [day.reference_wh_m2 for day in totals.days], [day.deviation_percent for day in totals.days]
    days = markers("Whole days", plots.numbers(x, 0), y, plots.BLUE, "circle", 8)
    days["text"] = [str(day.date) for day in totals.days]
    x_axis = plots.axis("Reference's daily total (Wh/m²)", rangemode="tozero")
    y_axis = plots.axis("Calibrated − reference (%)", rangemode="tozero")
    return figure([days], x_axis, y_axis, height=_HEIGHT)


def _sample(
    name: str, sample: list[tuple[float, float]], slope: float, intercept: float | None
) -> list[Trace]:
    x, y = np.transpose(sample)
    traces = [markers(name, plots.numbers(x), y, plots.BLUE, "circle", 5)]
    if intercept is not None:
        ends = np.array([x.min(), x.max()])
        traces.append(line("Fitted line", plots.numbers(ends), slope * ends + intercept))
    return traces
