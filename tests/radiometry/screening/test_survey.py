from datetime import date

import numpy as np

from radiometry.screening.survey import Survey, survey
from tests.radiometry.builders import INSTRUMENTS, SITE, at, bench, logger, measured


def days_of(report, column):
    return next(channel.days for channel in report.channels if channel.column == column)


def failures(report, column):
    return {name: tally.failed for name, tally in days_of(report, column)[0].tests.items() if tally.failed}


def test_coverage_counts_samples_against_a_logger_that_never_stops():
    sky = bench(days=3)
    gaps = sky.drop(sky.index[[*range(0, 60), *range(720, 750), *range(1440, 2880)]])
    report = survey(measured(logger(gaps)))
    first, empty, whole = days_of(report, "dni")
    assert (first.samples, first.expected_samples) == (1350, 1440)
    assert first.expected_daylight_samples - first.daylight_samples == 30
    assert (empty.date, empty.samples, empty.expected_samples, empty.tests) == (
        date(2025, 6, 11),
        0,
        1440,
        {},
    )
    assert whole.daylight_samples == whole.expected_daylight_samples
    assert abs(whole.daylight_samples - (sky.ghi[2880:] > 0).sum()) <= 1
    assert report.loggers[0].last_sample == at("23:59", 12)
    assert Survey.model_validate_json(report.model_dump_json()) == report


def test_days_are_the_sites_own():
    report = survey(
        measured(logger(bench("2025-10-25 22:00", 25 / 24)), site=SITE | {"timezone": "Europe/Madrid"})
    )
    assert [(day.date, day.samples, day.expected_samples) for day in days_of(report, "dni")] == [
        (date(2025, 10, 26), 1500, 1500)
    ]


def test_each_fault_is_counted_under_its_test_and_channel():
    sky = bench().assign(air=20.0)
    sky.loc["2025-06-10 12:00":"2025-06-10 12:04", "dni"] = 0
    sky.loc["2025-06-10 14:00":"2025-06-10 14:11", "signal"] = 7000
    sky.loc["2025-06-10 01:00":"2025-06-10 01:02", ["dhi", "air"]] = -3, 99
    excluded = [{"instrument": "test", "reason": "Bird", "start": at("09:00"), "end": at("09:06")}]
    report = survey(measured(logger(sky), exclusions=excluded))
    assert failures(report, "dni") == {"tracker_off": 5, "closure": 5}
    assert failures(report, "dhi") == {"closure": 5, "extremely_rare": 3}
    assert failures(report, "signal") == {"stuck": 12, "excluded": 7}
    assert failures(report, "air") == {"physically_possible": 3}
    for channel in report.channels:
        assert {sum(dict(tally).values()) for tally in channel.days[0].tests.values()} == {1440}
    assert days_of(report, "ghi")[0].tests["closure"].not_tested == (sky.ghi <= 50).sum()


def test_limits_wait_for_a_responsivity_and_closure_for_all_three_components():
    tests = days_of(survey(measured(logger(bench()))), "signal")[0].tests
    assert {name for name, tally in tests.items() if tally.passed} == {"stuck", "excluded", "cleaning"}
    known = [INSTRUMENTS[0], INSTRUMENTS[1] | {"responsivity": 8.2}, *INSTRUMENTS[2:]]
    tests = days_of(survey(measured(logger(bench()[["signal", "dhi"]]), instruments=known)), "signal")[
        0
    ].tests
    assert (tests["physically_possible"].passed, tests["closure"].not_tested) == (1440, 1440)


def test_a_fast_channel_closes_against_slow_ones_by_its_means():
    fast = bench("2025-06-10 11:00:05", 1 / 12, 10)[["dni"]]
    fast["dni"] *= np.resize([0.8, 1.2], len(fast))
    slow = bench("2025-06-10 11:00:30", 1 / 12)[["ghi", "dhi"]]
    assert days_of(survey(measured(logger(fast), logger(slow))), "dni")[0].tests["closure"].passed == 720


def test_a_held_button_is_one_press():
    sky = bench().assign(button=0.0)
    sky.loc[["2025-06-10 09:14", "2025-06-10 09:15", "2025-06-10 15:00"], "button"] = 1, 1, 0.05
    presses = survey(measured(logger(sky))).button_presses
    assert [(press.time, press.instrument) for press in presses] == [
        (at("09:14"), "ref"),
        (at("15:00"), "ref"),
    ]


def test_one_bad_logger_does_not_stop_the_others():
    sky = bench()
    broken = logger(sky[["ghi"]], channels={"dhi": {}})
    report = survey(measured(broken, logger(sky[["dni"]], sky[["dni"]][720:721] + 1, utc_offset="+03:00")))
    assert 'no column "dhi"' in report.loggers[0].error
    assert "1 stamp repeats" in report.loggers[1].warnings[0]
    assert [channel.column for channel in report.channels] == ["dni"]
    assert [finding.source for finding in report.clock_findings] == ["B"]
