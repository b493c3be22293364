"""The plots of the shade methods: PSA Fig. 15 to 17, and CHMI's regressions."""

from datetime import tzinfo

import numpy as np
import pandas as pd

from accounts import plots
from calibration.figures.drawing import MOST_POINTS, figure, line, markers, over_days
from calibration.figures.points import points_and_series
from calibration.thinning import extremes
from radiometry.results import Result
from radiometry.thermopile.records import ShadeDetails

_SIGNAL = "Signal (µV)"
_MOST_BANDS = 100
_GAP = np.timedelta64(1, "h")


def signal(points: pd.DataFrame, zone: tzinfo) -> plots.Figure:
    """Fig. 15: the signal, the parts of it that are averaged, and each phase's mean."""
    drawn = _thinned(points, "signal_uv", 2 * MOST_POINTS)
    gaps = np.flatnonzero(drawn["time"].diff() > _GAP)
    times = np.insert(
        np.array(plots.local_times(drawn["time"], zone), dtype=object), gaps, np.array(None)
    ).tolist()
    averaged, means = _thinned(points[points["phase_mean_uv"].notna()], "signal_uv"), _phase_means(points)
    traces = [
        line("Signal", times, np.insert(drawn["signal_uv"].to_numpy(), gaps, np.nan), colour=plots.GREY),
        markers(
            "Averaged",
            plots.local_times(averaged["time"], zone),
            averaged["signal_uv"],
            plots.ORANGE,
            "circle",
        ),
        markers("Phase mean", plots.local_times(means["time"], zone), means["uv"], plots.INK, "diamond", 6),
    ]
    return over_days(traces, plots.axis(_SIGNAL), zone)


def phase_means(result: Result, points: pd.DataFrame, zone: tzinfo) -> plots.Figure:
    """Fig. 16: the means, ringed where they are used, over a band for each series that is."""
    means = _phase_means(points)
    traces = [
        markers(name, plots.local_times(rows["time"], zone), rows["uv"], colour, symbol, size)
        for name, rows, colour, symbol, size in (
            ("In the sun", means[means["shaded"] == 0], plots.ORANGE, "triangle-up", 6),
            ("In the shade", means[means["shaded"] == 1], plots.BLUE, "square", 5),
            ("Used", means[means["used"]], plots.INK, "circle-open", 11),
        )
    ]
    spans = [plots.local_times([s.start, s.end], zone) for s in result.series_table if not s.rejected_by]
    band = {"type": "rect", "yref": "paper", "y0": 0, "y1": 1, "layer": "below", "line": {"width": 0}}
    bands = [{**band, "x0": start, "x1": end, "fillcolor": "#e3edf6"} for start, end in spans]
    return over_days(traces, plots.axis(_SIGNAL), zone, shapes=bands if len(bands) <= _MOST_BANDS else [])


def phase_responsivities(result: Result, points: pd.DataFrame, zone: tzinfo) -> plots.Figure:
    """Fig. 17: R_i of each sun phase, R_s of each series, and the result."""
    phases = (
        points[points["phase_responsivity"].notna()]
        .groupby("phase")
        .agg(
            time=("time", "mean"),
            responsivity=("phase_responsivity", "first"),
            rejected_by=("rejected_by", "first"),
        )
    )
    return points_and_series(result, phases, zone, "Sun phases", 6)


def regressions(shade: ShadeDetails, points: pd.DataFrame) -> plots.Figure:
    """The shaded signal against the auxiliary DHI, and each line over the range that it was fitted on."""
    shaded = points[points["residual_uv"].notna()]
    x, y = [], []
    for phase in shade.phases:
        fitted = shaded.loc[shaded["time"].between(phase.shade_start, phase.shade_end), "auxiliary_w_m2"]
        if (fit := phase.regression) and len(fitted):
            ends = np.array([fitted.min(), fitted.max(), np.nan])
            x += list(ends)
            y += list(fit.slope * ends + fit.intercept_uv)
    drawn = _thinned(shaded, "signal_uv")
    traces = [
        markers(
            "Shaded points", plots.numbers(drawn["auxiliary_w_m2"]), drawn["signal_uv"], plots.SKY, "circle"
        ),
        line("A line for each sun phase", plots.numbers(x), y),
    ]
    return figure(traces, plots.axis("Auxiliary DHI (W/m²)"), plots.axis("Shaded signal (µV)"))


def residuals(points: pd.DataFrame, zone: tzinfo) -> plots.Figure:
    drawn = _thinned(points, "residual_uv")
    times = plots.local_times(drawn["time"], zone)
    traces = [markers("Shaded signal − its line", times, drawn["residual_uv"], plots.BLUE, "circle", 3)]
    return over_days(traces, plots.axis("Residual (µV)"), zone)


def _thinned(points: pd.DataFrame, column: str, most: int = MOST_POINTS) -> pd.DataFrame:
    return points.iloc[extremes(points[column].to_numpy(), most)]


def _phase_means(points: pd.DataFrame) -> pd.DataFrame:
    """A long shaded phase has two means, one for the sun phase on each side."""
    marked = points.assign(uv=points["phase_mean_uv"], used=points["rejected_by"].isna())
    means = marked.groupby(["phase", "uv"], as_index=False).agg(
        time=("time", "mean"), shaded=("shaded", "first"), used=("used", "any")
    )
    return _thinned(means, "uv")
