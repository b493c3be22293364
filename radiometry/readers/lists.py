"""Small tables with no time axis, such as a list of instruments."""

import re
from pathlib import Path

from radiometry.errors import InputError
from radiometry.readers import limits
from radiometry.readers.dialect import declared_separator, separator_of_text, split_line, whole_rows
from radiometry.readers.source import Source
from radiometry.readers.workbook import Workbook, is_workbook

_TEXT_FORMULA = re.compile(r'="([^"]*)"')  # how exports keep a spreadsheet from dropping leading zeros


def read_rows(
    path: Path | str, *, name: str | None = None, sheet: str | None = None, encoding: str | None = None
) -> list[tuple[int, list[str]]]:
    """The number and the trimmed text cells of each row that holds anything, all of one width.

    A workbook's date cells are ISO 8601. Its number cells have a decimal point, unless numbers typed
    as text on the same sheet have commas. Without `sheet`, its fullest visible sheet is read.
    """
    source = Source(Path(path), name or Path(path).name, encoding)
    if len(source.start(limits.MAX_LIST_BYTES + 1)) > limits.MAX_LIST_BYTES:
        limit = limits.size_text(limits.MAX_LIST_BYTES)
        raise InputError(f"{source.name} is larger than the limit of {limit} for a list. Split it.")
    if is_workbook(source):
        workbook = Workbook(source)
        sheets = map(workbook.text_rows, workbook.sheets(sheet))
        rows = list(
            enumerate(max(sheets, key=lambda rows: sum(bool(cell) for row in rows for cell in row)), 1)
        )
    else:
        rows = _text_rows(source)
    rows = [(number, cells) for number, cells in rows if any(cells)]
    if not rows:
        raise InputError(f"{source.name} is empty. Save the list in it and try again.")
    width = max(len(cells) for _, cells in rows)
    if width > limits.MAX_COLUMNS or width * len(rows) > limits.MAX_WORKBOOK_CELLS:
        raise InputError(
            f"{source.name} is beyond the limit of {limits.MAX_COLUMNS:,} columns or "
            f"{limits.MAX_WORKBOOK_CELLS:,} cells. Split it."
        )
    return [(number, cells + [""] * (width - len(cells))) for number, cells in rows]


def _text_rows(source: Source) -> list[tuple[int, list[str]]]:
    lines = [line.replace("\0", "") for block in source.blocks() for line in block.lines()]
    separator = separator_of_text(lines)
    if lines and declared_separator(lines[0]):
        lines[0] = ""
    return [
        (
            number,
            [
                match[1] if (match := _TEXT_FORMULA.fullmatch(cell)) else cell
                for cell in split_line(line, separator)
            ],
        )
        for number, line in whole_rows(lines, 1, separator, joint="\n")
    ]
