"""What only many rows together show: the decimal mark, the order of day and month, and lost seconds."""

import re
from collections import Counter
from collections.abc import Collection, Iterator
from itertools import groupby, pairwise

import pyarrow.compute as pc

from radiometry.arrays import SECOND_NS
from radiometry.readers.cells import Cells, Splitter
from radiometry.readers.dates import OrderVotes, parse_clock, split_stamp
from radiometry.readers.layout import Layout
from radiometry.readers.numbers import DecimalMark, DecimalVotes
from radiometry.readers.report import Report
from radiometry.readers.source import Source
from radiometry.readers.stamps import split_stamps

_ENOUGH_VOTES = 20  # more than damage gives; later rows are still checked as they are read
_BLOCK_BYTES = 1_000_000


def find_decimal(source: Source, layout: Layout, given: DecimalMark | None) -> DecimalMark:
    columns = [*(column.number - 1 for column in layout.columns), *layout.time.parts.values()]
    votes = DecimalVotes()
    for column in columns:
        votes.add(row[column].removesuffix(layout.suffixes.get(column, "")) for row in layout.sample[:100])
    if given:
        votes.check(given, source.name, _ENOUGH_VOTES)
        return given
    if layout.separator == "," and not votes.uses(",") and (votes.sure or not _quotes_a_comma(source)):
        return "."
    if votes.sure.total() < _ENOUGH_VOTES:
        votes = DecimalVotes()
        for cells in _as_text(source, layout, columns):
            for column in columns:
                texts = pc.unique(cells.columns[column].drop_null()).to_pylist()
                votes.add(text.strip().removesuffix(layout.suffixes.get(column, "")) for text in texts)
            if votes.sure.total() >= _ENOUGH_VOTES:
                break
    return votes.decide(source.name, layout.separator)


def find_day_first(source: Source, layout: Layout, report: Report) -> bool:
    """From the dates themselves, else from the header, else from the dots of 03.04.2023."""
    assert layout.time.date is not None
    votes = OrderVotes()
    for cells in _as_text(source, layout, [layout.time.date]):
        counts = pc.value_counts(split_stamps(cells.columns[layout.time.date])[0])
        votes.add(zip(counts.field("values").to_pylist(), counts.field("counts").to_pylist(), strict=True))
        if votes.sure.total() >= _ENOUGH_VOTES:
            break
    shown = votes.shown(source.name)
    if shown is not None:
        return shown
    if layout.day_first is not None:
        if layout.day_first_note:
            report.warn(layout.day_first_note)
        return layout.day_first
    if not votes.dotted:
        raise votes.question(source.name)
    report.warn(f'Dates with dots, such as "{votes.unsure}", were read with the day first.')
    return True


def lost_seconds(layout: Layout) -> Iterator[str]:
    """A spreadsheet saves 10:28:30 as 10:28. Rows then share a minute, or step by 1, 2, 1, 2 minutes."""
    if not layout.time.text_columns or layout.time.parts.keys() - {"year", "month", "day", "day_of_year"}:
        return
    column = (layout.time.clock or layout.time.text_columns)[0]
    texts = [split_stamp(row[column])[1] for row, _ in groupby(layout.sample)]  # a repeated row counts once
    clocks = [parse_clock(text) for text in texts if re.match(r"\d+:\d+(?![:\d])", text)]
    minutes = [clock.nanoseconds // (60 * SECOND_NS) for clock in clocks if clock]
    if len(minutes) < _ENOUGH_VOTES:
        return
    steps = Counter(abs(after - before) for before, after in pairwise(minutes))
    usual = sorted(step for step, count in steps.items() if count >= 0.2 * len(minutes))
    if (usual[:1] == [0] and steps[1]) or (len(usual) == 2 and usual[1] - usual[0] == 1):
        yield (
            "The stamps have no seconds and do not step evenly, as after a spreadsheet has dropped the "
            "seconds. Each may then be up to a minute early: use the logger's own file."
        )


def _quotes_a_comma(source: Source) -> bool:
    """Whether a comma-separated file has a cell such as "12,5" near its start."""
    data = next(source.blocks(_BLOCK_BYTES)).data
    return b'"' in data and bool(re.search(rb'"-?\d+,\d+"', data))


def _as_text(source: Source, layout: Layout, columns: Collection[int]) -> Iterator[Cells]:
    splitter = Splitter(source, layout, columns, None, Report())
    for block, regular in splitter.blocks(_BLOCK_BYTES):
        yield regular or splitter.repaired(block)
