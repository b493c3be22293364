"""From an uploaded file to its Parquet table."""

import shutil
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from django.core.files.storage import FileSystemStorage, storages

from accounts.storage import NewFiles
from campaigns.models import Import, StoredTable
from radiometry import readers
from radiometry.readers.table import ReadOptions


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
    )
