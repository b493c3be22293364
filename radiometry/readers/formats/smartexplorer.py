"""Kipp & Zonen SmartExplorer logs: each line starts with its kind, such as .sts or .data."""

import re
from dataclasses import replace

from radiometry.readers.layout import Head, Layout, build_layout, padded
from radiometry.readers.time_axis import TimeAxis

_STATUS_FIELDS = {"Serial Nr": "serial", "Type": "model", "Sensitivity (uV/W/m2)": "sensitivity (uV/W/m2)"}


def describe(head: Head) -> Layout | None:
    top = head.find_row(".data.hdr", "Channels")
    if top is None:
        return None
    rows = [row for row in head.rows[top:] if row[0] == ".data"]
    if not rows or len(head.rows) < top + 4:
        raise head.no_rows()
    channels, quantities, units = (padded(row, len(head.rows[top])) for row in head.rows[top : top + 3])
    layout = build_layout(
        head,
        "Kipp & Zonen SmartExplorer",
        top + 3,
        names=[" ".join(pair).strip() for pair in zip(channels, quantities, strict=True)],
        units=[re.sub(r".*\(", "", unit) for unit in units],
        time=TimeAxis(date=1, clock=(2,)),
        rows=rows,
        ignored=[0],
    )
    return replace(layout, row_tag=".data", metadata=_sensors(head, top))


def _sensors(head: Head, top: int) -> dict[str, str]:
    header = head.find_row(".sts.hdr")
    if header is None:
        return {}
    sensors = [dict(zip(head.rows[header], row, strict=False)) for row in head.rows[:top] if row[0] == ".sts"]
    return {
        f"Ch.{sensor.get('Channel', '').lstrip('0')} {key}": sensor[field]
        for sensor in sensors
        for field, key in _STATUS_FIELDS.items()
        if sensor.get(field)
    }
