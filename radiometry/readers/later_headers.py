"""Headers in the middle of a file, as joining files by hand leaves them."""

from collections.abc import Sequence

from radiometry.errors import InputError, suggest
from radiometry.quantities import known_unit
from radiometry.readers.dates import has_date
from radiometry.readers.dialect import WHITESPACE
from radiometry.readers.layout import Layout, padded, trimmed, unique_names
from radiometry.readers.report import Report, excerpt

_REMEDY = "Split the file there and import the parts separately."


class LaterHeaders:
    """Follows the headers of a file. `order` gives where each of the first header's columns now is."""

    def __init__(self, layout: Layout, name: str, report: Report) -> None:
        self._layout, self._name, self._report = layout, name, report
        self._names = _keys(layout.header)
        self._preamble = {tuple(trimmed(row)) for row in layout.preamble}
        self._signatures = {row[0] for row in layout.preamble[:1] if row[0] == layout.format}
        # Cheap to look for in every line: a header holds the time's name or the first value's.
        places = (*layout.time.columns[:1], layout.columns[0].number - 1, len(layout.header) - 1)
        cells = [layout.header[place] for place in places if 0 <= place < len(layout.header)]
        telling = [cell for cell in cells if len(cell) > 4 or any(map(str.isalpha, cell))]
        self.markers = tuple({cell.casefold() for cell in telling or cells if cell})
        self._date = layout.time.date
        self._time_names = {
            self._names[c] for c in layout.time.columns if c < len(self._names) and layout.header[c]
        }
        self.order: list[int] | None = None
        self.width = layout.width
        self.rows_below = 0  # how many rows of the current header are still to come
        self._rows_seen = 0
        self._header_depth = next(
            (depth for depth, row in enumerate(reversed(layout.preamble)) if trimmed(row) == layout.header), 0
        )

    def is_preamble(self, cells: Sequence[str]) -> bool:
        return tuple(trimmed(cells)) in self._preamble or cells[0] in self._signatures

    def takes(self, line: int, cells: Sequence[str]) -> bool:
        """Whether the row belongs to a header. Raises where the header cannot be matched to the first."""
        if self._is_names(cells):
            self._match(line, trimmed(cells))
            self.rows_below, self._rows_seen = self._header_depth, 0
            return True
        if not self.rows_below or self._is_data(cells):
            self.rows_below = 0
            return False
        self.rows_below -= 1
        self._rows_seen += 1
        if self._layout.unit_row and self._layout.unit_row[0] == self._rows_seen:
            self._check_units(line, self._layout.unit_row[1], cells)
        return True

    def _is_names(self, cells: Sequence[str]) -> bool:
        dated = self._date is not None and any(map(has_date, cells[self._date : self._date + 1]))
        if dated or not self._names:
            return False
        keys = {key for key, cell in zip(_keys(cells), cells, strict=True) if cell}
        if (
            self._layout.header[0].isdigit() and len(self._layout.header[0]) > 4
        ):  # a header of numbers, which starts with the station's
            return cells[0] == self._layout.header[0]
        shared = keys.intersection(self._names)
        is_like = len(shared) > len(self._names) / 2 or bool(self._time_names and self._time_names <= shared)
        is_title = self.is_preamble(cells) and trimmed(cells) != self._layout.header
        return is_like and len(keys) > 1 and not is_title and not any(map(has_date, cells))

    def _is_data(self, cells: Sequence[str]) -> bool:
        return (
            any(map(has_date, cells))
            or sum(cell[-1:].isdigit() and cell[0] in "-0123456789" for cell in cells) > 1
        )

    def _match(self, line: int, cells: Sequence[str]) -> None:
        layout, keys = self._layout, _keys(cells)
        if keys == self._names:
            self.order, self.width = None, layout.width
            return
        place = f"The header comes again on line {line} of {self._name}"
        for key, name in zip(self._names, layout.header, strict=True):
            if key not in keys:
                new = [
                    excerpt(cell) for cell, each in zip(cells, keys, strict=True) if each not in self._names
                ]
                hint = f" {suggest(name, new)}" if new else ""
                raise InputError(f'{place}, without the column "{name or key}".{hint} {_REMEDY}')
        unnamed = any(column.number > len(self._names) for column in layout.columns)
        repeated = len({name.casefold() for name in layout.header}) < len(layout.header)
        if unnamed or repeated or (layout.separator == WHITESPACE and len(self._names) != layout.width):
            raise InputError(f"{place}, changed, and its columns cannot all be matched by name. {_REMEDY}")
        spare = layout.width - len(self._names)
        self.order = [*map(keys.index, self._names), *range(len(keys), len(keys) + spare)]
        self.width = len(keys) + spare
        added = ", ".join(
            f'"{excerpt(c)}"' for c, key in zip(cells, keys, strict=True) if key not in self._names
        )
        self._report.warn(
            f"The columns change on line {line}; they were matched by name."
            + (f" To read the new {added} too, split the file there." if added else ""),
            kind=f"columns changed {added}",
        )

    def _check_units(self, line: int, first: Sequence[str], cells: Sequence[str]) -> None:
        before, now = padded(first, self._layout.width), padded(cells, self.width)
        for column in self._layout.columns:
            index = column.number - 1
            unit = now[self.order[index] if self.order else index]
            if (known_unit(unit) or unit) != (known_unit(before[index]) or before[index]):
                raise InputError(
                    f'The unit of "{column.name}" changes from "{before[index]}" to "{excerpt(unit)}" '
                    f"on line {line} of {self._name}. {_REMEDY}"
                )


def _keys(cells: Sequence[str]) -> list[str]:
    return unique_names([" ".join(cell.split()).casefold() for cell in cells])
