"""What the fit of a correction set gives, small enough to store and to plot."""

from datetime import date
from enum import StrEnum

from radiometry.quantities import Quantity
from radiometry.record import Record
from radiometry.results import Agreement
from radiometry.rsi.correction_sets import CorrectionSet


class HeldOut(StrEnum):
    """Which days a fit does not see."""

    EVERY_FOURTH_DAY = "every_fourth_day"
    ALTERNATE_WEEKS = "alternate_weeks"


class FitError(Record):
    """One component against the reference."""

    points_fitted: int
    points_held_out: int
    fitted: Agreement  # on the days of the fit
    held_out: Agreement
    raw_held_out: Agreement
    vigking_held_out: Agreement  # with its factors from the days of the fit


class FitPlot(Record):
    """Reference over instrument against one condition: a thinned cloud of points, and the fitted curve."""

    name: str
    title: str
    figure: str  # its counterpart in BP
    component: Quantity
    x_title: str
    x_unit: str
    y_title: str
    x: list[float]
    before: list[float]  # reference / raw
    after: list[float]  # reference / corrected
    held_out: list[bool]
    air_temperature_c: list[float]
    curve_x: list[float]
    curve: list[float]  # corrected / raw, over the points in each bin of x


class FittedData(Record):
    """One instrument, or one sensor of it, in one campaign."""

    campaign: str
    instrument: str
    sensor: int | None = None
    first_day: date
    last_day: date
    days_fitted: int
    days_held_out: int
    constants: dict[Quantity, float]  # its own, relative to the mean of all (BP Fig. 13)


class FitReport(Record):
    correction_set: CorrectionSet  # with the ranges that it covers
    held_out: HeldOut
    data: list[FittedData]
    errors: dict[Quantity, FitError]
    plots: list[FitPlot]
    undetermined: list[str] = []  # coefficients that the data say nothing about; they stay neutral
    simulated: bool = False
    warnings: list[str] = []
