from datetime import date

import numpy as np
import pytest
from scipy.optimize import minimize_scalar

from radiometry import simulation as sim
from tests.radiometry.builders import outcome_of, outcomes, real_case, result_of, simulated


def test_simulated_rsis_give_their_true_factors_beside_a_soiling_reference(tmp_path):
    campaign = sim.rsi_campaign(1, date(2025, 6, 21), days=9, soiling_percent_per_day=0.5)
    found = outcomes(simulated(campaign, tmp_path))
    assert len(found) == 2
    for key, outcome in found.items():
        assert outcome.result.factors == pytest.approx(campaign.truth[key].factors, rel=0.003)
        assert any("only 9 of the 14 days" in text for text in outcome.result.warnings)
        assert outcome.result.clock_findings == []


@pytest.mark.parametrize("component", ["ghi", "dhi", "dni"])
def test_each_closed_form_factor_is_the_numerical_minimum_of_the_rmsd(component):
    outcome = outcome_of(real_case("los-angeles-rsr"))
    factor, points = outcome.result.factors[component], outcome.points
    used = points[(points.component == component) & points.rejected_by.isna()]
    unscaled, reference = used.test_w_m2.to_numpy() / factor, used.reference_w_m2.to_numpy()
    best = minimize_scalar(lambda c: np.sqrt(np.mean((c * unscaled - reference) ** 2)), (0.9, 1.1), tol=1e-12)
    assert factor == pytest.approx(best.x, rel=1e-7)
    assert outcome.result.components[component].agreement["calibrated"].rmsd_w_m2 == pytest.approx(best.fun)


def test_a_real_photodiode_gets_one_factor_and_comes_nearer_to_the_thermopiles():
    result = result_of(real_case("golden-li200"))
    assert result.factors == pytest.approx({"ghi": 0.9987}, rel=0.002)
    agreement = result.components["ghi"].agreement
    rmsd = [agreement[stage].rmsd_percent for stage in ("raw", "calibrated")]
    assert rmsd == pytest.approx([3.31, 2.52], abs=0.02)
