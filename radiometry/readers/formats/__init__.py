"""The formats. Each `describe` gives the layout of a file that is its own, and None for any other."""

from collections.abc import Callable

from radiometry.readers.formats import (
    benchlink,
    campbell_array,
    campbell_table,
    delimited,
    hukseflux,
    ipc,
    midc,
    smartexplorer,
    srml,
    surfrad,
)
from radiometry.readers.layout import Head, Layout

FORMATS: tuple[Callable[[Head], Layout | None], ...] = (
    campbell_table.describe,
    smartexplorer.describe,
    hukseflux.describe,
    benchlink.describe,
    ipc.describe,
    midc.describe,
    surfrad.describe,
    srml.describe,
    campbell_array.describe,
)


def describe(head: Head) -> Layout:
    return next(filter(None, (each(head) for each in FORMATS)), None) or delimited.describe(head)
