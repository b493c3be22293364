"""Finds the time among the columns of the first rows."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from radiometry.arrays import Floats
from radiometry.readers.dates import NO_DAY, has_date, parse_clock, parse_day, split_stamp
from radiometry.readers.limits import FIRST_YEAR, LAST_YEAR
from radiometry.readers.numbers import parse_number
from radiometry.readers.table import AmbiguousFileError, Column, ColumnKey, find_column
from radiometry.readers.time_axis import Part, TimeAxis, sum_of_parts

TIME_WORD = re.compile(
    r"time|date|stamp|epoch|unix|posix|zeit|datum|fecha|hora|heure|tijd|^(ts|t|dt|utc|data|ora|tid|dato)$",
    re.IGNORECASE,
)
_PART_NAMES: dict[Part, str] = {
    "year": "year|yr|yyyy|jahr|año|année|anno",
    "month": "month|mon|mo|monat|mes|mois|mese",
    "day": "day|dd|dy|dayofmonth|tag|día|dia|jour|giorno",
    "day_of_year": "doy|dayofyear|jday|julianday|julian|yday|ddd",
    "hhmm": "hhmm|hourminute|hrmin|hourmin",
    "hour": "hour|hours|hr|hh|h|stunde|hora|heure",
    "minute": "minute|minutes|min|mi|mn|minuto",
    "second": "second|seconds|sec|ss|sekunde",
}
_CLOCK_SUFFIX = re.compile(r"[ap]\.?m\.?|Z|UTC|[+-]\d\d:\d\d|[+-][01]\d[03]0", re.IGNORECASE)
_MOST = 0.6  # of the rows; the rest may be damaged
_YEAR_DAY_HHMM: tuple[Part, ...] = ("year", "day_of_year", "hhmm")
_CALENDAR: tuple[Part, ...] = ("year", "month", "day", "hour", "minute", "second")


def find_time_axis(
    rows: Sequence[Sequence[str]], names: Sequence[str], keys: Sequence[ColumnKey], file_name: str
) -> tuple[TimeAxis, list[str]]:
    """The time axis and any warnings about it. `keys` are the user's time columns, if any."""
    search = _Search(rows, names, file_name)
    if keys:
        columns = [Column(name=name, number=index + 1) for index, name in enumerate(names)]
        search.columns = [find_column(columns, key, file_name).number - 1 for key in keys]
        search.told = True
    for axis in search.candidates():
        if search.fits(axis) and (not keys or set(search.columns) <= set(axis.columns)):
            return search.finished(axis), search.warnings
    example = " | ".join(rows[0][index][:30] for index in search.columns[:8])
    if keys:
        raise AmbiguousFileError(
            f"The time_columns of {file_name} do not give a date and time: they start with {example}. "
            "Name one stamp; a date and a time; or year, day of year and hhmm.",
            "time_columns",
        )
    raise AmbiguousFileError(
        f"No date and time was found in {file_name}, whose first row starts with {example}. "
        "Say where they are with time_columns, or save the stamps as 2025-06-30 14:05:00 "
        f"(years {FIRST_YEAR} to {LAST_YEAR}).",
        "time_columns",
    )


