"""What is on screen, as the address states it. A part that cannot be read falls back to its default."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from datetime import date, datetime
from typing import TypeVar

from radiometry.arrays import to_ns

Span = tuple[float, float]
_Value = TypeVar("_Value")
_YEARS = range(1900, 2200)
_LARGEST = 1e12


@dataclass(frozen=True)
class View:
    component: str = ""
    stage: str = ""
    day: date | None = None
    window_ns: tuple[int, int] | None = None  # holds over `day`
    hidden: frozenset[str] = frozenset()  # filters by name, and "used"
    zooms: Mapping[str, Span] = field(default_factory=dict)  # by "PANEL.x" and "PANEL.y"

    @classmethod
    def read(cls, query: Mapping[str, str]) -> "View":
        start_ns, end_ns = (_or_none(_moment_ns, query.get(name, "")) for name in ("from", "to"))
        day = _or_none(date.fromisoformat, query.get("day", ""))
        zooms = {name: _or_none(_span, query[name]) for name in query if name.endswith((".x", ".y"))}
        return cls(
            component=query.get("component", ""),
            stage=query.get("stage", ""),
            day=day if day and day.year in _YEARS else None,
            window_ns=(start_ns, end_ns) if start_ns and end_ns and start_ns < end_ns else None,
            hidden=frozenset(query.get("hide", "").split(",")),
            zooms={name: span for name, span in zooms.items() if span},
        )


def _or_none(read: Callable[[str], _Value], text: str) -> _Value | None:
    try:
        return read(text)
    except ValueError:
        return None


def _moment_ns(text: str) -> int | None:
    moment = datetime.fromisoformat(text)
    return to_ns(moment) if moment.tzinfo and moment.year in _YEARS else None


def _span(text: str) -> Span | None:
    low, high = map(float, text.split(","))
    return (
        (low, high)
        if -_LARGEST < low < high < _LARGEST and not math.isclose(low, high, abs_tol=1e-9)
        else None
    )
