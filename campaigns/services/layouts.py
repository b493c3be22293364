"""What a file's header says about where it comes from."""

import hashlib
import json
import re

from radiometry.readers.table import FileSummary

_SENSOR_KEY = re.compile(r"serial|sensor|Ch\.\d+ serial")
_LOGGER_KEYS = ("logger_serial", "station")
_TABLE_KEYS = ("table", "array_id")


def sensors_in(summary: FileSummary) -> dict[str, str]:
    """The serial numbers of instruments, by their key in the metadata."""
    return {key: value for key, value in summary.metadata.items() if value and _SENSOR_KEY.fullmatch(key)}


def origin_of(summary: FileSummary) -> dict[str, str]:
    """What names the very device that wrote the file. Empty for a plain table."""
    return sensors_in(summary) | {key: value for key in _LOGGER_KEYS if (value := summary.metadata.get(key))}


def identity_of(summary: FileSummary) -> list[object]:
    """Files that differ in this never join a logger unasked."""
    return [summary.format, sorted(origin_of(summary).items()), *map(summary.metadata.get, _TABLE_KEYS)]


def layout_of(summary: FileSummary) -> str:
    columns = [(column.number, column.name, column.unit) for column in summary.columns]
    return hashlib.sha256(json.dumps([identity_of(summary), columns]).encode()).hexdigest()


def is_nameless(column_name: str) -> bool:
    return re.fullmatch(r"Column \d+", column_name) is not None
