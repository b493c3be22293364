"""NOAA SURFRAD daily files: station, position, then 48 unnamed columns in a fixed order."""

import re
from dataclasses import replace

from radiometry.readers.layout import Head, Layout, build_layout
from radiometry.readers.time_axis import TimeAxis

_POSITION = re.compile(r"(-?[\d.]+) (-?[\d.]+) (-?\d+) m version \d+")
_LEADING = ("year", "jday", "month", "day", "hour", "minute", "dt", "zen")
_FLAGGED = {
    **dict.fromkeys(("dw_solar", "uw_solar", "direct_n", "diffuse", "dw_ir"), "W/m2"),
    **dict.fromkeys(("dw_casetemp", "dw_dometemp"), ""),
    "uw_ir": "W/m2",
    **dict.fromkeys(("uw_casetemp", "uw_dometemp"), ""),
    "uvb": "mW/m2",
    **dict.fromkeys(("par", "netsolar", "netir", "totalnet"), "W/m2"),
    "temp": "degC",
    "rh": "%",
    "windspd": "m/s",
    "winddir": "deg",
    "pressure": "hPa",
}
_BAD = 1


def describe(head: Head) -> Layout | None:
    position = _POSITION.fullmatch(" ".join(head.rows[1]).strip()) if head.rows[1:] else None
    if position is None:
        return None
    names = [*_LEADING, *(each for name in _FLAGGED for each in (name, f"{name}_flag"))]
    layout = build_layout(
        head,
        "NOAA SURFRAD",
        2,
        names=names,
        units=[
            *[""] * (len(_LEADING) - 1),
            "deg",
            *(each for unit in _FLAGGED.values() for each in (unit, "")),
        ],
        time=TimeAxis(parts={"year": 0, "month": 2, "day": 3, "hour": 4, "minute": 5}),
        ignored=[_LEADING.index("jday"), _LEADING.index("dt")],
    )
    metadata = dict(zip(("latitude", "longitude_as_written", "altitude"), position.groups(), strict=True))
    return replace(
        layout,
        bad_flags={column: (column + 1, _BAD) for column in range(len(_LEADING), len(names), 2)},
        metadata={"station": " ".join(head.rows[0]).strip(), **metadata, "time_zone": "UTC"},
    )
