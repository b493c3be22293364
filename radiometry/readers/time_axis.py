"""Which columns give the time, and the arithmetic for those that are numbers."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from radiometry.arrays import DAY_NS, SECOND_NS, Floats, Integers, Mask
from radiometry.readers.dates import EPOCH, SPREADSHEET_DAYS, SPREADSHEET_EPOCH
from radiometry.readers.limits import FIRST_YEAR, LAST_YEAR

Part = Literal[
    "year", "month", "day", "day_of_year", "hour", "minute", "second", "hhmm", "hhmmss",
    "spreadsheet_days", "day_fraction", "unix_seconds", "unix_milliseconds",
]  # fmt: skip

EARLIEST_NS = int(np.datetime64(f"{FIRST_YEAR}", "ns").astype(np.int64))
LATEST_NS = int(np.datetime64(f"{LAST_YEAR + 1}", "ns").astype(np.int64))
_MONTHS = np.arange(f"{FIRST_YEAR}", f"{LAST_YEAR + 2}", dtype="datetime64[M]")
_MONTH_STARTS = _MONTHS.astype("datetime64[D]").astype(np.int64)  # in days since 1970
_RANGES: dict[Part, tuple[float, float]] = {
    "year": (FIRST_YEAR, LAST_YEAR),
    "month": (1, 12),
    "day": (1, 31),
    "day_of_year": (1, 366.99999999),
    "hour": (0, 24),
    "minute": (0, 59),
    "second": (0, 60),
    "hhmm": (0, 2400),
    "hhmmss": (0, 240_000),
    "spreadsheet_days": SPREADSHEET_DAYS,
    "day_fraction": (0, 1),
    "unix_seconds": (1e8, 4e9),
    "unix_milliseconds": (1e11, 4e12),
}
_WHOLE: set[Part] = {"year", "month", "day", "minute", "hhmm", "hhmmss"}


@dataclass(frozen=True)
class TimeAxis:
    """A stamp is the sum of its parts. Columns count from 0."""

    date: int | None = None  # text: a date, with or without the time of day
    clock: tuple[int, ...] = ()  # text: the time of day, then any columns with AM/PM or the offset
    parts: Mapping[Part, int] = field(default_factory=dict)  # numbers
    year: int | None = None  # where only the header gives it
    subsecond: bool = False  # fractions of a day are rounded to the millisecond, not the second

    @property
    def text_columns(self) -> tuple[int, ...]:
        return self.clock if self.date is None else (self.date, *self.clock)

    @property
    def columns(self) -> tuple[int, ...]:
        return (*self.text_columns, *self.parts.values())

    @property
    def is_unix(self) -> bool:
        return "unix_seconds" in self.parts or "unix_milliseconds" in self.parts


def sum_of_parts(axis: TimeAxis, columns: Mapping[int, Floats], rows: int) -> tuple[Integers, Mask]:
    """Nanoseconds that the numeric parts add to a stamp, and the rows where all of them are possible."""
    valid = np.ones(rows, dtype=bool)
    parts: dict[Part, Floats] = {}
    for part, column in axis.parts.items():
        values, (low, high) = columns[column], _RANGES[part]
        possible = (values >= low) & (values <= high)
        if part in _WHOLE:
            possible &= values == np.floor(values)
        parts[part] = np.where(possible, values, low)
        valid &= possible
    if axis.year is not None:
        possible_year = FIRST_YEAR <= axis.year <= LAST_YEAR
        parts["year"] = np.full(rows, float(axis.year if possible_year else FIRST_YEAR))
        valid &= possible_year
    days, seconds = _calendar_days(parts, valid), _seconds_of_day(parts, valid)
    if "spreadsheet_days" in parts:
        days = days + parts["spreadsheet_days"] - (EPOCH - SPREADSHEET_EPOCH).days
    whole_days = np.floor(days)
    fraction = days - whole_days + parts.get("day_fraction", 0)
    seconds = seconds + np.round(fraction * 86_400, 3 if axis.subsecond else 0)
    seconds = seconds + parts.get("unix_seconds", 0) + parts.get("unix_milliseconds", 0) / 1000
    microseconds = np.round(seconds * 1e6).astype(np.int64)
    return whole_days.astype(np.int64) * DAY_NS + microseconds * (SECOND_NS // 10**6), valid


def _calendar_days(parts: Mapping[Part, Floats], valid: Mask) -> Floats:
    if "year" not in parts:
        return np.zeros(len(valid))
    months = ((parts["year"] - FIRST_YEAR) * 12).astype(np.int64)
    if "month" in parts:
        months += parts["month"].astype(np.int64) - 1
        day, span = parts["day"], 1
    else:
        day, span = parts["day_of_year"], 12
    days: Floats = _MONTH_STARTS[months] + day - 1
    valid &= days < _MONTH_STARTS[months + span]
    return days


def _seconds_of_day(parts: Mapping[Part, Floats], valid: Mask) -> Floats:
    zero = np.zeros(len(valid))
    hour, minute, second = (parts.get(part, zero) for part in ("hour", "minute", "second"))
    if "hhmm" in parts:
        hour, minute = _hundreds(parts["hhmm"])
    if "hhmmss" in parts:
        hhmm, second = _hundreds(parts["hhmmss"])
        hour, minute = _hundreds(hhmm)
    seconds = np.round(hour * 3600) + minute * 60 + second
    valid &= (minute < 60) & (second <= 60) & (seconds <= 86_400)
    return seconds


def _hundreds(whole_numbers: Floats) -> tuple[Floats, Floats]:
    """Like divmod by 100, which is slow on floats."""
    hundreds = np.floor(whole_numbers / 100)
    return hundreds, whole_numbers - 100 * hundreds
