"""Array types and time arithmetic. Times are UTC nanoseconds since 1970 in 64-bit integers."""

from datetime import UTC, datetime, timedelta

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
Times = NDArray[np.int64]
Mask = NDArray[np.bool_]

SECOND_NS = 10**9
MINUTE_NS = 60 * SECOND_NS
HOUR_NS = 60 * MINUTE_NS
DAY_NS = 24 * HOUR_NS

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


def to_ns(moment: datetime) -> int:
    return (moment - _EPOCH) // timedelta(microseconds=1) * 1000


def to_datetime(time_ns: int) -> datetime:
    return _EPOCH + timedelta(microseconds=int(time_ns) // 1000)


def utc_text(time_ns: int) -> str:
    return f"{to_datetime(time_ns):%Y-%m-%d %H:%M:%S} UTC"


def divide(numerator: Floats, denominator: Floats) -> Floats:
    """The quotient, with NaN where the denominator is zero."""
    return numerator / np.where(denominator == 0, np.nan, denominator)


def runs_of(mask: Mask) -> tuple[Integers, Integers]:
    """First index, and one past the last, of each stretch of True."""
    edges = np.flatnonzero(np.diff(mask.astype(bool, copy=False), prepend=False, append=False))
    return edges[::2], edges[1::2]


def mask_of(first: Integers, stop: Integers, length: int) -> Mask:
    """True within each of the index ranges [first, stop), which may overlap."""
    if len(first) == 0:
        return np.zeros(length, dtype=bool)
    order = np.argsort(first, kind="stable")
    # With each edge held at the furthest so far, stretches outside and inside simply alternate.
    edges = np.maximum.accumulate(np.column_stack([first[order], stop[order]]).ravel().clip(max=length))
    return np.repeat(np.arange(len(edges) + 1) % 2 == 1, np.diff(edges, prepend=0, append=length))