class _Search:
    def __init__(self, rows: Sequence[Sequence[str]], names: Sequence[str], file_name: str) -> None:
        self.rows, self.names, self.file_name = rows, names, file_name
        self.columns = list(range(len(names)))
        self.told = False
        self.warnings: list[str] = []

    def candidates(self) -> Iterator[TimeAxis]:
        """In order of the strength of their evidence."""
        named = self._named_parts()
        dates = [column for column in self.columns if self._mostly(column, has_date)]
        dates += [c for c in self.columns if self._may_be_time(c) and self._mostly(c, _is_compact_date)]
        stamps = [column for column in dates if self._has_times_of_day(column)]
        stamps.sort(key=lambda column: len(set(self._cells(column))) == 1)  # such as the time of export
        if stamps and (len(set(self._cells(stamps[0]))) > 1 or not self._clock()):
            if len(stamps) > 1:
                self.warnings.append(
                    f'Several columns hold stamps; "{self.names[stamps[0]]}" is used. '
                    "Choose another with time_columns."
                )
            yield TimeAxis(date=stamps[0])
        for column in dates[:1]:
            yield from self._with_time_of_day(TimeAxis(date=column), named)
        for date in (("year", "month", "day"), ("year", "day_of_year")):
            if all(part in named for part in date):
                yield from self._with_time_of_day(
                    TimeAxis(parts={p: c for p, c in named.items() if p in date}), named
                )
        if "year" in named and "day" in named and "month" not in named:
            parts: dict[Part, int] = {"year": named["year"], "day_of_year": named["day"]}
            yield from self._with_time_of_day(TimeAxis(parts=parts), named)
        yield from self._counted_time(named)
        if not dates:
            yield from self._by_position()

    def fits(self, axis: TimeAxis) -> bool:
        return bool(self._stamps(axis)[1].mean() >= _MOST)

    def finished(self, axis: TimeAxis) -> TimeAxis:
        fine = replace(axis, subsecond=True)
        if len(set(self._stamps(fine)[0])) > len(set(self._stamps(axis)[0])):
            return fine
        return axis

    def _with_time_of_day(self, date: TimeAxis, named: dict[Part, int]) -> Iterator[TimeAxis]:
        def plus(parts: dict[Part, int]) -> TimeAxis:
            return replace(date, parts={**date.parts, **parts})

        if clock := self._clock():
            yield replace(date, clock=clock)
        second: dict[Part, int] = {"second": named["second"]} if "second" in named else {}
        if "hour" in named and "minute" in named:
            yield plus({"hour": named["hour"], "minute": named["minute"], **second})
        if "hhmm" in named:
            yield plus({"hhmm": named["hhmm"], **second})
        others = [column for column in self.columns if column not in date.columns]
        if self.told and len(others) in (2, 3):
            yield plus(dict(zip(_CALENDAR[3:], others, strict=False)))
        for column in others:
            if column == named.get("hour") or self._may_be_time(column):
                yield plus({self._clock_part(column, date, column == named.get("hour")): column, **second})
        days = [tuple(row[column] for column in date.columns) for row in self.rows]
        has_time = clock or "hour" in named or "hhmm" in named
        if len(set(days)) > _MOST * len(days) and not has_time:  # daily rows, or days with fractions
            yield date

    def _clock_part(self, column: int, date: TimeAxis, named_hour: bool) -> Part:
        values = self._numbers(column)
        largest = np.fmax.reduce(values, initial=0)
        days = {tuple(row[each] for each in date.columns) for row in self.rows}
        if largest <= 24 and named_hour:
            return "hour"
        if largest <= 1 and (values % 1 > 0).any():
            return "day_fraction"
        if largest > 2400 or self._mostly(column, lambda text: len(text) == 6 and text.isdigit()):
            return "hhmmss"
        return "hour" if largest <= 24 and len(days) > 1 else "hhmm"

    def _counted_time(self, named: dict[Part, int]) -> Iterator[TimeAxis]:
        """Spreadsheet days and Unix time are plain numbers, so only a name or the user marks them."""
        for column in filter(self._may_be_time, self.columns):
            serial = TimeAxis(parts={"spreadsheet_days": column})
            if self.fits(serial):
                if (self._numbers(column) % 1 > 0).any():
                    yield serial
                yield from self._with_time_of_day(serial, named)
            said = re.search("unix|epoch|posix|1970", self.names[column], re.IGNORECASE)
            for unix in (
                TimeAxis(parts={"unix_seconds": column}),
                TimeAxis(parts={"unix_milliseconds": column}),
            ):
                # 2025063014 is more likely an hour of a day than Unix time in 2034.
                if self.fits(unix) and (said or not self._mostly(column, lambda text: text.startswith("20"))):
                    if not said:
                        self.warnings.append(f'The numbers in "{self.names[column]}" were read as Unix time.')
                    yield unix

    def _by_position(self) -> Iterator[TimeAxis]:
        """Year, day of year and hhmm, or year to second, in neighbouring columns."""
        for start in range(1 if self.told else min(3, len(self.columns))):
            columns = self.columns[start:]
            if self.told and len(columns) == 4 and np.fmax.reduce(self._numbers(columns[2])) > 31:
                yield TimeAxis(parts=dict(zip((*_YEAR_DAY_HHMM, "second"), columns, strict=True)))
            if (clock := self._clock()) and clock[0] in columns[2:4]:
                date = _CALENDAR[:3] if columns.index(clock[0]) == 3 else _YEAR_DAY_HHMM[:2]
                yield TimeAxis(clock=clock, parts=dict(zip(date, columns, strict=False)))
            forms = [_YEAR_DAY_HHMM, _CALENDAR[:5], _CALENDAR]
            axes = [
                TimeAxis(parts=dict(zip(f, columns, strict=False))) for f in forms if len(f) <= len(columns)
            ]
            axes = [axis for axis in axes if self.fits(axis)]
            if self.told:
                yield from axes
            elif axes:
                # The shortest form that tells the rows apart: what follows it is a measurement.
                distinct = [len(set(self._stamps(axis)[0])) for axis in axes]
                best = next(
                    a for a, count in zip(axes, distinct, strict=True) if count >= 0.9 * max(distinct)
                )
                if self._advances(best) or len(self.rows) == len(axes) == 1:
                    self._note_seconds(best, axes[-1])
                    yield best

    def _note_seconds(self, chosen: TimeAxis, longest: TimeAxis) -> None:
        column = longest.parts.get("second")
        if column is not None and "minute" in chosen.parts and self._numbers(column).any():
            reading = "seconds" if chosen is longest else "values, not seconds"
            self.warnings.append(
                f"Column {column + 1} was read as {reading}. If it is not, set time_columns."
            )

    def _advances(self, axis: TimeAxis) -> bool:
        """Whether the stamps step as a logger's do, and not by an hour or a month taken for minutes."""
        stamps, valid = self._stamps(axis)
        if "hhmm" in axis.parts:
            hhmm, day = (self._numbers(axis.parts[part])[valid] for part in ("hhmm", "day_of_year"))
            if hhmm.max() <= 31 and (len(set(day)) > 1 or len(set(hhmm)) < _MOST * len(hhmm)):
                return False
        return len(set(stamps[valid])) > 1

    def _named_parts(self) -> dict[Part, int]:
        named: dict[Part, int] = {}
        for column in self.columns:
            name = re.sub(r"[(\[].*|_rtm$|[ _]utc$|[\W_]", "", self.names[column].casefold())
            if name == "mm":
                name = "minute" if "hour" in named else "month"
            for part, spellings in _PART_NAMES.items():
                if name in spellings.split("|"):
                    named.setdefault(part, column)
        return named

    def _clock(self) -> tuple[int, ...]:
        clocks = [column for column in self.columns if self._mostly(column, _is_time_of_day)]
        if not clocks:
            return ()
        found = [max(clocks, key=lambda column: bool(TIME_WORD.search(self.names[column])))]
        while found[-1] + 1 < len(self.names) and self._mostly(found[-1] + 1, _CLOCK_SUFFIX.fullmatch):
            found.append(found[-1] + 1)
        return tuple(found)

    def _has_times_of_day(self, column: int) -> bool:
        """False for dates that a spreadsheet padded with 00:00 beside a column of times."""
        parts = [split_stamp(text) for text in self._cells(column)]
        clocks = [parse_clock(clock) for date, clock in parts if clock and not date.startswith("1899")]
        return any(clock and (clock.nanoseconds or len(set(parts)) == len(parts) > 1) for clock in clocks)

    def _may_be_time(self, column: int) -> bool:
        return self.told or bool(TIME_WORD.search(self.names[column]))

    def _cells(self, column: int) -> list[str]:
        return [row[column] for row in self.rows]

    def _mostly(self, column: int, test: Callable[[str], object]) -> bool:
        cells = self._cells(column)[:: max(1, len(self.rows) // 20)]
        return sum(bool(test(cell)) for cell in cells) >= _MOST * len(cells)

    def _numbers(self, column: int) -> Floats:
        return np.array([parse_number(text.replace(",", ".")) for text in self._cells(column)], dtype=float)

    def _stamps(self, axis: TimeAxis) -> tuple[np.ndarray, np.ndarray]:
        return sum_of_parts(
            axis, {column: self._numbers(column) for column in axis.parts.values()}, len(self.rows)
        )


def _is_compact_date(text: str) -> bool:
    return text.isdigit() and parse_day(split_stamp(text)[0]) != NO_DAY


def _is_time_of_day(text: str) -> bool:
    date, clock = split_stamp(text)
    return parse_clock(clock) is not None and (not date or date.startswith("1899"))
