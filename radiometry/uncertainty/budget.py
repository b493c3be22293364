"""An uncertainty budget, as it is stored and shown."""

from enum import StrEnum

from radiometry.record import Record


class Distribution(StrEnum):
    NORMAL = "normal"
    RECTANGULAR = "rectangular"
    STUDENT = "t"  # evaluated from the data (type A)


class BudgetInput(Record):
    name: str  # the kind of input, such as "reference_calibration"; unique together with title
    title: str
    instrument: str | None = None
    value: float
    unit: str
    distribution: Distribution
    standard_uncertainty: float  # in `unit`
    degrees_of_freedom: float | None = None  # None is infinite
    sensitivity: float  # the budget's unit per `unit`
    origin: str  # the record, setting or data that it comes from
    correlation_group: str | None = None  # inputs of one group are fully correlated
    contribution: float = 0.0  # |sensitivity| × standard uncertainty, in the budget's unit
    share_percent: float | None = None  # of the variance; None on an incomplete budget


class Budget(Record):
    """An incomplete budget lists the inputs that are known, and states neither u nor U."""

    value: float
    unit: str
    complete: bool
    incomplete_because: list[str] = []
    not_recorded: list[str] = []  # inputs that are left out for want of a record
    notes: list[str] = []  # what the figure does and does not cover
    inputs: list[BudgetInput] = []
    standard_uncertainty: float | None = None
    standard_percent: float | None = None
    degrees_of_freedom: float | None = None  # effective; on a complete budget None is infinite
    coverage_factor: float | None = None  # for about 95 %
    expanded_uncertainty: float | None = None
    expanded_percent: float | None = None
