"""Logger files as bytes."""

from collections.abc import Sequence
from dataclasses import dataclass
from io import BytesIO
from typing import Protocol

import pyarrow as pa
from pyarrow import csv

from .traces import Trace


class FileFormat(Protocol):
    @property
    def suffix(self) -> str: ...

    def header(self, logger_name: str, traces: Sequence[Trace], averaged: bool) -> bytes: ...

    def rows(self, table: pa.Table, first_record: int) -> bytes: ...


def _text(table: pa.Table) -> bytes:
    buffer = BytesIO()
    csv.write_csv(table, buffer, csv.WriteOptions(include_header=False))
    return buffer.getvalue()


@dataclass(frozen=True)
class _Csv:
    suffix: str = ".csv"

    def header(self, logger_name: str, traces: Sequence[Trace], averaged: bool) -> bytes:
        return ",".join(["time", *(trace.column for trace in traces)]).encode() + b"\n"

    def rows(self, table: pa.Table, first_record: int) -> bytes:
        return _text(table).replace(b"nan", b"")


@dataclass(frozen=True)
class _Toa5:
    suffix: str = ".dat"

    def header(self, logger_name: str, traces: Sequence[Trace], averaged: bool) -> bytes:
        lines = [
            [
                "TOA5",
                logger_name.replace('"', "'"),
                "Simulated",
                "0",
                "Simulated",
                "CPU:simulated",
                "0",
                "Data",
            ],
            ["TIMESTAMP", "RECORD", *(trace.column for trace in traces)],
            ["TS", "RN", *(trace.unit for trace in traces)],
            ["", "", *("Avg" if averaged and trace.averaged else "Smp" for trace in traces)],
        ]
        return "".join('"' + '","'.join(line) + '"\r\n' for line in lines).encode()

    def rows(self, table: pa.Table, first_record: int) -> bytes:
        records = pa.array(range(first_record, first_record + table.num_rows), pa.int64())
        quoted_stamps = table["time"].cast(pa.string())
        table = table.set_column(0, "time", quoted_stamps).add_column(1, "record", records)
        return _text(table).replace(b"nan", b'"NAN"').replace(b"\n", b"\r\n")


FORMATS: dict[str, FileFormat] = {"csv": _Csv(), "toa5": _Toa5()}
