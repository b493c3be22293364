"""Whether the responsivity depends on the wind (CHMI). The reference should be ventilated."""

from typing import Any, Self

import numpy as np
from pydantic import model_validator

from radiometry.arrays import HOUR_NS, MINUTE_NS, Floats, Mask
from radiometry.averaging import Blocks
from radiometry.errors import InputError
from radiometry.points import Points
from radiometry.quantities import Quantity
from radiometry.settings import Settings, setting
from radiometry.thermopile.lines import fit_line, sample_of
from radiometry.thermopile.records import WindDependence

_LEAST_PRESENT_NS = 45 * MINUTE_NS  # ours
_FEWEST_HOURS = 10  # ours


def _wind(default: float, title: str, unit: str, **limits: Any) -> Any:
    return setting(default, title, unit, group="Wind dependence", source="CHMI", **limits)


class WindSettings(Settings):
    wind_min_ghi: float = _wind(400.0, "Hours count with a reference GHI above", "W/m²", ge=0)
    wind_min_temperature: float = _wind(10.0, "Lowest air temperature of an hour", "°C", ge=-90, le=60)
    wind_max_temperature: float = _wind(20.0, "Highest air temperature of an hour", "°C", ge=-90, le=60)

    @model_validator(mode="after")
    def _has_a_band(self) -> Self:
        if self.wind_max_temperature <= self.wind_min_temperature:
            raise InputError("wind_max_temperature must lie above wind_min_temperature.")
        return self


def wind_dependence(
    points: Points, usable: Mask, test_w_m2: Floats, reference_w_m2: Floats, settings: WindSettings
) -> WindDependence:
    """A line through the hourly ratios. Hours without an air temperature are let through."""
    speed = points.ambient(Quantity.WIND_SPEED)
    hours = Blocks(points.grid, usable & ~np.isnan(speed + test_w_m2), HOUR_NS, _LEAST_PRESENT_NS)
    reference, temperature = hours.mean(reference_w_m2), hours.mean(points.ambient(Quantity.AIR_TEMPERATURE))
    coldest, warmest = settings.wind_min_temperature, settings.wind_max_temperature
    outside_band = (temperature < coldest) | (temperature > warmest)
    counted = hours.complete & (reference > settings.wind_min_ghi) & ~outside_band
    x, y = hours.mean(speed)[counted], hours.mean(test_w_m2)[counted] / reference[counted]

    found = WindDependence(
        hours=len(x), temperature_tested=not np.isnan(temperature[counted]).any(), sample=sample_of(x, y)
    )
    if len(x) < _FEWEST_HOURS:
        found.message = (
            f"{len(x)} hours have a GHI above {settings.wind_min_ghi:g} W/m² at {coldest:g} to "
            f"{warmest:g} °C; a slope needs {_FEWEST_HOURS}."
        )
    elif line := fit_line(x, y):
        found.slope_percent_per_m_s = 100 * line.slope
        found.slope_standard_error = 100 * line.slope_standard_error
        found.ratio_in_calm = line.intercept
    else:
        found.message = "The wind speed never changes."
    return found
