"""What the RSI methods share: 10-minute means, calibration limits and least-RMSD factors (Jessen 2.1)."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from radiometry.arrays import DAY_NS, Floats, divide
from radiometry.comparison import Comparison
from radiometry.errors import InputError
from radiometry.filters import Check, Ledger, check
from radiometry.points import Points
from radiometry.quantities import QUANTITIES, Quantity
from radiometry.results import Agreement, Outcome
from radiometry.rsi import king
from radiometry.settings import Settings, setting

_SHORTEST_CAMPAIGN_DAYS = 14  # Jessen 3.1 calls anything shorter insufficient


def limit_setting(
    default: Any, title: str, unit: str = "", source: str = "Jessen Table 2", **limits: Any
) -> Any:
    return setting(default, title, unit, group="Calibration limits", source=source, **limits)


class RsiSettings(Settings):
    mean_minutes: float = limit_setting(10.0, "Length of the means", "min", "Jessen 2.1", ge=1, le=60)
    min_minutes_present: float = limit_setting(8.0, "Least data in a mean", "min", "ours", gt=0, le=60)
    min_elevation: float = limit_setting(5.0, "Solar elevation above", "°", ge=0, lt=90)
    min_ghi: float = limit_setting(10.0, "Reference GHI above", "W/m²", ge=0)
    min_dhi: float = limit_setting(10.0, "Reference DHI above", "W/m²", ge=0)
    min_dni: float = limit_setting(300.0, "Reference DNI above, for the DNI factor", "W/m²", ge=0)
    max_deviation: float = limit_setting(25.0, "Largest deviation from the reference", "%", gt=0)
    min_points: int = limit_setting(10, "Fewest points for a factor", source="ours", ge=2)


@dataclass(frozen=True)
class Step:
    """One component: the points that its factor rests on, and its values at each stage, in W/m²."""

    ledger: Ledger
    reference: Floats
    raw: Floats
    corrected: Floats
    calibrated: Floats
    factor: float  # NaN where the points were too few


def rsi_points(comparison: Comparison, settings: RsiSettings) -> Points:
    """Means of every irradiance that the instrument logs."""
    quantities = comparison.measurements.campaign.irradiances_of(comparison.key)
    signals = {quantity: comparison.irradiance_w_m2(quantity) for quantity in quantities}
    least_minutes = min(settings.min_minutes_present, settings.mean_minutes)
    return comparison.points(signals, means=(settings.mean_minutes, least_minutes))


def is_corrected(comparison: Comparison, quantity: Quantity) -> bool:
    """Whether the logger has applied its own corrections to that channel already."""
    channels = comparison.measurements.campaign.channels_of(comparison.key)
    states = {channel.corrected for _, channel in channels if channel.quantity == quantity}
    if len(states) > 1:
        raise InputError(f"Its {QUANTITIES[quantity].title} is raw in one logger and corrected in another.")
    return states == {True}


def sensor_temperature_c(points: Points) -> Floats:
    """As measured, or else estimated from the air temperature."""
    if not {Quantity.SENSOR_TEMPERATURE, Quantity.AIR_TEMPERATURE} & points.weather.keys():
        raise InputError("The temperature correction needs a sensor_temperature or air_temperature channel.")
    measured = points.ambient(Quantity.SENSOR_TEMPERATURE)
    estimated = king.estimate_sensor_temperature_c(
        points.ambient(Quantity.AIR_TEMPERATURE), points.test[Quantity.GHI]
    )
    return np.where(np.isnan(measured), estimated, measured)


def above(name: str, title: str, what: str, values: Floats, limit: float, unit: str = " W/m²") -> Check:
    return check(name, title, f"{what} > {limit:g}{unit}", values > limit)


def near_reference(quantity: Quantity, values: Floats, reference: Floats, settings: RsiSettings) -> Check:
    title, limit = QUANTITIES[quantity].title, settings.max_deviation
    passes = 100 * np.abs(divide(values, reference) - 1) <= limit
    return check(
        f"{quantity}_deviation", f"{title} deviation", f"within {limit:g} % of the reference", passes
    )


def least_rmsd_factor(values: Floats, reference: Floats, ledger: Ledger, settings: RsiSettings) -> float:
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


def conclude(comparison: Comparison, points: Points, steps: Mapping[Quantity, Step]) -> Outcome:
    """The result of steps taken in order. One without a factor leaves the instrument without any."""
    lacking = next((quantity for quantity, step in steps.items() if np.isnan(step.factor)), None)
    too_few = ""
    if lacking:
        why = steps[lacking].ledger.why_too_few()
        too_few = f"Too few points for the {QUANTITIES[lacking].title} factor. {why}"
    result = comparison.result(points, {quantity: step.ledger for quantity, step in steps.items()}, too_few)
    if not lacking:
        result.factors = {quantity.value: step.factor for quantity, step in steps.items()}
        for quantity, step in steps.items():
            kept = step.ledger.kept
            stages = {"raw": step.raw, "corrected": step.corrected, "calibrated": step.calibrated}
            result.components[quantity].agreement = {
                stage: agreement(values[kept], step.reference[kept]) for stage, values in stages.items()
            }
        result.warnings += _duration_warnings(comparison, points, next(iter(steps.values())).ledger)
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
    joined = pd.concat(tables, ignore_index=True)
    return Outcome(result, joined.astype({"component": "category", "rejected_by": "category"}))


def _duration_warnings(comparison: Comparison, points: Points, ledger: Ledger) -> list[str]:
    solar_times_ns = points.grid.times_ns[ledger.kept] + round(comparison.site.longitude / 360 * DAY_NS)
    days = len(np.unique(solar_times_ns // DAY_NS))
    if days >= _SHORTEST_CAMPAIGN_DAYS:
        return []
    return [
        f"Usable data on only {days} of the {_SHORTEST_CAMPAIGN_DAYS} days "
        "that an RSI calibration needs at least."
    ]
