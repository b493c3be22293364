"""Tables 4 and 5 of Jessen et al. (2015): least days for a tolerated Π of DNI. Valid for PSA only."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from radiometry.rsi.duration_study import TABLE_DURATIONS_DAYS
from radiometry.rsi.planner import Cell, DurationTable

_VALIDITY = "Valid for the Plataforma Solar de Almería (PSA) only."


@dataclass(frozen=True)
class PublishedTable:
    method_title: str
    source: str
    validity: str
    table: DurationTable


def _table(rows: Mapping[float | None, Sequence[int | Cell]]) -> DurationTable:
    """A plain number is a least duration: without a footnote, every longer one suits too."""

    def cell(entry: int | Cell, tolerance_percent: float | None) -> Cell:
        if isinstance(entry, Cell):
            return entry
        longer = tuple(days for days in TABLE_DURATIONS_DAYS if days >= entry)
        return Cell(longer if tolerance_percent else (entry,))

    return DurationTable({row: [cell(entry, row) for entry in entries] for row, entries in rows.items()})


def _only(days: int) -> Cell:
    return Cell((days,), "Only this duration is suitable.")


_NONE = Cell(())
_NOT_60 = Cell((14, 30, 90, 120), "60 days is not suitable.")
_30_OR_60 = Cell((30, 60), "Only 30 and 60 days are suitable.")
_BETTER_PLACED = Cell((90,), "The interquartile range is placed better than with 120 days.")

PUBLISHED_TABLES = {  # by method
    "rsi-vigking": PublishedTable(
        "VigKing",
        "Jessen et al. (2015), Table 5",
        _VALIDITY,
        _table(
            {
                2.25: (30, 14, 14, 14, 60, 14, 14, 14, 14, 14, 30, 30),
                2.0: (30, 14, 14, 60, 60, 14, 14, 14, 14, 14, 30, 30),
                1.5: (60, 30, 14, 90, 60, 14, 60, 60, 30, 14, 120, 90),
                1.0: (90, _only(60), _only(30), 120, 90, 60, 120, 120, 90, _NONE, _NONE, 120),
                0.75: (_only(90), _NONE, _NONE, 120, 90, 60, _NONE, _NONE, 120, _NONE, _NONE, _NONE),
                None: (90, 60, 30, 120, 120, _BETTER_PLACED, 120, 120, 120, 90, 120, 120),
            }
        ),
    ),
    "rsi-dlr2008": PublishedTable(
        "DLR2008",
        "Jessen et al. (2015), Table 4",
        f"{_VALIDITY} It was derived with DLR's own correction coefficients.",
        _table(
            {
                2.5: (30, 14, 14, 14, 14, 14, 14, 14, 14, 14, 14, 60),
                2.25: (30, 14, 14, 14, 14, 14, 14, 14, 14, 14, _NOT_60, 60),
                2.0: (60, 14, 14, 14, 30, 14, 14, 14, 14, 14, 90, 90),
                1.5: (60, 14, 14, 90, 60, 30, 30, 30, 14, 30, 120, 120),
                1.0: (90, _30_OR_60, 120, 90, 60, 30, 60, 30, 90, 90, _NONE, 120),
                0.75: (90, _NONE, _NONE, 120, 90, 90, 90, 120, _NONE, 90, _NONE, _NONE),
                None: (90, 30, 120, 120, 120, 120, 120, 120, 120, 120, 120, 120),
            }
        ),
    ),
}
