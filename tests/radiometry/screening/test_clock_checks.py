import numpy as np
import pandas as pd
import pytest

from radiometry.clocks import offset_minutes, offset_text
from radiometry.screening import clock_checks
from radiometry.screening.clock_checks import check_clocks
from tests.radiometry.builders import (
    INSTRUMENTS,
    SITE,
    bench,
    case_document,
    logger,
    measured,
    outcomes,
    real_case,
    result_of,
)

WHOLE_DAYS = [
    "golden-li200",
    "los-angeles-rsr",
    "lyngby-pyranometer",
    "patras-comparison",
    "salem-photodiode",
]
COLORADO = SITE | {"latitude": 39.7, "longitude": -105.0}


def found(*loggers, **parts):
    return [(f.kind, f.shift_seconds) for f in check_clocks(measured(*loggers, **parts))]


def cloudy(seed=1):
    """A day at 1 s, with the sun hidden now and then."""
    sky = bench().resample("1s").interpolate()["2025-06-10 08:00":"2025-06-10 15:00"]
    cover = np.random.default_rng(seed).random(len(sky) // 40 + 2).round()
    return sky.mul(1 - 0.9 * np.interp(np.arange(len(sky)) / 40, np.arange(len(cover)), cover), axis=0)


@pytest.mark.parametrize("name", [*WHOLE_DAYS, "davos-pyrheliometer", "davos-faulty-day"])
def test_no_real_campaign_raises_an_alarm(name):
    assert check_clocks(real_case(name)) == []


@pytest.mark.parametrize("hours", [-1, 1, 5])
@pytest.mark.parametrize("name", WHOLE_DAYS)
def test_a_wrong_offset_on_real_data_names_the_right_one(name, hours):
    (source,) = case_document(name)["sources"]
    wrong = source | {"utc_offset": offset_text(offset_minutes(source["utc_offset"]) + 60 * hours)}
    (finding,) = check_clocks(real_case(name, sources=[wrong]))
    assert (finding.kind, finding.shift_seconds) == ("utc_offset", 3600 * hours)
    assert f"likely {source['utc_offset']}" in finding.message


@pytest.mark.parametrize("name", WHOLE_DAYS)
def test_a_wrong_longitude_sign_on_real_data_is_named(name):
    site = case_document(name)["site"]
    (finding,) = check_clocks(real_case(name, site=site | {"longitude": -site["longitude"]}))
    assert finding.kind == "longitude_sign"
    assert f"likely {site['longitude']:g}" in finding.message


@pytest.mark.parametrize("name", WHOLE_DAYS)
def test_single_real_days_and_parts_of_them_raise_no_alarm(name):
    generator = np.random.default_rng(1)

    def a_stretch(table):
        first = generator.integers(len(table.stamps))
        kept = np.abs(np.arange(len(table.stamps)) - first) < generator.integers(60, 720)
        return {column: np.where(kept, values, np.nan) for column, values in table.values.items()}

    assert [finding for _ in range(12) for finding in check_clocks(real_case(name, change=a_stretch))] == []


def test_a_logger_in_utc_declared_as_local_is_named_even_with_no_result():
    sky = bench(site=COLORADO, days=2).between_time("21:00", "23:00")
    result = result_of(measured(logger(sky, utc_offset="-07:00"), site=COLORADO))
    assert result.status == "insufficient data"
    assert [finding.kind for finding in result.clock_findings] == ["utc_offset"]
    assert result.warnings[0] == result.clock_findings[0].message
    assert found(logger(bench(site=COLORADO, days=2), utc_offset="-07:00"), site=COLORADO) == [
        ("utc_offset", -25200)
    ]


def test_an_offset_of_half_an_hour_is_named_where_it_is_in_use():
    delhi = SITE | {"latitude": 28.6, "longitude": 77.2}
    (finding,) = check_clocks(measured(logger(bench(site=delhi).shift(330, "min")), site=delhi))
    assert "likely +05:30, not +00:00" in finding.message


def test_the_middle_of_a_clear_day_is_enough():
    noon = bench().between_time("09:00", "15:00")
    assert found(logger(noon)) == []
    assert found(logger(noon, utc_offset="+01:00")) == [("utc_offset", 3600)]


def test_daylight_saving_shows_in_a_logger_that_sleeps_at_night():
    sky = bench("2025-03-26", days=8).query("ghi > 0")
    local = sky.tz_localize("UTC").tz_convert("Europe/Madrid").tz_localize(None)
    assert found(logger(local, utc_offset="+01:00")) == [("daylight_saving", None)]
    assert found(logger(local, timezone="Europe/Madrid")) == []


@pytest.mark.parametrize(
    "spoil",
    [
        lambda sky: sky.mul(np.where(sky.index.hour < 10, 0.02, 1), axis=0),  # a mountain in the east
        lambda sky: sky.mul(np.where(sky.index.hour > 11, 0.1, 1), axis=0),  # cloudy afternoons
        lambda sky: sky.add(np.where(sky.index.hour == 20, 60, 0), axis=0),  # a floodlight
        lambda sky: sky + 30,
        lambda sky: sky.assign(dni=sky.dni + 130)[:200],  # a pyrheliometer that misbehaves at night
        lambda sky: sky * 0 + np.random.default_rng(1).normal(0, 200, sky.shape),
        lambda sky: sky.resample("1h").mean().shift(30, "min"),
    ],
)
def test_what_is_not_the_clock_raises_no_alarm(spoil):
    assert found(logger(spoil(bench(days=3)))) == []


@pytest.mark.parametrize("start", ["2025-06-20", "2025-12-20", "2025-02-20"])
def test_polar_day_and_night_raise_no_alarm(start):
    arctic = SITE | {"latitude": 78.9, "longitude": 11.9}
    assert found(logger(bench(start, site=arctic)), site=arctic) == []


@pytest.mark.parametrize("late_s", [0, 27, -45, 400, 3600])
@pytest.mark.parametrize("rates", [("1s", "60s"), ("60s", "60s"), ("10s", "1s")])
def test_a_lag_is_estimated_from_shared_clouds(rates, late_s):
    sky = cloudy()
    reference = sky[["dni"]].resample(rates[0]).mean()
    test = sky[["signal"]].shift(late_s, "s").resample(rates[1]).mean()
    findings = found(logger(reference, stamp="start"), logger(test, stamp="start"))
    assert findings == ([("lag", pytest.approx(-late_s, abs=4))] if late_s else [])


def test_a_lag_shorter_than_the_interval_shows_at_isolated_edges():
    sky = bench(days=2)
    sky = sky.mul(np.repeat(np.random.default_rng(1).choice([0.3, 1], len(sky) // 20), 20), axis=0)
    assert found(logger(sky[["dni"]]), logger(sky[["signal"]].shift(27, "s"))) == [("lag", -27)]


@pytest.mark.parametrize("name", ["golden-li200", "lyngby-pyranometer", "los-angeles-rsr"])
def test_real_ghi_and_dni_on_separate_loggers_lag_only_when_a_stamp_is_misdeclared(name):
    (source,) = case_document(name)["sources"]
    pair = [[c for c in source["channels"] if c["quantity"] == q][-1] for q in ("ghi", "dni")]
    ghi, dni = (source | {"name": c["quantity"], "channels": [c]} for c in pair)
    assert check_clocks(real_case(name, sources=[ghi, dni])) == []
    other_stamp = {"stamp": {"start": "end", "end": "start"}[source["stamp"]]}
    (finding,) = check_clocks(real_case(name, sources=[ghi | other_stamp, dni]))
    assert abs(finding.shift_seconds) == pytest.approx(60, abs=6)


def test_a_lag_put_on_real_data_is_found_and_its_correction_mends_it():
    reference, test = case_document("davos-faulty-day")["sources"]
    late = [{"shift_seconds": 27}]
    (finding,) = check_clocks(
        real_case("davos-faulty-day", sources=[reference, test | {"clock_corrections": late}])
    )
    assert finding.shift_seconds == pytest.approx(-27, abs=2)
    mended = test | {"clock_corrections": [*late, {"shift_seconds": finding.shift_seconds}]}
    assert check_clocks(real_case("davos-faulty-day", sources=[reference, mended])) == []


def test_a_cloudless_sky_or_unrelated_clouds_give_no_lag():
    assert found(logger(bench()[["dni"]]), logger(bench()[["signal"]].shift(40, "s"))) == []
    assert found(logger(cloudy(1)[["dni"]][::10]), logger(cloudy(2)[["signal"]][::10])) == []


def test_a_result_holds_only_its_own_loggers_findings_and_each_is_checked_once(monkeypatch):
    checked, check = [], clock_checks.check_daylight
    monkeypatch.setattr(clock_checks, "check_daylight", lambda *a: checked.append(a[1].title) or check(*a))
    sky = bench()
    other = {"two": {"quantity": "dni", "unit": "uV", "instrument": "2"}}
    measurements = measured(
        logger(sky),
        logger(pd.DataFrame({"two": sky.signal}), channels=other, utc_offset="+02:00"),
        instruments=[*INSTRUMENTS, {"serial": "2", "model": "T", "kind": "pyrheliometer"}],
        calibrations=[{"method": "iso9059", "instruments": ["test", "2"], "references": ["ref"]}],
    )
    sources = [
        [f.source for f in outcome.result.clock_findings] for outcome in outcomes(measurements).values()
    ]
    assert sources == [[], ["B"]]
    assert checked == ["A", "B"]
