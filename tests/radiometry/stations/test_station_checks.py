from datetime import date

import numpy as np
import pandas as pd
import pvlib
import pytest

from radiometry.campaign.spec import Site
from radiometry.errors import InputError
from radiometry.stations.deployments import Calibration, Deployment
from radiometry.stations.noon import solar_noon_ns
from tests.station_bench import LYNGBY, SITE, lyngby_file, noisy, report_of, simulated, stepped


def deployed(quantity="ghi", first_day=date(2020, 1, 1), **more):
    return Deployment(**{"quantity": quantity, "instrument": quantity, "first_day": first_day, **more})


def daily(report, title):
    (case,) = [case for case in report.cases if case.title == title]
    return pd.Series(case.daily_w_m2, pd.to_datetime(report.days), float)


@pytest.mark.parametrize(("latitude", "longitude"), [(37, 0), (-33.9, 151.2), (3, -101), (78, 15)])
def test_noon_is_pvlibs_transit(latitude, longitude):
    days = pd.date_range("2021-01-03", periods=12, freq="30D", tz="UTC")
    transits = pvlib.solarposition.sun_rise_set_transit_spa(days, latitude, longitude).transit
    transits_ns = transits.dt.tz_localize(None).to_numpy("datetime64[ns]").astype(np.int64)
    site = Site(name="Any", latitude=latitude, longitude=longitude, altitude=0)
    assert np.abs(solar_noon_ns(transits_ns + 3 * 10**12, site) - transits_ns).max() < 2e9


@pytest.mark.parametrize(("latitude", "longitude", "minutes"), [(37, 0, 5), (-30, 170, 5), (5, -100, 10)])
def test_perfect_sensors_coincide_on_every_clear_day_and_no_overcast_one(latitude, longitude, minutes):
    place = SITE | {"latitude": latitude, "longitude": longitude}
    report = report_of(simulated(latitude, longitude, minutes), site=place)
    assert (len(report.days), report.rejected) == (244, [("Cloud or haze before the sun", 121)])
    assert np.abs(report.cases[0].daily_w_m2).max() < 0.05
    assert report.steps == []


def test_a_passing_cloud_a_gap_an_exclusion_and_a_stuck_logger_are_no_clear_noon():
    light = simulated().copy()
    light.loc["2020-01-01 12:15", "dni"] *= 0.8
    light.loc["2020-01-03 11:50":"2020-01-03 12:05", "dhi"] = np.nan
    light.loc["2020-01-07", ["ghi", "dni", "dhi"]] = [500.0, 900.0, 60.0]
    excluded = {"reason": "Bird", "start": "2020-01-09T11:50:00Z", "end": "2020-01-09T12:15:00Z"}
    report = report_of(light, records={"exclusions": [excluded]})
    assert report.days[0] == date(2020, 1, 13)
    assert dict(report.rejected[1:]) == {"Unsteady": 1, "Too few samples": 2, "Stuck value": 1}


def test_noons_behind_the_horizon_are_left_out():
    report = report_of(simulated(), site=SITE | {"horizon": [(180.0, 40.0)]})
    assert 48 < max(report.zenith_deg) < 50


def test_a_station_with_ghi_alone_has_its_ratios():
    report = report_of(simulated()[["ghi"]])
    assert (len(report.days), report.cases, report.steps) == (244, [], None)
    assert report.years[0].ghi_ratio == report_of(simulated()).years[0].ghi_ratio


@pytest.mark.parametrize(("quantity", "value"), [("ghi", 500.0), ("dni", 900.0)])
def test_a_lone_sensor_that_is_stuck_gives_no_clear_noon(quantity, value):
    light = simulated().loc["2020-01", [quantity]].copy()
    light.loc["2020-01-07"] = value
    assert dict(report_of(light).rejected)["Stuck value"] == 1


@pytest.mark.parametrize("since", ["2020-01-08", "2021-12-22"])
def test_a_step_three_clear_noons_from_an_end_has_its_full_size(since):
    (step,) = report_of(stepped(noisy(simulated()), "ghi", since, 1.05)).steps
    assert step.closure_percent == pytest.approx(5, abs=0.5)
    assert step.last_before < date.fromisoformat(since) <= step.first_after


def test_a_record_without_noons_or_without_sun_sensors_is_refused():
    with pytest.raises(InputError, match="no samples around solar noon"):
        report_of(simulated(), site=SITE | {"longitude": 170.0})
    with pytest.raises(InputError, match="no GHI or DNI"):
        report_of(simulated()[["dhi"]])


def test_a_record_with_no_clear_noon_gives_an_empty_report():
    report = report_of(simulated().loc["2020-01-05"], [deployed(logged_with=8.0)])
    assert (report.days, report.cases, report.years, report.steps) == ([], [], [], None)


def test_a_season_may_span_the_new_year():
    report = report_of(simulated(), season_start="12-01", season_end="01-31")
    winters = [
        sum(date(y, 12, 1) <= day <= date(y + 1, 1, 31) for day in report.days) for y in (2019, 2020, 2021)
    ]
    assert [(y.year, y.ghi_ratio.days) for y in report.years] == list(
        zip((2019, 2020, 2021), winters, strict=True)
    )


