from datetime import date, timedelta
from itertools import count

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from radiometry.fleet import findings
from radiometry.fleet.campaigns import Appearance, Occasion, control_steps
from radiometry.fleet.due import last_due_by, months_after
from radiometry.fleet.history import Calibration, Change, changes, trend_percent_a_year

IDS = count(1)


def entry(value, year=None, instrument=1, month=6, **more):
    return Calibration(next(IDS), instrument, value, year and date(year, month, 1), **more)


def test_one_sensor_on_two_scales_has_not_changed():
    change = Change(
        entry(8.0, 2020, uncertainty_percent=0.3), entry(8.0272, 2022, scale="SI", uncertainty_percent=0.4)
    )
    assert change.percent == pytest.approx(0, abs=1e-9)
    assert change.uncertainty_percent == pytest.approx((0.3**2 + 0.4**2 + 0.18**2) ** 0.5)


def test_changes_follow_the_dates_and_a_rate_needs_two_of_them():
    first, second, third = changes([entry(7.84, 2022), entry(8, 2020), entry(8.1), entry(7.9, 2022, month=7)])
    assert (first.before.value, first.percent_a_year, third.percent_a_year) == (8.1, None, None)
    assert (second.percent, second.percent_a_year) == pytest.approx((-2, -1), abs=0.001)


def test_the_trend_is_the_slope_of_the_dated_values():
    history = [entry(10.1, 2016), entry(10, 2020), entry(9.9, 2024), entry(20)]
    assert trend_percent_a_year(history) == pytest.approx(-0.25)
    assert trend_percent_a_year(history[1:]) is None


@pytest.mark.parametrize(
    ("before", "after", "is_found"),
    [
        (entry(8, 2020), entry(7.83, 2022), True),
        (entry(8, 2020), entry(7.85, 2022), False),
        (entry(8, 2020), entry(8.08, 2020, month=7), False),  # exactly a year's allowance
        (entry(8, 2020), entry(8.09, 2020, month=7), True),
        (entry(8, 2020, only_year=True), entry(8.15, 2021, only_year=True), False),  # maybe two years
        (entry(8, 2020, only_year=True), entry(8.17, 2021, only_year=True), True),
        (entry(8), entry(9, 2021), False),
    ],
)
def test_drift_is_found_only_where_the_dates_prove_it(before, after, is_found):
    assert bool(findings.drift(Change(before, after))) == is_found


@pytest.mark.parametrize(
    ("value", "stated", "is_found"), [(10.051, 0.4, True), (10.049, 0.4, False), (11, None, False)]
)
def test_disagreement_takes_both_uncertainties(value, stated, is_found):
    change = Change(entry(10, 2010, uncertainty_percent=0.3), entry(value, 2020, uncertainty_percent=stated))
    assert bool(findings.disagreement(change)) == is_found


def batches(*histories, parties=None, kinds=None):
    entries = [
        entry(value, 2010 + 4 * n, instrument, by=parties[instrument] if parties else "Maker")
        for instrument, values in enumerate(histories)
        for n, value in enumerate(values)
    ]
    found = findings.history_findings(entries, dict(enumerate(kinds or "a" * len(histories))))
    return [(each.day.year, each.instruments) for each in found if each.kind == "batch"]


DIP = (10, 9.9, 10)


def test_a_batch_needs_a_common_shift_that_is_reversed():
    assert batches(DIP, DIP, DIP, (10, 9.9)) == [(2014, [0, 1, 2, 3])]
    assert batches(DIP, DIP, DIP, parties=["Maker", "maker ", "MAKER"]) == [(2014, [0, 1, 2])]
    assert batches(DIP, DIP, DIP, (10, 10.1, 10), kinds="aaab") == [(2014, [0, 1, 2])]
    assert not batches(DIP, DIP)
    assert not batches(DIP, DIP, DIP, (10, 10.1, 10))
    assert not batches(*[(10, 9.9, 9.8)] * 3)  # ageing
    assert not batches(*[(10, 9.99, 10)] * 3)
    assert not batches(DIP, DIP, DIP, parties=["Maker", "Maker", "Other"])
    assert not batches(DIP, DIP, DIP, parties=["", "", ""])


def shifts(*histories):
    appearances = [
        Appearance(next(IDS), instrument, "", "", Occasion(date(2020 + n, 6, 1), n, str(n)), value)
        for instrument, values in enumerate(histories)
        for n, value in enumerate(values)
        if value
    ]
    found = filter(None, map(findings.process_shift, control_steps(appearances)))
    return [(each.day.year, each.instruments) for each in found]


def test_controls_that_move_together_show_a_shift_in_the_process():
    assert shifts((8, 8, 8.08), (9, 9.01, 9.08), (None, 7, 6)) == [(2022, [0, 1])]
    assert not shifts((8, 8, 8.3), (9, 9, 9.001))  # one instrument's own fault
    assert not shifts((8, 8, 8.08))


@settings(max_examples=200, derandomize=True, deadline=None)
@given(st.dates(date(1990, 1, 1), date(2090, 1, 1)), st.integers(1, 240))
def test_the_filter_and_the_shown_due_date_agree(day, months):
    last = last_due_by(day, months)
    assert months_after(last, months) <= day < months_after(last + timedelta(days=1), months)


def test_a_due_date_keeps_to_the_end_of_a_short_month():
    assert months_after(date(2024, 2, 29), 24) == date(2026, 2, 28)
    assert last_due_by(date(2026, 2, 28), 6) == date(2025, 8, 31)
