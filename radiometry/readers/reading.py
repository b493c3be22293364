"""The one path that every format takes: blocks, cells, stamps and numbers, then a summary."""

import tempfile
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from radiometry.arrays import Floats, Integers
from radiometry.errors import InputError
from radiometry.readers import formats
from radiometry.readers.cells import Cells, Splitter
from radiometry.readers.encoding import decode_text, refuse_other_kinds
from radiometry.readers.layout import Head, Layout
from radiometry.readers.numbers import to_floats, without_sentinels
from radiometry.readers.report import Report, counted, excerpt
from radiometry.readers.source import Block, Source
from radiometry.readers.stamps import StampReader
from radiometry.readers.survey import find_day_first, find_decimal, lost_seconds
from radiometry.readers.table import (
    AmbiguousFileError,
    Column,
    ColumnKey,
    FileSummary,
    ReadOptions,
    Table,
    find_column,
)
from radiometry.readers.tally import Tally, column_warnings
from radiometry.readers.timeline import Timeline, iso
from radiometry.readers.workbook import Workbook, is_workbook

NO_OPTIONS = ReadOptions()
_SPILL_IN_MEMORY_BYTES = 16_000_000
_PREVIEW_BLOCK_BYTES = 1_000_000
_SHOWN_BYTES = 200_000
_SHOWN_LINE_LENGTH = 300


def read_table(
    path: Path | str,
    options: ReadOptions = NO_OPTIONS,
    *,
    columns: Sequence[ColumnKey] | None = None,
    name: str | None = None,
) -> Table:
    """All rows of a file, in its order and on its clock. `name` is what messages call the file.

    With `columns`, only those are converted. The summary still lists the others, with no counts.
    """
    return Reading(path, options, name, columns).table()


def preview(
    path: Path | str, options: ReadOptions = NO_OPTIONS, *, name: str | None = None, max_rows: int = 20_000
) -> Table:
    """The first rows, with a summary of those alone. It looks further only to settle dates or decimals."""
    return Reading(path, options, name, max_rows=max(1, max_rows)).table()


def inspect_file(
    path: Path | str, options: ReadOptions = NO_OPTIONS, *, name: str | None = None
) -> FileSummary:
    """What a file holds, found in bounded memory."""
    reading = Reading(path, options, name)
    for _ in reading.chunks():
        pass
    return reading.summary


def first_lines(path: Path | str, count: int = 12) -> list[str]:
    """The start of a file that could not be read, to show its owner. Empty where it is not text."""
    source = Source(Path(path), Path(path).name)
    try:
        if is_workbook(source):
            workbook = Workbook(source)
            source = workbook.text_source(workbook.sheets(None)[0], ".")
        start = source.start(_SHOWN_BYTES)
        refuse_other_kinds(start, source.name)
    except InputError:
        return []
    lines = decode_text(start).removesuffix("\n").split("\n")[:count] if start else []
    return [excerpt(line.expandtabs(4), _SHOWN_LINE_LENGTH) for line in lines]


@dataclass(frozen=True)
class Chunk:
    stamps: Integers  # nanoseconds
    values: dict[str, Floats]
    fraction_read: float


