"""Clocks, several files, units and roles."""

from datetime import timedelta

import numpy as np
import pandas as pd
import pytest

from radiometry.errors import InputError
from tests.radiometry.builders import (
    INSTRUMENTS,
    RESPONSIVITY,
    at,
    bench,
    logger,
    measured,
    removed,
    result_of,
    table,
)


def timeline(*files, **options):
    measurements = measured(logger(*files, **options))
    return measurements.timeline(measurements.campaign.sources[0])


def utc(line):
    return pd.DatetimeIndex(line.signals[0].times_ns.view("datetime64[ns]"))


def rows(*pairs):
    return pd.DataFrame({"dni": [v for _, v in pairs]}, pd.to_datetime([f"2025-06-10 {t}" for t, _ in pairs]))


def around_a_clock_change(day):
    true = pd.date_range(f"{day} 00:00", periods=180, freq="min", tz="UTC")
    return true.tz_localize(None), pd.DataFrame(
        {"dni": np.arange(180.0)}, true.tz_convert("Europe/Madrid").tz_localize(None)
    )


@pytest.mark.parametrize("day", ["2025-03-30", "2025-10-26"])
def test_a_time_zone_places_both_sides_of_a_clock_change(day):
    true, logged = around_a_clock_change(day)
    line = timeline(logged, timezone="Europe/Madrid")
    assert utc(line).tolist() == true.tolist()
    assert line.signals[0].values.tolist() == list(range(180))
    assert line.warnings == line.clock_jumps == []


@pytest.mark.parametrize(("day", "direction"), [("2025-03-30", "forward"), ("2025-10-26", "back")])
def test_a_fixed_offset_names_the_jump_and_its_cause(day, direction):
    (finding,) = timeline(around_a_clock_change(day)[1], utc_offset="+01:00").clock_jumps
    assert finding.kind == "daylight_saving"
    assert f"jumps {direction} one hour at {day}" in finding.message


def test_start_and_end_stamps_meet_at_the_middle_of_the_real_interval():
    ends = timeline(rows(("09:05", 1), ("09:10", 2)), stamp="end")
    starts = timeline(rows(("10:00", 1), ("10:05", 2)), stamp="start", utc_offset="+01:00")
    assert utc(ends)[0] == utc(starts)[0] == pd.Timestamp("2025-06-10 09:02:30")


def test_overlapping_repeated_and_shuffled_files_equal_the_clean_one():
    sky = bench()
    messy = logger(sky[600:].sample(frac=1, random_state=1), sky[:800], sky[:800])
    assert result_of(measured(messy)) == result_of(measured(logger(sky)))


@pytest.mark.parametrize(
    ("rule", "value"), [("neither", []), ("first", [800]), ("last", [640]), ("mean", [720])]
)
def test_a_stamp_with_two_values_follows_the_chosen_rule_and_is_reported(rule, value):
    line = timeline(rows(("11:59", 1), ("12:00", 800), ("12:00", 640), ("12:01", 2)), repeated_stamps=rule)
    assert line.signals[0].values.tolist() == [1, *value, 2]
    assert "1 stamp repeats with different values, first around 2025-06-10 12:00:00" in line.warnings[0]


def test_columns_are_matched_by_name_when_the_program_moves_them():
    sky = bench()
    moved = sky[700:].assign(new=1.0).iloc[:, ::-1]
    assert result_of(measured(logger(sky[:700], moved))) == result_of(measured(logger(sky)))


def test_a_file_that_lacks_a_column_or_changes_its_unit_is_named():
    sky = bench()
    with pytest.raises(InputError, match=r'file1.csv has no column "dni". Did you mean "dni_k"'):
        timeline(sky[:700], sky[700:].rename(columns={"dni": "dni_k"}))
    with pytest.raises(InputError, match=r'b gives column "dni" in kW/m2, where a has W/m2'):
        timeline(table(sky[:700], "a", {"dni": "W/m^2"}), table(sky[700:], "b", {"dni": "kW/m²"}))


def test_means_logged_at_another_interval_are_left_out_and_reported():
    sky = bench()
    line = timeline(sky[:700], sky[710::10], stamp="end")
    assert len(line.signals[0]) == 700
    assert "the interval is 600 s, not 60 s" in line.warnings[0]


def test_the_declared_unit_wins_over_the_header_with_a_warning():
    result = result_of(measured(logger(table(bench(), units={"signal": "mV"}))))
    assert result.responsivity == pytest.approx(RESPONSIVITY)
    assert "in mV; it is read as declared, in µV" in result.warnings[0]


