"""How two results of one instrument differ."""

from dataclasses import dataclass
from typing import Any

from accounts.templatetags.display import number
from radiometry.methods import factor_title
from radiometry.quantities import IRRADIANCES, QUANTITIES
from radiometry.results import Result


@dataclass(frozen=True)
class Value:
    title: str
    unit: str
    before: float | None
    after: float | None
    decimals: int = 0
    is_stated: bool = False  # what a certificate would state

    @property
    def change_percent(self) -> float | None:
        return 100 * (self.after / self.before - 1) if self.is_stated and self.before and self.after else None


def values_of(before: Result | None, after: Result | None) -> list[Value]:
    """The figures that either has, the stated ones first."""
    earlier, later = (_figures(result) if result else {} for result in (before, after))
    values = [
        Value(title, unit, earlier.get(key), later.get(key), decimals, is_stated)
        for key in {**later, **earlier}
        for title, unit, decimals, is_stated in [key]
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
            f'"{title}" removes {number(later.get(title, 0))} points{of}; '
            f"it removed {number(earlier.get(title, 0))}."
            for title in {**later, **earlier}
            if earlier.get(title, 0) != later.get(title, 0)
        ]
    remarks += [f"New warning: {text}" for text in after.warnings if text not in before.warnings]
    return remarks + [f"No longer warns: {text}" for text in before.warnings if text not in after.warnings]


def _figures(result: Result) -> dict[tuple[str, str, int, bool], float]:
    factors = _in_order(result.factors or {})
    figures = {
        ("Responsivity", "µV/(W/m²)", 4, True): result.responsivity,
        **{(factor_title(name), "", 4, True): factor for name, factor in factors},
        ("Uncertainty U", "%", 2, False): result.budget.expanded_percent if result.budget else None,
        **{
            (f"U of the {factor_title(name)}", "%", 2, False): budget.expanded_percent
            for name, budget in _in_order(result.factor_budgets)
        },
        ("Rsd of the series", "%", 2, False): result.rsd_percent,
        ("Series", "", 0, False): result.series,
        ("Points used", "", 0, False): result.points,
    }
    return {key: value for key, value in figures.items() if value is not None}


def _in_order(by_factor: dict[str, Any]) -> list[tuple[str, Any]]:
    """GHI, DNI, DHI, then any others: the database does not keep the order of keys."""
    names = dict.fromkeys([*(quantity.value for quantity in IRRADIANCES), *sorted(by_factor)])
    return [(name, by_factor[name]) for name in names if name in by_factor]
