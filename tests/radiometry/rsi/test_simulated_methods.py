"""The methods on simulated silicon: a Twin-RSI, a photodiode, and applying what they find."""

import tomllib
from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd
import pytest

from radiometry import simulation as sim
from radiometry.campaign.compute import calibrate
from radiometry.campaign.file import campaign_toml
from radiometry.campaign.spec import Calibration, Campaign
from radiometry.errors import InputError
from radiometry.rsi import thermopile
from radiometry.rsi.apply import apply_calibration
from radiometry.rsi.corrector import Corrector
from radiometry.rsi.field_calibration import FieldCalibration
from radiometry.rsi.models import model_warnings
from radiometry.rsi.training import training_data
from radiometry.validation import validated
from tests.radiometry.builders import (
    outcome_of,
    outcomes,
    real_case,
    removed,
    result_of,
    simulated,
    simulated_bench,
)
from tests.radiometry.rsi.benches import dlr_raw, rsi_bench, sky

TWIN, BEAM, DIFFUSE, GLOBAL = "SIM-T601", "SIM-T600", "SIM-T610", "SIM-T620"


@pytest.fixture(scope="module")
def twin(tmp_path_factory):
    """The campaign, its measurements, and its logger's file under the names that applying takes."""
    campaign, folder = sim.twin_rsi_campaign(1, date(2025, 6, 21), days=4), tmp_path_factory.mktemp("twin")
    (logger,) = campaign.loggers
    beside = sim.Pyranometer(serial=GLOBAL, responsivity=9.0, unit="W/m2")
    campaign = replace(campaign, loggers=(replace(logger, sensors=(*logger.sensors, beside)),))
    measurements = simulated(campaign, folder)
    (source,) = measurements.campaign.sources
    frame = pd.read_csv(folder / source.files[0], index_col=0, parse_dates=True).tz_localize("UTC")
    names = {c.column: f"{c.quantity}_{c.sensor}" for c in source.channels if c.sensor}
    return campaign, measurements, frame.rename(columns=names | {"SIM_T620": "thermopile_ghi"})


def run(twin, method, references=(BEAM, DIFFUSE), **more):
    job = Calibration(method=method, instruments=[TWIN], references=list(references), **more)
    return next(calibrate(twin[1], job))


def applied(twin, result, frame=None, **options):
    calibration = FieldCalibration.model_validate_json(FieldCalibration.from_result(result).model_dump_json())
    frame = twin[2] if frame is None else frame
    return apply_calibration(frame, twin[1].campaign.site, calibration, stamp="end", **options)


@pytest.mark.parametrize("preset", [None, "bp-7.1.2"])
def test_each_of_a_twins_sensors_gets_its_true_factors_and_budgets(twin, preset):
    result = run(twin, "rsi-vigking", preset=preset).result
    assert result.factors == pytest.approx(twin[0].truth[TWIN].factors, rel=0.002)
    assert {name: budget.value for name, budget in result.factor_budgets.items()} == pytest.approx(
        result.factors
    )
    assert result.correction.sensor_temperature == "measured"
    assert "average" in result.application[-1]
    rules = {share.name: share.rule for share in result.components["dni"].filters}
    assert ("250" if preset else "300") in rules["min_dni"]
    assert ("15 %" if preset else "25 %") in rules["dni_deviation"]


def test_a_twins_points_are_the_average_which_is_better_than_either_sensor(twin):
    outcome = run(twin, "rsi-vigking")
    assert not outcome.points.duplicated(["component", "time"]).any()
    for quantity, account in outcome.result.components.items():
        assert account.used + sum(share.removed for share in account.filters) == account.total
        assert account.used == outcome.points.rejected_by[outcome.points.component == quantity].isna().sum()
    each = [sensor.components["ghi"].agreement["calibrated"].rmsd_w_m2 for sensor in outcome.result.sensors]
    assert outcome.result.components["ghi"].agreement["calibrated"].rmsd_w_m2 < min(each)
    assert [data.sensor for data in training_data(twin[1], TWIN, [BEAM, DIFFUSE])] == [1, 2]


