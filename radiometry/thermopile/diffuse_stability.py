"""Whether diffuse light was steady enough (PSA 4.3.1). A change rejects both of its neighbours."""

import numpy as np

from radiometry.alignment import Grid, window_mean
from radiometry.arrays import MINUTE_NS, SECOND_NS, Floats, Mask, divide
from radiometry.averaging import Blocks
from radiometry.filters import Check, check
from radiometry.signals import Signal

_TEN_SECONDS_NS = 10 * SECOND_NS
_NEIGHBOURS_WITHIN_INTERVALS = 1.5  # further apart there is a gap, and no change can be told


def change_per_minute(grid: Grid, dhi: Floats, limit_percent: float) -> Check:
    rule = f"DHI changes ≤ {limit_percent:g} % a minute"
    return Check(
        "dhi_change_per_minute",
        "DHI change per minute",
        rule,
        *_gradient(grid, dhi, MINUTE_NS, limit_percent),
    )


def ten_second_tests(grid: Grid, dhi: Floats, signal: Signal, limit_percent: float) -> list[Check]:
    """PSA's three readings of "under 1 % in 10 seconds". The first two need data at 2 s and 10 s."""
    spread, step = np.full((2, len(grid)), np.nan)
    if signal.interval_ns <= _TEN_SECONDS_NS:
        # A point that is a longer mean is judged in each of its 10-second windows.
        windows = max(1, round(2 * grid.half_window_ns / _TEN_SECONDS_NS))
        for offset_ns in (2 * np.arange(windows) + 1 - windows) * _TEN_SECONDS_NS // 2:
            middles_ns = grid.times_ns + offset_ns
            before, mean, after = (
                window_mean(signal, middles_ns + n * _TEN_SECONDS_NS, 5 * SECOND_NS).values
                for n in (-1, 0, 1)
            )
            step = np.fmax(step, np.fmax(_percent(mean - before, before), _percent(after - mean, mean)))
            if signal.interval_ns <= 2 * SECOND_NS:
                parts = [
                    window_mean(signal, middles_ns + n * SECOND_NS, SECOND_NS).values
                    for n in (-4, -2, 0, 2, 4)
                ]
                spread = np.fmax(spread, _percent(np.fmax.reduce(parts) - np.fmin.reduce(parts), mean))
    limit = f"{limit_percent:g} %"
    gradient = _gradient(grid, dhi, _TEN_SECONDS_NS, limit_percent)
    return [
        check(
            "dhi_spread_10s",
            "DHI spread in 10 s",
            f"2-second means within {limit}",
            spread <= limit_percent,
            spread,
        ),
        check(
            "dhi_step_10s",
            "DHI step in 10 s",
            f"next 10-second mean within {limit}",
            step <= limit_percent,
            step,
        ),
        Check("dhi_gradient_10s", "DHI gradient", f"≤ {limit} per 10 s between points", *gradient),
    ]


def _gradient(grid: Grid, dhi: Floats, span_ns: int, limit_percent: float) -> tuple[Mask, Mask]:
    """Failed and tested, for a limit per span. Ours: faster points are judged by their means over it."""
    if len(grid) and grid.interval_ns < 0.75 * span_ns:
        blocks = Blocks(grid, ~np.isnan(dhi), span_ns, 0)
        rows = np.searchsorted(blocks.grid.times_ns, grid.times_ns - span_ns // 2, side="right")
        failed, tested = _gradient(blocks.grid, blocks.mean(dhi), span_ns, limit_percent)
        return failed[rows], tested[rows]
    steps_ns = np.diff(grid.times_ns)
    rate = _percent(np.diff(dhi), dhi[:-1]) * span_ns / steps_ns
    rate[steps_ns > _NEIGHBOURS_WITHIN_INTERVALS * grid.interval_ns] = np.nan
    worst = np.fmax(np.append(rate, np.nan), np.append(np.nan, rate))[: len(grid)]
    return worst > limit_percent, ~np.isnan(worst)


def _percent(change: Floats, level: Floats) -> Floats:
    return 100 * np.abs(divide(change, level))
