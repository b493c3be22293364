import numpy as np
import pandas as pd
import pytest
from scipy.stats import t

from radiometry.results import Result
from tests.pyranometer_bench import TRUE, cycles, outcomes_of, percent_of, row, run, sky
from tests.shared import shared_path

LOGGER = {"reading_accuracy_percent": 0.3, "offset_accuracy_uv": 20.0}
NOON = sky("2025-06-10 09:20", hours=16 / 3)  # eight whole series


def pyrheliometer(signals=None, **options):
    return run("iso9059", NOON, {"test": TRUE * NOON.dni} | (signals or {}), **options).result


def test_the_references_uncertainty_passes_to_the_result_and_omissions_are_stated():
    result = pyrheliometer()
    budget = result.budget
    assert result.budget_complete
    assert (budget.value, budget.expanded_percent, budget.coverage_factor) == pytest.approx((TRUE, 1.0, 2.0))
    assert row(budget, "reference_calibration").share_percent == pytest.approx(100)
    assert [each.split(" (")[0].split(":")[0] for each in budget.not_recorded] == [
        "Logger gain accuracy for beam",
        "Logger offset accuracy for beam",
        "Soiling of beam",
        "Logger gain accuracy for test",
        "Logger offset accuracy for test",
    ]
    assert Result.model_validate_json(result.model_dump_json()) == result


def test_lyngby_is_incomplete_for_its_diffuse_reference_and_states_no_uncertainty():
    (outcome,) = outcomes_of(shared_path("cases", "lyngby-pyranometer", "campaign.toml"))
    budget = outcome.result.budget
    assert budget.incomplete_because == ["The DHI reference 128762 has no calibration uncertainty."]
    assert (budget.complete, budget.standard_uncertainty, budget.expanded_uncertainty) == (False, None, None)
    assert budget.value == pytest.approx(outcome.result.responsivity)
    assert row(budget, "reference_calibration").instrument == "140049"


def test_two_references_on_one_scale_do_not_average_down():
    budget = pyrheliometer(
        references=["beam", "beam2"], records={"beam2": {"uncertainty_percent": 0.6}}
    ).budget
    assert budget.expanded_percent == pytest.approx(0.8)
    assert [each.share_percent for each in budget.inputs[:2]] == pytest.approx([62.5, 37.5])


def test_a_reference_counts_only_while_it_is_used():
    half = (8 * NOON.dni).where(NOON.index.hour < 12)
    options = {"references": ["beam", "beam2"], "records": {"beam2": {"uncertainty_percent": 3.0}}}
    assert pyrheliometer({"beam2": half}, **options).budget.expanded_percent == pytest.approx((2 + 1) / 2)
    options["records"] = {"beam2": {"uncertainty_percent": None}}
    assert not pyrheliometer({"beam2": half}, **options).budget.complete
    assert pyrheliometer({"beam2": half * np.nan}, **options).budget.complete


def test_a_standing_that_changes_counts_for_its_own_time():
    change = {"since": "2025-06-10T12:00:00Z", "responsivity": 8.0}
    known = pyrheliometer(records={"beam": {"changes": [change | {"uncertainty_percent": 0.4}]}}).budget
    assert known.expanded_percent == pytest.approx(0.7)
    (reason,) = pyrheliometer(records={"beam": {"changes": [change]}}).budget.incomplete_because
    assert "beam from 2025-06-10 12:00" in reason


def test_a_wrr_factor_adds_its_uncertainty_or_is_listed_as_not_recorded():
    factor = {"wrr_factor": 1.0045}
    assert (
        "Uncertainty of the WRR factor of beam" in pyrheliometer(records={"beam": factor}).budget.not_recorded
    )
    budget = pyrheliometer(records={"beam": factor | {"wrr_uncertainty_percent": 0.5}}).budget
    assert budget.expanded_percent == pytest.approx(np.hypot(1.0, 0.5))


@pytest.mark.parametrize(("kind", "complete"), [("cavity", True), ("pyrheliometer", False)])
def test_only_for_a_cavity_is_the_wrr_factor_a_calibration(kind, complete):
    record = {"kind": kind, "uncertainty_percent": None, "wrr_uncertainty_percent": 0.12}
    budget = pyrheliometer(records={"beam": record}, settings={"cavity_stamp": "middle_of_window"}).budget
    assert budget.complete == complete


def test_a_channels_record_comes_before_its_loggers_and_a_digital_reference_has_none():
    channels = {"test": {"reading_accuracy_percent": 0.03}}
    budget = pyrheliometer(logger=LOGGER, channels=channels).budget
    assert percent_of(budget, "logger_gain", "test") == pytest.approx(0.03 / 3**0.5)
    assert percent_of(budget, "logger_gain", "beam") == pytest.approx(0.3 / 3**0.5)
    digital = pyrheliometer({"beam": NOON.dni}, logger=LOGGER, channels={"beam": {"unit": "W/m2"}}).budget
    assert [each.name for each in digital.inputs if each.instrument == "beam"] == ["reference_calibration"]


def test_a_channels_gain_and_offset_are_applied():
    logged = {"test": (TRUE * NOON.dni - 30) / 1.002}
    assert pyrheliometer(
        logged, channels={"test": {"gain": 1.002, "offset_uv": 30.0}}
    ).responsivity == pytest.approx(TRUE)


