"""Means over fixed blocks of time, taken over the same samples for every channel."""

from dataclasses import replace

import numpy as np

from radiometry.alignment import Grid
from radiometry.arrays import SECOND_NS, Floats, Mask, divide
from radiometry.signals import Flags

_CENTRED_UP_TO_NS = 10 * SECOND_NS  # the sun hardly moves in half of such an interval


class Blocks:
    """Blocks aligned to UTC midnight. One is complete when its usable points cover `least_ns`."""

    def __init__(self, fine: Grid, usable: Mask, length_ns: int, least_ns: int) -> None:
        numbers = fine.times_ns // length_ns
        self._first = np.flatnonzero(np.append(len(numbers) > 0, numbers[1:] != numbers[:-1]))
        self._sizes = np.diff(self._first, append=len(numbers))
        self.grid = Grid(numbers[self._first] * length_ns + length_ns // 2, length_ns, length_ns // 2, False)
        self.complete: Mask = self._count(usable) * fine.interval_ns >= least_ns
        # An incomplete block is rejected anyway; it shows the mean of what there is, for review.
        self._counted = usable | ~np.repeat(self.complete, self._sizes)
        self._fine = fine

    @property
    def centred_grid(self) -> Grid:
        """Each block at the middle of the time that its points stand for, gaps among them included.

        That is the block's own middle only where the points' intervals fit into it. Ten-minute means stamped
        in their middle at 12:00 and 12:10 lie five minutes from it, and the sun must be placed with them.
        """
        step_ns, length_ns = self._fine.interval_ns, self.grid.interval_ns
        if step_ns <= _CENTRED_UP_TO_NS:
            return self.grid
        starts_ns = self.grid.times_ns - length_ns // 2
        first_ns = (self._fine.times_ns[self._first] - starts_ns) % step_ns
        last_ns = first_ns + (length_ns - 1 - first_ns) // step_ns * step_ns
        return replace(self.grid, times_ns=starts_ns + (first_ns + last_ns) // 2)

    def mean(self, values: Floats) -> Floats:
        counted = self._counted & ~np.isnan(values)
        sums = np.add.reduceat(values if counted.all() else np.where(counted, values, 0), self._first)
        return divide(sums, self._count(counted))

    def flags(self, flags: Flags) -> Flags:
        """Why an incomplete block lost its samples."""
        return np.bitwise_or.reduceat(flags, self._first) * ~self.complete

    def _count(self, mask: Mask) -> Floats:
        blocks_of_the_rest = np.searchsorted(self._first, np.flatnonzero(~mask), side="right") - 1
        return (self._sizes - np.bincount(blocks_of_the_rest, minlength=len(self._first))).astype(np.float64)
