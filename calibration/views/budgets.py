"""A budget as a page shows it."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from radiometry.uncertainty.budget import Budget, Distribution
from radiometry.uncertainty.rounding import Rounded, round_to_uncertainty

_DISTRIBUTIONS = {
    Distribution.NORMAL: "normal",
    Distribution.RECTANGULAR: "rectangular",
    Distribution.STUDENT: "Student's t",
}


@dataclass(frozen=True)
class Gap:
    text: str
    remedy: str = ""
    url: str = ""


def rounded(budget: Budget | None) -> Rounded | None:
    """The value and its U, where there is one."""
    if budget is None or not budget.expanded_uncertainty:
        return None
    return round_to_uncertainty(budget.value, budget.expanded_uncertainty)


def significant(value: float | None, digits: int = 3, *, trim: bool = False) -> str:
    if value is None:
        return "–"
    if abs(value) < 1e-6:
        return f"{value:z.2g}".replace("-", "−")
    decimals = max(0, digits - 1 - int(np.floor(np.log10(abs(float(f"{value:.{digits}g}"))))))
    text = f"{value:.{decimals}f}"
    return (text.rstrip("0").rstrip(".") if trim and decimals else text).replace("-", "−")


def shown_budget(budget: Budget, title: str = "", gap: Callable[[str], Gap] = Gap) -> dict[str, Any]:
    """For calibration/budget.html. The largest contribution comes first."""
    rows = [
        {
            "input": each,
            "unit": "" if each.unit == "1" else each.unit,
            "value": significant(each.value, 6, trim=True),
            "distribution": _DISTRIBUTIONS[each.distribution],
            "uncertainty": significant(each.standard_uncertainty),
            "sensitivity": significant(each.sensitivity, 4),
            "contribution": significant(each.contribution),
            "bar": min(max(each.share_percent or 0, 0), 100),
        }
        for each in sorted(budget.inputs, key=lambda each: -each.contribution)
    ]
    groups = [each.correlation_group for each in budget.inputs if each.correlation_group]
    return {
        "title": title,
        "budget": budget,
        "unit": "" if budget.unit == "1" else budget.unit,
        "rows": rows,
        "rounded": rounded(budget),
        "standard": significant(budget.standard_uncertainty),
        "expanded": significant(budget.expanded_uncertainty),
        "correlated": sorted({group for group in groups if groups.count(group) > 1}),
        "incomplete": [gap(text) for text in budget.incomplete_because],
        "not_recorded": [gap(text) for text in budget.not_recorded],
    }
