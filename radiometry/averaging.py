"""Means over fixed blocks of time, taken over the same samples for every channel."""

import numpy as np

from radiometry.alignment import Grid
from radiometry.arrays import Floats, Mask, divide
from radiometry.signals import Flags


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
