"""From the series to the stated responsivity, and what an engineer should be told about it."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Literal

import numpy as np

from radiometry.arrays import Floats, Mask, to_ns
from radiometry.campaign.measurements import is_voltage, standing_at
from radiometry.campaign.spec import Standing
from radiometry.comparison import Comparison
from radiometry.points import Points
from radiometry.quantities import IRRADIANCES, QUANTITIES, WRR_PER_SI, Kind, Scale, unit_symbol
from radiometry.results import Result, Status
from radiometry.screening.night import offset_warnings
from radiometry.settings import Settings, setting
from radiometry.thermopile import angular
from radiometry.thermopile.point_filters import largest_zenith
from radiometry.thermopile.records import STATED_VALUE_TITLES, StatedValue
from radiometry.uncertainty.responsivity import Evidence, responsivity_budget

# Ours, in µV/(W/m²): wide enough for every maker's sensors, narrow enough to show a factor of 1000.
_PLAUSIBLE_RESPONSIVITY = {Kind.PHOTODIODE: (1.0, 900.0)}
_PLAUSIBLE_FOR_A_THERMOPILE = (1.0, 200.0)


class StatementSettings(Settings):
    advised_series: int = setting(10, "Warn under", "series", group="Result", source="ours", ge=1)
    max_drift: float = setting(
        1.0, "Warn of a change over", "% a year", group="Result", source="PSA 4.2.2", gt=0
    )
    scale: Literal["WRR", "SI"] = setting("WRR", "Radiometric scale", group="Result", source="CHMI")

    @property
    def wrr_per_unit(self) -> float:
        """An irradiance on the WRR over the same on the result's scale."""
        return WRR_PER_SI if self.scale == Scale.SI else 1.0


class PyranometerSettings(StatementSettings):
    max_zenith: float = largest_zenith()
    stated_value: StatedValue = setting("series_mean", "Value to state", group="Result", source="Oregon")
    zenith_uncertainty: float = setting(
        0.003, "The zenith angle is known to ±", "°", group="Uncertainty", source="CHMI", ge=0, le=5
    )

    @property
    def table_max_zenith(self) -> float:
        """PSA's table has a window around the limit itself."""
        return self.max_zenith + angular.HALF_WIDTH_DEG


def on_scale(points: Points, settings: StatementSettings) -> Points:
    """With the reference irradiances on the result's scale. Filters come first: they judge on the WRR."""
    ratio = settings.wrr_per_unit
    return replace(
        points, reference={quantity: values / ratio for quantity, values in points.reference.items()}
    )


def conclude(
    result: Result, comparison: Comparison, evidence: Evidence, settings: StatementSettings, beyond: Mask
) -> None:
    """From `result.series_table` to the stated value and its budget.

    `beyond` marks the points that only the zenith limit keeps out, which the angular table takes.
    """
    kept = [series.responsivity for series in result.series_table if series.rejected_by is None]
    _state_series(result, kept, settings)
    weights, zenith_half_width_deg = evidence.weights, 0.0
    if isinstance(settings, PyranometerSettings):
        result.stated_value, zenith_half_width_deg = settings.stated_value, settings.zenith_uncertainty
        weights = _choose_value(result, evidence, beyond)
    if result.responsivity:
        result.warnings += _unit_warnings(comparison, result.responsivity)
        result.warnings += _offset_warnings(result.instrument, evidence, weights > 0, result.responsivity)
        result.budget = responsivity_budget(
            comparison, evidence, weights, result.scale, zenith_half_width_deg
        )
    _compare_with_previous(result, comparison, settings)


def shown_responsivity(result: Result, ratio: Floats) -> float:
    """With no result the points are still shown, against the previous value or their own median."""
    known = ratio[np.isfinite(ratio) & (ratio != 0)]
    median = float(np.median(known)) if len(known) and not result.responsivity else np.nan
    return result.responsivity or result.previous_responsivity or median


def _state_series(result: Result, values: Sequence[float], settings: StatementSettings) -> None:
    """The mean of the series and their scatter (PSA Eq. 1)."""
    result.scale, result.series = Scale(settings.scale), len(values)
    if not values:
        return
    mean = float(np.mean(values))
    if mean <= 0:
        result.status = Status.FAILED
        result.message = (
            "The signal is negative in sunlight. Are its wires swapped? A channel scale of -1 undoes that."
        )
        return
    result.responsivity = result.series_mean = mean
    if len(values) > 1:
        result.std = float(np.std(values, ddof=1))
        result.rsd_percent = 100 * result.std / mean
    if len(values) < settings.advised_series:
        result.warnings.append(f"Only {len(values)} series; {settings.advised_series} or more are advised.")


