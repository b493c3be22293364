"""Hukseflux Sensor Manager logs. The first line spells out the day, which shows the order of the dates."""

import re
from dataclasses import replace

from radiometry.readers.dates import parse_day, split_stamp
from radiometry.readers.layout import Head, Layout, build_layout

_STARTED = re.compile(r"\w{3} (\w{3} \d\d?) [\d:]+ \S+ (\d{4})")


def describe(head: Head) -> Layout | None:
    label = head.find_row("", "Sensor type and serial number")
    header = head.find_row("Time stamp")
    if label is None or header is None or header < label:
        return None
    layout = build_layout(head, "Hukseflux Sensor Manager", header + 1, header_row=header)
    metadata = {"sensor": ", ".join(filter(None, head.rows[label + 1]))} if header > label + 1 else {}
    day_first = None
    if started := _STARTED.fullmatch(head.rows[0][0]):
        metadata["started"] = started[0]
        day = parse_day(f"{started[1]} {started[2]}").day_first
        first = parse_day(split_stamp(layout.sample[0][0])[0])
        if day is not None and (first.day_first == day) != (first.month_first == day):
            day_first = first.day_first == day
    return replace(layout, metadata=metadata, day_first=day_first)
