"""How far apart two loggers' clocks are, from the clouds that both see. The method and limits are ours."""

from collections.abc import Sequence

import numpy as np

from radiometry.arrays import DAY_NS, SECOND_NS, Floats, Integers, Mask, divide
from radiometry.signals import Signal

_LEAST_LAG_SECONDS = 10.0  # sensors' response times differ by up to about this much
_SEARCH_SECONDS = 900
_WHOLE_HOURS = (0, -1, 1, -2, 2, -3, 3)
_SAMPLED_DAYS = 12
_SHORTEST_STEP_SECONDS = 10
_LARGEST_CHANGES = 200
_LEAST_SIGMAS = 4
_LEAST_CORRELATION = 0.6  # means half an interval apart share only half of a quick cloud
_AGREE_ABOVE = 0.99
_LEFT_UNEXPLAINED = 0.5  # of what the two disagree by at the opposite lag


def estimate_lag_seconds(
    signal: Signal, other: Signal, skip_ns: Sequence[tuple[int, int]] = ()
) -> float | None:
    """What to add to the times of `signal` for it to match `other`; None unless that is significant.

    The largest changes of the slower signal are correlated with the faster one's at each trial lag: within
    15 minutes, and failing that around whole hours. A cloudless sky has no changes, so it gives None.
    """
    if signal.interval_ns < other.interval_ns:
        lag_s = estimate_lag_seconds(other, signal, skip_ns)
        return None if lag_s is None else -lag_s
    if len(signal) < 2 or len(other) < 2:
        return None
    days = np.intersect1d(_days_of(signal), _days_of(other))
    if len(days) == 0:
        return None
    days = np.unique(days[np.linspace(0, len(days) - 1, _SAMPLED_DAYS).round().astype(np.int64)])
    slow, fast = (
        _Course(each, [(day * DAY_NS, (day + 1) * DAY_NS) for day in days], skip_ns)
        for each in (signal, other)
    )
    if len(slow.seconds) < 2 or len(fast.seconds) < 2:
        return None

    step_s = max(slow.interval_s, _SHORTEST_STEP_SECONDS)
    starts_s = slow.seconds[:: max(1, round(step_s / slow.interval_s))]
    changes = slow.at(starts_s + step_s, 0) - slow.at(starts_s, 0)
    width_s = 0.0 if signal.instant else slow.interval_s

    def correlation(around_s: float, lags_s: Floats) -> tuple[Floats, Floats]:
        """At each lag, and how many cloud edges really carry it."""
        shared = np.flatnonzero(~np.isnan(changes + fast.at(starts_s + around_s, 0)))
        largest = shared[np.argsort(-np.abs(changes[shared]))[:_LARGEST_CHANGES]]
        # A lag shorter than a step shows as a part of each change leaking into its neighbours.
        rows = np.intersect1d(shared, largest[:, None] + np.arange(-1, 2))
        trials_s = starts_s[rows, None] + lags_s
        seen = fast.at(trials_s + step_s, width_s) - fast.at(trials_s, width_s)
        own, seen = np.where(np.isnan(seen), 0, changes[rows, None]), np.nan_to_num(seen)
        products = own * seen
        values = divide(products.sum(axis=0), np.sqrt(np.sum(own**2, axis=0) * np.sum(seen**2, axis=0)))
        edges = divide(np.sum(np.abs(products), axis=0) ** 2, np.sum(products**2, axis=0))
        return np.nan_to_num(values), np.nan_to_num(edges)

    def best_of(around_s: float, lags_s: Floats) -> tuple[float, float]:
        values, edges = correlation(around_s, lags_s)
        # Among a thousand trial lags, a few edges line up by chance: Fisher's z tells how many are needed.
        sigmas = np.arctanh(np.clip(values, 0, 0.999)) * np.sqrt(np.maximum(edges - 3, 0))
        values = np.where(sigmas >= _LEAST_SIGMAS, values, 0)
        return float(lags_s[values.argmax()]), float(values.max())

    as_it_stands = correlation(0, np.zeros(1))[0][0]
    if as_it_stands > _AGREE_ABOVE:
        return None
    coarse_s = np.arange(-_SEARCH_SECONDS, _SEARCH_SECONDS + 1, 5.0 if step_s < 40 else 10.0)
    for around_s in (3600.0 * hours for hours in _WHOLE_HOURS):
        values, _ = correlation(around_s, around_s + coarse_s)
        if np.quantile(values, 0.75) > _LEAST_CORRELATION / 2:
            continue  # only the sun's own course, which fits at any lag
        lag_s = around_s + coarse_s[values.argmax()]
        lag_s, value = best_of(around_s, lag_s + np.arange(-10.0, 11.0))
        if value >= _LEAST_CORRELATION:
            if abs(lag_s - around_s) < max(_LEAST_LAG_SECONDS, slow.interval_s / 5):
                lag_s = around_s
            # Interpolation smooths noise away at any lag, so the opposite lag is the fair comparison.
            opposite = correlation(-around_s, np.array([-lag_s]))[0][0]
            significant = value > as_it_stands and 1 - value <= _LEFT_UNEXPLAINED * (1 - opposite)
            return lag_s if lag_s and significant else None
    return None


def _days_of(signal: Signal) -> Integers:
    return np.unique(signal.times_ns[:: max(1, len(signal) // 20_000)] // DAY_NS)


class _Course:
    """A signal on the sampled days as a function of time. Only this estimate interpolates; no result does."""

    def __init__(
        self, signal: Signal, days_ns: Sequence[tuple[int, int]], skip_ns: Sequence[tuple[int, int]]
    ) -> None:
        signal = signal.select(signal.touching(days_ns))
        signal = signal.select(~signal.touching(skip_ns))
        self.interval_s = signal.interval_ns / SECOND_NS
        self.seconds = (signal.times_ns - days_ns[0][0]) / SECOND_NS
        self._values = signal.values
        spans_s = np.diff(self.seconds)
        self._gaps = np.append(0.0, np.cumsum(spans_s > max(1.5 * self.interval_s, 5)))
        self._integral = np.append(0, np.cumsum(spans_s * (signal.values[1:] + signal.values[:-1]) / 2))

    def at(self, seconds: Floats, width_s: float) -> Floats:
        """The value, or the mean over a window where that is longer than the interval; NaN in gaps."""
        if width_s < 1.5 * self.interval_s:
            values = np.interp(seconds, self.seconds, self._values)
            return np.where(self._covered(seconds, seconds), values, np.nan)
        starts, ends = seconds - width_s / 2, seconds + width_s / 2
        area = np.interp(ends, self.seconds, self._integral) - np.interp(starts, self.seconds, self._integral)
        return np.where(self._covered(starts, ends), area / width_s, np.nan)

    def _covered(self, starts: Floats, ends: Floats) -> Mask:
        first, last = (np.interp(s, self.seconds, self._gaps, np.nan, np.nan) for s in (starts, ends))
        covered: Mask = (first == last) & (first == np.floor(first))
        return covered
