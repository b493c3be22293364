"""Means over fixed blocks of time, taken over the same samples for every channel."""

import numpy as np

from radiometry.alignment import Grid
from radiometry.arrays import Floats, Mask, divide
from radiometry.signals import Flags


class Blocks:
    """Blocks aligned to UTC midnight. One is complete when its usable points cover `least_ns`."""

    def __init__(self, fine: Grid, usable: Mask, length_ns: int, least_ns: int) -> None:
        numbers = fine.times_ns // length_ns
        self._first = np.flatnonzero(np.diff(numbers, prepend=numbers[:1] - 1))
        self.grid = Grid(numbers[self._first] * length_ns + length_ns // 2, length_ns, length_ns // 2, False)
        self.complete: Mask = self._sum(usable) * fine.interval_ns >= least_ns
        # An incomplete block is rejected anyway; it shows the mean of what there is, for review.
        self._counted = usable | ~np.repeat(self.complete, np.diff(self._first, append=len(usable)))

    def mean(self, values: Floats) -> Floats:
        counted = self._counted & ~np.isnan(values)
        return divide(self._sum(np.where(counted, values, 0)), self._sum(counted))

    def flags(self, flags: Flags) -> Flags:
        """Why an incomplete block lost its samples."""
        return np.bitwise_or.reduceat(flags, self._first) * ~self.complete

    def _sum(self, values: Floats | Mask) -> Floats:
        return np.add.reduceat(values, self._first, dtype=np.float64)
