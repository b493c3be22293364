"""A duration table laid out for a page: every cell leads to its plan, and equal footnotes share a number."""

from dataclasses import dataclass
from datetime import date
from urllib.parse import urlencode

from django.urls import reverse

from calibration.studies.forms import tolerance_key
from calibration.studies.sources import Source
from radiometry.rsi.planner import MONTHS, Plan


@dataclass(frozen=True)
class ShownCell:
    plan: Plan
    url: str
    footnote_number: int | None
    is_chosen: bool


@dataclass(frozen=True)
class ShownTable:
    source: Source
    rows: list[tuple[float | None, list[ShownCell]]]
    footnotes: list[str]

    months = MONTHS

    @property
    def has_untested(self) -> bool:
        return any(cell.plan.cell.untested for _, cells in self.rows for cell in cells)


def lay_out(source: Source, today: date, chosen: Plan | None = None) -> ShownTable:
    starts = [next_start_in(month, today) for month in range(1, 13)]
    if chosen:
        starts[chosen.starts_on.month - 1] = chosen.starts_on
    table, planner = source.table, reverse("planner")
    footnotes = list(
        dict.fromkeys(cell.footnote for row in table.rows.values() for cell in row if cell.footnote)
    )

    def shown(starts_on: date, tolerance: float | None) -> ShownCell:
        plan = table.plan(starts_on, tolerance)
        query = urlencode(
            {"table": source.key, "tolerance": tolerance_key(tolerance), "starts_on": starts_on}
        )
        number = footnotes.index(plan.cell.footnote) + 1 if plan.cell.footnote else None
        return ShownCell(plan, f"{planner}?{query}", number, plan == chosen)

    rows = [(tolerance, [shown(start, tolerance) for start in starts]) for tolerance in table.rows]
    return ShownTable(source, rows, footnotes)


def next_start_in(month: int, today: date) -> date:
    """Today, or else the next first of that month."""
    return today if month == today.month else date(today.year + (month < today.month), month, 1)
