"""The parts of a result's page. Each is there when the result holds what it shows, whatever the method."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import tzinfo
from typing import Any

import pandas as pd

from calibration.corrections.sets import set_of
from calibration.factors import factor_titles, in_factor_order
from calibration.figures import characteristics, shade
from calibration.figures import points as point_figures
from calibration.forms.fields import in_words
from calibration.models import Result
from calibration.views.budgets import rounded, shown_budget
from calibration.views.remedies import Remedies
from radiometry import results
from radiometry.methods import METHODS
from radiometry.quantities import QUANTITIES, Kind, Quantity
from radiometry.thermopile.records import STATED_VALUE_TITLES, StatedValue

_STAGES = ("raw", "corrected", "calibrated")


@dataclass(frozen=True)
class Section:
    name: str  # of its template and anchor
    title: str
    shown: dict[str, Any] = field(default_factory=dict)

    @property
    def template(self) -> str:
        return f"calibration/result/{self.name}.html"


def headline(data: results.Result) -> dict[str, Any]:
    factors = data.factors or {}
    return {
        "rounded": rounded(data.budget),
        "stated": STATED_VALUE_TITLES[data.stated_value],
        "factors": [
            (title, factors[name], budget := data.factor_budgets.get(name), rounded(budget))
            for name, title in factor_titles(factors, data.method).items()
        ],
    }


def statable_values(data: results.Result) -> dict[StatedValue, float | None]:
    """What each choice would state; None where it has no points."""
    if data.angular_response is None:
        return {}
    at_45, mean_45_55 = data.angular_response.at_45.both, data.angular_response.mean_45_55.both
    return {
        "series_mean": data.series_mean,
        "at_45": at_45.responsivity if at_45 else None,
        "mean_45_55": mean_45_55.responsivity if mean_45_55 else None,
    }


def sections(result: Result, *, may_run: bool) -> Iterator[Section]:
    data, points, zone = result.data, result.read_points(), result.run.campaign.zone
    if data.correction and data.application:
        chosen = set_of(result.run) if data.correction.correction_set else None
        yield Section("application", "Applying", {"set": chosen})
    if data.budgets:
        titled = factor_titles(data.factor_budgets, data.method)
        named = {title: data.factor_budgets[name] for name, title in titled.items()}
        remedies = Remedies(result.run, may_run=may_run)
        budgets = {"": data.budget} if data.budget else named
        shown = [shown_budget(budget, title, remedies) for title, budget in budgets.items()]
        notes = list(dict.fromkeys(note for budget in data.budgets for note in budget.notes))
        yield Section("uncertainty", "Uncertainty", {"budgets": shown, "notes": notes})
    if data.shade and len(points):
        yield from _shade_sections(data, points, zone)
    elif plotted := _plotted_components(data, points, zone):
        yield Section("points", "Agreement" if data.factors else "Points and series", {"components": plotted})
    if data.sensors:
        accounts = [(each.sensor, *pair) for each in data.sensors for pair in _components(each)]
        yield Section("sensors", "Sensors", {"rows": accounts})
    yield from _characteristics(data, zone)
    if data.components:
        yield Section("filters", "Filters", {"components": _filter_accounts(data)})
    yield Section("references", "References and conditions", _circumstances(result))
    if data.series_table:
        titles = _filter_titles(data)
        rows = [(each, titles.get(each.rejected_by or "", each.rejected_by)) for each in data.series_table]
        yield Section("series", "Series", {"rows": rows})


def _plotted_components(data: results.Result, points: pd.DataFrame, zone: tzinfo) -> list[dict[str, Any]]:
    plotted = []
    for quantity, account in _components(data):
        if not (len(points) and (account.used or data.series_table)):
            continue
        title, rows = QUANTITIES[quantity].title, points[points["component"] == quantity.value]
        figure = (
            point_figures.points_and_series(data, rows, zone)
            if "responsivity" in rows
            else point_figures.deviations(rows, title, zone)
        )
        stages = [(stage, account.agreement[stage]) for stage in _STAGES if stage in account.agreement]
        plotted.append({"title": title, "id": f"figure-{quantity}", "figure": figure, "stages": stages})
    return plotted


def _shade_sections(data: results.Result, points: pd.DataFrame, zone: tzinfo) -> Iterator[Section]:
    assert data.shade is not None
    titles = _filter_titles(data)
    shown: dict[str, Any] = {
        "signal": shade.signal(points, zone),
        "rows": [(each, titles.get(each.rejected_by or "", each.rejected_by)) for each in data.shade.phases],
    }
    if data.shade.phases:
        shown["means"] = shade.phase_means(data, points, zone)
        shown["values"] = shade.phase_responsivities(data, points, zone)
    yield Section("phases", "Sun and shade", shown)
    if any(phase.regression for phase in data.shade.phases):
        figures = {"lines": shade.regressions(data.shade, points), "residuals": shade.residuals(points, zone)}
        yield Section("regressions", "Regressions", figures)


def _characteristics(data: results.Result, zone: tzinfo) -> Iterator[Section]:
    if (response := data.angular_response) and data.series_mean:
        choices = [
            {
                "name": name,
                "title": STATED_VALUE_TITLES[name],
                "value": value,
                "deviation": 100 * (value / data.series_mean - 1) if value else None,
            }
            for name, value in statable_values(data).items()
        ]
        figure = characteristics.angular(response, data.series_mean)
        yield Section("angular", "Angular response", {"figure": figure, "choices": choices})
    if totals := data.daily_totals:
        daily = characteristics.daily_totals(totals) if totals.days else None
        yield Section("totals", "Daily totals", {"figure": daily})
    night, day = data.thermal_offset, data.daytime_offset
    if night or day:
        figures = {
            "night": characteristics.night_offset(night) if night and night.sample else None,
            "day": characteristics.daytime_offset(day, zone) if day and day.sample else None,
        }
        yield Section("offset", "Thermal offset", figures)
    if wind := data.wind:
        hourly = characteristics.wind(wind) if wind.ratio_in_calm is not None else None
        yield Section("wind", "Wind", {"figure": hourly})


def _components(data: results.Result | results.SensorAccount) -> list[tuple[Quantity, results.Component]]:
    return [
        (Quantity(name), data.components[Quantity(name)]) for name in in_factor_order(set(data.components))
    ]


def _filter_titles(data: results.Result) -> dict[str, str]:
    return {each.name: each.title for account in data.components.values() for each in account.filters}


def _filter_accounts(data: results.Result) -> list[dict[str, Any]]:
    return [
        {
            "title": QUANTITIES[quantity].title,
            "account": account,
            "used_percent": 100 * account.used / max(account.total, 1),
            "passed": [f.title for f in account.filters if account.used and not (f.removed or f.not_tested)],
            "untested": [f for f in account.filters if f.not_tested],
        }
        for quantity, account in _components(data)
    ]


def _circumstances(result: Result) -> dict[str, Any]:
    data, described = result.data, result.run.snapshot.campaign
    units = {info.name: info.unit for info in METHODS[result.run.method].settings.describe()}
    cavities = [use for use in data.references if described.instrument(use.instrument).kind == Kind.CAVITY]
    # Shaded points need no cavity, and an RSI's components differ in their points.
    needed = max((use.points for use in cavities), default=0) if data.shade or data.factors else data.points
    return {
        "first_beam": next((use.instrument for use in data.references if use.quantity == Quantity.DNI), ""),
        "conditions": [data.conditions[name] for name in ("zenith", *Quantity) if name in data.conditions],
        "cavities": cavities if len(cavities) > 1 else [],
        "absences": [
            (use.instrument, needed - use.points, needed) for use in cavities if use.points < needed
        ],
        "departures": [
            (each.title, in_words(each.value), in_words(each.default), units.get(each.setting, ""))
            for each in data.departures
        ],
    }
