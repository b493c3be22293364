"""Campbell Scientific array files: no header; each row starts with its array's id, then the time."""

import re
from collections import Counter
from dataclasses import replace

from radiometry.readers.dialect import split_line
from radiometry.readers.layout import RECURRING_ROWS, Head, Layout, build_layout, padded
from radiometry.readers.table import AmbiguousFileError

_ROW_START = re.compile(r'\s*"?(\d{1,3})"?[,;|\s]+"?(?:19|20)\d\d"?[,;|\s]+"?\d{1,3}\b')
_ROWS_SPLIT = 2000
_TITLE_ROWS = 20


def describe(head: Head) -> Layout | None:
    starts = (i for i, row in enumerate(head.rows[:_TITLE_ROWS]) if _ROW_START.match(",".join(row[:3])))
    first = next(starts, None)
    if first is None or any(
        all(re.match("[A-Za-z]", c) for c in padded(row, 4)[1:]) for row in head.rows[:first]
    ):
        return None  # other rows, or a row of names above them
    tagged = [(match[1], line) for line in head.lines if (match := _ROW_START.match(line))]
    arrays = Counter(tag for tag, _ in tagged)
    if not arrays or len(arrays) > max(1, len(tagged) * 0.7) or len(arrays) > 30:
        return None  # the first column counts the rows
    tag = arrays.most_common(1)[0][0]
    if head.options.array_id is not None:
        tag = next((each for each in arrays if int(each) == head.options.array_id), "")
    if not tag:
        raise AmbiguousFileError(
            f"{head.name} has no array {head.options.array_id}. "
            f"Set array_id to one of {', '.join(sorted(arrays))}.",
            "array_id",
        )
    lines = [line for each, line in tagged if each == tag][:_ROWS_SPLIT]
    rows = [split_line(line, head.separator) for line in lines]
    widths = Counter(map(len, rows))
    width = max(
        width for width, count in widths.items() if count >= min(RECURRING_ROWS, max(widths.values()))
    )
    layout = build_layout(head, "Campbell array", 0, rows=rows, width=width, ignored=[0])
    return replace(layout, row_tag=tag, tags_are_arrays=True, metadata={"array_id": tag})
