"""Counts, means and oddities of the columns, gathered block by block."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from radiometry.arrays import Floats
from radiometry.readers.dates import has_date, parse_clock
from radiometry.readers.report import counted, excerpt
from radiometry.readers.table import Column

# Loggers write these when over range, but a thermopile also gives them in µV, so they stay values.
OVER_RANGE_CODES = (6999, 7999, 9999, 99999)
_COLUMNS_NAMED = 3


@dataclass
class Tally:
    column: Column
    rows: int = 0
    count: int = 0
    total: float = 0.0
    unreadable: int = 0
    first_unreadable: str = ""
    like_numbers: bool = False
    lone_codes: int = 0
    code: float = 0.0

    def add(self, values: Floats) -> None:
        self.rows += len(values)
        total = values.sum()
        if np.isnan(total):
            values = values[~np.isnan(values)]
            total = values.sum()
        self.count += len(values)
        self.total += float(total)
        largest = values.max(initial=0)
        if largest in OVER_RANGE_CODES and not ((values > 0.8 * largest) & (values < largest)).any():
            self.lone_codes += int((values == largest).sum())
            self.code = float(largest)

    def add_unreadable(self, count: int, first: str, line: int) -> None:
        if not self.unreadable:
            self.first_unreadable = f'"{excerpt(first, 30)}" on line {line}'
            text = first.strip()
            self.like_numbers = text.lstrip("+-")[:1].isdigit() and not (has_date(text) or parse_clock(text))
        self.unreadable += count

    def result(self) -> Column:
        mean = self.total / self.count if self.count else None
        return self.column.model_copy(
            update={"count": self.count, "missing": self.rows - self.count, "mean": mean}
        )


def column_warnings(tallies: Iterable[Tally]) -> Iterator[str]:
    """At most one warning of each kind. A column of text alone is no fault."""
    tallies = list(tallies)
    if mixed := [tally for tally in tallies if tally.unreadable and (tally.count or tally.like_numbers)]:
        cells = counted(sum(tally.unreadable for tally in mixed), "cell")
        examples = _listed([f'{tally.first_unreadable} in "{tally.column.name}"' for tally in mixed])
        yield f"Text among the numbers was read as missing, in {cells}: {examples}."
    if coded := [tally for tally in tallies if tally.lone_codes > 1]:
        examples = _listed(
            [f'{t.code:g} in "{t.column.name}" ({counted(t.lone_codes, "row")})' for t in coded]
        )
        yield f"Kept as values, but they may be the logger's code for over range: {examples}."


def _listed(items: list[str]) -> str:
    more = len(items) - _COLUMNS_NAMED
    return "; ".join(items[:_COLUMNS_NAMED]) + (f"; and {counted(more, 'more column')}" if more > 0 else "")
