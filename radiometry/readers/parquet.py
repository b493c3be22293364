"""A file's rows as Parquet: `stamp` on the file's own clock, and `column_7` for its seventh column."""

import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import BinaryIO
from uuid import uuid4

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from radiometry.arrays import Floats
from radiometry.readers.reading import NO_OPTIONS, Reading, chosen_columns
from radiometry.readers.table import Column, ColumnKey, FileSummary, ReadOptions, Table

_STAMP = "stamp"


def write_parquet(
    path: Path | str,
    destination: Path,
    options: ReadOptions = NO_OPTIONS,
    *,
    name: str | None = None,
    progress: Callable[[float], None] | None = None,
) -> FileSummary:
    """Convert a file in bounded memory. `destination` appears whole or not at all.

    `progress` is called with the fraction done. Keep the summary: `read_parquet` needs it.
    """
    reading = Reading(path, options, name)
    schema = pa.schema(
        [pa.field(_STAMP, pa.timestamp("ns"), nullable=False)]
        + [
            pa.field(_field(column), pa.float64(), nullable=False, metadata={"name": column.name})
            for column in reading.columns
        ]
    )
    partial = destination.with_name(f".{uuid4().hex}.partial")
    try:
        with (
            pq.ParquetWriter(
                partial,
                schema,
                use_dictionary=False,  # it would halve the speed to save a third of the space
                column_encoding={_STAMP: "DELTA_BINARY_PACKED"},
                write_statistics=[_STAMP],
            ) as writer,
            ThreadPoolExecutor(1) as thread,  # writes one block while the next is read
        ):
            written = thread.submit(lambda: None)
            for chunk in reading.chunks():
                arrays = [chunk.stamps.view("datetime64[ns]"), *chunk.values.values()]
                written.result()
                written = thread.submit(writer.write_batch, pa.record_batch(arrays, schema=schema))
                if progress:
                    progress(chunk.fraction_read)
            written.result()
        os.replace(partial, destination)
    finally:
        partial.unlink(missing_ok=True)
    return reading.summary


def read_parquet(
    source: Path | BinaryIO, summary: FileSummary, columns: Sequence[ColumnKey] | None = None
) -> Table:
    """What `read_table` gives for the original file, bit for bit."""
    chosen = chosen_columns(summary.columns, columns, summary.name)
    with pq.ParquetFile(source) as file:
        return Table(summary, _read(file, _STAMP), {each.name: _read(file, _field(each)) for each in chosen})


def open_parquet(path: Path, summary: FileSummary, columns: Sequence[ColumnKey] | None = None) -> Table:
    """Like `read_parquet`, but a column is read each time that it is looked up. The file must stay."""
    chosen = chosen_columns(summary.columns, columns, summary.name)
    with pq.ParquetFile(path) as file:
        return Table(summary, _read(file, _STAMP), _ColumnsOnDisk(path, file.metadata, chosen))


class _ColumnsOnDisk(Mapping[str, Floats]):
    """Holds no file open: a campaign may have thousands."""

    def __init__(self, path: Path, metadata: pq.FileMetaData, columns: Sequence[Column]) -> None:
        self._path, self._metadata = path, metadata
        self._fields = {column.name: _field(column) for column in columns}

    def __getitem__(self, name: str) -> Floats:
        with pq.ParquetFile(self._path, metadata=self._metadata) as file:
            return _read(file, self._fields[name])

    def __iter__(self) -> Iterator[str]:
        return iter(self._fields)

    def __len__(self) -> int:
        return len(self._fields)


def _read(file: pq.ParquetFile, field: str) -> np.ndarray:
    pieces = file.read([field], use_threads=False)[field].chunks
    return pieces[0].to_numpy() if len(pieces) == 1 else np.concatenate([each.to_numpy() for each in pieces])


def _field(column: Column) -> str:
    return f"column_{column.number}"
