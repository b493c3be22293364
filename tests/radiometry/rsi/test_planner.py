from datetime import date

import pytest

from radiometry.errors import InputError
from radiometry.rsi.planner_tables import PUBLISHED_TABLES

DLR2008, VIGKING = (PUBLISHED_TABLES[name].table for name in ("rsi-dlr2008", "rsi-vigking"))


def test_the_last_day_counts_towards_the_duration():
    assert VIGKING.plan(date(2024, 2, 1), 1.5).ends_on == date(2024, 3, 1)  # 30 days in a leap year


def test_a_tolerance_without_a_row_is_read_from_the_next_stricter_one():
    assert VIGKING.plan(date(2026, 5, 1), 2.5).tolerance_percent == 2.25
    assert DLR2008.plan(date(2026, 4, 1), 1.99).cell.days == 90
    with pytest.raises(InputError, match=r"ends at ±0\.75 %"):
        DLR2008.plan(date(2026, 4, 1), 0.5)


def test_the_papers_conclusions_follow_from_the_tables():
    """Section 4: 30 days keep Π within 2.5 %, but from December with DLR2008 and from May with VigKing."""
    for table, exception in ((DLR2008, 12), (VIGKING, 5)):
        assert all(table.pi_max_percent(month, 30) <= 2.5 for month in range(1, 13) if month != exception)
        assert table.pi_max_percent(exception, 60) <= 2.5
        with pytest.raises(InputError, match="widest limit"):
            table.pi_max_percent(exception, 30)
    assert all(VIGKING.pi_max_percent(month, 60) <= 2 for month in range(1, 13))  # end of section 3.2


@pytest.mark.parametrize(
    ("table", "month", "days", "expected"),
    [
        (DLR2008, 11, 30, 2.25),
        (DLR2008, 11, 60, 2.5),  # "60 days is not suitable"
        (DLR2008, 11, 45, 2.5),  # between two durations, the worse holds
        (DLR2008, 2, 45, 1.0),
        (DLR2008, 2, 90, 1.5),  # "only 60 and 30 days"
        (VIGKING, 3, 30, 1.0),
        (VIGKING, 3, 31, 1.5),  # "only this duration"
        (VIGKING, 1, 90, 0.75),
        (VIGKING, 1, 120, 1.0),
    ],
)
def test_pi_for_a_budget_heeds_the_footnotes(table, month, days, expected):
    assert table.pi_max_percent(month, days) == expected


@pytest.mark.parametrize("days", [13, 121])
def test_nothing_is_read_beyond_the_table(days):
    with pytest.raises(InputError, match="covers 14 to 120 days"):
        VIGKING.pi_max_percent(6, days)
