import tomllib

import numpy as np
import pytest
from scipy.optimize import minimize, minimize_scalar

from radiometry.campaign.file import campaign_toml
from radiometry.campaign.spec import Campaign
from radiometry.errors import InputError
from radiometry.methods import factor_title
from radiometry.results import Result
from radiometry.rsi.correction_sets import CorrectionSet
from radiometry.validation import validated
from tests.radiometry.builders import outcome_of, result_of
from tests.radiometry.rsi.benches import (
    CFD,
    CFG,
    CSPS,
    DLR,
    TABLE,
    csps_raw,
    dlr_raw,
    entered,
    rsi_bench,
    sky,
)

METHODS = ["rsi-dlr2008", "rsi-dlr2010"]


def truth(method):
    return {"ghi": CFG, "dhi": CFD} | ({"dni": 1, "dni_slope": 0} if method == "rsi-dlr2010" else {})


def used(outcome, component):
    return outcome.points[(outcome.points.component == component) & outcome.points.rejected_by.isna()]


@pytest.mark.parametrize("method", METHODS)
def test_entered_coefficients_give_the_true_factors_and_are_stated_whole(method):
    result = result_of(rsi_bench(dlr_raw(sky()), method, entered("dlr", DLR)))
    assert result.factors == pytest.approx(truth(method), abs=1e-4)
    assert result.components["dni"].agreement["calibrated"].rmsd_percent < 0.01
    stored = Result.model_validate_json(result.model_dump_json())
    assert stored.correction.name == "Ours (DLR form, coefficients entered by this lab)"
    assert (stored.correction.origin, stored.correction.correction_set.coefficients) == ("A test", DLR)
    assert stored.correction.sensor_temperature == "measured"
    assert set(stored.factor_budgets) == set(stored.factors) - {"dni_slope"}
    assert len(stored.application) == 1 + len(stored.factors)


@pytest.mark.parametrize("method", METHODS)
def test_the_csp_services_form_corrects_the_beam_alone_and_knows_the_altitude(method):
    measurements = rsi_bench(
        csps_raw(sky(altitude=1500)), method, entered("csp-services", CSPS), altitude=1500
    )
    assert result_of(measurements).factors == pytest.approx(truth(method), abs=1e-4)


def test_the_table_form_takes_the_factor_of_each_points_class_and_warns_of_classes_without_one():
    frame = sky().assign(g=sky().ghi, d=sky().dhi / 1.15, head=25.0)
    outcome = outcome_of(rsi_bench(frame, "rsi-dlr2010", entered("table", TABLE)))
    rows = used(outcome, "dhi")
    at = frame.loc[rows.time.dt.tz_localize(None)]
    clearness, brightness = 1 + (at.g - at.d) / at.mu / at.d, at.d / at.mu / 1322
    expected = np.where((clearness >= 5) & (brightness < 0.1), 1.21, 1.1) + np.where(
        brightness < 0.1, 0.05 * (45 - at.elevation) / 45, 0
    )
    clear_cut = (abs(brightness - 0.1) > 0.001).to_numpy()
    assert (rows.corrected_w_m2 / rows.raw_w_m2)[clear_cut].to_numpy() == pytest.approx(
        expected[clear_cut], rel=1e-4
    )
    assert any("Sky class without a factor" in text for text in outcome.result.warnings)


@pytest.mark.parametrize("method", METHODS)
def test_channels_that_the_logger_has_corrected_need_no_set(method):
    frame = sky().assign(g=sky().ghi / CFG, d=sky().dhi / CFD)
    result = result_of(rsi_bench(frame, method, corrected=True))
    assert result.factors == pytest.approx(truth(method), abs=1e-4)
    assert (result.correction.name, result.correction.corrected_by_logger) == (
        "The logger's own corrections",
        ["ghi", "dhi"],
    )
    twice = result_of(rsi_bench(frame, method, entered("dlr", DLR | {"dni_constant": 1.1}), corrected=True))
    assert twice.factors == result.factors
    assert any("is not applied" in text for text in twice.warnings)


@pytest.mark.parametrize(
    ("correction_set", "cause"),
    [
        (None, "not published"),
        (entered("dlr", {}, basis="logger"), "not published"),
        (entered("dlr", {"ghi_constant": 1.01}), "no coefficients for DHI"),
    ],
)
def test_raw_channels_are_never_calibrated_without_coefficients(correction_set, cause):
    result = result_of(rsi_bench(dlr_raw(sky()), "rsi-dlr2008", correction_set))
    assert (result.status, result.factors) == ("failed", None)
    assert cause in result.message


def test_without_a_beam_the_dhi_comes_from_the_ghi():
    frame = sky().assign(g=sky().ghi, d=sky().dhi)
    dull = frame.index.day == 11
    frame.loc[dull, "dni"] = 0.0
    frame.loc[dull, "g"], frame.loc[dull, "d"] = frame.dhi[dull], 1.1 * frame.dhi[dull]
    outcome = outcome_of(rsi_bench(frame, "rsi-dlr2008", corrected=True))
    assert (used(outcome, "dhi").time.dt.day == 11).sum() > 50
    assert outcome.result.factors["dhi"] == pytest.approx(1, abs=1e-9)


