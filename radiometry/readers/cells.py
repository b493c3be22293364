"""From a block of lines to columns of cells: at Arrow's speed where it is regular, line by line where not."""

import re
from collections import Counter, deque
from collections.abc import Collection, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv

from radiometry.arrays import Integers
from radiometry.errors import InputError
from radiometry.readers.dialect import WHITESPACE, split_line, whole_rows
from radiometry.readers.last_line import LINES_COMPARED, Ending, judge_last_line
from radiometry.readers.later_headers import LaterHeaders
from radiometry.readers.layout import RECURRING_ROWS, Layout, padded, trimmed
from radiometry.readers.limits import MAX_LINE_BYTES
from radiometry.readers.numbers import DecimalMark
from radiometry.readers.report import Report, counted, excerpt
from radiometry.readers.source import Block, Source

_JOINT = "\x1f"  # between the cells of a repaired row
_COMMENT = re.compile("#(?![A-Z#])")  # not a spreadsheet's #VALUE! or #####
_PIECE_BYTES = 2 * MAX_LINE_BYTES  # Arrow is fastest on pieces that fit the cache
_BLOCKS_AHEAD = 2
_NULLS = ["", "NAN", "NaN", "nan", "NA", "N/A", "#N/A", "null", "NULL"]


@dataclass(frozen=True)
class Cells:
    columns: dict[int, pa.Array]  # float64 where a whole column parsed at once, else text
    lines: Integers
    texts: list[str] | None = None  # the rows, where they were split line by line


class _Misfit(NamedTuple):
    """A row of another width than the header above it."""

    line: int
    cells: list[str]
    width: int
    order: list[int] | None


