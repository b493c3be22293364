from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest

from radiometry import simulation
from radiometry.errors import InputError
from radiometry.simulation import Cavity, CavityLogger, Dropout, ShadeSchedule, shade_campaign
from tests.pyranometer_bench import TRUE, cycles, outcomes_of, row, run, sky
from tests.shared import shared_path

ALTERNATING, MODIFIED = METHODS = ("iso9846-alternating", "modified-shade")
JUNE = date(2025, 6, 10)
LYNGBY = {"name": "Lyngby", "latitude": 55.79064, "longitude": 12.52505, "altitude": 50}
NOON = sky("2025-06-10 10:00", hours=2.5)  # twelve sun phases
SHADED = cycles(NOON)
SIGNAL = TRUE * (NOON.ghi - SHADED * NOON.beam)
PHASE = np.arange(len(NOON)) // 6

both_methods = pytest.mark.parametrize("method", METHODS)


def error_percent(campaign, folder):
    result = outcomes_of(campaign.write(folder))[0].result
    return 100 * (result.responsivity / campaign.truth["SIM-S401"].responsivity - 1), result


def at_noon(method=ALTERNATING, signal=SIGNAL, shaded=SHADED, **options):
    return run(method, NOON, {"test": signal, "shaded": shaded}, **options)


@pytest.fixture(scope="module")
def lyngby():
    table = pd.read_csv(shared_path("cases", "lyngby-pyranometer", "dtu_2025_03.csv"), index_col=0)
    table.index = pd.to_datetime(table.index, utc=True)
    return table.rename(columns=str.lower)


@both_methods
@pytest.mark.parametrize(("minutes", "logged"), [((10, 5), True), ((10, 5), False), ((3, 3), False)])
def test_cycles_spliced_from_real_ghi_and_dhi_give_the_accredited_value(lyngby, method, minutes, logged):
    shaded = cycles(lyngby, *minutes)
    signals = {"test": 8.02 * lyngby.dhi.where(shaded == 1, lyngby.ghi)} | (
        {"shaded": shaded} if logged else {}
    )
    outcome = run(method, lyngby, signals, site=LYNGBY, logger={"stamp": "start"})
    assert outcome.result.responsivity == pytest.approx(8.02, rel=0.01)
    assert outcome.result.series > 50
    used = outcome.points[outcome.points.rejected_by.isna()]
    assert (used.shaded.values == shaded[used.start].values).all()


@both_methods
@pytest.mark.parametrize("schedule", [ShadeSchedule(), ShadeSchedule(185, 200, logged=False)])
def test_a_simulated_truth_is_recovered_through_the_sensors_lag(tmp_path, method, schedule):
    campaign = shade_campaign(1, JUNE, method=method, schedule=schedule, time_constant_s=6, days=1)
    error, result = error_percent(campaign, tmp_path)
    assert abs(error) < 0.1
    assert result.shade.phases_from == ("channel" if schedule.logged else "signal")
    assert not any("still rises" in warning for warning in result.warnings)


def test_under_changing_diffuse_light_the_modified_method_beats_the_alternating(tmp_path):
    scatter = {}
    for method in METHODS:
        campaign = shade_campaign(2, JUNE, method=method, changing_diffuse=True, days=2)
        phases = outcomes_of(campaign.write(tmp_path / method))[0].result.shade.phases
        errors = (
            np.array([each.responsivity for each in phases]) / campaign.truth["SIM-S401"].responsivity - 1
        )
        scatter[method] = 100 * np.sqrt(np.mean(errors**2))
    assert scatter[MODIFIED] < 0.1
    assert scatter[ALTERNATING] > 10 * scatter[MODIFIED]


def test_a_sensor_too_slow_for_the_settling_time_is_warned_of(tmp_path):
    error, result = error_percent(shade_campaign(1, JUNE, time_constant_s=20, days=1), tmp_path)
    assert error < -0.1
    assert any("Raise settling_seconds" in warning for warning in result.warnings)


