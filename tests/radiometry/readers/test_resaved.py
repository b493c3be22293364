"""Files that lost something when they were saved again, and what the reader says it assumed."""

import numpy as np
import pandas as pd
import pytest

from radiometry.clocks import to_utc, zone_named
from radiometry.errors import InputError


def table(form, step, rows=60, start="2025-06-13 12:30"):
    times = pd.date_range(start, periods=rows, freq=step)
    return "Time,DNI\n" + "".join(f"{time:{form}},{800 + row}.25\n" for row, time in enumerate(times))


@pytest.mark.parametrize("step", ["2s", "30s", "90s", "150s"])
def test_dropped_seconds_are_named(read, step):
    (assumption,) = read(table("%d.%m.%Y %H:%M", step)).summary.assumptions
    assert "dropped the seconds" in assumption


def test_whole_minutes_need_no_seconds(read):
    header, *rows = table("%Y-%m-%d %H:%M", "1min").splitlines(keepends=True)
    assert read(header + "".join(sorted(rows * 2))).summary.warnings == []
    assert read(table("%Y-%m-%d %H:%M:%S", "90s")).summary.warnings == []


def test_a_clock_without_am_and_pm_is_named(read):
    (warning,) = read(table("%Y-%m-%d %I:%M", "1min")).summary.warnings
    assert "12-hour clock" in warning


@pytest.mark.parametrize(("form", "step"), [("%y-%m-%d %H:%M", "1h"), ("%y/%m/%d %H:%M", "24h")])
def test_a_short_year_in_front_is_not_read_as_the_day(read, form, step):
    with pytest.raises(InputError, match="start with a year of two digits"):
        read(table(form, step, rows=16))


def test_a_short_year_at_the_end_may_turn(read):
    summary = read(table("%d/%m/%y %H:%M", "1h", start="2024-12-31")).summary
    assert (summary.first, summary.last) == ("2024-12-31T00:00:00", "2025-01-02T11:00:00")


@pytest.mark.parametrize(("zone", "minutes"), [("BST", 60), ("MESZ", 120), ("CST", None)])
def test_a_zones_name_counts_only_where_it_has_one_offset(read, zone, minutes):
    summary = read(table(f"%Y-%m-%d %H:%M {zone}", "1min")).summary
    assert (summary.first, summary.stated_utc_offset_minutes) == ("2025-06-13T12:30:00", minutes)


def test_newest_first_places_both_passes_of_the_autumn_hour():
    utc = pd.date_range("2025-10-25 22:00", periods=30, freq="10min", tz="UTC", unit="ns")[::-1]
    stamps_ns = utc.tz_convert("Europe/Madrid").tz_localize(None).asi8
    np.testing.assert_array_equal(to_utc(stamps_ns, zone_named("Europe/Madrid")), utc.asi8)


def test_a_decimal_mark_that_the_file_contradicts_is_refused(read):
    with pytest.raises(InputError, match=r'such as "800.25", and none with ","'):
        read(table("%Y-%m-%d %H:%M", "1min"), decimal=",")


def test_a_unit_in_another_spelling_is_no_change(read):
    part = "Time,DNI,Tair\n,{},degC\n2025-06-13 12:0{},800,20\n"
    assert read(part.format("W/m^2", 0) + part.format("W/m2", 1)).summary.rows == 2


def test_a_name_matches_in_either_unicode_form(read):
    found = read("Time,Tempe\u0301rature\n2025-06-13 12:00,20\n", columns=["Temp\u00e9rature"])
    assert [list(values) for values in found.values.values()] == [[20]]


def test_assumptions_do_not_depend_on_the_columns_read(read):
    text = "Time;A;B\n03.06.2025 10:00;1;2\n03.06.2025 10:01;1;over\n"
    whole, part = read(text).summary, read(text, columns=["A"]).summary
    assert whole.assumptions == part.assumptions == part.warnings != whole.warnings
    assert "day first" in whole.assumptions[0]


def test_too_many_lines_above_the_data_name_the_limit(read):
    with pytest.raises(InputError, match="limit of 1,000 lines"):
        read("# remark\n" * 1400 + table("%Y-%m-%d %H:%M", "1min"))
