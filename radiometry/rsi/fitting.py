"""What the RSI methods share: 10-minute means, calibration limits and least-RMSD factors (Jessen 2.1)."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from radiometry.arrays import Floats, Integers, divide
from radiometry.campaign.spec import Channel
from radiometry.comparison import Comparison
from radiometry.errors import InputError
from radiometry.filters import Check, Ledger, check
from radiometry.points import Points, join_tables
from radiometry.quantities import IRRADIANCES, QUANTITIES, Quantity
from radiometry.results import Agreement, Outcome
from radiometry.rsi import king
from radiometry.settings import Settings, setting
from radiometry.sun import Sun

_SHORTEST_CAMPAIGN_DAYS = 14  # Jessen 3.1 calls anything shorter insufficient
_MOST_CUT_OFF = 0.25  # ours: the share of the points that may be outliers
_HALVES_AGREE_WITHIN_PERCENT = 4.0  # ours: at Z = 58°, a clock about 4 minutes off


def limit_setting(
    default: Any, title: str, unit: str = "", source: str = "Jessen Table 2", **limits: Any
) -> Any:
    return setting(default, title, unit, group="Calibration limits", source=source, **limits)


class FactorSettings(Settings):
    max_deviation: float = limit_setting(25.0, "Largest deviation from the reference", "%", gt=0)
    min_points: int = limit_setting(10, "Fewest points for a factor", source="ours", ge=2)
    max_air_mass: float = limit_setting(
        king.MAX_AIR_MASS, "Air mass held at most at", source="ours", ge=1, le=40
    )


class RsiSettings(FactorSettings):
    mean_minutes: float = limit_setting(10.0, "Length of the means", "min", "Jessen 2.1", ge=1, le=60)
    min_minutes_present: float = limit_setting(8.0, "Least data in a mean", "min", "ours", gt=0, le=60)
    min_elevation: float = limit_setting(5.0, "Solar elevation above", "°", ge=0, lt=90)
    min_ghi: float = limit_setting(10.0, "Reference GHI above", "W/m²", ge=0)
    min_dhi: float = limit_setting(10.0, "Reference DHI above", "W/m²", ge=0)
    min_dni: float = limit_setting(300.0, "Reference DNI above, for the DNI factor", "W/m²", ge=0)


@dataclass(frozen=True)
class Step:
    """One component: the points that its factor rests on, and its values at each stage, in W/m²."""

    ledger: Ledger
    reference: Floats
    raw: Floats
    corrected: Floats
    calibrated: Floats
    factor: float  # NaN where the points were too few


def rsi_points(comparison: Comparison, settings: FactorSettings) -> Points:
    """Every irradiance that the sensor logs, as means where the settings ask for them."""
    logged = {channel.quantity for channel in _channels(comparison)}
    signals = {q: comparison.irradiance_w_m2(q) for q in IRRADIANCES if q in logged or q == Quantity.GHI}
    if not isinstance(settings, RsiSettings):
        return comparison.points(signals)
    least_minutes = min(settings.min_minutes_present, settings.mean_minutes)
    return comparison.points(signals, means=(settings.mean_minutes, least_minutes))


def is_corrected(comparison: Comparison, quantity: Quantity) -> bool:
    """Whether the logger has applied its own corrections to that channel already."""
    states = {channel.corrected for channel in _channels(comparison) if channel.quantity == quantity}
    if len(states) > 1:
        raise InputError(f"Its {QUANTITIES[quantity].title} is raw in one logger and corrected in another.")
    return states == {True}


def sensor_temperature_c(points: Points) -> Floats:
    """As measured, or else estimated from the air temperature."""
    if not {Quantity.SENSOR_TEMPERATURE, Quantity.AIR_TEMPERATURE} & points.weather.keys():
        raise InputError("The temperature correction needs a sensor_temperature or air_temperature channel.")
    measured, air = points.ambient(Quantity.SENSOR_TEMPERATURE), points.ambient(Quantity.AIR_TEMPERATURE)
    return king.best_sensor_temperature_c(measured, air, points.test[Quantity.GHI])


def _channels(comparison: Comparison) -> list[Channel]:
    pairs = comparison.measurements.campaign.channels_of(comparison.key)
    return [channel for _, channel in pairs if comparison.sensor in (None, channel.sensor)]


def above(name: str, title: str, what: str, values: Floats, limit: float, unit: str = " W/m²") -> Check:
    return check(name, title, f"{what} > {limit:g}{unit}", values > limit)


def near_reference(quantity: Quantity, values: Floats, reference: Floats, settings: FactorSettings) -> Check:
    title, limit = QUANTITIES[quantity].title, settings.max_deviation
    passes = 100 * np.abs(divide(values, reference) - 1) <= limit
    return check(
        f"{quantity}_deviation", f"{title} deviation", f"within {limit:g} % of the reference", passes
    )


def least_rmsd_factor(values: Floats, reference: Floats, ledger: Ledger, settings: FactorSettings) -> float:
    """The c that minimises the RMSD of c·values from the reference: Σ(x·y)/Σx². NaN on too few points."""
    x, y = values[ledger.kept], reference[ledger.kept]
    return float(np.sum(x * y) / np.sum(x * x)) if len(x) >= settings.min_points and x.any() else np.nan


def agreement(values: Floats, reference: Floats) -> Agreement:
    difference, level = values - reference, reference.mean()
    figures = {
        "bias": difference.mean(),
        "std": difference.std(ddof=1),
        "rmsd": np.sqrt(np.mean(difference**2)),
    }
    return Agreement(
        **{f"{name}_w_m2": value for name, value in figures.items()},
        **{f"{name}_percent": 100 * value / level for name, value in figures.items()},
    )


def conclude(
    comparison: Comparison, points: Points, steps: Mapping[Quantity, Step], factors: Mapping[str, float]
) -> Outcome:
    """The result of steps taken in order. One without a factor leaves the instrument without any."""
    lacking = next((quantity for quantity, step in steps.items() if np.isnan(step.factor)), None)
    too_few = ""
    if lacking:
        why = steps[lacking].ledger.why_too_few()
        too_few = f"Too few points for the {QUANTITIES[lacking].title} factor. {why}"
    result = comparison.result(points, {quantity: step.ledger for quantity, step in steps.items()}, too_few)
    if not lacking:
        result.factors = dict(factors)
        for quantity, step in steps.items():
            kept = step.ledger.kept
            stages = {"raw": step.raw, "corrected": step.corrected, "calibrated": step.calibrated}
            result.components[quantity].agreement = {
                stage: agreement(values[kept], step.reference[kept])
                for stage, values in stages.items()
                if kept.sum() > 1
            }
    tables = [
        points.table(
            quantity,
            step.ledger,
            step.reference,
            step.calibrated,
            raw_w_m2=step.raw,
            corrected_w_m2=step.corrected,
        )
        for quantity, step in steps.items()
    ]
    return Outcome(result, join_tables(tables))


def cut_off_warnings(ledgers: Mapping[Quantity, Ledger], settings: FactorSettings) -> list[str]:
    """The deviation limit is for outliers. Where it cuts into the bulk, the factor is drawn towards 1."""
    names = [f"{quantity}_deviation" for quantity in IRRADIANCES]
    for quantity, ledger in ledgers.items():
        lost = ledger.removed_by(*names)
        if lost > _MOST_CUT_OFF * (candidates := lost + int(ledger.kept.sum())):
            return [
                f"{lost} of {candidates} points for {QUANTITIES[quantity].title} lie over "
                f"{settings.max_deviation:g} % from the reference and are left out, so the rest may not be "
                "typical. Check the logger's constant and clock, exclude the fault, or raise max_deviation."
            ]
    return []


def half_day_warnings(sun: Sun, step: Step) -> list[str]:
    """A wrong clock or a tilt raises one half of the day and lowers the other."""
    halves = [step.ledger.kept & half for half in (sun.is_morning, ~sun.is_morning)]
    if not all(half.any() for half in halves):
        name = "morning" if halves[0].any() else "afternoon"
        return [f"The GHI rests on the {name} alone, so a tilt or a clock error does not cancel."]
    morning, afternoon = (step.corrected[half].sum() / step.reference[half].sum() for half in halves)
    if abs(percent := 100 * (morning / afternoon - 1)) <= _HALVES_AGREE_WITHIN_PERCENT:
        return []
    return [
        f"Against the reference, the GHI is {abs(percent):.1f} % {'higher' if percent > 0 else 'lower'} in "
        "the morning than in the afternoon. Check the clock, the site's longitude and the levelling."
    ]


def duration_warnings(days_used: Integers) -> list[str]:
    days = len(np.unique(days_used))
    if days >= _SHORTEST_CAMPAIGN_DAYS:
        return []
    return [
        f"Usable data on only {days} of the {_SHORTEST_CAMPAIGN_DAYS} days "
        "that an RSI calibration needs at least."
    ]
