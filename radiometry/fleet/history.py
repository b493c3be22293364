"""How an instrument's responsivity changes from one calibration to the next."""

import math
import statistics
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from itertools import pairwise

from radiometry.quantities import WRR_PER_SI, Scale
from radiometry.uncertainty.propagation import WRR_PER_SI_UNCERTAINTY

DAYS_A_YEAR = 365.25
MIN_YEARS_FOR_A_RATE = 0.5  # ours: over less, a rate a year only magnifies scatter
MIN_VALUES_FOR_A_TREND = 3


def on_wrr(responsivity: float, scale: str) -> float:
    """A responsivity on the SI scale is 1.0034 times the same on the WRR."""
    return responsivity / WRR_PER_SI if scale == Scale.SI else responsivity


@dataclass(slots=True)
class Calibration:
    """One entry of a history. With `only_year`, just the year of `day` counts."""

    id: int
    instrument: int
    value: float  # µV/(W/m²)
    day: date | None = None
    only_year: bool = False
    by: str = ""
    uncertainty_percent: float | None = None  # k = 2
    scale: str = Scale.WRR

    @property
    def wrr_value(self) -> float:
        return on_wrr(self.value, self.scale)

    @property
    def middle(self) -> date | None:
        return date(self.day.year, 7, 2) if self.day and self.only_year else self.day

    @property
    def date_text(self) -> str:
        return str(self.day.year if self.only_year else self.day) if self.day else "undated"


@dataclass(slots=True)
class Change:
    before: Calibration
    after: Calibration

    @property
    def percent(self) -> float:
        """Of the earlier value, with both on one scale."""
        return 100 * (self.after.wrr_value / self.before.wrr_value - 1)

    @property
    def years(self) -> float | None:
        """Between the two; a bare year counts from its middle. None without both dates."""
        start, end = self.before.middle, self.after.middle
        return (end - start).days / DAYS_A_YEAR if start and end else None

    @property
    def most_years(self) -> float | None:
        """The longest time that the two dates allow."""
        years = self.years
        return None if years is None else years + (self.before.only_year + self.after.only_year) / 2

    @property
    def is_approximate(self) -> bool:
        return self.before.only_year or self.after.only_year

    @property
    def percent_a_year(self) -> float | None:
        years = self.years
        return self.percent / years if years and years >= MIN_YEARS_FOR_A_RATE else None

    @property
    def uncertainty_percent(self) -> float | None:
        """Of the change, at k = 2, with the two taken as independent. None unless both state theirs."""
        first, second = self.before.uncertainty_percent, self.after.uncertainty_percent
        if first is None or second is None:
            return None
        conversion = 200 * WRR_PER_SI_UNCERTAINTY if self.before.scale != self.after.scale else 0.0
        return math.hypot(first, second, conversion)


def changes(history: Iterable[Calibration]) -> list[Change]:
    """Of one instrument, in the order of calibration. Undated entries come first."""
    ordered = sorted(history, key=lambda each: (each.day or date.min, each.id))
    return [Change(before, after) for before, after in pairwise(ordered)]


def trend_percent_a_year(history: Sequence[Calibration]) -> float | None:
    """The least-squares slope of the dated values over their mean. None for too few or too close ones."""
    dated = [(day.toordinal() / DAYS_A_YEAR, each.wrr_value) for each in history if (day := each.middle)]
    if len(dated) < MIN_VALUES_FOR_A_TREND:
        return None
    years, values = zip(*dated, strict=True)
    if max(years) - min(years) < MIN_YEARS_FOR_A_RATE:
        return None
    return 100 * statistics.linear_regression(years, values).slope / statistics.fmean(values)