@pytest.mark.parametrize(
    ("method", "references"), [("rsi-kern", (BEAM, DIFFUSE)), ("rsi-thermopile", (GLOBAL,))]
)
def test_the_single_factor_methods_find_the_true_ghi_factors(twin, method, references):
    truth = {name: value for name, value in twin[0].truth[TWIN].factors.items() if name.startswith("ghi")}
    assert run(twin, method, references).result.factors == pytest.approx(truth, rel=0.002)


def test_the_daily_fit_follows_the_thermopile_from_the_second_day(twin):
    outcome = run(twin, "rsi-thermopile", (GLOBAL, BEAM, DIFFUSE))
    assert set(outcome.result.components) == {"ghi", "dhi", "dni"}
    assert outcome.points.time[outcome.points.rejected_by.isna()].dt.day.min() == 19
    assert outcome.result.components["ghi"].agreement["calibrated"].rmsd_percent < 0.2


def test_the_daily_fit_needs_its_thermopile_and_never_sees_later_data(twin):
    result, frame = run(twin, "rsi-thermopile", (GLOBAL,)).result, twin[2]
    with pytest.raises(InputError, match="cannot be applied without a thermopile"):
        applied(twin, result, frame.drop(columns="thermopile_ghi"))
    changed = frame.assign(thermopile_ghi=frame.thermopile_ghi * np.where(frame.index.day >= 20, 1.1, 1))
    before, after = (applied(twin, result, each).table for each in (frame, changed))
    assert after.ghi[:"2025-06-20"].equals(before.ghi[:"2025-06-20"])
    assert after.ghi["2025-06-21"].sum() > 1.02 * before.ghi["2025-06-21"].sum()
    assert before["flags"]["2025-06-18 12:00"] == "no_history"
    assert before.ghi["2025-06-20"].sum() == pytest.approx(
        frame.thermopile_ghi["2025-06-20"].sum(), rel=0.002
    )


def test_the_daily_fit_at_golden_beats_the_published_correction_and_bridges_a_gap():
    (data,) = training_data(real_case("golden-li200"), "li200", ["nip", "cm22"])
    reference, zenith_deg = data.reference["ghi"], data.raw.sun.zenith_deg

    def rmsd_percent(ghi):
        later = data.days > data.days[0]
        return 100 * np.sqrt(np.nanmean((ghi - reference)[later] ** 2)) / reference[later].mean()

    def refitted(usable):
        return thermopile.refitted(data.raw, reference, usable, data.days, thermopile.ThermopileSettings())

    published = rmsd_percent(Corrector().ghi(data.raw))
    assert rmsd_percent(refitted(data.usable["ghi"])["ghi"]) < published - 0.1
    assert rmsd_percent(refitted((zenith_deg < 60) | (zenith_deg > 83))["ghi"]) < published


def test_the_daily_fit_takes_out_an_error_that_depends_on_the_zenith_angle(twin):
    result, frame = run(twin, "rsi-thermopile", (GLOBAL,)).result, twin[2]
    tilt = 1 + 0.1 * (applied(twin, result).table.zenith_deg.to_numpy() / 90) ** 2
    frame = frame.assign(thermopile_ghi=frame.thermopile_ghi * tilt)
    table = applied(twin, result, frame).table
    for lowest_deg in (10, 45, 75):
        rows = (table["flags"] == "") & table.zenith_deg.between(lowest_deg, lowest_deg + 10)
        assert table.ghi[rows].sum() / frame.thermopile_ghi[rows].sum() == pytest.approx(1, abs=0.003)


def test_a_twins_covered_sensor_is_flagged_and_long_means_are_warned_of(twin):
    result, frame = run(twin, "rsi-vigking").result, twin[2].copy()
    sound = applied(twin, result)
    assert ("sensors_differ" in sound.flag_counts, len(sound.warnings)) == (False, 1)
    hourly = frame.resample("h", closed="right", label="right").mean()
    assert "Each row spans 60 minutes" in applied(twin, result, hourly).warnings[-1]
    frame.loc["2025-06-20 12:00":"2025-06-20 12:09", "ghi_2"] *= 0.8
    assert applied(twin, result, frame).flag_counts["sensors_differ"] == 10