@both_methods
@pytest.mark.parametrize("logged", [True, False])
def test_a_cavity_that_rests_in_the_shaded_phases_serves_as_the_reference(tmp_path, method, logged):
    campaign = shade_campaign(3, JUNE, method=method, schedule=ShadeSchedule(logged=logged), days=1, hours=3)
    cycle_starts = [simulation.SOUTHERN_SPAIN.time(JUNE) + timedelta(minutes=18 * n) for n in range(30, 50)]
    rests = tuple(Dropout(start, start + timedelta(minutes=12)) for start in cycle_starts)
    cavity = Cavity(serial="SIM-S400", uncertainty_percent=0.3, faults=rests)
    (bench,) = campaign.loggers
    bench = replace(bench, sensors=bench.sensors[1:], interval_s=1, stamp="instant")
    campaign = replace(campaign, loggers=(bench, CavityLogger(name="Simulated cavity", cavity=cavity)))
    error, result = error_percent(campaign, tmp_path)
    assert abs(error) < 0.1
    assert len(result.shade.phases) >= 8
    assert result.budget.complete


@pytest.mark.parametrize("late_s", [0, 20, 50])
def test_a_switch_inside_a_minute_mean_does_not_leak_into_the_result(late_s):
    fine = sky("2025-06-10 10:00", hours=2.5, step_s=2)
    shaded = cycles(fine).shift(late_s // 2, fill_value=1)
    lagged = (fine.ghi - shaded * fine.beam).ewm(alpha=1 - np.exp(-2 / 6)).mean()
    minutes = fine.assign(test=TRUE * lagged).resample("min").mean()
    signals = {"test": minutes.test, "shaded": shaded.resample("min").last()}
    result = run(MODIFIED, minutes, signals, logger={"stamp": "start"}).result
    assert result.responsivity == pytest.approx(TRUE, rel=2e-4)


def test_a_value_is_the_sun_phase_less_the_mean_of_its_neighbours_over_the_beam():
    outcome = at_noon()
    phase, table = outcome.result.shade.phases[0], outcome.points
    before, sun, after = (table[(table.phase == n) & (table.settled == 1)] for n in (0, 1, 2))
    expected = sun.signal_uv.mean() - (before.signal_uv.mean() + after.signal_uv.mean()) / 2
    assert phase.responsivity == pytest.approx(expected / NOON.beam[sun.time].mean(), rel=1e-5)
    assert (phase.shade_start, phase.shade_end) == (before.time.iloc[0], after.time.iloc[-1])
    assert after.phase_mean_uv.values == pytest.approx(phase.shade_after_uv)
    assert [each.series for each in outcome.result.shade.phases] == [0] * 4 + [1] * 4 + [2] * 4


@both_methods
def test_every_point_is_accounted_for(method):
    outcome = at_noon(method)
    account = outcome.result.components["ghi"]
    assert (
        account.used + sum(share.removed for share in account.filters) == account.total == len(outcome.points)
    )
    assert outcome.points.rejected_by.isna().sum() == account.used
    assert outcome.result.budget.value == pytest.approx(outcome.result.responsivity)


def test_psas_three_rules_reject_a_value_a_short_series_and_a_stray_series():
    one_value = at_noon(signal=SIGNAL * np.where(PHASE == 3, 1.05, 1)).result
    assert [each.rejected_by for each in one_value.shade.phases[:3]] == [None, "max_phase_deviation", None]
    two_values = at_noon(signal=SIGNAL * np.select([PHASE == 3, PHASE == 5], [1.05, 0.97], 1)).result
    assert [each.rejected_by for each in two_values.series_table] == ["min_series_phases", None, None]
    stray = at_noon(signal=SIGNAL * np.where((PHASE % 2 == 1) & (PHASE < 8), 0.85, 1)).result
    assert [each.rejected_by for each in stray.series_table] == ["max_series_deviation", None, None]
    assert [each.responsivity for each in (one_value, two_values, stray)] == pytest.approx(
        [TRUE] * 3, rel=1e-4
    )
    assert any("stray" in warning for warning in stray.warnings)


def test_an_excluded_shaded_phase_takes_both_its_sun_phases():
    exclusion = {"reason": "Ball slipped", "start": "2025-06-10T10:48Z", "end": "2025-06-10T10:53Z"}
    outcome = at_noon(exclusions=[exclusion])
    cycles_used = [
        (each.start - NOON.index[0]) // timedelta(minutes=12) for each in outcome.result.shade.phases
    ]
    assert cycles_used == [0, 1, 2, *range(5, 12)]
    assert (outcome.points.rejected_by == "excluded").sum() == 6


def test_a_series_never_spans_the_night():
    light = sky("2025-06-10 11:00", hours=26)
    shaded = cycles(light).where(light.index.hour.isin([11, 12]), 1.0)
    signals = {"test": TRUE * (light.ghi - shaded * light.beam), "shaded": shaded}
    table = run(ALTERNATING, light, signals).result.series_table
    assert {each.start.day for each in table} == {10, 11}
    assert all(each.start.day == each.end.day for each in table)


def test_the_regression_finds_slope_and_intercept_and_steady_light_gives_the_ratio():
    diffuse = NOON.dhi * (1.5 + 0.4 * np.sin(np.arange(len(NOON)) / 3))
    noise = np.random.default_rng(4).normal(0, 2, len(NOON))
    signals = {"test": TRUE * (diffuse + (1 - SHADED) * NOON.beam) - 40 + noise, "shaded": SHADED}
    outcome = run(MODIFIED, NOON, signals | {"diffuse": 8.8 * diffuse})
    lines = pd.DataFrame(phase.regression.model_dump() for phase in outcome.result.shade.phases)
    assert lines.slope.mean() == pytest.approx(TRUE / 1.1, rel=0.005)
    assert lines.intercept_uv.mean() == pytest.approx(-40, abs=5)
    assert outcome.points.residual_uv.std() == pytest.approx(2, rel=0.25)
    assert row(outcome.result.budget, "regression").standard_uncertainty == pytest.approx(
        2 / 7**0.5, rel=0.25
    )
    assert all(phase.regression.ratio_only for phase in at_noon(MODIFIED).result.shade.phases)


@both_methods
def test_a_pyranometer_that_was_never_shaded_gives_no_result_even_under_passing_clouds(method):
    clear = (np.arange(len(NOON)) // 7 % 2).astype(float)
    signals = {"test": TRUE * (NOON.dhi + clear * NOON.beam), "beam": 8 * NOON.dni * clear}
    result = run(method, NOON, signals).result
    assert result.status == "insufficient data"
    assert "No sun phase" in result.message


@both_methods
@pytest.mark.parametrize("logged", [True, False])
def test_an_empty_channel_or_a_night_is_insufficient_data(method, logged):
    night = sky("2025-06-10 00:00", hours=2.5)
    state = {"shaded": SHADED} if logged else {}
    for light, signals in (
        (NOON, {"test": SIGNAL * np.nan}),
        (NOON, {"test": SIGNAL, "beam": SIGNAL * np.nan}),
        (night, {"test": night.ghi}),
    ):
        assert run(method, light, signals | state).result.status == "insufficient data"


def test_an_inverted_or_unscaled_shaded_channel_fails_with_a_hint():
    assert '"shaded" channel 1 in the sun' in at_noon(shaded=1 - SHADED).result.message
    assert "must be 1 in the shade" in at_noon(shaded=SHADED * 5).result.message


def test_settings_that_allow_no_series_are_refused():
    with pytest.raises(InputError, match="cannot exceed series_phases"):
        at_noon(settings={"series_phases": 2})


@both_methods
def test_a_month_of_real_clouds_is_not_mistaken_for_shade_cycles(lyngby, method):
    outcome = run(method, lyngby, {"test": 8.02 * lyngby.ghi}, site=LYNGBY, logger={"stamp": "start"})
    assert outcome.result.status == "insufficient data"


def test_under_changing_diffuse_light_the_alternating_method_owns_up_to_it(tmp_path):
    error, result = error_percent(shade_campaign(2, JUNE, changing_diffuse=True), tmp_path)
    assert any("agree by chance" in warning for warning in result.warnings)
    assert row(result.budget, "diffuse_change").share_percent > 25
    assert abs(error) < result.budget.expanded_percent