def test_only_the_interpolated_responsivity_follows_a_drifting_sensor():
    light, start, end = simulated(), date(2020, 1, 1), date(2022, 1, 1)
    true = 8.0 - 0.24 * (light.index - light.index[0]).days / (end - start).days
    history = [
        Calibration(responsivity=8.0, since=start, occasion="Maker"),
        Calibration(responsivity=7.76, since=end, occasion="Lab"),
    ]
    report = report_of(light.assign(ghi=light.ghi * true / 8.1), [deployed(logged_with=8.1, history=history)])
    assert daily(report, "Interpolated in time").abs().max() < 0.05
    first, last = daily(report, "Maker: ghi at 8"), daily(report, "Lab: ghi at 7.76")
    assert abs(first.iloc[0]) < 0.2
    assert first.iloc[-1] > 25
    assert abs(last.iloc[-1]) < 0.2
    assert last.iloc[0] < -25
    assert daily(report, "History in force").equals(first)


def test_sensors_calibrated_together_are_recomputed_together_and_only_while_deployed():
    light, change = simulated(), date(2021, 1, 1)
    light = stepped(stepped(light, "ghi", "2021-01-01", 8.45 / 8.3), "dhi", "2021-01-01", 9.2 / 9.0)
    deployments = [
        deployed(
            quantity, change, logged_with=logged, history=[Calibration(responsivity=true, occasion="Lab")]
        )
        for quantity, logged, true in (("ghi", 8.3, 8.45), ("dhi", 9.0, 9.2))
    ]
    values = daily(report_of(light, deployments), "Lab: ghi at 8.45, dhi at 9.2")
    assert values[:"2020"].isna().all()
    assert values["2021":].abs().max() < 0.05


def test_a_voltage_is_read_with_each_deployments_responsivity():
    volts = stepped(8 * simulated(), "ghi", "2021-01-01", 5 / 8)
    deployments = [
        deployed("dni", logged_with=8.0),
        deployed("dhi", logged_with=8.0),
        deployed("ghi", date(2020, 1, 2), last_day=date(2020, 12, 31), logged_with=8.0),
        deployed("ghi", date(2021, 1, 1), logged_with=5.0),
    ]
    report = report_of(volts, deployments, unit="uV")
    assert report.cases[0].spread.days == 243
    assert daily(report, "As logged").abs().max() < 0.05
    assert "no deployment gives a responsivity: 1." in report.warnings[0]


def test_of_two_ghi_columns_the_deployed_one_counts():
    light = simulated().assign(ghi2=lambda table: 1.05 * table.ghi)
    deployments = [
        deployed(key="ghi", last_day=date(2020, 6, 30)),
        deployed("ghi", date(2021, 1, 1), key="ghi2"),
    ]
    report = report_of(light, deployments)
    closure = pd.Series(report.closure, pd.to_datetime(report.days), float)
    assert closure[:"2020-06"].to_numpy() == pytest.approx(1, abs=1e-4)
    assert closure["2020-07":"2020-12"].isna().all()
    assert closure["2021":].to_numpy() == pytest.approx(1.05, abs=1e-4)
    assert "Several columns hold GHI" in report.warnings[0]


@pytest.mark.parametrize(("column", "percent"), [("ghi", 2), ("ghi", -2), ("dni", 3), ("dhi", -20)])
def test_a_step_is_dated_sized_and_blamed_on_its_sensor(column, percent):
    (step,) = report_of(stepped(noisy(simulated()), column, "2021-03-01", 1 + percent / 100)).steps
    assert step.last_before < date(2021, 3, 1) <= step.first_after
    assert step.component == column
    assert step.component_percent == pytest.approx(percent, rel=0.1)


def test_both_ends_of_a_passing_fault_are_found():
    light = stepped(stepped(noisy(simulated()), "ghi", "2020-09-01", 0.98), "ghi", "2020-11-01", 1 / 0.98)
    assert [round(step.closure_percent) for step in report_of(light).steps] == [-2, 2]


def test_without_overcast_days_no_sensor_is_blamed():
    light = stepped(noisy(simulated()), "ghi", "2021-03-01", 1.02)
    (step,) = report_of(light[light.dni > 0]).steps
    assert step.component is None


@pytest.mark.parametrize("seed", range(4))
def test_drift_cosine_error_and_a_day_of_snow_are_no_steps(seed):
    light = noisy(simulated(), seed)
    years = (light.index - light.index[0]).days / 365
    light["ghi"] *= (1 - 0.015 * years) * (1 - 0.03 * (1 - light.cos_z))
    light.loc["2020-01-13", "ghi"] *= 0.7
    assert report_of(light).steps == []


@pytest.fixture(scope="module")
def lyngby():
    table = pd.read_csv(lyngby_file(), index_col=0).rename(columns=str.lower)
    return table.set_axis(pd.to_datetime(table.index, utc=True))


@pytest.mark.parametrize("factor", [1.02, 0.98])
@pytest.mark.parametrize("day", ["2015-09-01", "2016-06-01", "2017-03-01", "2017-12-01", "2018-06-01"])
def test_a_step_of_two_percent_is_found_in_lyngbys_ghi(lyngby, day, factor):
    real, put_in = report_of(stepped(lyngby, "ghi", day, factor), site=LYNGBY).steps
    assert real.last_before < date(2015, 5, 13) <= real.first_after
    assert put_in.closure_percent == pytest.approx(100 * (factor - 1), abs=0.6)
    assert put_in.last_before < date.fromisoformat(day) <= put_in.first_after
