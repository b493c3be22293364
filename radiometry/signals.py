"""One channel's samples in UTC."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from enum import IntFlag

import numpy as np
from numpy.typing import NDArray

from radiometry.arrays import Floats, Mask, Times, mask_of

Flags = NDArray[np.uint8]


class Flag(IntFlag):
    """Why a sample is not to be used. Raw values are never changed."""

    DAY_NOT_USED = 1
    EXCLUDED = 2
    CLEANING = 4
    STUCK = 8
    JUMP = 16
    DEAD = 32  # only ever beside another reference, which then serves


@dataclass(frozen=True)
class Signal:
    """Samples in rising order of time, with no repeats and no missing values."""

    times_ns: Times  # the middle of each sample's interval
    values: Floats
    flags: Flags
    interval_ns: int
    instant: bool  # readings of one moment, not means over the interval

    def __len__(self) -> int:
        return len(self.times_ns)

    @property
    def half_width_ns(self) -> int:
        return 0 if self.instant else self.interval_ns // 2

    def select(self, keep: Mask) -> "Signal":
        if keep.all():
            return self
        return replace(self, times_ns=self.times_ns[keep], values=self.values[keep], flags=self.flags[keep])

    def with_values(self, values: Floats) -> "Signal":
        """The same samples with other values; those that become NaN are dropped."""
        if values is self.values:
            return self
        return replace(self, values=values).select(~np.isnan(values))

    def flagged(self, flag: Flag, where: Mask) -> "Signal":
        return replace(self, flags=self.flags | (where * np.uint8(flag))) if where.any() else self

    def unflagged(self) -> "Signal":
        return self.select(self.flags == 0)

    def touching(self, periods_ns: Iterable[tuple[int, int]]) -> Mask:
        """Instant readings within a period, ends included, and means whose interval overlaps one."""
        starts_ns, ends_ns = np.array(list(periods_ns), dtype=np.int64).reshape(-1, 2).T
        reach_ns = max(self.half_width_ns - 1, 0)
        first = np.searchsorted(self.times_ns, starts_ns - reach_ns, side="left")
        stop = np.searchsorted(self.times_ns, ends_ns + reach_ns, side="right")
        return mask_of(first, stop, len(self))
