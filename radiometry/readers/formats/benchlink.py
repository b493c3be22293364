"""Keysight (Agilent) BenchLink Data Logger exports: settings, a channel list, then the scans."""

import re
from dataclasses import replace

from radiometry.readers.dates import parse_day, split_stamp
from radiometry.readers.layout import Head, Layout, build_layout

_FIELDS = {"Name:": "name", "Acquisition Date:": "acquired", "&Instrument:": "instrument"}


def describe(head: Head) -> Layout | None:
    header = head.find_row("Scan", "Time")
    if header is None or head.find_row("Acquisition Date:") is None:
        return None
    layout = build_layout(head, "Keysight BenchLink", header + 1, header_row=header)
    metadata = {_FIELDS[row[0]]: row[1] for row in head.rows[:header] if row[0] in _FIELDS and len(row) > 1}
    columns = [  # the unit is whatever the channel's scaling calls it
        column.model_copy(update={"unit": match[1]})
        if (match := re.search(r"\((.+)\)$", column.name))
        else column
        for column in layout.columns
    ]
    layout = replace(layout, columns=columns, metadata=metadata)
    # The rows follow the computer's region. The name that BenchLink gives a scan holds the same day; where
    # it has the two numbers the other way round, it is in the program's own US order and the rows are not.
    named = re.search(r"\b\d\d?/\d\d?/\d{4}\b", metadata.get("name", ""))
    if named and layout.time.date is not None:
        day, first = parse_day(named[0]), parse_day(split_stamp(layout.sample[0][layout.time.date])[0])
        if None not in first and day.month_first == first.day_first != first.month_first:
            note = (
                f'The dates were read with the day first, because the scan\'s name has "{named[0]}" in US '
                "order for the same day. Set day_first if that is wrong."
            )
            return replace(layout, day_first=True, day_first_note=note)
    return layout
