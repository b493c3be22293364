"""The samples of one rotation, from a small text file or workbook."""

import re
from pathlib import Path

import numpy as np

from radiometry.arrays import Floats
from radiometry.errors import InputError, suggest
from radiometry.readers import AmbiguousFileError, detect_decimal, parse_number, read_rows
from radiometry.readers.numbers import DecimalMark, is_missing_word, is_number, without_sentinels
from radiometry.rsi.sweep import MOST_SAMPLES

_MOST_HEADER_ROWS = 10
_Rows = list[tuple[int, list[str]]]


def read_sweep(path: Path | str, *, name: str | None = None, column: str = "") -> Floats:
    """One sample a row, under any header, or all in one row.

    `column` is a heading or a number from 1. Without it, the one column that falls and rises is read.
    """
    name = name or Path(path).name
    rows = read_rows(path, name=name)
    if len(rows) == 1:
        rows = [(rows[0][0], [cell]) for cell in rows[0][1] if cell]
    if len(rows) > MOST_SAMPLES + _MOST_HEADER_ROWS:
        raise InputError(f"{name} is beyond the limit of {MOST_SAMPLES:,} samples. Give one rotation.")
    rows = _with_decimal_commas(rows)
    place = _named_column(rows, column.strip(), name) if column.strip() else _only_signal(rows, name)
    cells = [(number, row[place]) for number, row in rows]
    headings = [index for index, (_, cell) in enumerate(cells[:_MOST_HEADER_ROWS]) if _is_heading(cell)]
    cells = cells[max(headings, default=-1) + 1 :]
    decimal = _decimal_mark([cell for _, cell in cells], name)
    samples = without_sentinels(np.array([parse_number(cell, decimal) for _, cell in cells], np.float64))
    known = np.flatnonzero(~np.isnan(samples))
    if not len(known):
        raise InputError(f"Column {place + 1} of {name} holds no numbers. Name the column of the samples.")
    samples, cells = samples[known[0] : known[-1] + 1], cells[known[0] : known[-1] + 1]
    if len(gaps := np.flatnonzero(np.isnan(samples))):
        number, cell = cells[gaps[0]]
        raise InputError(f'Row {number} of {name} has "{cell[:40]}" for a sample. A sweep must have no gap.')
    return samples


def _with_decimal_commas(rows: _Rows) -> _Rows:
    """A lone column of numbers such as 812,05 reads as two. Its second half gives it away."""
    if len(rows[0][1]) != 2 or not all(re.fullmatch(r"\d*", row[1]) for _, row in rows):
        return rows
    decimals = [row[1] for _, row in rows]
    wholes = [parse_number(row[0]) for _, row in rows]
    falls = (np.diff(np.array(wholes, np.float64)) < 0).any()
    if falls and (max(map(len, decimals)) == 1 or any(re.match(r"0\d", each) for each in decimals)):
        return [(number, [",".join(row).removesuffix(",")]) for number, row in rows]
    return rows


def _decimal_mark(cells: list[str], name: str) -> DecimalMark:
    try:
        return detect_decimal(cells, name=name)
    except AmbiguousFileError:
        marks = {mark for cell in cells for mark in ".," if mark in cell}
        # In no unit does a photodiode give 812,345 with a thousands mark.
        if len(marks) == 1 and any(re.fullmatch(r"\d{3}[.,]\d{3}", cell) for cell in cells):
            return "," if "," in marks else "."
        raise InputError(
            f"The decimal mark of {name} is unclear. Save it with decimal points and no thousands marks."
        ) from None


def _is_heading(cell: str) -> bool:
    return bool(cell) and not is_number(cell) and not is_missing_word(cell)


def _headings(rows: _Rows) -> dict[str, int]:
    top = [row for _, row in rows[:_MOST_HEADER_ROWS]]
    return {cell: place for row in reversed(top) for place, cell in enumerate(row) if _is_heading(cell)}


def _named_column(rows: _Rows, column: str, name: str) -> int:
    headings = _headings(rows)
    places = {str(place + 1): place for place in range(len(rows[0][1]))}
    places |= {heading.casefold(): place for heading, place in headings.items()}
    if column.casefold() not in places:
        raise InputError(f'{name} has no column "{column}". {suggest(column, headings or places)}')
    return places[column.casefold()]


def _only_signal(rows: _Rows, name: str) -> int:
    """Counters and times only rise."""
    numeric, varying = [], []
    for place in range(len(rows[0][1])):
        read = (parse_number(row[place].replace(",", ".")) for _, row in rows[len(rows) // 10 :])
        values = [value for value in read if value is not None]
        if 2 * len(values) > len(rows):
            steps = np.diff(values)
            numeric += [] if steps.any() and (steps >= 0).all() else [place]
            varying += [place] if (steps < 0).any() else []
    found = varying or numeric
    if not found:
        raise InputError(f"{name} has no column of samples. Give a file with one sample in each row.")
    if len(found) > 1:
        numbers = ", ".join(str(place + 1) for place in found[:20])
        raise InputError(f"Columns {numbers} of {name} could each be the samples. Name the column to read.")
    return found[0]
