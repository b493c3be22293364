"""NREL's Measurement and Instrumentation Data Center. The time column is named after the station's zone."""

import re
from dataclasses import replace

from radiometry.readers.layout import Head, Layout, build_layout
from radiometry.readers.time_axis import TimeAxis

_ZONE = re.compile(r"[A-Z]{1,2}ST|UTC|GMT", re.IGNORECASE)


def describe(head: Head) -> Layout | None:
    for index, row in enumerate(head.rows[:10]):
        names = [cell.upper() for cell in row[:4]]
        if names[0] == "DATE (MM/DD/YYYY)" and names[1:] and _ZONE.fullmatch(names[1]):
            layout = build_layout(
                head, "NREL MIDC export", index + 1, header_row=index, time=TimeAxis(date=0, clock=(1,))
            )
            return replace(layout, metadata={"time_zone": row[1]})
        for year in (0, 1):
            zone = year + 2
            if names[year:zone] == ["YEAR", "DOY"] and names[zone:] and _ZONE.fullmatch(names[zone]):
                time = TimeAxis(parts={"year": year, "day_of_year": year + 1, "hhmm": zone})
                layout = build_layout(head, "NREL MIDC raw", index + 1, header_row=index, time=time)
                return replace(layout, metadata={"time_zone": row[zone]})
    return None
