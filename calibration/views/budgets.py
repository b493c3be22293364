"""A budget as a page shows it, with the places where its missing records are entered."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from django.urls import NoReverseMatch, reverse

from calibration.models import Run
from radiometry.methods import factor_title
from radiometry.quantities import Quantity
from radiometry.rsi.twin import split_factor_name
from radiometry.uncertainty.budget import Budget, Distribution
from radiometry.uncertainty.rounding import Rounded, round_to_uncertainty

_DISTRIBUTIONS = {
    Distribution.NORMAL: "normal",
    Distribution.RECTANGULAR: "rectangular",
    Distribution.STUDENT: "Student's t",
}
_FACTOR_ORDER = (Quantity.GHI, Quantity.DHI, Quantity.DNI)  # as they are fitted
_SINCE = r"(?: from \d{4}-\d\d-\d\d .{11})?"


@dataclass(frozen=True)
class Gap:
    text: str
    remedy: str = ""
    url: str = ""


def in_factor_order(names: set[str]) -> list[str]:
    """Sensor by sensor. The database does not keep the order of a result's factors."""

    def place(name: str) -> tuple[int, int, str]:
        plain, sensor = split_factor_name(name)
        return sensor or 0, (*_FACTOR_ORDER, plain).index(plain), name

    return sorted(names, key=place)


def factor_titles(names: Iterable[str], method: str | None) -> dict[str, str]:
    return {name: factor_title(name, method) for name in in_factor_order(set(names))}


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


class Remedies:
    """Finds, from what a budget says is missing, the page on which it is entered."""

    def __init__(self, run: Run, *, may_run: bool) -> None:
        self._run, self._may_run = run, may_run
        taking_part = {each.instrument_id: each for each in run.campaign.participations.all()}
        self._participations = {
            key: taking_part[pk] for key, pk in run.snapshot.instrument_ids.items() if pk in taking_part
        }
        self._loggers = dict(run.campaign.loggers.values_list("name", "pk"))

    def __call__(self, text: str) -> Gap:
        places: list[tuple[str, Callable[[str], tuple[str, str]]]] = [
            (rf"The \w+ reference (.+?){_SINCE} has no calibration uncertainty\.", self._history),
            (rf"Uncertainty of the WRR factor of (.+?){_SINCE}", self._history),
            (r"Responsivity of (.+), without which .*", self._history),
            (r"Levelling of (.+)", self._levelling),
            (r"Logger \w+ accuracy for (.+)", self._logger),
            (r"Soiling of (.+)", self._logbook),
            (r".*\(the setting (\w+)\)\.", self._setting),
        ]
        for pattern, place in places:
            if found := re.fullmatch(pattern, text):
                try:
                    return Gap(text, *place(found[1]))
                except (KeyError, NoReverseMatch):  # the instrument or logger has left the campaign since
                    break
        return Gap(text)

    def _history(self, key: str) -> tuple[str, str]:
        participation = self._participations[key]
        if participation.stated_standing:
            return "On Set-up, switch it to the lab's history", self._run.campaign.get_absolute_url()
        return "Enter it in its history", reverse("instrument", args=[participation.instrument_id])

    def _levelling(self, key: str) -> tuple[str, str]:
        return "Enter the levelling", reverse("levelling-edit", args=[self._participations[key].pk])

    def _logger(self, channel: str) -> tuple[str, str]:
        name = max((name for name in self._loggers if channel.endswith(f" ({name})")), key=len, default="")
        return "Enter the accuracy", reverse("logger-voltage", args=[self._loggers[name]])

    def _logbook(self, _: str) -> tuple[str, str]:
        return "Log the cleanings", reverse("campaign-logbook", args=[self._run.campaign_id])

    def _setting(self, name: str) -> tuple[str, str]:
        run = self._run
        url = f"{reverse('run-add', args=[run.campaign_id])}?method={run.method}&like={run.pk}#id_{name}"
        return ("Enter it and run again", url) if self._may_run else ("", "")