@pytest.mark.parametrize("method", METHODS)
def test_each_closed_form_is_the_numerical_minimum_of_its_rmsd(method):
    noise = np.random.default_rng(1).normal(1, 0.02, (2, len(sky())))
    frame = sky().assign(g=(sky().ghi / CFG) ** 1.004 * noise[0], d=sky().dhi / CFD * noise[1])
    outcome = outcome_of(rsi_bench(frame, method, corrected=True))
    found = outcome.result.factors
    flat, direct = (frame.loc[used(outcome, name).time.dt.tz_localize(None)] for name in ("dhi", "dni"))

    def least(error):
        return minimize_scalar(lambda c: np.sqrt(np.mean(error(c) ** 2)), (0.9, 1.1), tol=1e-12).x

    def beam(cfg):
        return (cfg * direct.g - found["dhi"] * direct.d) / direct.mu

    assert found["dhi"] == pytest.approx(least(lambda c: c * flat.d - flat.dhi), rel=1e-6)
    if method == "rsi-dlr2008":
        assert found["ghi"] == pytest.approx(least(lambda c: beam(c) - direct.dni), rel=1e-5)
        return
    assert found["ghi"] == pytest.approx(least(lambda c: c * flat.g - flat.ghi), rel=1e-5)
    dni, reference = beam(found["ghi"]).to_numpy(), direct.dni.to_numpy()
    best = minimize(
        lambda c: np.std(e := dni * (c[0] + c[1] * (dni - 700) / 1000) - reference) ** 2 + e.mean() ** 2,
        [1, 0],
    )
    assert [found["dni"], found["dni_slope"]] == pytest.approx(best.x, abs=1e-4)
    assert f"{found['dni_slope']:+.5f}" in outcome.result.application[-1]


def test_the_2008_ghi_factor_takes_the_budget_of_dni_which_it_was_fitted_to():
    settings = {"pi_dni": 2.25, "pi_ghi": 1.0, "pi_origin": "A test"}
    result = result_of(rsi_bench(dlr_raw(sky()), "rsi-dlr2008", entered("dlr", DLR), settings=settings))
    assert [
        each.standard_uncertainty for each in result.factor_budgets["ghi"].inputs if each.name == "pi"
    ] == [2.25]


def test_use_outside_a_sets_ranges_warns_and_holds_the_terms():
    ranges = {"air_mass": [1.0, 2.0], "altitude": [1800, 1800], "air_temperature": [-10, 50]}
    steep = entered("dlr", {"dhi_constant": 1.0, "ghi_air_mass_1": 0.1}, ranges=ranges)
    outcome = outcome_of(rsi_bench(dlr_raw(sky()).assign(head=25.0), "rsi-dlr2010", steep))
    outside = [text.split(". ")[-1] for text in outcome.result.warnings if "does not cover" in text]
    assert outside == ["Air mass outside 1 to 2.", "Altitude outside 1800 to 1800 m."]
    rows = outcome.points[outcome.points.component == "ghi"]
    assert (rows.corrected_w_m2 / rows.raw_w_m2).max() == pytest.approx(1.1)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"coefficients": {"dhi_konstant": 1.0}}, 'Did you mean "dhi_constant"'),
        ({"coefficients": {"ear_sine": 0.1}}, 'needs "ear_period"'),
        ({"coefficients": {"dhi_scale": 0.0}}, "above 0"),
        ({"coefficients": {"dhi_constant": float("nan")}}, "finite"),
        ({"coefficients": {}}, "give its"),
        ({"basis": "logger"}, "holds no coefficients"),
        ({"origin": " "}, "origin"),
        ({"form": "DLR2008"}, 'Did you mean "dlr"'),
        ({"ranges": {"air_mass": [3, 1]}}, "lowest value first"),
        ({"ranges": {"airmass": [1, 3]}}, 'Did you mean "air_mass"'),
    ],
)
def test_a_faulty_set_is_refused_with_its_cause(change, message):
    with pytest.raises(InputError, match=message):
        validated(CorrectionSet, entered("dlr", DLR) | change)


def test_a_campaign_file_keeps_its_sets_and_only_some_methods_take_one():
    campaign = rsi_bench(
        dlr_raw(sky()), "rsi-dlr2008", entered("dlr", DLR, ranges={"dhi": [5, 400]})
    ).campaign
    assert validated(Campaign, tomllib.loads(campaign_toml(campaign))) == campaign
    with pytest.raises(InputError, match='Did you mean "Ours"'):
        campaign.correction_set("ours")
    with pytest.raises(InputError, match="takes no correction set"):
        result_of(rsi_bench(dlr_raw(sky()), "rsi-vigking", entered("dlr", DLR)))


def test_factors_have_titles():
    assert factor_title("ghi") == "GHI factor"
    assert factor_title("dhi_2", "rsi-dlr2008") == "DHI factor CFD, sensor 2"
    assert factor_title("dni_slope_1") == "DNI slope, sensor 1"
