"""What a calibration gives. Every number is finite: what is not known is None."""

from dataclasses import dataclass, field
from datetime import datetime
from enum import StrEnum
from typing import Any

import pandas as pd

from radiometry.quantities import Quantity, Scale
from radiometry.record import Record
from radiometry.rsi.correction_sets import CorrectionUse
from radiometry.screening.findings import ClockFinding, SoilingStep
from radiometry.thermopile.records import (
    AngularResponse,
    DailyTotals,
    DaytimeOffset,
    ShadeDetails,
    StatedValue,
    ThermalOffset,
    WindDependence,
)
from radiometry.uncertainty.budget import Budget


class Status(StrEnum):
    OK = "ok"
    INSUFFICIENT_DATA = "insufficient data"
    FAILED = "failed"


class FilterShare(Record):
    name: str
    title: str
    rule: str
    removed: int
    percent: float  # of the points in daylight
    not_tested: int  # points that were used although this filter could not judge them


class Series(Record):
    number: int
    start: datetime
    end: datetime
    points: int
    responsivity: float
    rejected_by: str | None = None


class Agreement(Record):
    """How an instrument differs from the reference. Percentages are of the mean reference."""

    bias_w_m2: float
    std_w_m2: float
    rmsd_w_m2: float
    bias_percent: float
    std_percent: float
    rmsd_percent: float


class Component(Record):
    """The account of one of GHI, DNI and DHI. `used` and what the filters removed add up to `total`."""

    total: int
    used: int
    filters: list[FilterShare]
    agreement: dict[str, Agreement] = {}  # by stage: raw, corrected, calibrated


class SensorAccount(Record):
    """One of a Twin-RSI's sensors on its own."""

    sensor: int
    components: dict[Quantity, Component]


class Span(Record):
    title: str
    unit: str
    min: float
    mean: float
    max: float


class ReferenceUse(Record):
    instrument: str
    quantity: Quantity
    points: int = 0
    responsivity: float | None = None
    wrr_factor: float = 1.0
    deviation_percent: float | None = None  # from the first reference of the same quantity


class Departure(Record):
    setting: str
    title: str
    value: Any
    default: Any


class Result(Record):
    instrument: str
    method: str
    status: Status
    message: str = ""  # why there is no value
    responsivity: float | None = None  # µV/(W/m²): the stated value
    stated_value: StatedValue = "series_mean"
    series_mean: float | None = None
    std: float | None = None  # of the series, with n − 1
    rsd_percent: float | None = None
    previous_responsivity: float | None = None  # on the same scale
    deviation_percent: float | None = None
    factors: dict[str, float] | None = None  # a Twin-RSI's names end in the sensor's number: ghi_1
    correction: CorrectionUse | None = None
    application: list[str] = []  # how to apply the factors, step by step
    sensors: list[SensorAccount] = []  # `components` then describes their average
    scale: Scale = Scale.WRR
    series: int | None = None
    points: int = 0
    start: datetime | None = None
    end: datetime | None = None
    simulated: bool = False
    warnings: list[str] = []
    not_tested: list[str] = []  # names of the filters that could not judge some of the points used
    departures: list[Departure] = []
    references: list[ReferenceUse] = []
    soiling: list[SoilingStep] = []
    clock_findings: list[ClockFinding] = []
    conditions: dict[str, Span] = {}
    components: dict[Quantity, Component] = {}
    series_table: list[Series] = []
    budget: Budget | None = None  # of the responsivity
    factor_budgets: dict[str, Budget] = {}  # by the names in `factors`; a slope has none of its own
    angular_response: AngularResponse | None = None
    shade: ShadeDetails | None = None
    thermal_offset: ThermalOffset | None = None
    daytime_offset: DaytimeOffset | None = None
    wind: WindDependence | None = None
    daily_totals: DailyTotals | None = None
    settings: dict[str, Any] = {}

    @property
    def budgets(self) -> list[Budget]:
        return [self.budget] if self.budget else list(self.factor_budgets.values())

    @property
    def budget_complete(self) -> bool:
        """Whether every value has its U."""
        return bool(self.budgets) and all(budget.complete for budget in self.budgets)


@dataclass
class Outcome:
    """A result, with every point behind it.

    `points` has a row for each component and point: component, time, start and end (UTC), zenith_deg,
    azimuth_deg, reference_w_m2, test_w_m2 (as calibrated), deviation_percent, rejected_by, the weather that
    was logged, and the method's own columns.

    The RSI methods add raw_w_m2 and corrected_w_m2. A Twin-RSI's rows hold the average of its sensors.

    The series rule adds signal_uv, responsivity and series, and reference_dhi_w_m2 where the reference is
    DNI·μ + DHI. The shade methods add the first three and phase, shaded, settled, phase_mean_uv,
    phase_responsivity and diffuse_uv, and the modified one auxiliary_w_m2 and residual_uv. They compare the
    beam on the horizontal, so a shaded row has no reference_w_m2, test_w_m2 or responsivity.
    """

    result: Result
    points: pd.DataFrame = field(default_factory=pd.DataFrame)
