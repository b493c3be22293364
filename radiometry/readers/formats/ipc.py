"""International Pyrheliometer Comparison files: serial, WRR factor, then "y m d time irradiance"."""

import re
from dataclasses import replace

from radiometry.readers.layout import Head, Layout, build_layout
from radiometry.readers.numbers import parse_number
from radiometry.readers.time_axis import TimeAxis


def describe(head: Head) -> Layout | None:
    stated = re.fullmatch(r"WRR[ :=]*([\d.,]+)", " ".join(head.rows[1]).strip()) if head.rows[1:] else None
    if stated is None or (head.rows[2:] and not re.fullmatch(r"\d{4}", head.rows[2][0])):
        return None
    layout = build_layout(
        head,
        "IPC",
        2,
        names=["year", "month", "day", "time", "irradiance"],
        units=["", "", "", "", "W/m2"],
        time=TimeAxis(clock=(3,), parts={"year": 0, "month": 1, "day": 2}),
    )
    warnings = list(layout.warnings)
    if parse_number(stated[1].replace(",", ".")) != 1:
        warnings.append(
            f"The file states a WRR factor of {stated[1]}, which was not applied. Unless the values "
            "already include it, enter it as the instrument's wrr_factor."
        )
    metadata = {"serial": " ".join(head.rows[0]).strip(), "wrr_factor": stated[1]}
    return replace(layout, metadata=metadata, warnings=warnings)
