"""From the series to the stated responsivity, and what an engineer should be told about it."""

from collections.abc import Sequence

import numpy as np

from radiometry.arrays import to_ns
from radiometry.campaign.measurements import is_voltage, standing_at
from radiometry.campaign.spec import Standing
from radiometry.comparison import Comparison
from radiometry.quantities import IRRADIANCES, QUANTITIES, WRR_PER_SI, Kind, Scale, unit_symbol
from radiometry.results import Result, Status
from radiometry.settings import Settings, setting

# Ours, in µV/(W/m²): wide enough for every maker's sensors, narrow enough to show a factor of 1000.
_PLAUSIBLE_RESPONSIVITY = {Kind.PHOTODIODE: (1.0, 900.0)}
_PLAUSIBLE_FOR_A_THERMOPILE = (1.0, 200.0)


class StatementSettings(Settings):
    advised_series: int = setting(10, "Warn under", "series", group="Result", source="ours", ge=1)
    max_drift: float = setting(
        1.0, "Warn of a change over", "% a year", group="Result", source="PSA 4.2.2", gt=0
    )


def state_responsivity(
    result: Result, comparison: Comparison, series_values: Sequence[float], settings: StatementSettings
) -> None:
    """Enter the mean of the series, their scatter (PSA Eq. 1) and the change from the previous value."""
    instrument = comparison.instrument
    previous = standing_at(instrument, to_ns(result.start)) if result.start else instrument
    if previous.responsivity:
        result.previous_responsivity = previous.responsivity / (
            WRR_PER_SI if previous.scale == Scale.SI else 1
        )
    result.series = len(series_values)
    if not series_values:
        return
    mean = float(np.mean(series_values))
    if mean <= 0:
        result.status = Status.FAILED
        result.message = (
            "The signal is negative in sunlight. Are its wires swapped? A channel scale of -1 undoes that."
        )
        return
    result.responsivity = mean
    if len(series_values) > 1:
        result.std = float(np.std(series_values, ddof=1))
        result.rsd_percent = 100 * result.std / mean
    if len(series_values) < settings.advised_series:
        result.warnings.append(
            f"Only {len(series_values)} series; {settings.advised_series} or more are advised."
        )
    result.warnings += _unit_warnings(comparison, mean)
    if result.previous_responsivity:
        result.deviation_percent = 100 * (mean / result.previous_responsivity - 1)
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
    return [f"{change} of {previous.calibrated_on}, which is more than {limit:g} % a year."]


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
