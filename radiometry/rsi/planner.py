"""How long to calibrate: tables in the form of Jessen's Tables 4 and 5, and what is read from them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date, timedelta

from radiometry.errors import InputError
from radiometry.quantities import Quantity
from radiometry.rsi.duration_study import TABLE_DURATIONS_DAYS, Limits

TOLERANCES_PERCENT = (2.5, 2.25, 2.0, 1.5, 1.0, 0.75)
MONTHS = (
    *("January", "February", "March", "April", "May", "June"),
    *("July", "August", "September", "October", "November", "December"),
)


@dataclass(frozen=True)
class Cell:
    """The durations in days that keep Π within a tolerance, for one starting month."""

    suitable: tuple[int, ...]
    footnote: str = ""
    untested: tuple[int, ...] = ()  # durations that the data says nothing about

    @property
    def days(self) -> int | None:
        return self.suitable[0] if self.suitable else None


@dataclass(frozen=True)
class Plan:
    starts_on: date
    tolerance_percent: float | None  # of the row that was read; None for the row "lowest"
    cell: Cell

    @property
    def ends_on(self) -> date | None:
        """The last day of measurement."""
        return self.starts_on + timedelta(days=self.cell.days - 1) if self.cell.days else None

    @property
    def verdict(self) -> str:
        start = f"a start in {MONTHS[self.starts_on.month - 1]}"
        limit = f"within ±{self.tolerance_percent:g} %" if self.tolerance_percent else "lowest"
        if self.cell.days:
            return f"For {start}, {self.cell.days} days keep Π {limit}."
        if not self.cell.untested:
            return f"No duration suffices: for {start}, none of 14 to 120 days keeps Π {limit}."
        if self.cell.untested == TABLE_DURATIONS_DAYS:
            return f"The data does not cover {start}."
        return f"For {start}, none of the durations that the data covers keeps Π {limit}."


@dataclass(frozen=True)
class DurationTable:
    """Rows by the tolerated Π in percent, widest first, then None for "lowest"; January to December."""

    rows: Mapping[float | None, Sequence[Cell]]

    def plan(self, starts_on: date, tolerance_percent: float | None) -> Plan:
        """A tolerance that has no row is read from the next stricter one. None asks for the lowest Π."""
        row = None
        if tolerance_percent is not None:
            row = max((each for each in self._tolerances if each <= tolerance_percent), default=None)
            if row is None:
                raise InputError(
                    f"The table ends at ±{min(self._tolerances):g} %. Tolerate more, or ask for the lowest Π."
                )
        return Plan(starts_on, row, self.rows[row][starts_on.month - 1])

    def pi_max_percent(self, month: int, days: int) -> float:
        """The strictest tolerance that a calibration of that start and length keeps: Π_max of Eq. 14.

        Ours: longer is not always better, so a length between two of the table must suit at both.
        Raises InputError beyond the table.
        """
        shortest, longest = TABLE_DURATIONS_DAYS[0], TABLE_DURATIONS_DAYS[-1]
        if not shortest <= days <= longest:
            raise InputError(f"The table covers {shortest} to {longest} days, not {days}.")
        neighbours = {
            max(each for each in TABLE_DURATIONS_DAYS if each <= days),
            min(each for each in TABLE_DURATIONS_DAYS if each >= days),
        }
        kept = [row for row in self._tolerances if neighbours <= set(self.rows[row][month - 1].suitable)]
        if not kept:
            raise InputError(
                f"By the table, {days} days from {MONTHS[month - 1]} do not keep Π within "
                f"±{max(self._tolerances):g} %, its widest limit. Calibrate for longer."
            )
        return min(kept)

    @property
    def _tolerances(self) -> list[float]:
        return [row for row in self.rows if row is not None]


def own_table(limits: Limits, component: Quantity = Quantity.DNI) -> DurationTable:
    """A lab's table from its duration study."""
    by_month = [
        {days: limits.pi_max(component, month, days) for days in TABLE_DURATIONS_DAYS}
        for month in range(1, 13)
    ]
    rows: tuple[float | None, ...] = (*TOLERANCES_PERCENT, None)
    return DurationTable({row: [_cell(pi_max, row) for pi_max in by_month] for row in rows})


def _cell(pi_max: Mapping[int, float | None], tolerance_percent: float | None) -> Cell:
    tested = {days: value for days, value in pi_max.items() if value is not None}
    untested = tuple(days for days in pi_max if days not in tested)
    limit = min(tested.values(), default=0) if tolerance_percent is None else tolerance_percent
    suitable = tuple(days for days, value in tested.items() if value <= limit)
    notes = []
    unsuitable = [days for days in tested if suitable and days > suitable[0] and days not in suitable]
    if unsuitable and tolerance_percent is not None:
        notes.append(f"Not suitable: {_in_words(unsuitable)}.")
    if tested and untested:
        notes.append(f"Not covered by the data: {_in_words(untested)}.")
    return Cell(suitable, " ".join(notes), untested)


def _in_words(durations: Sequence[int]) -> str:
    *others, last = map(str, durations)
    return f"{', '.join(others)} and {last} days" if others else f"{last} days"
