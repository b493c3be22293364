"""University of Oregon SRML archive files: station, year and element numbers, each with a flag column."""

import re
from dataclasses import replace

from radiometry.readers.layout import Head, Layout, build_layout, trimmed
from radiometry.readers.time_axis import TimeAxis

_HEADER = re.compile(r"\d{5}\n(19[5-9]\d|20\d\d)(\n\d{4}\n0)+")
_BAD = 99


def describe(head: Head) -> Layout | None:
    header = trimmed(head.rows[0])
    if not _HEADER.fullmatch("\n".join(header)):
        return None
    station, year, elements = header[0], header[1], header[2::2]
    layout = build_layout(
        head,
        "Oregon SRML",
        1,
        names=["day", "time", *(name for element in elements for name in (element, f"{element} flag"))],
        header_row=0,
        time=TimeAxis(parts={"day_of_year": 0, "hhmm": 1}, year=int(year)),
    )
    flags = {column: (column + 1, _BAD) for column in range(2, len(header), 2)}
    return replace(layout, bad_flags=flags, metadata={"station": station, "year": year})