def test_a_corrected_dni_beside_raw_channels_does_not_enter_the_corrections(twin):
    raw = training_data(twin[1], TWIN, [BEAM, DIFFUSE])[0].raw
    plain = replace(raw, irradiance={"ghi": raw.ghi, "dhi": raw.dhi})
    mixed = replace(raw, irradiance=plain.irradiance | {"dni": 1.05 * plain.dni}, corrected={"dni"})
    assert np.array_equal(mixed.spectral_parameter, plain.spectral_parameter)


def test_applying_a_twins_calibration_gives_the_true_irradiances(twin):
    campaign, _, frame = twin
    table = applied(twin, run(twin, "rsi-vigking").result).table
    good = table["flags"] == ""
    assert good.sum() > 3000
    for name, serial in (("dni", BEAM), ("dhi", DIFFUSE)):
        truth = 1000 * frame[serial.replace("-", "_")] / campaign.truth[serial].responsivity
        assert table[name][good].sum() == pytest.approx(truth[good.to_numpy()].sum(), rel=0.002)
    assert (table.loc["2025-06-19 01:00", ["ghi", "dni", "flags"]] == [0, 0, "night"]).all()


def test_gaps_are_flagged_and_only_short_ones_are_filled_on_request(twin):
    result, frame = run(twin, "rsi-vigking").result, twin[2]
    whole = applied(twin, result).table
    frame = frame.drop(frame["2025-06-20 10:00":"2025-06-20 10:04"].index)
    frame.loc["2025-06-20 12:00":"2025-06-20 12:05", ["ghi_1", "ghi_2"]] = np.nan
    frame.loc["2025-06-20 14:00":"2025-06-20 14:00", "dhi_1"] = np.nan
    frame.loc[
        "2025-06-20 15:00":"2025-06-20 15:00",
        ["air_temperature", "sensor_temperature_1", "sensor_temperature_2"],
    ] = -999
    plain = applied(twin, result, frame.iloc[::-1].tz_convert("Asia/Tokyo"))
    assert len(plain.table) == len(frame)
    assert [
        plain.flag_counts.get(name) for name in ("missing", "one_sensor", "no_temperature", "filled")
    ] == [6, 1, 1, None]
    assert plain.table.ghi["2025-06-20 14:00"] == pytest.approx(whole.ghi["2025-06-20 14:00"], rel=0.005)
    filled = applied(twin, result, frame, fill_gaps_minutes=5)
    assert filled.flag_counts["filled"] == 6
    assert filled.table["flags"]["2025-06-20 10:02"] == "missing filled"
    assert filled.table.dni["2025-06-20 10:02"] == pytest.approx(whole.dni["2025-06-20 10:02"], rel=0.01)
    assert filled.table.ghi["2025-06-20 12:00":"2025-06-20 12:05"].isna().all()


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda f: f.tz_localize(None), "with their zone"),
        (lambda f: pd.concat([f, f[:1]]), "is there twice"),
        (lambda f: f.drop(columns="ghi_2"), 'no column "ghi_2"'),
        (lambda f: f.assign(dhi_1="x"), "must hold numbers"),
        (lambda f: f[["ghi_1", "ghi_2"]], "temperature"),
        (lambda f: f[:0], "too few rows"),
    ],
)
def test_bad_field_data_is_refused_with_the_cause(twin, spoil, message):
    calibration = FieldCalibration(method="rsi-vigking", factors=twin[0].truth[TWIN].factors)
    with pytest.raises(InputError, match=message):
        apply_calibration(spoil(twin[2]), twin[1].campaign.site, calibration, stamp="end")


