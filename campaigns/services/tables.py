"""From an uploaded file to its Parquet table."""

import shutil
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, BinaryIO, cast

from django.core.files.storage import FileSystemStorage, storages

from accounts.storage import NewFiles
from campaigns.models import Import, StoredTable
from campaigns.services.layouts import layout_of
from radiometry import readers
from radiometry.readers.table import ColumnKey, ReadOptions, Table


@contextmanager
def local_copy(stored_name: str) -> Iterator[Path]:
    """A path to a stored file, wherever the storage keeps it."""
    storage = storages["default"]
    if isinstance(storage, FileSystemStorage):
        yield Path(storage.path(stored_name))
        return
    with TemporaryDirectory() as folder, storage.open(stored_name) as content:
        path = Path(folder, "copy")
        with path.open("wb") as copy:
            shutil.copyfileobj(content, copy)
        yield path


def convert(
    item: Import, options: Mapping[str, Any], files: NewFiles, progress: Callable[[float], None] | None = None
) -> StoredTable:
    """The import's file as a table that is not saved yet."""
    with local_copy(item.original.name) as path, TemporaryDirectory() as folder:
        draft = Path(folder, "table.parquet")
        summary = readers.write_parquet(
            path, draft, ReadOptions(**options), name=item.name, progress=progress
        )
        with draft.open("rb") as content:
            parquet = files.add("tables", content, ".parquet")
    return StoredTable(
        name=item.name,
        original=item.original.name,
        original_sha256=item.sha256,
        parquet=parquet.name,
        parquet_sha256=parquet.sha256,
        read_options=dict(options),
        summary=summary.model_dump(mode="json"),
        rows=summary.rows,
        first_stamp=summary.first,
        last_stamp=summary.last,
        stated_utc_offset_minutes=summary.stated_utc_offset_minutes,
        layout=layout_of(summary),
    )


def read_columns(table: StoredTable, columns: Sequence[ColumnKey]) -> Table:
    """From a folder, each column is read when it is needed. From S3, all are read in one download."""
    storage = storages["default"]
    if isinstance(storage, FileSystemStorage):
        return readers.open_parquet(Path(storage.path(table.parquet.name)), table.file_summary(), columns)
    with storage.open(table.parquet.name) as content:
        return readers.read_parquet(cast(BinaryIO, content), table.file_summary(), columns)


def first_rows(table: StoredTable, count: int) -> Table:
    """From the original, whose start is read without the rest."""
    with local_copy(table.original.name) as path:
        return readers.preview(path, ReadOptions(**table.read_options), name=table.name, max_rows=count)
