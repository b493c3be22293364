"""How two results of one instrument differ."""

from dataclasses import dataclass, replace
from typing import Any

from accounts.templatetags.display import number
from calibration.factors import in_factor_order
from radiometry.methods import METHODS, factor_title
from radiometry.quantities import QUANTITIES
from radiometry.results import Result
from radiometry.rsi.twin import split_factor_name


@dataclass(frozen=True)
class Value:
    title: str
    unit: str
    decimals: int = 0
    is_stated: bool = False  # what a certificate would state
    is_multiplier: bool = False  # a slope lies near zero, so its change in percent says nothing
    before: float | None = None
    after: float | None = None

    @property
    def change_percent(self) -> float | None:
        return (
            100 * (self.after / self.before - 1)
            if self.is_multiplier and self.before and self.after
            else None
        )


def values_of(before: Result | None, after: Result | None) -> list[Value]:
    """The figures that either has, the stated ones first."""
    methods = {result.method for result in (before, after) if result}
    method = methods.pop() if len(methods) == 1 else None  # two methods line up by the plain titles
    earlier, later = (_figures(result, method) if result else {} for result in (before, after))
    values = [
        replace(blank, before=earlier.get(blank), after=later.get(blank)) for blank in {**later, **earlier}
    ]
    return sorted(values, key=lambda value: not value.is_stated)


def remarks_on(before: Result, after: Result) -> list[str]:
    """What changed apart from the figures."""
    remarks = []
    if before.status != after.status:
        remarks.append(f'The status went from "{before.status}" to "{after.status}". {after.message}'.strip())
    if before.scale != after.scale:
        remarks.append(f"The scale went from {before.scale} to {after.scale}.")
    for quantity in [quantity for quantity in after.components if quantity in before.components]:
        earlier, later = (
            {share.title: share.removed for share in result.components[quantity].filters}
            for result in (before, after)
        )
        of = f" of {QUANTITIES[quantity].title}" if len(after.components) > 1 else ""
        remarks += [
            f'"{title}" now removes {number(later.get(title, 0))} points{of}, '
            f"and {number(earlier.get(title, 0))} before."
            for title in {**later, **earlier}
            if earlier.get(title, 0) != later.get(title, 0)
        ]
    remarks += [f"New warning: {text}" for text in after.warnings if text not in before.warnings]
    return remarks + [f"No longer warns: {text}" for text in before.warnings if text not in after.warnings]


def _figures(result: Result, titled_as: str | None) -> dict[Value, float]:
    """By a `Value` that is not filled in yet."""
    figures = {Value("Responsivity", "µV/(W/m²)", 4, is_stated=True, is_multiplier=True): result.responsivity}
    for name, factor in _in_order(result.factors or {}):
        has_budget = METHODS[result.method].factors[split_factor_name(name)[0]].component is not None
        figures[Value(factor_title(name, titled_as), "", 4, is_stated=True, is_multiplier=has_budget)] = (
            factor
        )
    figures[Value("Uncertainty U", "%", 2)] = result.budget.expanded_percent if result.budget else None
    for name, budget in _in_order(result.factor_budgets):
        figures[Value(f"U of the {factor_title(name, titled_as)}", "%", 2)] = budget.expanded_percent
    figures[Value("Rsd of the series", "%", 2)] = result.rsd_percent
    figures[Value("Series", "")], figures[Value("Points used", "")] = result.series, result.points
    return {blank: value for blank, value in figures.items() if value is not None}


def _in_order(by_factor: dict[str, Any]) -> list[tuple[str, Any]]:
    return [(name, by_factor[name]) for name in in_factor_order(set(by_factor))]
