"""The duration study of one or several long calibrations: what Jessen's Fig. 2 to 7 show, and Π_max."""

from collections.abc import Mapping, Sequence
from datetime import date, timedelta

import numpy as np

from radiometry.arrays import Floats
from radiometry.quantities import Quantity
from radiometry.record import Record
from radiometry.rsi.duration import COMPONENTS, LONGEST_WINDOW_DAYS, DataSet

TABLE_DURATIONS_DAYS = (14, 30, 60, 90, 120)  # Jessen 3.1
PLOTTED_DURATIONS_DAYS = (1, 7, *TABLE_DURATIONS_DAYS, 180)
LEAST_STARTING_DAYS = 15  # ours: half a month must have been tried before it speaks for the month
# Ours. A window that is most of its data set resembles the whole by construction, so Π would come out too
# small. The paper's tables keep this too: 120 days at most, from sets of 251 days or more.
_LEAST_LENGTH_IN_WINDOWS = 2
LONG_TERM_DAYS = _LEAST_LENGTH_IN_WINDOWS * TABLE_DURATIONS_DAYS[-1]
_WHISKER_REACH = 1.5  # interquartile ranges: the paper's 99.3 % of a normal distribution
_DECIMALS = 4


class Box(Record):
    """A distribution of Π in percent. A whisker ends at the last value within its reach."""

    count: int
    mean: float
    lower_whisker: float
    lower_quartile: float
    median: float
    upper_quartile: float
    upper_whisker: float
    outliers: list[float]


class Course(Record):
    """One component of one data set. Lists have an entry for each day; keys are durations in days."""

    points_per_day: list[int]
    pi_percent: dict[int, list[float | None]]  # on the day of the window's middle
    boxes: dict[int, Box | None]


class Distributions(Record):
    courses: list[dict[Quantity, Course]]  # in the order of Limits.data_sets
    by_month: dict[Quantity, dict[int, list[Box | None]]]  # by duration, then January to December


class Extent(Record):
    name: str
    first_day: date
    days: int

    @property
    def last_day(self) -> date:
        return self.first_day + timedelta(days=self.days - 1)


class Limits(Record):
    """Π_max: the largest |Π| in percent among the calibrations of a duration that start in a month."""

    data_sets: list[Extent]
    pi_max_percent: dict[Quantity, list[list[float | None]]]  # [month − 1][days − 1]; None: not covered

    def pi_max(self, component: Quantity, month: int, days: int) -> float | None:
        if component not in self.pi_max_percent or not 1 <= days <= LONGEST_WINDOW_DAYS:
            return None
        return self.pi_max_percent[component][month - 1][days - 1]

    @property
    def components(self) -> list[Quantity]:
        return [component for component in COMPONENTS if component in self.pi_max_percent]

    @property
    def shortness(self) -> str:
        """Why the data is no long-term calibration to compare with; empty where it is one."""
        shortest = min(self.data_sets, key=lambda each: each.days)
        if shortest.days >= LONG_TERM_DAYS:
            return ""
        return (
            f"{shortest.name} spans only {shortest.days} of the {LONG_TERM_DAYS} days that a long-term "
            "calibration needs. Its Π misses the seasons and comes out too small."
        )


def study_durations(data_sets: Sequence[tuple[str, DataSet]]) -> tuple[Limits, Distributions]:
    """Every window of 1 to 180 days of each named data set, against that set's own long-term mean."""
    sets = [data for _, data in data_sets]
    pi = [{component: data.pi_percent(component) for component in data.usable} for data in sets]
    starts = [data.starting_days() for data in sets]
    pi_max, by_month = {}, {}
    for component in COMPONENTS:
        if having := [number for number, data in enumerate(sets) if component in data.usable]:
            pi_max[component], by_month[component] = _by_starting_month(
                np.hstack([_of_short_windows(pi[number][component]) for number in having]),
                np.hstack([starts[number] for number in having]),
            )
    extents = [Extent(name=name, first_day=data.first_day, days=data.days) for name, data in data_sets]
    return (
        Limits(data_sets=extents, pi_max_percent=pi_max),
        Distributions(courses=list(map(_courses, sets, pi)), by_month=by_month),
    )


def box_of(values: Floats) -> Box | None:
    """None where no value is known."""
    known = values[~np.isnan(values)]
    if not len(known):
        return None
    lower, median, upper = np.percentile(known, [25, 50, 75])
    reach = _WHISKER_REACH * (upper - lower)
    within = (known >= lower - reach) & (known <= upper + reach)
    return Box(
        count=len(known),
        mean=known.mean(),
        lower_whisker=min(known[within].min(), lower),
        lower_quartile=lower,
        median=median,
        upper_quartile=upper,
        upper_whisker=max(known[within].max(), upper),
        outliers=np.round(known[~within], _DECIMALS).tolist(),
    )


def _courses(data: DataSet, pi: Mapping[Quantity, Floats]) -> dict[Quantity, Course]:
    return {
        component: Course(
            points_per_day=data.points_per_day(component).tolist(),
            pi_percent={
                days: _listed(np.round(rows[days - 1], _DECIMALS)) for days in PLOTTED_DURATIONS_DAYS
            },
            boxes={days: box_of(rows[days - 1]) for days in PLOTTED_DURATIONS_DAYS},
        )
        for component, rows in pi.items()
    }


def _of_short_windows(pi: Floats) -> Floats:
    durations = np.arange(1, len(pi) + 1)[:, np.newaxis]
    return np.where(_LEAST_LENGTH_IN_WINDOWS * durations <= pi.shape[1], pi, np.nan)


def _by_starting_month(
    pi: Floats, starts: np.ndarray
) -> tuple[list[list[float | None]], dict[int, list[Box | None]]]:
    months = starts.astype("datetime64[M]")
    month_index, day_index = months.astype(np.int64) % 12, (starts - months).astype(np.int64)
    rows, columns = np.nonzero(~np.isnan(pi))
    cell = (month_index[rows, columns], rows)
    largest, tried = np.zeros((12, len(pi))), np.zeros((12, len(pi), 31), dtype=bool)
    np.maximum.at(largest, cell, np.abs(pi[rows, columns]))
    tried[(*cell, day_index[rows, columns])] = True
    covered = tried.sum(axis=2) >= LEAST_STARTING_DAYS
    boxes = {
        days: [
            box_of(pi[days - 1, month_index[days - 1] == month]) if covered[month, days - 1] else None
            for month in range(12)
        ]
        for days in TABLE_DURATIONS_DAYS
    }
    return [_listed(row) for row in np.where(covered, largest, np.nan)], boxes


def _listed(values: Floats) -> list[float | None]:
    return np.where(np.isnan(values), None, values).tolist()  # type: ignore[call-overload]
