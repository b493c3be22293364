"""From columns of cells to stamps."""

import re
from collections.abc import Callable, Mapping
from functools import cached_property
from itertools import pairwise

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from radiometry.arrays import DAY_NS, SECOND_NS, Integers, Mask
from radiometry.errors import InputError
from radiometry.readers.dates import STAMP_PATTERN, Clock, has_date, parse_clock, parse_day, split_stamp
from radiometry.readers.layout import Layout
from radiometry.readers.numbers import DecimalMark, to_floats
from radiometry.readers.report import Report
from radiometry.readers.time_axis import EARLIEST_NS, LATEST_NS, sum_of_parts

_STRAY_ROWS = 2  # in the other order of day and month: damage, not a second order


def split_stamps(cells: pa.Array) -> tuple[pa.Array, pa.Array]:
    """`split_stamp` for a column."""
    cells = cells.fill_null("")
    if halves := _split_at_one_place(cells):
        return halves
    coded = cells.dictionary_encode()
    found = pc.extract_regex(coded.dictionary, STAMP_PATTERN)
    dates = pc.binary_join_element_wise(found.field("before"), found.field("after"), "")
    clocks = found.field("clock")
    if found.null_count:
        unusual = found.is_null()
        pairs = [split_stamp(text) for text in coded.dictionary.filter(unusual).to_pylist()]
        dates = pc.replace_with_mask(dates, unusual, pa.array([date for date, _ in pairs], pa.string()))
        clocks = pc.replace_with_mask(clocks, unusual, pa.array([clock for _, clock in pairs], pa.string()))
    return dates.take(coded.indices), clocks.take(coded.indices)


def _split_at_one_place(cells: pa.Array) -> tuple[pa.Array, pa.Array] | None:
    """Most columns part at their first space or T, which is many times faster than a pattern."""
    date, clock = split_stamp(cells[0].as_py()) if len(cells) else ("", "")
    if not clock or not date.endswith((" ", "T")):
        return None
    halves = pc.split_pattern(cells, date[-1], max_splits=1)
    if pc.min(pc.list_value_length(halves)).as_py() < 2:
        return None
    dates, clocks = pc.list_element(halves, 0), pc.list_element(halves, 1)
    if all(map(parse_clock, pc.unique(clocks).to_pylist())) and all(
        map(has_date, pc.unique(dates).to_pylist())
    ):
        return dates, clocks
    return None


