"""From chosen points to the periods that exclude them, and not their neighbours.

An exclusion flags the samples that it touches, and a point is lost with any sample that it rests on. Loggers
differ in rate and phase, so a point's own interval may touch a neighbour's sample or miss its own. Periods
are therefore cut to the samples themselves.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from radiometry.alignment import INSTANT_HALF_WINDOW_NS, nearest
from radiometry.arrays import MINUTE_NS, Integers, Mask, Times
from radiometry.signals import Signal

PeriodsNs = list[tuple[int, int]]
_TICK_NS = 1000  # stored times end at microseconds
_BRIDGED_NS = 10 * MINUTE_NS  # other instruments may have points in a longer gap
_SAME_RATE_ABOVE = 0.75  # as in radiometry.alignment
_NEVER_NS = 2**62


@dataclass(frozen=True)
class Moments:
    """The times of a result's points. An instant reading starts and ends at its time."""

    times_ns: Times
    starts_ns: Times
    ends_ns: Times
    are_blocks: bool = False  # a block mean holds the sample on its start; any other mean, the one on its end

    @property
    def spacing_ns(self) -> int:
        return int(np.median(np.diff(self.times_ns))) if len(self.times_ns) > 1 else 0


@dataclass(frozen=True)
class Footing:
    """The samples [first, stop) of one channel that each point rests on."""

    signal: Signal
    first: Integers
    stop: Integers

    @classmethod
    def of(cls, signal: Signal, points: Moments) -> "Footing":
        """As radiometry.alignment pairs them: the samples in the point's window, or else the nearest."""
        window_ns = int(points.ends_ns[0] - points.starts_ns[0])
        starts_ns, ends_ns = points.starts_ns + 1, points.ends_ns
        faster = signal.interval_ns < _SAME_RATE_ABOVE * (window_ns or points.spacing_ns)
        if not window_ns:
            starts_ns, ends_ns = (points.times_ns + side * INSTANT_HALF_WINDOW_NS for side in (-1, 1))
            faster &= signal.instant or signal.interval_ns <= 2 * INSTANT_HALF_WINDOW_NS
        elif points.are_blocks:
            starts_ns, ends_ns = starts_ns - 1, ends_ns - 1
        if not faster:
            return cls.by_nearest(signal, signal, points, signal.interval_ns // 2)
        first = np.searchsorted(signal.times_ns, starts_ns, side="left")
        return cls(signal, first, np.searchsorted(signal.times_ns, ends_ns, side="right"))

    @classmethod
    def by_nearest(cls, signal: Signal, placed: Signal, points: Moments, within_ns: int) -> "Footing":
        """`placed` has the samples at the times that they stand for, which are not a cavity's stamps."""
        numbered = replace(placed, values=np.arange(len(placed), dtype=np.float64))
        rows = nearest(numbered, points.times_ns, within_ns).values
        first = np.nan_to_num(rows).astype(np.int64)
        return cls(signal, first, first + ~np.isnan(rows))

    def sample_times_ns(self) -> tuple[Times, Times]:
        """Of each point's first and last sample; far ahead and far back for a point with none."""
        times_ns, rests = np.append(self.signal.times_ns, 0), self.stop > self.first
        return np.where(rests, times_ns[self.first], _NEVER_NS), np.where(
            rests, times_ns[self.stop - 1], -_NEVER_NS
        )


def covered(periods_ns: PeriodsNs, points: Moments, footings: Sequence[Footing]) -> Mask:
    """The points that rest on a sample which the periods flag."""
    lost = np.zeros(len(points.times_ns), bool)
    for footing in footings:
        flagged = np.append(0, np.cumsum(footing.signal.touching(periods_ns)))
        lost |= flagged[footing.stop] > flagged[footing.first]
    return lost


def runs_among(chosen: Mask, points: Moments) -> tuple[Integers, Integers]:
    """The first and last row of each stretch of chosen points that follow one another closely."""
    rows = np.flatnonzero(chosen)
    if len(rows) == 0:
        return rows, rows
    apart = (np.diff(rows) > 1) | (np.diff(points.times_ns[rows]) > max(_BRIDGED_NS, 1.5 * points.spacing_ns))
    return rows[np.append(True, apart)], rows[np.append(apart, True)]


def periods_for(chosen: Mask, points: Moments, footings: Sequence[Footing]) -> PeriodsNs:
    """Every chosen point is covered. A neighbour is too only where the two cannot be told apart."""
    first, last = runs_among(chosen, points)
    starts_ns, ends_ns = points.starts_ns[first], points.ends_ns[last]
    earliest_ns, latest_ns = np.full(len(first), -_NEVER_NS), np.full(len(first), _NEVER_NS)
    samples_ns = [footing.sample_times_ns() for footing in footings]
    for footing, (firsts_ns, lasts_ns) in zip(footings, samples_ns, strict=True):
        if len(first):
            starts_ns = np.minimum(
                starts_ns, np.minimum.reduceat(np.where(chosen, firsts_ns, _NEVER_NS), first)
            )
            ends_ns = np.maximum(ends_ns, np.maximum.reduceat(np.where(chosen, lasts_ns, -_NEVER_NS), first))
        clear_ns = footing.signal.half_width_ns or 1
        before_ns = np.maximum.accumulate(np.where(chosen, -_NEVER_NS, lasts_ns))
        after_ns = np.minimum.accumulate(np.where(chosen, _NEVER_NS, firsts_ns)[::-1])[::-1]
        earliest_ns = np.maximum(earliest_ns, before_ns[first] + clear_ns)
        latest_ns = np.minimum(latest_ns, after_ns[last] - clear_ns)
    starts_ns, ends_ns = (
        np.maximum(_down(starts_ns), _up(earliest_ns)),
        np.minimum(_up(ends_ns), _down(latest_ns)),
    )
    periods_ns = [(a, b) for a, b in zip(starts_ns.tolist(), ends_ns.tolist(), strict=True) if a <= b]

    for firsts_ns, lasts_ns in samples_ns:
        missed = chosen & ~covered(periods_ns, points, footings) & (firsts_ns <= lasts_ns)
        periods_ns += zip(_down(firsts_ns[missed]).tolist(), _up(lasts_ns[missed]).tolist(), strict=True)
    return sorted(set(periods_ns))


def _down(times_ns: Times) -> Times:
    return times_ns // _TICK_NS * _TICK_NS


def _up(times_ns: Times) -> Times:
    return -_down(-times_ns)
