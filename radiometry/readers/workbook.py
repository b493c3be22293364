"""The sheets of an xlsx workbook as rows of text, so that they take the same path as a text file."""

import datetime as dt
import io
import posixpath
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from xml.etree import ElementTree

from python_calamine import CalamineError, CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from radiometry.errors import InputError, suggest
from radiometry.readers import limits
from radiometry.readers.archive import ZIP_ERRORS, ZIP_SIGNATURES, is_document
from radiometry.readers.numbers import DecimalMark, DecimalVotes
from radiometry.readers.source import Source

_FILLED_CELL = re.compile(rb'<(?:\w+:)?c [^>]*?\br=["\']([A-Z]+)(\d+)["\'][^>]*(?<!/)>')


def is_workbook(source: Source) -> bool:
    return source.start(4) in ZIP_SIGNATURES


class Workbook:
    def __init__(self, source: Source) -> None:
        self.name = source.name
        self._loaded: CalamineSheet | None = None
        with source.open() as (stream, _, size):
            self._check_size(size)
            data = stream.read(limits.MAX_WORKBOOK_BYTES + 1)
        self._check_size(len(data))
        with self._damage_named():
            self._archive = zipfile.ZipFile(io.BytesIO(data))
            if not is_document(self._archive):
                raise InputError(f"{self.name} is a zip archive. Unpack it and use the files inside.")
            if "xl/workbook.xml" not in self._archive.namelist():
                raise InputError(f"{self.name} is a document, but not xlsx. Save the table as xlsx or CSV.")
            self._check_size(sum(member.file_size for member in self._archive.infolist()))
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(data))

    def sheets(self, wanted: str | None) -> list[str]:
        """The sheet that was asked for, or else all that are visible."""
        sheets = [sheet for sheet in self._book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        names = [sheet.name for sheet in sheets]
        if not names:
            raise InputError(f"{self.name} is a workbook with no sheet of cells.")
        if wanted is None:
            return [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible] or names
        if found := [name for name in names if name.strip().casefold() == wanted.strip().casefold()]:
            return found[:1]
        raise InputError(f'{self.name} has no sheet "{wanted}". {suggest(wanted, names)}')

    def text_source(self, sheet: str, decimal: DecimalMark | None) -> Source:
        """The sheet as tab-separated text. Number cells take the decimal mark of numbers typed as text."""
        decimal = decimal or self._typed_decimal(sheet)
        text = io.BytesIO()
        for row in self._rows(sheet):
            cells = [_cell_text(cell, decimal) for cell in row]
            if len(cells) > 1:  # a single column may hold whole lines of a CSV file
                cells = ['"' + cell.replace('"', '""') + '"' if '"' in cell else cell for cell in cells]
            text.write("\t".join(cells).encode(errors="replace") + b"\n")
        return Source(text.getvalue(), self.name, sheet=sheet)

    def text_rows(self, sheet: str) -> list[list[str]]:
        """The cells as text, with the leading zeros that a format such as 000000 shows."""
        decimal = self._typed_decimal(sheet)
        rows = [[_cell_text(cell, decimal, one_line=False) for cell in row] for row in self._rows(sheet)]
        with self._damage_named():
            for row, column, digits in self._zero_padded_cells(sheet):
                if row < len(rows) and column < len(rows[row]) and rows[row][column].isdigit():
                    rows[row][column] = rows[row][column].zfill(digits)
        return rows

    def _typed_decimal(self, sheet: str) -> DecimalMark:
        votes = DecimalVotes()
        votes.add({cell for row in self._rows(sheet) for cell in row if isinstance(cell, str)})
        return "," if votes.sure[","] > votes.sure["."] else "."

    def _rows(self, sheet: str) -> Iterator[list[object]]:
        """Rows from A1, so that row and column numbers are those on the screen."""
        with self._damage_named():
            if self._loaded is None or self._loaded.name != sheet:
                self._check_extent(sheet)
                self._loaded = self._book.get_sheet_by_name(sheet)
            cells = self._loaded
            if cells.start is None:
                return
            margin: list[object] = [""] * cells.start[1]
            rows = cells.iter_rows()
            while (row := next(rows, None)) is not None:
                yield [*margin, *row]

    def _check_extent(self, sheet: str) -> None:
        """Before loading: the whole rectangle up to the furthest cell is allocated at once."""
        rows = columns = 0
        with self._archive.open(self._part(sheet)) as xml:
            overlap = b""
            while piece := xml.read(1_000_000):
                if found := _FILLED_CELL.findall(overlap + piece):
                    letters, numbers = zip(*found, strict=True)
                    rows = max(rows, *map(int, set(numbers)))
                    columns = max(columns, *(_column_number(text.decode()) for text in set(letters)))
                overlap = piece[-500:]
                if columns > limits.MAX_COLUMNS or rows * columns > limits.MAX_WORKBOOK_CELLS:
                    raise InputError(
                        f'Sheet "{sheet}" of {self.name} is beyond the limit of {limits.MAX_COLUMNS:,} '
                        f"columns or {limits.MAX_WORKBOOK_CELLS:,} cells. Delete stray cells or save as CSV."
                    )

    def _part(self, sheet: str) -> str:
        sheets = self._xml("xl/workbook.xml").iterfind(".//{*}sheet")
        entry = {each.get("name"): each for each in sheets}[sheet]
        link = {key.rpartition("}")[2]: value for key, value in entry.attrib.items()}["id"]
        targets = {each.get("Id"): each.get("Target", "") for each in self._xml("xl/_rels/workbook.xml.rels")}
        return posixpath.normpath(posixpath.join("/xl", targets[link])).lstrip("/")

    def _zero_padded_cells(self, sheet: str) -> Iterator[tuple[int, int, int]]:
        if "xl/styles.xml" not in self._archive.namelist():
            return
        styles = self._xml("xl/styles.xml")
        codes = {each.get("numFmtId"): each.get("formatCode", "") for each in styles.iterfind(".//{*}numFmt")}
        digits = {
            str(index): len(code)
            for index, style in enumerate(styles.iterfind("{*}cellXfs/{*}xf"))
            if re.fullmatch("0{2,40}", code := codes.get(style.get("numFmtId"), ""))
        }
        for cell in self._xml(self._part(sheet)).iterfind(".//{*}c") if digits else ():
            place = re.fullmatch(r"([A-Z]+)(\d+)", cell.get("r", ""))
            if place and cell.get("s") in digits and cell.get("t", "n") == "n":
                yield int(place[2]) - 1, _column_number(place[1]) - 1, digits[cell.attrib["s"]]

    def _xml(self, part: str) -> ElementTree.Element:
        return ElementTree.fromstring(self._archive.read(part))

    def _check_size(self, byte_count: int) -> None:
        if byte_count > limits.MAX_WORKBOOK_BYTES:
            limit = limits.size_text(limits.MAX_WORKBOOK_BYTES)
            raise InputError(f"{self.name} is beyond the limit of {limit} for a workbook. Save it as CSV.")

    @contextmanager
    def _damage_named(self) -> Iterator[None]:
        damage = (*ZIP_ERRORS, CalamineError, ElementTree.ParseError, LookupError, OverflowError)
        try:
            yield
        except InputError:
            raise
        except BaseException as error:
            # A panic in calamine is a BaseException whose class cannot be imported.
            if isinstance(error, damage) or type(error).__name__ == "PanicException":
                raise InputError(f"{self.name} is a damaged workbook or zip. Save it again.") from None
            raise


def _column_number(letters: str) -> int:
    return sum((ord(letter) - ord("A") + 1) * 26**place for place, letter in enumerate(reversed(letters)))


def _cell_text(cell: object, decimal: DecimalMark, *, one_line: bool = True) -> str:
    if isinstance(cell, float):
        text = repr(cell).removesuffix(".0")
        if one_line and text[-4:-3] == "." and "e" not in text:
            text += "0"  # a fourth decimal tells 1.234 from a number with a thousands mark
        return text.replace(".", decimal)
    if isinstance(cell, str):
        return re.sub(r"[\t\r\n]+", " ", cell).strip() if one_line else cell.strip()
    if isinstance(cell, dt.datetime):  # stored as a fraction of a day, which is exact to about 1 µs
        rounded = cell.replace(microsecond=0) + dt.timedelta(milliseconds=round(cell.microsecond / 1000))
        return rounded.isoformat(" ")
    if isinstance(cell, dt.time):
        cell = dt.datetime.combine(dt.date.min, cell) - dt.datetime.min
    if isinstance(cell, dt.timedelta):
        minutes, milliseconds = divmod(round(cell.total_seconds() * 1000), 60_000)
        return f"{minutes // 60:02}:{minutes % 60:02}:{milliseconds / 1000:06.3f}".removesuffix(".000")
    return str(cell)