class StampReader:
    """Reads the stamps of one file. Those with an offset are put on the first one's."""

    def __init__(
        self, layout: Layout, name: str, decimal: DecimalMark, find_order: Callable[[], bool], report: Report
    ) -> None:
        self._axis, self._name, self._decimal, self._report = layout.time, name, decimal, report
        self._find_order = find_order
        self.offset_minutes = 0 if layout.time.is_unix else None
        self._has_plain_stamps = False
        # Elsewhere, 25-06-01 is what is left of 2025-06-01.
        dates = [] if layout.time.date is None else [row[layout.time.date] for row in layout.sample]
        short = [parse_day(split_stamp(date)[0]).short_year for date in dates]
        self._short_years = sum(short) > len(short) / 2

    @cached_property
    def _day_first(self) -> bool:
        return self._find_order()

    def read(self, columns: Mapping[int, pa.Array], lines: Integers) -> tuple[Integers, Mask]:
        """Nanoseconds since 1970 on the file's clock, and the rows that have a stamp."""
        axis = self._axis
        if (
            axis.date is not None
            and len(axis.columns) == 1
            and (iso := self._iso(columns[axis.date])) is not None
        ):
            return iso, (iso >= EARLIEST_NS) & (iso < LATEST_NS)
        numbers = {column: to_floats(columns[column], self._decimal)[0] for column in axis.parts.values()}
        stamps, valid = sum_of_parts(axis, numbers, len(lines))
        clocks = None
        if axis.date is not None:
            dates, clocks = split_stamps(columns[axis.date])
            stamps += self._days(dates, lines, valid) * DAY_NS
        if axis.clock:
            joined = pc.binary_join_element_wise(*(columns[column] for column in axis.clock), " ")
            clocks = split_stamps(joined)[1]
        if clocks is not None:
            stamps += self._times_of_day(clocks, valid, optional=not axis.clock)
        return stamps, valid

    def _iso(self, cells: pa.Array) -> Integers | None:
        try:
            cells[:1].cast(pa.timestamp("ns"))  # failing on a whole column is slow
            stamps = cells.cast(pa.timestamp("ns"))
        except pa.ArrowInvalid:
            return None
        self._note_plain_stamps(len(cells) > cells.null_count)
        return stamps.cast(pa.int64()).fill_null(LATEST_NS).to_numpy()

    def _days(self, dates: pa.Array, lines: Integers, valid: Mask) -> Integers:
        coded = dates.dictionary_encode()
        texts, codes = coded.dictionary.to_pylist(), coded.indices.to_numpy()
        days = [
            day[:2] if self._short_years or not day.short_year else (None, None)
            for day in map(parse_day, texts)
        ]
        both = np.array(days, dtype=float).reshape(-1, 2)
        day_first = all(first == second for first, second in days) or self._day_first
        chosen, other = (both.T if day_first else both.T[::-1])[:, codes]
        order = "day" if day_first else "month"
        contrary = np.flatnonzero(np.isnan(chosen) & ~np.isnan(other))
        if len(contrary) > min(_STRAY_ROWS, len(codes) // 2):
            raise InputError(
                f'The date "{texts[codes[contrary[0]]].strip()}" on line {lines[contrary[0]]} of '
                f"{self._name} cannot have the {order} first. Correct day_first, or save the file with "
                "dates as 2025-06-30."
            )
        if self._short_years:
            self._refuse_year_first(texts, np.bincount(codes))
            self._report.warn(
                f"The years have two digits. The dates were read with the {order} first and the year last.",
                kind="short years",
            )
        valid &= ~np.isnan(chosen)
        return np.nan_to_num(chosen).astype(np.int64)

    def _refuse_year_first(self, dates: list[str], row_counts: Integers) -> None:
        """Read with the year last, 25-06-13 and 25-06-14 would lie a year apart."""
        figures = [[*map(int, re.findall(r"[0-9]+", date))] for date in dates]
        leaps = [
            index
            for index, (one, other) in enumerate(pairwise(figures))
            if len(one) == len(other) == 3 and one[:2] == other[:2] and abs(one[2] - other[2]) == 1
        ]
        sure = [index for index in leaps if row_counts[index : index + 2].min() > _STRAY_ROWS]
        if sure or len(leaps) > max(_STRAY_ROWS, len(dates) // 2):
            one, other = (date.strip() for date in dates[(sure or leaps)[0] :][:2])
            raise InputError(
                f'The dates "{one}" and "{other}" in {self._name} seem to start with a year of two digits. '
                "Save the file with dates as 2025-06-30."
            )

    def _times_of_day(self, cells: pa.Array, valid: Mask, *, optional: bool) -> Integers:
        coded = cells.dictionary_encode()
        codes = coded.indices.to_numpy()
        midnight = Clock(0, None) if optional else None  # spreadsheets leave 00:00 out
        clocks = [parse_clock(text) if text else midnight for text in coded.dictionary.to_pylist()]
        table = np.array([clock or (None, None) for clock in clocks], dtype=float).reshape(-1, 2)
        nanoseconds, offsets = table.T[:, codes]
        valid &= ~np.isnan(nanoseconds)
        stated = valid & ~np.isnan(offsets)
        if self.offset_minutes is None and stated.any():
            self.offset_minutes = int(offsets[stated][0])
        self._note_plain_stamps(bool((valid & ~stated).any()))
        shift_minutes = np.where(stated, (self.offset_minutes or 0) - offsets, 0)
        return (np.nan_to_num(nanoseconds) + shift_minutes * 60 * SECOND_NS).astype(np.int64)

    def _note_plain_stamps(self, found: bool) -> None:
        self._has_plain_stamps |= found
        if self._has_plain_stamps and self.offset_minutes is not None:
            self._report.warn("Only some stamps state a UTC offset. The others were taken to have the first.")