@pytest.mark.parametrize("method", ["rsi-vigking", "rsi-dlr2008", "rsi-dlr2010"])
def test_applying_repeats_the_calibrations_own_values(method):
    frame = dlr_raw(sky())
    coefficients = {"dhi_constant": 1.15, "ghi_air_mass_1": -0.01, "dni_intensity": 0.01}
    chosen = {"name": "Rough", "form": "dlr", "origin": "A test", "coefficients": coefficients}
    measurements = rsi_bench(frame, method, None if method == "rsi-vigking" else chosen)
    outcome = outcome_of(measurements)
    field = frame[["g", "d", "air", "head"]].set_axis(
        ["ghi", "dhi", "air_temperature", "sensor_temperature"], axis=1
    )
    calibration = FieldCalibration.from_result(outcome.result)
    table = apply_calibration(
        field.tz_localize("UTC"), measurements.campaign.site, calibration, stamp="middle"
    ).table
    for name, rows in outcome.points.groupby("component"):
        assert table.loc[rows.time, name].to_numpy() == pytest.approx(rows.test_w_m2.to_numpy(), rel=1e-9)
        assert table.loc[rows.time, f"{name}_corrected"].to_numpy() == pytest.approx(
            rows.corrected_w_m2.to_numpy(), rel=1e-9
        )


def test_channels_that_do_not_fit_the_model_warn(twin):
    assert model_warnings(twin[1].campaign, TWIN) == []
    raw = dlr_raw(sky())
    assert "two sensors" in result_of(rsi_bench(raw, "rsi-vigking", model="CSPS Twin RSI")).warnings[-1]
    assert "does not measure" in model_warnings(rsi_bench(raw, "rsi-kern", model="RSR2").campaign, "test")[0]
    result = result_of(rsi_bench(raw.drop(columns="head"), "rsi-vigking", model="RSP-4G"))
    assert "no sensor_temperature" in result.warnings[-1]
    assert result.correction.sensor_temperature == "estimated"


@pytest.mark.parametrize(
    ("place", "sensor", "message"),
    [(0, 1, "only an RSI"), (2, None, "Number them all"), (-1, 1, "belongs to")],
)
def test_sensor_numbers_in_the_wrong_place_are_refused(twin, place, sensor, message):
    document = tomllib.loads(campaign_toml(twin[1].campaign))
    assert validated(Campaign, document) == twin[1].campaign
    document["sources"][0]["channels"][place]["sensor"] = sensor
    with pytest.raises(InputError, match=message):
        validated(Campaign, document)


def test_kern_at_golden_gives_the_independent_value_and_warns_of_its_outliers():
    measurements = real_case("golden-li200")
    result = outcomes(measurements, 1)["li200"].result
    assert (result.factors["ghi"], result.points) == (pytest.approx(1.0167, abs=1e-4), 1548)
    job = measurements.campaign.calibrations[1].model_copy(update={"settings": {"drop_outliers": True}})
    without = next(calibrate(measurements, job)).result
    assert removed(without)["ghi_deviation"] == 37
    assert any(f"Without them the factor is {without.factors['ghi']:.4f}" in text for text in result.warnings)


def test_a_photodiodes_errors_cancel_against_its_like_but_not_against_a_thermopile(tmp_path):
    tested = sim.Photodiode(serial="SIM-1", responsivity=91.0, recorded_responsivity=90.0)
    like = sim.Photodiode(serial="SIM-2", responsivity=84.0, uncertainty_percent=2.0)
    result = result_of(simulated_bench(tmp_path / "a", (tested, like), "photodiode-transfer", (sim.CLEAR,)))
    assert (result.responsivity, result.stated_value) == (pytest.approx(91, rel=0.002), "at_45")
    assert result.budget.complete
    with pytest.raises(InputError, match="gives a responsivity"):
        FieldCalibration.from_result(result)
    unlike = sim.Pyranometer(serial="SIM-3", responsivity=8.0)
    refused = result_of(
        simulated_bench(tmp_path / "b", (tested, unlike), "photodiode-transfer", (sim.CLEAR,))
    )
    assert "not a photodiode" in refused.message


@pytest.mark.parametrize(("end", "drift"), [(date(2025, 7, 16), 1.015), (date(2025, 1, 15), 0.985)])
def test_the_seasonal_drift_peaks_in_its_month(tmp_path, end, drift):
    campaign = sim.seasonal_rsi_campaign(1, end, days=3)
    found = result_of(simulated(campaign, tmp_path)).factors["ghi"]
    assert campaign.truth["SIM-Y701"].factors["ghi"] / found == pytest.approx(drift, abs=0.002)
