"""Signals of different loggers and rates, brought to one time grid. Nothing is interpolated."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from radiometry.arrays import SECOND_NS, Floats, Integers, Mask, Times
from radiometry.signals import Flags, Signal

INSTANT_HALF_WINDOW_NS = 5 * SECOND_NS
RECENT_NS = 60 * SECOND_NS  # ours: an older look at the sky says little about clouds near the sun
_SAME_RATE_ABOVE = 0.75  # of the grid's interval; loggers polled by a PC keep no exact rate
_LEAST_COVERAGE = 0.5  # ours: a mean of fewer of a window's samples does not stand for the window


@dataclass(frozen=True)
class Grid:
    """Points in time. Each stands for the window of `half_window_ns` on either side."""

    times_ns: Times
    interval_ns: int
    half_window_ns: int
    instant: bool

    @classmethod
    def of(cls, signal: Signal) -> "Grid":
        half_window_ns = INSTANT_HALF_WINDOW_NS if signal.instant else signal.interval_ns // 2
        return cls(signal.times_ns, signal.interval_ns, half_window_ns, signal.instant)

    def __len__(self) -> int:
        return len(self.times_ns)

    def select(self, keep: Mask) -> "Grid":
        return replace(self, times_ns=self.times_ns[keep])

    def steps_over(self, times_ns: Times) -> Times:
        """The grid's own steps, continued through every interval that holds one of these rising times."""
        origin_ns = self.times_ns[0] if len(self) else 0
        steps = (times_ns - origin_ns + self.interval_ns // 2) // self.interval_ns
        continued_ns: Times = origin_ns + steps[np.diff(steps, prepend=steps[:1] - 1) > 0] * self.interval_ns
        return continued_ns

    def extended_by(self, times_ns: Times, pairing_ns: int) -> "Grid":
        """With those of the times added that lie further than `pairing_ns` from every point."""
        first = np.searchsorted(self.times_ns, times_ns - pairing_ns, side="left")
        stop = np.searchsorted(self.times_ns, times_ns + pairing_ns, side="right")
        return replace(self, times_ns=np.union1d(self.times_ns, times_ns[first == stop]))


@dataclass(frozen=True)
class Readings:
    """A signal on a grid: NaN where it has no value, and the flags of every sample that went in."""

    values: Floats
    flags: Flags

    @property
    def usable(self) -> Mask:
        return ~np.isnan(self.values) & (self.flags == 0)

    @property
    def unflagged(self) -> Floats:
        return np.where(self.flags == 0, self.values, np.nan) if self.flags.any() else self.values


def is_slower(signal: Signal, than: Signal) -> bool:
    return than.interval_ns < _SAME_RATE_ABOVE * signal.interval_ns


def align(signal: Signal, grid: Grid) -> Readings:
    """A faster signal is averaged over each point's window; any other gives its nearest value."""
    faster = signal.interval_ns < _SAME_RATE_ABOVE * grid.interval_ns
    mean_outlasts_window = not signal.instant and signal.interval_ns > 2 * grid.half_window_ns
    if faster and not mean_outlasts_window:
        return window_mean(signal, grid.times_ns, grid.half_window_ns, both_ends=grid.instant)
    return nearest(signal, grid.times_ns, signal.interval_ns // 2)


def align_weather(signal: Signal, grid: Grid) -> Floats:
    """Like `align`, but weather changes slowly enough for the nearest sample to serve an empty window."""
    values = align(signal, grid).values
    if (empty := np.isnan(values)).any():
        values = values.copy()
        values[empty] = nearest(signal, grid.times_ns[empty], signal.interval_ns // 2).values
    return values


def align_direction_deg(signal: Signal, grid: Grid) -> Floats:
    """Directions are averaged as vectors, so that 350° and 10° give north."""
    radians = np.radians(signal.values)
    east, north = (align_weather(signal.with_values(part(radians)), grid) for part in (np.sin, np.cos))
    direction_deg: Floats = np.degrees(np.arctan2(east, north))
    return np.round(direction_deg, 9) % 360


def align_worst(signal: Signal, grid: Grid, worst: np.ufunc) -> Floats:
    """For clouds, which a mean would hide: the `worst` of all samples that touch each point's window.

    A window that no sample touches takes the nearest one less than RECENT_NS from its middle, or else NaN.
    """
    reach_ns = grid.half_window_ns + signal.half_width_ns - (not signal.instant)
    first = np.searchsorted(signal.times_ns, grid.times_ns - reach_ns, side="left")
    stop = np.searchsorted(signal.times_ns, grid.times_ns + reach_ns, side="right")
    recent = nearest(signal, grid.times_ns, RECENT_NS - 1).values
    return np.where(stop > first, reduce_rows(worst, signal.values, first, stop), recent)


def nearest(signal: Signal, times_ns: Times, within_ns: int) -> Readings:
    if len(signal) == 0:
        return Readings(np.full(len(times_ns), np.nan), np.zeros(len(times_ns), np.uint8))
    if np.array_equal(signal.times_ns, times_ns):
        return Readings(signal.values, signal.flags)
    after = np.minimum(np.searchsorted(signal.times_ns, times_ns), len(signal) - 1)
    before = np.maximum(after - 1, 0)
    earlier_is_nearer = times_ns - signal.times_ns[before] <= np.abs(signal.times_ns[after] - times_ns)
    rows = np.where(earlier_is_nearer, before, after)
    found = np.abs(signal.times_ns[rows] - times_ns) <= within_ns
    return Readings(np.where(found, signal.values[rows], np.nan), signal.flags[rows] * found)


def window_mean(signal: Signal, times_ns: Times, half_window_ns: int, *, both_ends: bool = False) -> Readings:
    """Means over the windows. As in a logger, a sample on a window's start belongs to the one before."""
    starts_ns, ends_ns = times_ns - half_window_ns, times_ns + half_window_ns
    stop = np.searchsorted(signal.times_ns, ends_ns, side="right")
    # Most windows begin where the one before ends, which spares a search.
    first, apart = np.roll(stop, 1), (starts_ns != np.roll(ends_ns, 1)) | both_ends
    first[apart] = np.searchsorted(signal.times_ns, starts_ns[apart], side="left" if both_ends else "right")
    counts = stop - first
    enough = counts >= max(1, int(_LEAST_COVERAGE * 2 * half_window_ns / signal.interval_ns))
    sums = reduce_rows(np.add, signal.values, first, stop)
    flags = np.zeros(len(times_ns), np.uint8)
    if signal.flags.any():
        flags = reduce_rows(np.bitwise_or, signal.flags, first, stop) * (counts > 0)
    return Readings(np.where(enough, sums / np.maximum(counts, 1), np.nan), flags)


def reduce_rows(operation: np.ufunc, values: NDArray[Any], first: Integers, stop: Integers) -> NDArray[Any]:
    """`operation` over each index range [first, stop). An empty range gives an arbitrary value."""
    bounds = np.column_stack([first, stop])
    at_the_end = stop >= len(values)
    reduced = np.zeros(len(bounds), values.dtype)
    if not at_the_end.all():
        reduced = operation.reduceat(values, bounds.ravel().clip(max=len(values) - 1))[::2]
    if at_the_end.any():  # reduceat takes no index past the end; padding only the tail saves a copy
        start = first[at_the_end].min()
        tail = np.append(values[start:], np.zeros(1, values.dtype))
        reduced[at_the_end] = operation.reduceat(tail, (bounds[at_the_end] - start).ravel())[::2]
    return reduced