def _choose_value(result: Result, evidence: Evidence, beyond: Mask) -> Floats:
    """Enters the angular response and the value that is asked for, and gives the points' weights in it."""
    if result.series_mean is None:
        return evidence.weights
    sun, ratio, used = evidence.points.sun, evidence.ratio, evidence.weights > 0
    result.angular_response = angular.angular_response(sun, ratio, used, beyond, result.series_mean)
    if (window := angular.STATED_WINDOWS_DEG.get(result.stated_value)) is None:
        return evidence.weights
    weights = angular.window_weights(sun, used, *window)
    if weights.any():
        result.responsivity = float(weights[used] @ ratio[used])
        result.warnings += angular.window_warnings(sun, weights, *window)
    else:
        zenith = result.conditions["zenith"]
        result.status, result.responsivity = Status.INSUFFICIENT_DATA, None
        result.message = (
            f"There are no points for the {STATED_VALUE_TITLES[result.stated_value]}: those used lie between "
            f"{zenith.min:.1f}° and {zenith.max:.1f}°. Measure more, or choose another stated_value."
        )
    return weights


def _compare_with_previous(result: Result, comparison: Comparison, settings: StatementSettings) -> None:
    instrument = comparison.instrument
    previous = standing_at(instrument, to_ns(result.start)) if result.start else instrument
    if not previous.responsivity:
        return
    conversion = settings.wrr_per_unit / (WRR_PER_SI if previous.scale == Scale.SI else 1)
    result.previous_responsivity = previous.responsivity * conversion
    if result.responsivity:
        result.deviation_percent = 100 * (result.responsivity / result.previous_responsivity - 1)
        result.warnings += _drift_warnings(result, result.deviation_percent, previous, settings.max_drift)


def _drift_warnings(result: Result, change_percent: float, previous: Standing, limit: float) -> list[str]:
    change = f"The responsivity differs by {change_percent:+.2f} % from the previous value"
    if previous.calibrated_on is None or result.end is None:
        unknown = f"{change}, whose date is not known; more than {limit:g} % a year is unusual."
        return [unknown] if abs(change_percent) > limit else []
    years = (result.end.date() - previous.calibrated_on).days / 365.25
    # Ours: within a year, a year's allowance applies, or scatter alone would set this off.
    if abs(change_percent) <= limit * max(years, 1):
        return []
    return [f"{change} of {previous.date_text}, which is more than {limit:g} % a year."]


def _offset_warnings(key: str, evidence: Evidence, used: Mask, responsivity: float) -> list[str]:
    """A subtraction, of the shaded signal or of the night's, takes the signal's own offset with it."""
    warnings, day_w_m2 = [], float(evidence.reference_w_m2[used].mean())
    for (owner, quantity), level in evidence.points.night.items():
        if owner == key and not evidence.subtractions:
            warnings += offset_warnings((owner, quantity), level / responsivity, day_w_m2)
        elif owner != key and quantity in evidence.parts:
            warnings += offset_warnings((owner, quantity), level, day_w_m2)
    return warnings


def _unit_warnings(comparison: Comparison, responsivity: float) -> list[str]:
    kind = comparison.instrument.kind
    lowest, highest = _PLAUSIBLE_RESPONSIVITY.get(kind, _PLAUSIBLE_FOR_A_THERMOPILE)
    if lowest <= responsivity <= highest:
        return []
    text = f"{responsivity:.4g} µV/(W/m²) is far outside the range of a {kind}, {lowest:g} to {highest:g}."
    channels = [channel for _, channel in comparison.measurements.campaign.channels_of(comparison.key)]
    channel = next(channel for channel in channels if channel.quantity in IRRADIANCES)
    units = QUANTITIES[channel.quantity].units
    declared = units[channel.unit]
    for unit, conversion in units.items():
        would_be = responsivity * conversion.factor / declared.factor
        if conversion.base_unit == declared.base_unit and lowest <= would_be <= highest:
            return [f"{text} The values are likely in {unit_symbol(unit)}, not {unit_symbol(channel.unit)}."]
    return [f"{text} Check the channel's unit{' and scale' if is_voltage(channel) else ''}."]
