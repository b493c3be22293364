"""What every reader takes and gives."""

import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray
from pydantic import BaseModel, ConfigDict

from radiometry.errors import InputError, suggest

ColumnKey = str | int  # the header's name, or a position in the file counted from 1


@dataclass(frozen=True)
class ReadOptions:
    """Answers to what a file cannot say about itself."""

    time_columns: Sequence[ColumnKey] = ()
    day_first: bool | None = None
    decimal: Literal[".", ","] | None = None
    array_id: int | None = None
    sheet: str | None = None
    encoding: str | None = None


class AmbiguousFileError(InputError):
    """The file can be read in more than one way; `option` is the field of ReadOptions that decides."""

    def __init__(self, message: str, option: str) -> None:
        super().__init__(message)
        self.option = option


class Column(BaseModel):
    """One column of values. Its name is unique in its file."""

    model_config = ConfigDict(frozen=True)

    name: str
    number: int  # position in the file, from 1
    unit: str | None = None  # as the header spells it
    count: int = 0
    missing: int = 0
    mean: float | None = None


class Gap(BaseModel):
    after: str
    until: str
    rows_missing: int


class FileSummary(BaseModel):
    """What a file holds. Stamps are ISO 8601 on the file's own clock."""

    name: str
    format: str
    rows: int
    first: str
    last: str
    interval_seconds: float | None = None
    stated_utc_offset_minutes: int | None = None  # only where the stamps themselves carry an offset
    columns: list[Column]
    skipped_lines: int = 0
    skipped_examples: list[str] = []
    repeated_stamps: int = 0
    gap_count: int = 0
    gaps: list[Gap] = []  # the longest few
    metadata: dict[str, str] = {}
    warnings: list[str] = []
    assumptions: list[str] = []  # the warnings that say how it was understood, whichever columns were read


@dataclass(frozen=True)
class Table:
    """A file's rows in the file's order, on its own clock. Missing values are NaN."""

    summary: FileSummary
    stamps: NDArray[np.datetime64]  # datetime64[ns], no zone
    values: Mapping[str, NDArray[np.float64]]  # by Column.name; only the columns that were asked for


def find_column(columns: Sequence[Column], key: ColumnKey, file_name: str) -> Column:
    """The column that `key` names. Case, spacing and Unicode forms are forgiven where that leaves one."""
    if isinstance(key, int):
        matches = [column for column in columns if column.number == key]
        if not matches:
            numbers = ", ".join(str(column.number) for column in columns[:40])
            raise InputError(f"{file_name} has no values in column {key}. Its value columns are {numbers}.")
        return matches[0]
    matches = [column for column in columns if column.name == key] or [
        column for column in columns if _folded(column.name) == _folded(key)
    ]
    if len(matches) != 1:
        names = [column.name for column in columns]
        raise InputError(f'{file_name} has no column "{key}". {suggest(key, names)}')
    return matches[0]


def _folded(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).split()).casefold()