def test_scatter_is_the_standard_error_of_the_series_with_students_k():
    wander = np.repeat(np.random.default_rng(2).normal(1, 0.004, 8), 40)
    result = pyrheliometer({"test": TRUE * NOON.dni * wander}, records={"beam": {"uncertainty_percent": 0.2}})
    scatter, reference = result.std / 8**0.5, result.responsivity * 0.001
    freedom = 7 * (scatter**2 + reference**2) ** 2 / scatter**4
    assert result.budget.standard_uncertainty == pytest.approx(np.hypot(scatter, reference))
    assert result.budget.degrees_of_freedom == pytest.approx(freedom)
    assert result.budget.coverage_factor == pytest.approx(t.ppf(0.97725, freedom), abs=0.005)


def test_one_series_shows_no_scatter_and_so_is_incomplete():
    budget = pyrheliometer(settings={"series_minutes": 1440.0}).budget
    assert budget.incomplete_because == ["The value rests on one series, so its scatter is not known."]


def test_si_scale_moves_every_figure_and_adds_its_ratio():
    signals = {"test": 1.004 * TRUE * sky().ghi}
    wrr, si = (run("iso9846-continuous", sky(), signals, settings={"scale": each}) for each in ("WRR", "SI"))

    def figures(result):
        window = result.angular_response.at_45.both.responsivity
        series = result.series_table[3].responsivity
        beam = 1 / result.conditions["dni"].mean
        return np.array([result.responsivity, result.previous_responsivity, series, window, beam])

    assert si.result.scale == "SI"
    assert figures(si.result) == pytest.approx(figures(wrr.result) * 1.0034)
    assert si.result.deviation_percent == pytest.approx(wrr.result.deviation_percent)
    assert si.points.test_w_m2.values == pytest.approx(wrr.points.test_w_m2.values / 1.0034)
    assert percent_of(si.result.budget, "wrr_per_si") == pytest.approx(0.09 / 1.0034)


def test_the_scale_ratio_cancels_from_an_si_reference_to_an_si_result():
    on_si = {"beam": {"scale": "SI"}, "test": {"scale": "SI"}}
    same = pyrheliometer(records=on_si, settings={"scale": "SI"})
    assert (same.responsivity, same.previous_responsivity) == pytest.approx((TRUE, TRUE))
    assert same.budget.expanded_percent == pytest.approx(1.0)
    assert pyrheliometer(records=on_si).budget.expanded_percent == pytest.approx(np.hypot(1.0, 0.18 / 1.0034))


def test_a_measured_soiling_step_enters_with_the_doubt_about_its_growth():
    cleaned = pd.Timestamp("2025-06-10T14:00Z")
    grown = (NOON.index - NOON.index[0]) / (cleaned - NOON.index[0])
    noise = np.random.default_rng(3).normal(1, 5e-5, len(NOON))
    soiled = 8 * NOON.dni * noise / np.where(grown < 1, 1 + 0.008 * grown, 1)
    result = pyrheliometer({"beam": soiled}, cleanings=[{"instrument": "beam", "time": cleaned}])
    (step,), before = result.soiling, 7 / 8
    assert percent_of(result.budget, "soiling") == pytest.approx(
        100 * step.standard_uncertainty * before / 2, rel=0.02
    )
    assert percent_of(result.budget, "soiling_growth") == pytest.approx(0.8 * before / 12**0.5, rel=0.05)
    assert any(each.startswith("Soiling of beam at 37 of") for each in result.budget.not_recorded)


def test_one_channels_gain_is_common_to_sun_and_shade_and_the_auxiliary_needs_no_calibration():
    shaded = cycles(NOON)
    signals = {"test": TRUE * (NOON.ghi - shaded * NOON.beam), "shaded": shaded}
    records = {"diffuse": {"uncertainty_percent": None}}
    budget = run("modified-shade", NOON, signals, logger=LOGGER, records=records).result.budget
    assert budget.complete
    assert percent_of(budget, "logger_gain", "test") == pytest.approx(0.3 / 3**0.5)
    assert "diffuse" not in {each.instrument for each in budget.inputs}


def rsi(**settings):
    light = sky()
    records = {"test": {"kind": "rsi"}, "beam": {"uncertainty_percent": 1.8}}
    channels = {
        "test": {"corrected": True},
        "test2": {"instrument": "test", "quantity": "dhi", "corrected": True},
    }
    signals = {"test": TRUE * light.ghi / 1.02, "test2": TRUE * light.dhi}
    return run("rsi-vigking", light, signals, records=records, channels=channels, settings=settings).result


def test_jessens_equation_14_is_reproduced_and_extended_to_each_factor():
    result = rsi(pi_dni=2.25, pi_ghi=1.0, pi_dhi=3.0, pi_origin="Jessen et al., Table 5")
    budgets = result.factor_budgets
    assert budgets["dni"].standard_percent == pytest.approx(2.43, abs=0.005)
    assert budgets["dni"].expanded_percent == pytest.approx(2 * budgets["dni"].standard_percent)
    assert budgets["dhi"].standard_percent == pytest.approx(np.sqrt(0.5**2 + 0.2**2 + 3**2))
    assert row(budgets["dni"], "pi").origin == "Jessen et al., Table 5"
    beam = (sky().beam * sky().ghi).sum() / (sky().ghi ** 2).sum()
    expected = np.sqrt((0.9 * beam) ** 2 + (0.5 * (1 - beam)) ** 2 + 0.2**2 + 1)
    assert budgets["ghi"].standard_percent == pytest.approx(expected, rel=1e-3)
    assert budgets["ghi"].value == result.factors["ghi"]
    assert result.budget_complete
    assert result.departures == []


def test_a_factor_without_pi_or_its_origin_is_incomplete():
    result = rsi(pi_dni=2.25)
    assert "origin" in result.factor_budgets["dni"].incomplete_because[0]
    assert "pi_ghi" in result.factor_budgets["ghi"].incomplete_because[0]
    assert not result.budget_complete