def test_a_wrong_unit_is_named():
    tested = result_of(measured(logger(bench(), channels={"signal": {"unit": "mV"}})))
    assert any("likely in µV, not mV" in text for text in tested.warnings)
    reference = result_of(measured(logger(bench(), channels={"dni": {"unit": "kW/m2"}})))
    assert any("Is the declared unit" in text for text in reference.warnings)
    weather = result_of(measured(logger(bench().assign(air=293.0))))
    assert any("Air temperature" in text and "unit" in text for text in weather.warnings)


def test_a_clock_correction_shifts_its_period_and_a_drift_grows():
    period = {"start": at("10:00"), "end": at("12:00"), "shift_seconds": 20}
    sky = bench()[540:781:60]
    for drift, expected in ((False, [0, 20, 20, 20, 0]), (True, [0, 0, 10, 20, 0])):
        shifted = utc(timeline(sky, clock_corrections=[period | {"drift": drift}]))
        assert (shifted - sky.index).total_seconds().tolist() == expected


@pytest.mark.parametrize(
    ("reference", "test", "channels", "scales", "expected"),
    [
        ({"responsivity": 9}, {}, {}, {}, 1),
        ({"wrr_factor": 1.01}, {}, {}, {}, 1 / 1.01),
        ({"scale": "SI"}, {}, {}, {}, 1 / 1.0034),
        ({"responsivity": 9}, {}, {"dni": {"unit": "mV"}}, {"dni": 0.009}, 1),
        ({"responsivity": 9}, {}, {"dni": {"logged_with": 10}}, {"dni": 0.9}, 1),
        ({}, {"responsivity": 8}, {"signal": {"unit": "W/m2"}}, {"signal": 1 / 8}, 1),
        ({}, {"responsivity": 8}, {"signal": {"unit": "W/m2", "logged_with": 5}}, {"signal": 1 / 5}, 1),
        ({}, {}, {"signal": {"scale": -2}}, {"signal": -0.5}, 1),
    ],
)
def test_each_role_converts_its_channel_as_documented(reference, test, channels, scales, expected):
    sky = bench()
    sky = sky.assign(**{column: sky[column] * scale for column, scale in scales.items()})
    instruments = [INSTRUMENTS[0] | reference, INSTRUMENTS[1] | test, *INSTRUMENTS[2:]]
    result = result_of(measured(logger(sky, channels=channels), instruments=instruments))
    assert result.responsivity == pytest.approx(RESPONSIVITY * expected)


def test_a_reference_uses_the_responsivity_in_force_at_each_time():
    sky = bench()
    sky["dni"] *= np.where(sky.index.hour < 12, 9, 9.1)
    changed = {"responsivity": 9, "changes": [{"since": at("12:00"), "responsivity": 9.1}]}
    source = logger(sky, channels={"dni": {"unit": "uV"}})
    result = result_of(measured(source, instruments=[INSTRUMENTS[0] | changed, *INSTRUMENTS[1:]]))
    assert (result.responsivity, result.std) == pytest.approx((RESPONSIVITY, 0))


@pytest.mark.parametrize(("instrument", "count"), [(None, 10), ("ref", 10), ("test", 10), ("global", 0)])
def test_an_exclusion_removes_the_means_it_overlaps_for_the_instruments_concerned(instrument, count):
    exclusion = {"instrument": instrument, "reason": "Bird", "start": at("12:00"), "end": at("12:10")}
    result = result_of(measured(logger(bench(), stamp="end"), exclusions=[exclusion]))
    assert removed(result).get("excluded", 0) == count


def test_an_unused_day_and_the_minutes_around_a_cleaning_are_left_out():
    records = {"days": [{"date": "2025-06-10", "used": False}], "cleanings": [{"time": at("12:00", 11)}]}
    result = result_of(measured(logger(bench(days=2), stamp="end"), **records))
    assert result.start > at("00:00") + timedelta(days=1)
    assert removed(result)["cleaning"] == 4


@pytest.mark.parametrize("correction", [{"gain": 1.001}, {"offset_uv": -2.0}])
def test_a_voltage_correction_on_a_column_that_is_no_voltage_is_refused(correction):
    with pytest.raises(InputError, match='correct a voltage, and column "dni" is in W/m2'):
        timeline(rows(("09:05", 1), ("09:10", 2)), channels={"dni": correction})
