"""Tables to download. What people typed stays text: never a formula, never a number without its zeros."""

import csv
import io
from collections.abc import Iterable, Mapping, Sequence
from datetime import date, datetime

import xlsxwriter
from django.http import FileResponse, Http404

from accounts.downloads import attachment

Cell = str | float | int | bool | date | None
Rows = Iterable[Sequence[Cell]]  # the first is the header

XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def as_csv(rows: Rows) -> bytes:
    """With the byte-order mark that Excel needs. An apostrophe disarms text that looks like a formula."""
    text = io.StringIO()
    csv.writer(text).writerows([_csv_cell(cell) for cell in row] for row in rows)
    return text.getvalue().encode("utf-8-sig")


def from_csv_cell(text: str) -> str:
    """Undoes the apostrophe of `as_csv`."""
    return text[1:] if text.startswith("'") and text[1:].startswith(_FORMULA_STARTS) else text


def as_xlsx(sheets: Mapping[str, Rows]) -> bytes:
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True, "default_date_format": "yyyy-mm-dd"}) as workbook:
        header, text = (workbook.add_format({"num_format": "@", "bold": bold}) for bold in (True, False))
        for name, rows in sheets.items():
            sheet = workbook.add_worksheet(name)
            for row_number, row in enumerate(rows):
                for column_number, cell in enumerate(row):
                    if isinstance(cell, str | datetime):
                        words = cell if isinstance(cell, str) else cell.isoformat()  # a cell has no time zone
                        sheet.write_string(row_number, column_number, words, text if row_number else header)
                    else:
                        sheet.write(row_number, column_number, cell)
            sheet.freeze_panes(1, 0)
            sheet.autofit(400)
    return content.getvalue()


def table_download(rows: Rows, name: str, extension: str) -> FileResponse:
    """`name` is ours, not a user's: it also names the sheet."""
    if extension == "csv":
        return attachment(io.BytesIO(as_csv(rows)), f"{name}.csv", "text/csv; charset=utf-8")
    if extension == "xlsx":
        return attachment(io.BytesIO(as_xlsx({name[:31]: rows})), f"{name}.xlsx", XLSX)
    raise Http404


def _csv_cell(cell: Cell) -> Cell:
    if isinstance(cell, str) and cell.startswith(_FORMULA_STARTS):
        return f"'{cell}"
    return cell.isoformat() if isinstance(cell, date) else cell
