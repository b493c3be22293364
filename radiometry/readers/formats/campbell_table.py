"""Campbell Scientific tables: TOA5 with four header lines, TOACI1 with two."""

from dataclasses import replace

from radiometry.readers.dates import has_date
from radiometry.readers.layout import Head, Layout, build_layout

_FIELDS = {
    "TOA5": ("station", "logger", "logger_serial", "logger_os", "program", "program_signature", "table"),
    "TOACI1": ("station", "table"),
}
_HEADER_LINES = {"TOA5": 4, "TOACI1": 2}


def describe(head: Head) -> Layout | None:
    found = [(row, kind) for kind in _FIELDS if (row := head.find_row(kind)) is not None]
    if not found:
        return None
    top, kind = min(found)
    if any(has_date(row[0]) and len(row) > 1 and row[1] for row in head.rows[1:top]):
        return None  # joined below a file of another kind
    # Lines of units and processing get deleted by hand, and an empty one is not in `head.rows`.
    last = min(top + _HEADER_LINES[kind], len(head.rows))
    first_row = next((i for i in range(top + 2, last) if any(map(has_date, head.rows[i]))), last)
    if first_row >= len(head.rows):
        raise head.no_rows()
    layout = build_layout(
        head, kind, first_row, header_row=top + 1, unit_row=top + 2 if first_row > top + 2 else None
    )
    fields = zip(_FIELDS[kind], head.rows[top][1:], strict=False)
    return replace(layout, metadata={key: value for key, value in fields if value})
