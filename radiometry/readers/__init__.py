"""Logger files as labs have them. The format is found from the content, never from the name."""

from radiometry.readers.archive import unpack
from radiometry.readers.dates import parse_dates
from radiometry.readers.encoding import decode_text
from radiometry.readers.lists import read_rows
from radiometry.readers.numbers import detect_decimal, parse_number
from radiometry.readers.parquet import open_parquet, read_parquet, write_parquet
from radiometry.readers.reading import first_lines, inspect_file, preview, read_table
from radiometry.readers.table import (
    AmbiguousFileError,
    Column,
    ColumnKey,
    FileSummary,
    Gap,
    ReadOptions,
    Table,
    find_column,
)

__all__ = [
    "AmbiguousFileError",
    "Column",
    "ColumnKey",
    "FileSummary",
    "Gap",
    "ReadOptions",
    "Table",
    "decode_text",
    "detect_decimal",
    "find_column",
    "first_lines",
    "inspect_file",
    "open_parquet",
    "parse_dates",
    "parse_number",
    "preview",
    "read_parquet",
    "read_rows",
    "read_table",
    "unpack",
    "write_parquet",
]
