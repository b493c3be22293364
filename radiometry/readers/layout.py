"""What a format says about a file: where its rows start and what its columns are."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from radiometry.errors import InputError
from radiometry.readers import limits
from radiometry.readers.dialect import separator_of_data, split_line, whole_rows
from radiometry.readers.numbers import is_missing_word, is_number
from radiometry.readers.source import Source
from radiometry.readers.table import Column, ReadOptions
from radiometry.readers.time_axis import TimeAxis
from radiometry.readers.time_search import find_time_axis
from radiometry.readers.units import unit_in_cells, unit_in_name

_HEAD_BYTES = 1_000_000
_SAMPLE_ROWS = 300
RECURRING_ROWS = 3  # this many rows of one width are the logger's doing, not damage


class Head:
    """The first rows of a file that hold anything, split into cells."""

    def __init__(self, source: Source, options: ReadOptions) -> None:
        self.name, self.options = source.name, options
        block = next(source.blocks(_HEAD_BYTES), None)
        lines = [line.lstrip("\0") for line in block.lines()] if block else []
        self.lines = ["" if "\0" in line else line for line in lines]  # a cut row is no evidence
        lines = self.lines[: limits.MAX_HEADER_LINES + _SAMPLE_ROWS]
        self.separator = separator_of_data(lines)
        self._is_whole = len(lines) == len(self.lines)
        self.rows: list[list[str]] = []
        self.last_lines: list[int] = []  # a quoted cell may run over several
        for number, line in whole_rows(lines, 1, self.separator, joint="\n"):
            cells = split_line(line.replace("\n", " "), self.separator)
            if len(cells) > limits.MAX_COLUMNS + (not cells or not cells[-1]):
                raise InputError(
                    f"Line {number} of {self.name} has {len(cells):,} columns; the limit is "
                    f"{limits.MAX_COLUMNS:,}. Export only the columns that are needed."
                )
            if any(cells):
                self.rows.append(cells)
                self.last_lines.append(number + line.count("\n"))
        if not self.rows:
            raise InputError(f"{self.name} is empty. Download it from the logger again.")

    def find_row(self, *first_cells: str) -> int | None:
        """The first row that starts with these cells, in any case."""
        wanted = [cell.casefold() for cell in first_cells]
        for index, row in enumerate(self.rows):
            if [cell.casefold() for cell in row[: len(wanted)]] == wanted:
                return index
        return None

    def no_rows(self) -> InputError:
        cause = f"{self.name} has a header or other text, but no rows of data (a time with numbers)"
        if self._is_whole:
            return InputError(f"{cause}. Check the period and the table that were exported.")
        return InputError(
            f"{cause} within the limit of {limits.MAX_HEADER_LINES:,} lines. Delete the lines above the data."
        )


@dataclass(frozen=True)
class Layout:
    """Columns count from 0 here, and from 1 in Column.number."""

    format: str
    separator: str
    first_line: int  # of the data
    width: int  # cells in a row
    columns: Sequence[Column]
    time: TimeAxis
    sample: Sequence[Sequence[str]]  # the first rows of data
    preamble: Sequence[Sequence[str]]  # the rows above the data, which come again in joined files
    header: Sequence[str] = ()  # the row of names, to match a later one against
    unit_row: tuple[int, Sequence[str]] | None = None  # how far below the names, and its cells
    text_columns: frozenset[int] = frozenset()
    suffixes: Mapping[int, str] = field(default_factory=dict)  # a unit typed into every cell
    row_tag: str | None = None  # only rows with this first cell are data
    tags_are_arrays: bool = False  # other tags are other tables, and a table may change its width
    bad_flags: Mapping[int, tuple[int, float]] = field(
        default_factory=dict
    )  # column: its flag's column, value
    day_first: bool | None = None  # where the header shows it
    day_first_note: str | None = None  # a warning for when that had to be relied on
    metadata: Mapping[str, str] = field(default_factory=dict)
    warnings: Sequence[str] = ()


def build_layout(
    head: Head,
    format_name: str,
    first_row: int,
    *,
    names: Sequence[str] = (),
    units: Sequence[str] = (),
    header_row: int | None = None,
    unit_row: int | None = None,
    time: TimeAxis | None = None,
    rows: Sequence[Sequence[str]] | None = None,
    width: int | None = None,
    ignored: Sequence[int] = (),
) -> Layout:
    """A layout from what a format knows; the rest is found in the rows.

    Row arguments index `head.rows`. `names` and `units` default to the cells of `header_row` and
    `unit_row`, and `rows`, the sample of data, to the rows from `first_row` on.
    """
    rows = head.rows[first_row:] if rows is None else rows
    if not rows:
        raise head.no_rows()
    header = head.rows[header_row] if header_row is not None else []
    names = trimmed(names or header)
    units = units or (head.rows[unit_row] if unit_row is not None else [])
    if header:  # a later header may move the columns
        known = set(filter(None, header))
        later = (i for i, row in enumerate(rows) if i and len(known.intersection(row)) > len(known) / 2)
        rows = rows[: next(later, None)]
    width = width or _width(rows, len(names))
    usual = Counter(map(len, rows)).most_common(1)[0][0]
    sample = [padded(row, width) for row in rows if len(row) >= min(width, usual)][:_SAMPLE_ROWS]
    unique = unique_names(padded(names, width))
    warnings: list[str] = []
    if time is None:
        time, warnings = find_time_axis(sample, unique, head.options.time_columns, head.name)
    cells = dict(enumerate(zip(*sample, strict=True)))
    indices = [index for index in range(width) if index not in time.columns and index not in ignored]
    # A separator at the end of each line is no column, nor is a spreadsheet's padding of every line.
    end = len(names) if names and len(header) == width else max(len(names), width - 1)
    while indices and indices[-1] >= end and not any(cells[indices[-1]]):
        indices.pop()
    margin = next((index for index, name in enumerate(names) if name), 0)
    indices = [index for index in indices if index >= margin or any(cells[index])]  # a table set in from A1
    if not indices or max(time.columns) >= width:
        raise InputError(f"{head.name} has times but no column of values. Export it with the measurements.")
    if names and (unnamed := [i + 1 for i in indices if i >= len(names) and any(cells[i])]):
        warnings.append(
            f"The header has {len(names)} names for {unnamed[-1]} columns. The names were given to the first "
            f'columns, and the others are called "Column {unnamed[0]}" and so on.'
        )
    text = {i for i in indices if not all(is_number(cell) or is_missing_word(cell) for cell in cells[i][:20])}
    suffixes = {index: unit for index in text if (unit := unit_in_cells(cells[index]))}
    stated = [unit.strip("[]() ") for unit in padded(units, width)]
    return Layout(
        format=format_name,
        separator=head.separator,
        first_line=head.last_lines[first_row - 1] + 1 if first_row else 1,
        width=width,
        columns=[
            Column(
                name=unique[i],
                number=i + 1,
                unit=suffixes.get(i) or stated[i] or unit_in_name(padded(names, width)[i]),
            )
            for i in indices
        ],
        time=time,
        sample=sample,
        preamble=head.rows[:first_row],
        header=trimmed(header),
        unit_row=None
        if unit_row is None or header_row is None
        else (unit_row - header_row, head.rows[unit_row]),
        text_columns=frozenset(text),
        suffixes=suffixes,
        day_first=None if time.date is None else _order_in_header(f"{unique[time.date]} {stated[time.date]}"),
        warnings=warnings,
    )


def padded(cells: Sequence[str], width: int) -> list[str]:
    return [*cells[:width], *[""] * (width - len(cells))]


def trimmed(cells: Sequence[str]) -> list[str]:
    end = len(cells)
    while end and not cells[end - 1]:
        end -= 1
    return list(cells[:end])


def unique_names(names: Sequence[str]) -> list[str]:
    """An empty name becomes "Column 7", and a repeated one "GHI (2)". No name in the header changes."""
    given, used, unique = set(names), set[str](), []
    for number, name in enumerate(names, 1):
        base = candidate = name or f"Column {number}"
        copy = 1
        while candidate in used or (candidate != name and candidate in given):
            copy += 1
            candidate = f"{base} ({copy})"
        used.add(candidate)
        unique.append(candidate)
    return unique


def _width(rows: Sequence[Sequence[str]], name_count: int) -> int:
    widths = Counter(map(len, rows))
    if name_count and len(rows[0]) == name_count:
        return name_count
    return max(name_count, max(widths, key=lambda width: (widths[width], width)))


def _order_in_header(text: str) -> bool | None:
    if re.search(r"\b(dd?|tt|jj)[-/. ]mm?[-/. ][yja]{2}", text, re.IGNORECASE):
        return True
    return False if re.search(r"\bmm?[-/. ]dd?[-/. ]yy", text, re.IGNORECASE) else None