class Reading:
    """One pass over a file. `summary` is there once `chunks` has run to its end."""

    summary: FileSummary

    def __init__(
        self,
        path: Path | str,
        options: ReadOptions,
        name: str | None,
        keys: Sequence[ColumnKey] | None = None,
        max_rows: int | None = None,
    ) -> None:
        source, layout = _describe(Source(Path(path), name or Path(path).name, options.encoding), options)
        self._name, self._layout, self._max_rows = source.name, layout, max_rows
        self.columns = chosen_columns(layout.columns, keys, source.name)
        self._tallies = {column.name: Tally(column) for column in self.columns}
        self._report = report = Report()
        self._decimal = find_decimal(source, layout, options.decimal)
        wanted = {*layout.time.columns, *(column.number - 1 for column in self.columns)}
        wanted |= {flag for column, (flag, _) in layout.bad_flags.items() if column in wanted}
        self._splitter = Splitter(source, layout, wanted, self._decimal, report)
        self._array_chosen = options.array_id is not None

        def find_order() -> bool:
            return find_day_first(source, layout, report) if options.day_first is None else options.day_first

        self._stamps = StampReader(layout, source.name, self._decimal, find_order, report)

    def table(self) -> Table:
        chunks = list(self.chunks())
        stamps = np.concatenate([chunk.stamps for chunk in chunks]).view("datetime64[ns]")
        values = {
            name: np.concatenate([chunk.values.pop(name) for chunk in chunks]) for name in self._tallies
        }
        return Table(self.summary, stamps, values)

    def chunks(self) -> Iterator[Chunk]:
        with tempfile.SpooledTemporaryFile(_SPILL_IN_MEMORY_BYTES) as spill:
            timeline = Timeline(spill)
            for block, regular in self._splitter.blocks(_PREVIEW_BLOCK_BYTES if self._max_rows else None):
                cells, stamps, rows = self._stamped_rows(block, regular)
                rows = rows[: self._max_rows - timeline.rows if self._max_rows else None]
                if len(rows):
                    values = {column.name: self._values(column, cells, rows) for column in self.columns}
                    timeline.add(stamps[rows], values.values())
                    yield Chunk(stamps[rows], values, block.fraction_read)
                if timeline.rows == self._max_rows:
                    break
            self.summary = self._summarise(timeline)

    def _stamped_rows(self, block: Block, regular: Cells | None) -> tuple[Cells, Integers, Integers]:
        if regular:
            stamps, valid = self._stamps.read(regular.columns, regular.lines)
            if valid.all():
                return regular, stamps, np.arange(len(stamps))
        cells = self._splitter.repaired(block)
        if not cells.texts:
            return cells, cells.lines, cells.lines
        stamps, valid = self._stamps.read(cells.columns, cells.lines)
        for row in np.flatnonzero(~valid):
            self._splitter.report_without_stamp(int(cells.lines[row]), cells.texts[row])
        return cells, stamps, np.flatnonzero(valid)

    def _values(self, column: Column, cells: Cells, rows: Integers) -> Floats:
        index, tally = column.number - 1, self._tallies[column.name]
        texts = cells.columns[index]
        is_whole = len(rows) == len(texts)
        texts = texts if is_whole else texts.take(rows)
        values, unreadable = to_floats(texts, self._decimal, self._layout.suffixes.get(index, ""))
        if len(unreadable):
            row = unreadable[0]
            tally.add_unreadable(len(unreadable), texts[row].as_py(), int(cells.lines[rows[row]]))
        values = without_sentinels(values)
        if index in self._layout.bad_flags:
            flag, bad = self._layout.bad_flags[index]
            values = np.where(to_floats(cells.columns[flag], self._decimal)[0][rows] == bad, np.nan, values)
        tally.add(values)
        return values

    def _summarise(self, timeline: Timeline) -> FileSummary:
        layout, report = self._layout, self._report
        if not timeline.rows:
            cause = f"; the first is {report.examples[0]}" if report.skipped else ""
            raise InputError(
                f"{self._name} has no row that can be read: {counted(report.skipped, 'line')} "
                f"skipped{cause}. Check that it is the logger's file, and the time columns."
            )
        if report.other_tags and not self._array_chosen:
            others = ", ".join(f"{tag} ({counted(n, 'row')})" for tag, n in report.other_tags.most_common(10))
            report.warn(
                f"Array {layout.row_tag} was read. The file also holds {others}; choose with array_id."
            )
        found = timeline.findings(has_offset=self._stamps.offset_minutes is not None)
        tallies = self._tallies
        assumptions = [*layout.warnings, *lost_seconds(layout), *report.assumptions]
        return FileSummary(
            name=self._name,
            format=layout.format,
            rows=timeline.rows,
            first=iso(timeline.first),
            last=iso(timeline.last),
            interval_seconds=found.interval_seconds,
            stated_utc_offset_minutes=self._stamps.offset_minutes,
            columns=[
                tallies[each.name].result() if each.name in tallies else each for each in layout.columns
            ],
            skipped_lines=report.skipped,
            skipped_examples=report.examples,
            repeated_stamps=found.repeated,
            gap_count=found.gap_count,
            gaps=found.gaps,
            metadata=dict(layout.metadata),
            warnings=[*assumptions, *report.losses, *column_warnings(tallies.values()), *found.warnings],
            assumptions=assumptions,
        )


def chosen_columns(columns: Sequence[Column], keys: Sequence[ColumnKey] | None, name: str) -> list[Column]:
    return list(columns if keys is None else dict.fromkeys(find_column(columns, key, name) for key in keys))


def _describe(source: Source, options: ReadOptions) -> tuple[Source, Layout]:
    if not is_workbook(source):
        return source, formats.describe(Head(source, options))
    workbook = Workbook(source)
    tables, errors = [], []
    for sheet in workbook.sheets(options.sheet):
        text = workbook.text_source(sheet, options.decimal)
        try:
            tables.append((text, formats.describe(Head(text, options))))
        except InputError as error:
            errors.append((len(text.start(_SHOWN_BYTES)), error))
    if not tables:
        raise max(errors, key=lambda pair: pair[0])[1]  # that of the fullest sheet
    if len(tables) > 1:
        sheets = ", ".join(f'"{text.sheet}"' for text, _ in tables)
        raise AmbiguousFileError(
            f"{source.name} has data on the sheets {sheets}. Choose one with sheet.", "sheet"
        )
    text, layout = tables[0]
    kind = "Excel workbook" if layout.format == formats.delimited.NAME else layout.format
    return text, replace(layout, format=kind, metadata={**layout.metadata, "sheet": text.sheet or ""})
