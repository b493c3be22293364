"""What ISO 9846 continuous and ISO 9847 share: a pyranometer that stays in the sun beside a reference GHI."""

from dataclasses import replace

import numpy as np

from radiometry.arrays import Floats, Mask
from radiometry.comparison import Comparison
from radiometry.errors import InputError
from radiometry.filters import Check, Ledger, check
from radiometry.method import Preset
from radiometry.points import Points
from radiometry.quantities import Quantity
from radiometry.results import Outcome
from radiometry.settings import setting
from radiometry.signals import Signal
from radiometry.thermopile import thermal_offset
from radiometry.thermopile.records import ThermalOffset
from radiometry.thermopile.series import SeriesSettings, calibrate_by_series
from radiometry.thermopile.statement import PyranometerSettings
from radiometry.thermopile.wind import WindSettings, wind_dependence
from radiometry.uncertainty.responsivity import Subtraction

GHI = Quantity.GHI
MEAN_45_55 = Preset("Oregon: state the mean over 45° to 55°", {"stated_value": "mean_45_55"})


class UnshadedSettings(WindSettings, thermal_offset.NightSettings, PyranometerSettings, SeriesSettings):
    correct_thermal_offset: bool = setting(
        False, "Subtract the night regression by day", group="Thermal offset", source="CHMI"
    )


def calibrate_unshaded(
    comparison: Comparison,
    signal_uv: Signal,
    points: Points,
    reference_w_m2: Floats,
    point_filters: list[Check],
    settings: UnshadedSettings,
) -> Outcome:
    """The series rule, with the thermal offset and the wind dependence where their channels exist."""
    offset = thermal_offset.night_regression(comparison, signal_uv, settings)
    subtractions = []
    if settings.correct_thermal_offset:
        correction = _correction(offset, points)
        points = replace(points, test={GHI: points.test[GHI] - correction.value_uv})
        known = ~np.isnan(correction.value_uv)
        point_filters = [check("net_infrared", "No net infrared", "it is logged", known), *point_filters]
        subtractions.append(correction)

    outcome = calibrate_by_series(
        comparison, points, GHI, reference_w_m2, point_filters, settings, subtractions
    )
    result, table = outcome.result, outcome.points
    thermal_offset.report_offset(result, offset)
    if offset and subtractions:
        offset.corrected = True
        result.warnings.append(
            f"The thermal offset is subtracted. {offset.caveat} The references keep their own offsets, and "
            "the responsivity holds only for signals that are corrected in the same way."
        )
    if result.responsivity and Quantity.WIND_SPEED in points.weather:
        # The method's own filters would take out the very wind that is of interest.
        usable = screened(points, settings) & (table["rejected_by"] != "max_series_deviation").to_numpy()
        test, reference = table["test_w_m2"].to_numpy(), table["reference_w_m2"].to_numpy()
        result.wind = wind_dependence(points, usable, test, reference, settings)
    return outcome


def screened(points: Points, settings: UnshadedSettings) -> Mask:
    return Ledger(len(points), *points.screening(settings)).kept


def _correction(offset: ThermalOffset | None, points: Points) -> Subtraction:
    if offset is None:
        raise InputError(
            "The thermal offset cannot be corrected: that needs a net_infrared channel that varies, logged "
            f"beside the signal for at least {thermal_offset.FEWEST_MEANS} ten-minute means at night. Add "
            "them, or turn correct_thermal_offset off."
        )
    return Subtraction(
        name="thermal_offset",
        title="Thermal offset",
        origin=f"the residuals of {offset.means} night means; a larger offset by day is not covered",
        value_uv=thermal_offset.offset_uv(offset, points.ambient(Quantity.NET_INFRARED)),
        uncertainty_uv=np.full(len(points), offset.residual_std_uv),
        degrees_of_freedom=offset.means - 2,
    )
