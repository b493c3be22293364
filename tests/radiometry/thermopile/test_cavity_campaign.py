"""The simulated PSA campaign: two cavities, 20 pyrheliometers and 20 pyranometers at 1 s."""

from datetime import date

import numpy as np
import pytest

from radiometry.campaign.compute import calibrate
from radiometry.campaign.file import measurements_beside, read_campaign
from radiometry.simulation import psa_campaign
from tests.pyranometer_bench import outcomes_of

SIMULATED = psa_campaign(7, date(2025, 6, 10), days=1, hours=6)


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return SIMULATED.write(tmp_path_factory.mktemp("cavities"))


@pytest.fixture(scope="module")
def results(path):
    """With the factor entered."""
    campaign = read_campaign(path)
    entered = [
        each.model_copy(update={"wrr_factor": 1.0045}) if each.serial == "SIM-A502" else each
        for each in campaign.instruments
    ]
    measurements = measurements_beside(campaign.model_copy(update={"instruments": entered}), path.parent)
    return [outcome.result for job in campaign.calibrations for outcome in calibrate(measurements, job)]


def test_the_missing_factor_is_warned_of_on_every_result(path):
    for outcome in outcomes_of(path):
        assert any("SIM-A502 reads 0.45 % below SIM-A501" in each for each in outcome.result.warnings)


def test_with_the_factor_entered_every_responsivity_is_recovered(results):
    assert len(results) == 40
    for result in results:
        assert result.responsivity == pytest.approx(SIMULATED.truth[result.instrument].responsivity, rel=1e-3)
        assert not any("WRR factor" in warning for warning in result.warnings)


def test_the_working_cavity_bridges_the_dropout_and_the_pair_does_not_average_down(results):
    first, second = results[0].references
    assert second.points == pytest.approx(first.points - 30, abs=1)
    assert first.points == results[0].points
    cavities = [
        each.contribution for each in results[0].budget.inputs if each.name == "reference_calibration"
    ]
    assert np.sum(cavities) == pytest.approx(0.0015 * results[0].responsivity)
    assert 0.3 < results[0].budget.expanded_percent < 0.33


def test_all_three_diffuse_tests_are_made_on_one_second_data(results):
    assert not [name for name in results[-1].not_tested if name.startswith("dhi_")]
