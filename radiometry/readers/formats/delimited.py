"""Any table in text: title rows, then perhaps names and units, then the data."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from radiometry.errors import InputError
from radiometry.readers.dates import has_date, parse_clock
from radiometry.readers.dialect import WHITESPACE
from radiometry.readers.layout import Head, Layout, build_layout, padded, trimmed
from radiometry.readers.numbers import is_missing_word, is_number
from radiometry.readers.time_search import TIME_WORD
from radiometry.readers.units import is_unit, unit_in_cells

NAME = "Delimited text"
_PROCESSING = re.compile(r"avg|smp|min|max|std|tot|wvc|mean|ts|rn|[-=_:+ ]*", re.IGNORECASE)
_MAX_HEADER_ROWS = 4
_MAX_TITLE_ROWS = 20  # kept as metadata


def describe(head: Head) -> Layout:
    first_row = _first_data_row(head)
    data = head.rows[first_row]
    while first_row and _is_damaged_data(head.rows[first_row - 1], data):
        first_row -= 1  # to be reported as skipped, not taken for a title
    above = _header_rows(head, first_row, data)
    header_row, unit_row = _names_and_units(head, above, data)
    if header_row is None:
        layout = build_layout(head, NAME, first_row)
    else:
        below = range((unit_row or header_row) + 1, first_row)
        first_row = next((row for row in below if any(map(_is_value, head.rows[row]))), first_row)
        others = [row for row in above if row < first_row and row not in (header_row, unit_row)]
        names = _names(head, header_row, others, data)
        units = _units(head.rows[unit_row], data, head.separator) if unit_row is not None else []
        layout = build_layout(
            head,
            NAME,
            first_row,
            names=names,
            units=units,
            header_row=header_row,
            unit_row=unit_row,
        )
        _refuse_split_decimals(layout, len(names), head.name)
    titles = head.rows[: first_row if header_row is None else header_row]
    return replace(layout, metadata=_metadata(titles))


def _first_data_row(head: Head) -> int:
    """The first row that is like most rows: a date in the same column, or else mostly numbers."""
    latest = head.rows[-60:]
    dated = Counter(
        column for row in latest if (column := _date_column(row)) is not None and any(map(_is_value, row))
    )
    numeric = [row for row in latest if sum(map(_is_value, row)) >= 2]
    if dated and dated.most_common(1)[0][1] >= len(numeric) / 3:
        # A later header may have moved the date, so each column that often has one counts.
        columns = {column for column, rows in dated.items() if rows >= max(dated.values()) / 2}

        def has_stamp(row: Sequence[str]) -> bool:
            return _date_column(row) in columns and not row[0].startswith("#")

        found = (i for i, row in enumerate(head.rows) if has_stamp(row) and any(map(_is_value, row)))
        first = next(found, None)
        if first is None:
            raise head.no_rows()
        first = _first_of_moved_columns(head.rows, _below_dated_titles(head.rows, first))
        while first > 1 and has_stamp(head.rows[first - 1]):  # rows whose values are all missing
            first -= 1
        return first
    if not numeric and any(any(map(parse_clock, row)) and any(map(_is_value, row)) for row in latest):
        raise InputError(f"{head.name} has times of day but no dates. Add a column with the date.")
    if not numeric:
        raise head.no_rows()
    words = sorted(map(_word_count, numeric))[len(numeric) // 2]
    values = sorted(sum(map(_is_value, row)) for row in numeric)[len(numeric) // 2]
    for index, row in enumerate(head.rows):
        count = sum(map(_is_value, row))
        if count >= max(2, values * 0.6) - (not all(row)) and _word_count(row) <= words + count // 4:
            return index
    raise head.no_rows()


def _below_dated_titles(rows: Sequence[Sequence[str]], first: int) -> int:
    """A title with a date and a number looks like data, until the first row of names turns up below it."""
    if first and len(rows[first - 1]) >= len(rows[first]):
        return first  # it has names of its own above it
    for index, row in enumerate(rows[: first + _MAX_HEADER_ROWS]):
        named = len(row) > 1 and any(map(TIME_WORD.search, row)) and _date_column(row) is None
        if named and (index < first or not any(map(_is_value, row))):
            if index < first:
                return first
            below = range(index + 1, min(index + 1 + _MAX_HEADER_ROWS, len(rows)))
            return next((each for each in below if _date_column(rows[each]) is not None), first)
    return first


def _first_of_moved_columns(rows: Sequence[Sequence[str]], first: int) -> int:
    """Where the header above `first` already came once in another order, the data start below that."""
    for header in rows[max(0, first - _MAX_HEADER_ROWS) : first]:
        for index, row in enumerate(rows[:first]):
            if row is not header and len(set(row) & set(header) - {""}) >= max(2, len(header) / 2):
                below = range(index + 1, min(index + 1 + _MAX_HEADER_ROWS, first))
                if dated := [each for each in below if _date_column(rows[each]) is not None]:
                    return dated[0]
    return first


def _is_damaged_data(row: Sequence[str], data: Sequence[str]) -> bool:
    date = _date_column(data)
    if any(map(TIME_WORD.search, row)) or row[0].startswith("#"):
        return False
    if date is None:
        return sum(map(_is_value, row)) > len(data) / 2
    return date < len(row) and sum(map(str.isdigit, row[date])) >= 6 and any(map(_is_value, row))


def _header_rows(head: Head, first_row: int, data: Sequence[str]) -> list[int]:
    """The rows just above the data that are wide enough to describe its columns, top first."""
    filled = len(trimmed(data))
    rows: list[int] = []
    for index in reversed(range(first_row)):
        row = head.rows[index]
        cells = list(filter(None, row))
        is_wide = (len(cells) >= 2 and len(trimmed(row)) >= filled / 2) or (len(cells) == 1 and not row[0])
        is_remark = row[0].startswith("#") and not any(TIME_WORD.search(cell) for cell in row) and index
        if is_wide and _date_column(row) is None and not (is_remark and len(row) != len(data)):
            rows.insert(0, index)
        elif rows or first_row - index > _MAX_HEADER_ROWS:
            break
    narrow = first_row - 1  # fewer names than half the columns
    if not rows and first_row and len(head.rows[narrow]) > 1 and TIME_WORD.search(head.rows[narrow][0]):
        return [narrow] if not any(map(_is_value, head.rows[narrow])) and all(head.rows[narrow][:2]) else []
    return rows[-_MAX_HEADER_ROWS:]


def _names_and_units(head: Head, above: list[int], data: Sequence[str]) -> tuple[int | None, int | None]:
    if not above:
        return None, None
    values = [column for column, cell in enumerate(data) if not has_date(cell) and not parse_clock(cell)]

    def is_units(index: int) -> bool:
        row = head.rows[index]
        cells = row if head.separator == WHITESPACE else [padded(row, len(data))[c] for c in values]
        cells = [cell for cell in cells if cell.strip("-")]
        return bool(cells) and sum(is_unit(cell) or cell[0] in "[(" for cell in cells) >= len(cells) / 2

    named = [
        index
        for index in above
        if not is_units(index) and not all(map(_PROCESSING.fullmatch, head.rows[index]))
    ] or above[:1]
    timed = [
        index
        for index in named
        if any(map(TIME_WORD.search, head.rows[index]))
        and len(trimmed(head.rows[index])) >= len(trimmed(head.rows[named[-1]]))
        and all(
            padded(head.rows[index], len(data))[c] or not padded(head.rows[named[-1]], len(data))[c]
            for c in values
        )
    ]
    header_row = (timed or named)[-1]
    return header_row, next((index for index in above if index > header_row and is_units(index)), None)


def _names(head: Head, header_row: int, others: list[int], data: Sequence[str]) -> list[str]:
    """The names, with the help of a second header row where they repeat."""
    names = list(head.rows[header_row])
    if names[0].startswith("#") and names[0] != "#":
        names[0] = names[0].lstrip("# ")
    elif names[0] == "#" and head.separator == WHITESPACE and len(names) > len(data) - 1:
        del names[0]
    if head.separator == WHITESPACE and len(names) > len(data):  # names with spaces, in aligned columns
        names = re.split(r"\s{2,}|\t", head.lines[head.last_lines[header_row] - 1].strip("# \t"))
        names = names if len(names) >= len(data) - 1 else list(head.rows[header_row])
    names = _aligned(names, data, head.separator)
    counts = Counter(names)
    neighbours = [index for index in others if abs(index - header_row) == 1]
    if not neighbours or head.separator == WHITESPACE:
        return names
    group, is_above = "", neighbours[0] < header_row
    for column, cell in enumerate(padded(head.rows[neighbours[0]], len(names))):
        group = cell or (group if is_above else "")  # a merged cell spans the empty ones after it
        if not names[column]:
            names[column] = cell if TIME_WORD.search(cell) else ""
        elif counts[names[column]] > 1:
            names[column] = " ".join((group, names[column]) if is_above else (names[column], group)).strip()
    return names


def _units(cells: Sequence[str], data: Sequence[str], separator: str) -> list[str]:
    """Between spaces an empty cell cannot be seen, so the units must be one for each column or value."""
    if separator != WHITESPACE or len(cells) == len(data):
        return list(cells)
    values = [column for column, cell in enumerate(data) if _is_value(cell)]
    by_column = dict(zip(values, cells, strict=True)) if len(values) == len(cells) else {}
    return [by_column.get(column, "") for column in range(len(data))]


def _aligned(cells: Sequence[str], data: Sequence[str], separator: str) -> list[str]:
    """Header cells moved over their columns, where the header leaves one out."""
    date = _date_column(data)
    if separator != WHITESPACE:
        short = len(trimmed(cells)) == len(trimmed(data)) - 1
        if short and date == 1 and TIME_WORD.search(cells[0]) and not TIME_WORD.search(cells[1]):
            return ["", *cells]  # R writes row numbers with no name above them
        return list(cells)
    names: list[str] = []
    for cell in cells:
        if names and cell.startswith(("[", "(")) and not names[-1].endswith(("]", ")")):
            names[-1] += " " + cell
        else:
            names.append(cell)
    if date is not None:  # one name above a stamp that spaces have split
        clock = [c for c in data[date + 1 : date + 3] if parse_clock(c) or c.upper() in ("AM", "PM")]
        names[date + 1 : date + 1] = [""] * min(len(clock), max(0, len(data) - len(names)))
    # With spaces in the names, none can be trusted to stand over its column.
    return names if len(names) <= len(data) else [""] * len(data)


def _refuse_split_decimals(layout: Layout, name_count: int, name: str) -> None:
    """Commas as both separator and decimal mark: each number falls into two whole ones."""
    cells = [row[column.number - 1] for row in layout.sample for column in layout.columns]
    named = sum(column.number <= name_count for column in layout.columns)
    whole = all(cell.lstrip("-").isdigit() for cell in cells)
    if layout.separator == "," and whole and len(layout.columns) == 2 * named:
        raise InputError(
            f"{name} has twice as many values as names, all whole numbers: commas seem to be both its "
            "separator and its decimal mark. Save it with semicolons or with decimal points."
        )


def _metadata(titles: Sequence[Sequence[str]]) -> dict[str, str]:
    texts = [" ".join(filter(None, row)) for row in titles]
    texts = [text for text in texts if not text.startswith("sep=")]
    return {"title": " / ".join(text[:200] for text in texts[:_MAX_TITLE_ROWS])} if texts else {}


def _date_column(row: Sequence[str]) -> int | None:
    return next((column for column, cell in enumerate(row) if has_date(cell)), None)


def _is_value(cell: str) -> bool:
    return is_number(cell) or cell.lower() in ("nan", "true", "false") or bool(unit_in_cells([cell]))


def _word_count(row: Sequence[str]) -> int:
    return sum(not (_is_value(cell) or is_missing_word(cell) or parse_clock(cell)) for cell in row)