class Splitter:
    """Splits the blocks of one file, in order, into the columns that are wanted."""

    def __init__(
        self,
        source: Source,
        layout: Layout,
        wanted: Collection[int],
        decimal: DecimalMark | None,
        report: Report,
    ) -> None:
        """With no `decimal`, all cells stay text."""
        self._source, self._layout, self._decimal, self._report = source, layout, decimal, report
        self._wanted = sorted({*wanted, *([0] if layout.row_tag else [])})
        self._headers = LaterHeaders(layout, source.name, report)

    def blocks(self, block_bytes: int | None = None) -> Iterator[tuple[Block, Cells | None]]:
        """The blocks below the header, without a last line that was cut, and the cells of the regular ones.

        With no `block_bytes` the whole file is wanted, so threads parse ahead of the caller.
        """
        ahead: deque[tuple[Block, Future[Cells | None]]] = deque()
        cut_off = None
        with ThreadPoolExecutor(_BLOCKS_AHEAD) as threads:
            for block in self._below_the_header(block_bytes):
                if not block.data.endswith(b"\n"):
                    cut_off = block  # judged in its turn, so that the report keeps the order of the lines
                    break
                ahead.append((block, threads.submit(self._regular, block)))
                if len(ahead) > (0 if block_bytes else _BLOCKS_AHEAD):
                    yield self._under_the_headers(ahead[0][0], ahead.popleft()[1].result())
            for block, parsed in ahead:
                yield self._under_the_headers(block, parsed.result())
        if cut_off:
            block = self._with_ending_judged(cut_off)
            yield self._under_the_headers(block, self._regular(block))

    def _below_the_header(self, block_bytes: int | None) -> Iterator[Block]:
        for block in self._source.blocks(block_bytes):
            above = self._layout.first_line - block.first_line
            if above >= block.line_count:
                continue
            if above > 0:
                data = block.data.split(b"\n", above)[-1]
                block = Block(data, self._layout.first_line, block.line_count - above, block.fraction_read)
            yield block

    def _under_the_headers(self, block: Block, cells: Cells | None) -> tuple[Block, Cells | None]:
        """A later header, met since the block was parsed, may have moved its columns."""
        return block, None if self._headers.order or self._headers.rows_below else cells

    def _regular(self, block: Block) -> Cells | None:
        """None unless every line is a row of the usual width. It changes nothing: any thread may run it."""
        layout, data = self._layout, block.data
        if b"\0" in data or not data:
            return None
        if layout.separator == WHITESPACE:
            if b'"' in data:
                return None
            data = b"\n".join([b" ".join(line.split()) for line in data.split(b"\n")])
        columns = self._parse(data, layout.separator, quoted=True)
        if columns is None or len(columns[self._wanted[0]]) != block.line_count:
            return None
        if layout.row_tag and pc.unique(columns[0]).to_pylist() != [layout.row_tag]:
            return None
        return Cells(columns, np.arange(block.first_line, block.first_line + block.line_count))

    def repaired(self, block: Block) -> Cells:
        """The rows that can be trusted; the other lines go to the report."""
        layout, headers = self._layout, self._headers
        rows: dict[int, str] = {}
        misfits: list[_Misfit] = []
        for number, line in whole_rows(block.lines(), block.first_line, layout.separator):
            if "\0" in line:
                line = self._after_zeros(number, line)
            line = line.replace(_JOINT, " ")
            folded = line.casefold()
            may_be_header = headers.rows_below or any(map(folded.__contains__, headers.markers))
            plain = not (may_be_header or headers.order or layout.row_tag or '"' in line)
            if plain and layout.separator != WHITESPACE and line.count(layout.separator) == headers.width - 1:
                rows[number] = line.replace(layout.separator, _JOINT)
                continue
            cells = split_line(line, layout.separator)
            if not any(cells) or (may_be_header and headers.takes(number, cells)):
                continue
            if layout.row_tag and cells[0] != layout.row_tag:
                self._pass_over(number, cells)
            elif len(trimmed(cells)) <= headers.width <= len(cells):
                rows[number] = _joined(cells, headers.width, headers.order)
            elif not self._is_remark(cells):
                misfits.append(_Misfit(number, cells, headers.width, headers.order))
        rows |= self._recurring(misfits, len(rows))
        lines = sorted(rows)
        texts = [rows[number] for number in lines]
        columns = self._parse("\n".join(texts).encode() + b"\n", _JOINT, quoted=False) if texts else None
        empty = {column: pa.array([], pa.string()) for column in self._wanted}
        return Cells(columns or empty, np.array(lines, dtype=np.int64), texts)

    def report_without_stamp(self, line: int, text: str) -> None:
        cells = [cell.strip() for cell in text.split(_JOINT)]
        if any(cells) and not self._is_remark(cells):
            self._report.skip(line, "no valid date and time", self._layout.separator.join(cells))

    def _is_remark(self, cells: list[str]) -> bool:
        return self._headers.is_preamble(cells) or bool(_COMMENT.match(cells[0]))

    def _pass_over(self, line: int, cells: list[str]) -> None:
        tag, layout = cells[0], self._layout
        if layout.tags_are_arrays and tag.isdigit() and len(tag) <= 3:
            self._report.other_tags[tag] += 1
        elif not self._is_remark(cells) and (layout.tags_are_arrays or not tag.startswith(".")):
            self._report.skip(line, "not a row of data", layout.separator.join(cells))

    def _after_zeros(self, number: int, line: str) -> str:
        """What precedes NUL bytes was cut. What follows may be a whole row, if its start can be checked."""
        before, _, after = line.rpartition("\0")
        self._report.skip(number, "NUL bytes, as a power cut leaves", before.strip("\0"))
        return after if self._layout.row_tag or 0 in self._layout.time.columns else ""

    def _recurring(self, misfits: list[_Misfit], fitting: int) -> dict[int, str]:
        """Rows of another width are damage where they are few, and the logger's doing where they are many."""
        layout = self._layout
        widths = Counter(len(misfit.cells) for misfit in misfits)
        many = RECURRING_ROWS if layout.tags_are_arrays else min(max(RECURRING_ROWS, fitting // 50), 100)
        rows = {}
        for number, cells, width, order in misfits:
            sizes = f"{counted(len(cells), 'cell')} instead of {width}"
            recurs = widths[len(cells)] >= (many if fitting else 2) and len(cells) > len(layout.time.columns)
            if not recurs or (layout.separator == WHITESPACE and not layout.tags_are_arrays):
                self._report.skip(number, sizes, layout.separator.join(cells))
            elif len(cells) > width and not layout.tags_are_arrays:
                raise InputError(
                    f"From line {number}, rows of {self._source.name} have {sizes}, and no header says which "
                    "are new. Split the file there and give the second part its own header."
                )
            else:
                rows[number] = _joined(cells, width, order)
                self._report.warn(
                    f"Some rows have {sizes}, first on line {number}. They were read from the left; if the "
                    "logger's program changed, check that the columns kept their places.",
                    kind=sizes,
                )
        return rows

    def _with_ending_judged(self, block: Block) -> Block:
        lines = [line.decode() for line in block.data.rsplit(b"\n", LINES_COMPARED + 1)[-LINES_COMPARED:]]
        ending = judge_last_line(lines, self._layout.separator)
        number = block.first_line + block.line_count - 1
        if ending is Ending.CUT:
            self._report.skip(number, "the last line is cut short", lines[-1])
            return replace(
                block, data=block.data[: block.data.rfind(b"\n") + 1], line_count=block.line_count - 1
            )
        if ending is Ending.DOUBTFUL:
            self._report.warn(
                f"The last line has no line end. It was kept; if the file was copied while being written, "
                f'its last value ("{excerpt(split_line(lines[-1], self._layout.separator)[-1])}") may be cut.'
            )
        return replace(block, data=block.data + b"\n")

    def _parse(self, data: bytes, separator: str, *, quoted: bool) -> dict[int, pa.Array] | None:
        layout = self._layout
        text = {*layout.time.text_columns, *layout.text_columns, *([0] if layout.row_tag else [])}
        for numeric in ([set(self._wanted) - text] if self._decimal else []) + [set()]:
            try:
                table = csv.read_csv(
                    pa.BufferReader(data),
                    csv.ReadOptions(
                        column_names=list(map(str, range(layout.width))),
                        block_size=_PIECE_BYTES,
                        use_threads=False,
                    ),
                    csv.ParseOptions(delimiter=separator, quote_char='"' if quoted else False),
                    csv.ConvertOptions(
                        column_types={
                            str(c): pa.float64() if c in numeric else pa.string() for c in self._wanted
                        },
                        include_columns=list(map(str, self._wanted)),
                        null_values=_NULLS,
                        strings_can_be_null=True,
                        decimal_point=self._decimal or ".",
                    ),
                )
            except pa.ArrowInvalid:
                continue
            if quoted and not numeric and b' "' in data:
                return None  # Arrow does not see a quote after a space
            return {column: _one_array(table[str(column)]) for column in self._wanted}
        return None


def _one_array(column: pa.ChunkedArray) -> pa.Array:
    return column.chunk(0) if column.num_chunks == 1 else column.combine_chunks()


def _joined(cells: list[str], width: int, order: list[int] | None) -> str:
    cells = padded(cells, width)
    return _JOINT.join([cells[index] for index in order] if order else cells)
