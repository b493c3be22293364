from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from radiometry.errors import InputError
from radiometry.rsi.fit_report import FitReport
from radiometry.rsi.set_fit import fit_correction_set
from radiometry.rsi.training import training_data
from tests.radiometry.builders import real_case, result_of
from tests.radiometry.rsi.benches import CFG, csps_raw, dlr_raw, rsi_bench, sky


def training(frame, **options):
    return training_data(rsi_bench(frame, "rsi-vigking", **options), "test", ["ref", "diffuse"])


@cache
def los_angeles():
    return training_data(real_case("los-angeles-rsr"), "rsr", ["logger-dni", "logger-dhi"])


@cache
def fitted():
    return fit_correction_set("dlr", training(dlr_raw(sky(), 1, 1)), name="Roof")


def test_at_golden_a_fit_to_alternate_weeks_beats_vigking_on_the_others():
    data = training_data(real_case("golden-li200"), "li200", ["nip", "cm22"])
    report = fit_correction_set("dlr", data, name="Golden", held_out="alternate_weeks")
    error = report.errors["ghi"]
    assert min(error.points_fitted, error.points_held_out) > 2000
    assert error.held_out.rmsd_percent < error.vigking_held_out.rmsd_percent < error.raw_held_out.rmsd_percent
    assert report.correction_set.components == {"ghi"}


def test_at_los_angeles_the_dlr_form_predicts_the_dni_of_days_left_out():
    report = fit_correction_set("dlr", los_angeles(), name="Los Angeles")
    assert report.errors["dni"].points_held_out > 300
    assert report.errors["dni"].held_out.rmsd_percent < 1.5
    assert any("no better than by VigKing" in text for text in report.warnings)  # which made these references


def test_a_table_leaves_classes_without_data_out():
    report = fit_correction_set("table", los_angeles(), name="Los Angeles")
    assert "class_4_4" in report.undetermined
    assert not set(report.undetermined) & set(report.correction_set.coefficients)
    assert report.errors["dhi"].held_out.rmsd_percent < report.errors["dhi"].raw_held_out.rmsd_percent / 3


@pytest.mark.parametrize("method", ["rsi-dlr2008", "rsi-dlr2010"])
def test_a_set_fitted_to_one_instrument_gives_anothers_true_factors(method):
    correction_set = fitted().correction_set.model_dump(mode="json")
    result = result_of(rsi_bench(dlr_raw(sky(), 1.01, 1.01), method, correction_set))
    assert [result.factors["ghi"], result.factors["dhi"]] == pytest.approx([1.01, 1.01], rel=0.002)
    assert result.correction.name == "Roof (DLR form, fitted by this lab)"


def test_the_days_left_out_do_not_touch_the_fit():
    (data,) = training(dlr_raw(sky(), 1, 1))
    left_out = (data.days - data.days[0]) % 4 == 3
    spoilt = replace(data, reference={q: np.where(left_out, 1.05, 1) * v for q, v in data.reference.items()})
    report = fit_correction_set("dlr", [spoilt], name="Roof")
    assert report.correction_set.coefficients == pytest.approx(fitted().correction_set.coefficients)
    assert report.errors["ghi"].held_out.bias_percent == pytest.approx(-4.76, abs=0.1)


def test_several_instruments_share_a_set_and_keep_their_own_constants():
    both = [*training(dlr_raw(sky(), 1, 1)), *training(dlr_raw(sky(), 1.04, 1.04))]
    report = fit_correction_set("dlr", both, name="Two")
    first, second = (each.constants["ghi"] for each in report.data)
    assert second / first == pytest.approx(1.04, rel=0.001)
    assert report.errors["dni"].held_out.rmsd_percent < 0.5


def test_altitude_terms_are_kept_as_entered_and_never_fitted():
    data = training(csps_raw(sky(altitude=1500)), altitude=1500)
    report = fit_correction_set("csp-services", data, name="High", entered={"dhi_altitude": 0.05})
    found = report.correction_set
    assert found.coefficients["dhi_altitude"] == 0.05
    assert "ghi_altitude" not in found.coefficients
    assert all(e.held_out.rmsd_percent < e.vigking_held_out.rmsd_percent for e in report.errors.values())
    assert found.coefficients["beam_constant"] == pytest.approx(0.98 * CFG, rel=0.01)
    assert found.ranges["altitude"] == (1500, 1500)


def test_the_report_is_serialisable_and_its_curves_run_through_the_data():
    report = FitReport.model_validate_json(fitted().model_dump_json())
    assert len(report.plots) == 7
    assert (report.data[0].days_fitted, report.data[0].days_held_out) == (6, 2)
    for plot in report.plots:
        assert len(plot.x) == len(plot.before) == len(plot.after) == len(plot.held_out) <= 800
        assert np.median(plot.after) == pytest.approx(1, abs=0.003)
        assert np.mean(plot.curve) == pytest.approx(np.mean(plot.before), rel=0.01)


def test_unfit_data_is_refused_with_the_cause():
    with pytest.raises(InputError, match="Measure longer"):
        fit_correction_set("dlr", training(dlr_raw(sky(days=3))), name="Short")
    with pytest.raises(InputError, match="marked as corrected"):
        training(dlr_raw(sky()), corrected=True)
    with pytest.raises(InputError, match="needs a DHI channel"):
        fit_correction_set("table", training(dlr_raw(sky()).drop(columns="d")), name="GHI")
    with pytest.raises(InputError, match="at least one"):
        fit_correction_set("dlr", [], name="None")
