"""The budget of an RSI's factor: u² = reference² + soiling² + Π², in relative terms (Jessen Eq. 14).

The paper gives it for DNI. Ours: the same form for GHI and DHI, with that component's references and Π.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from radiometry.alignment import INSTANT_HALF_WINDOW_NS, Grid, align
from radiometry.arrays import Floats, Times, divide
from radiometry.comparison import Comparison
from radiometry.method import Factor
from radiometry.quantities import QUANTITIES, Quantity, Scale
from radiometry.results import Departure, Outcome
from radiometry.settings import Settings, setting
from radiometry.uncertainty.budget import Budget, BudgetInput, Distribution
from radiometry.uncertainty.propagation import Draft
from radiometry.uncertainty.references import Reliance, add_reference_inputs, component_parts, reliances

_COLUMNS_RELIED_ON = ["time", "zenith_deg", "reference_w_m2"]
_SCOPE = (
    "Π stands for how a calibration of this length and season differs from a long one at the same site. "
    "Another site's spectrum and climate add to the uncertainty."
)


def _entry(default: Any, title: str, unit: str = "%", **limits: Any) -> Any:
    return setting(default, title, unit, group="Uncertainty", source="Jessen Eq. 14", **limits)


class FactorUncertaintySettings(Settings):
    """A mixin for the settings of a method that gives factors."""

    pi_ghi: float | None = _entry(None, "Π of GHI, as a standard uncertainty", ge=0, le=100)
    pi_dhi: float | None = _entry(None, "Π of DHI, as a standard uncertainty", ge=0, le=100)
    pi_dni: float | None = _entry(None, "Π of DNI, as a standard uncertainty", ge=0, le=100)
    pi_origin: str = _entry("", "Where Π comes from", "", max_length=500)
    soiling_uncertainty: float = _entry(
        0.2, "Standard uncertainty from the reference's soiling", ge=0, le=100
    )

    def departures(self) -> list[Departure]:
        """Π has no default to depart from; it shows in the budget."""
        return [each for each in super().departures() if not each.setting.startswith("pi_")]


def factor_budgets(
    comparison: Comparison, outcome: Outcome, settings: Settings, described: Mapping[str, Factor]
) -> dict[str, Budget]:
    """One for each factor that rests on a component, from that component's points."""
    entries = settings if isinstance(settings, FactorUncertaintySettings) else FactorUncertaintySettings()
    campaign, table, budgets = comparison.measurements.campaign, outcome.points, {}
    factors = outcome.result.factors or {}
    if not any(described[name].component for name in factors):
        return {}
    is_used, all_ns = table["rejected_by"].isna().to_numpy(), _ns(table["time"])
    used_ns = np.sort(all_ns[is_used], kind="stable")
    times_ns = used_ns[np.diff(used_ns, prepend=used_ns[:1] - 1) > 0]  # the components share them
    length_ns = int((_ns(table["end"]) - _ns(table["start"]))[is_used].max())
    at_the_points = _references_at(comparison, times_ns, length_ns)
    for name, factor in factors.items():
        if (component := described[name].component) is None:
            continue
        draft = Draft(factor, "1", notes=[_SCOPE])
        rows = table.loc[is_used & (table["component"] == component.value), _COLUMNS_RELIED_ON]
        places = np.searchsorted(times_ns, _ns(rows["time"]))
        each_reference = {key: values[places] for key, values in at_the_points.items()}
        relied_on = _relied_on(comparison, each_reference, component, rows, factor)
        if not relied_on:
            draft.incomplete_because.append("No reference has readings at the times of the points.")
        add_reference_inputs(draft, campaign, relied_on, Scale.WRR)
        _add_entries(draft, component, entries)
        budgets[name] = draft.propagate()
    return budgets


def _references_at(
    comparison: Comparison, times_ns: Times, length_ns: int
) -> dict[tuple[str, Quantity], Floats]:
    each_reference = {}
    for reference in comparison.references.all:
        signal = reference.signal.unflagged()
        grid = Grid(
            times_ns, length_ns or signal.interval_ns, length_ns // 2 or INSTANT_HALF_WINDOW_NS, not length_ns
        )
        each_reference[reference.key, reference.quantity] = align(signal, grid).values
    return each_reference


def _ns(moments: pd.Series) -> Times:
    return np.asarray(moments.array.as_unit("ns").asi8)


def _relied_on(
    comparison: Comparison,
    each_reference: Mapping[tuple[str, Quantity], Floats],
    component: Quantity,
    rows: pd.DataFrame,
    factor: float,
) -> list[Reliance]:
    def mean_of(quantity: Quantity) -> Floats:
        alike = [values for (_, q), values in each_reference.items() if q == quantity]
        return divide(np.nansum(alike, axis=0), np.sum(~np.isnan(alike), axis=0))

    parts = {component: np.ones(len(rows))}
    if component not in comparison.references.needed:
        cos_zenith = np.cos(np.radians(rows["zenith_deg"].to_numpy()))
        parts = component_parts(mean_of(Quantity.DNI), mean_of(Quantity.DHI), cos_zenith)
    # A least-RMSD factor weights each point by the square of its irradiance.
    known = np.logical_and.reduce([~np.isnan(mean_of(quantity) * part) for quantity, part in parts.items()])
    weights = rows["reference_w_m2"].to_numpy() ** 2 * known
    if not weights.any():
        return []
    effects = {quantity: factor * part * weights / weights.sum() for quantity, part in parts.items()}
    return reliances(comparison.measurements.campaign, _ns(rows["time"]), each_reference, effects)


def _add_entries(draft: Draft, component: Quantity, entries: FactorUncertaintySettings) -> None:
    def add(name: str, title: str, percent: float, origin: str) -> None:
        draft.inputs.append(
            BudgetInput(
                name=name,
                title=title,
                value=0,
                unit="%",
                distribution=Distribution.NORMAL,
                standard_uncertainty=percent,
                sensitivity=draft.value / 100,
                origin=origin,
            )
        )

    published = entries.soiling_uncertainty == FactorUncertaintySettings().soiling_uncertainty
    origin = "the estimate of Jessen et al. (2015)" if published else "the setting soiling_uncertainty"
    add("soiling", "Soiling of the reference", entries.soiling_uncertainty, origin)

    title, pi_percent = QUANTITIES[component].title, getattr(entries, f"pi_{component}")
    if pi_percent is None:
        draft.incomplete_because.append(f"Π of {title} is not entered (the setting pi_{component}).")
    elif not entries.pi_origin.strip():
        draft.incomplete_because.append("The origin of Π is not stated (the setting pi_origin).")
    else:
        add("pi", f"Duration and season, Π of {title}", pi_percent, entries.pi_origin.strip())
