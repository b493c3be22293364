from datetime import date

import pytest

from radiometry import simulation as sim
from tests.radiometry.builders import bench, logger, measured, outcome_of, outcomes, simulated


def calibrated(sky):
    job = {"method": "iso9846-continuous", "instruments": ["global"], "references": ["ref", "diffuse"]}
    source = logger(sky.assign(ghi=9 * sky.ghi), channels={"ghi": {"unit": "uV"}})
    return outcome_of(measured(source, calibrations=[job]))


def test_simulated_pyranometers_give_their_truth(tmp_path):
    campaign = sim.pyranometer_campaign(2, date(2025, 9, 20), faults=False)
    results = {key: o.result.responsivity for key, o in outcomes(simulated(campaign, tmp_path)).items()}
    assert len(results) == 4
    assert results == pytest.approx({key: campaign.truth[key].responsivity for key in results}, rel=0.001)


def test_the_reference_is_the_component_sum_at_the_apparent_sun():
    assert calibrated(bench()).result.responsivity == pytest.approx(9, rel=1e-5)


def test_a_change_of_diffuse_light_rejects_both_neighbours():
    sky = bench()
    sky.loc["2025-06-10 12:00":, "dhi"] *= 1.055
    points = calibrated(sky).points
    rejected = points[(points.rejected_by == "dhi_change_per_minute") & (points.zenith_deg < 70)]
    assert rejected.time.dt.strftime("%H:%M").tolist() == ["11:59", "12:00"]


@pytest.mark.parametrize(
    ("seconds", "untested"), [(2, set()), (10, {"dhi_spread_10s"}), (60, {"dhi_spread_10s", "dhi_step_10s"})]
)
def test_the_ten_second_tests_need_fast_data(seconds, untested):
    result = calibrated(bench("2025-06-10 11:20", 1 / 24, seconds)).result
    assert {name for name in result.not_tested if name.startswith("dhi_")} == untested
