from datetime import date

import pytest

from radiometry import simulation as sim
from tests.radiometry.builders import bench, logger, measured, outcomes, removed, result_of, simulated

WEATHER = {
    "speed": {"quantity": "wind_speed", "unit": "m/s"},
    "direction": {"quantity": "wind_direction", "unit": "deg"},
    "cover": {"quantity": "cloud_cover", "unit": "%"},
    "angle": {"quantity": "sun_cloud_angle", "unit": "deg"},
}


def test_simulated_pyrheliometers_give_their_truth_despite_their_faults(tmp_path):
    campaign = sim.pyrheliometer_campaign(2, date(2025, 3, 20))
    results = {key: o.result.responsivity for key, o in outcomes(simulated(campaign, tmp_path)).items()}
    assert len(results) == 5
    assert results == pytest.approx({key: campaign.truth[key].responsivity for key in results}, rel=0.001)


@pytest.mark.parametrize(
    ("change", "name"),
    [
        ({"speed": 5.1}, "wind"),
        ({"speed": 5.0}, None),
        ({"speed": 9.0, "direction": 240.0}, None),
        ({"cover": 12.6}, "cloud_cover"),
        ({"cover": 12.5}, None),
        ({"angle": 14.9}, "sun_cloud_angle"),
        ({"angle": 15.0}, None),
    ],
)
def test_each_sky_filter_acts_just_past_its_limit(change, name):
    sky = bench()["2025-06-10 11:00":"2025-06-10 13:00"].assign(
        speed=1.0, direction=180.0, cover=0.0, angle=90.0
    )
    sky.loc["2025-06-10 12:05":"2025-06-10 12:09", list(change)] = list(change.values())
    counts = removed(result_of(measured(logger(sky[:-1], channels=WEATHER))))
    assert counts == ({name: 5} if name else {})


def test_filters_without_their_input_are_not_tested_and_let_points_through():
    result = result_of(measured(logger(bench())))
    assert result.status == "ok"
    assert {"wind", "cloud_cover", "sun_cloud_angle"} <= set(result.not_tested)
    assert "linke_turbidity" not in result.not_tested


def test_a_sky_too_turbid_is_named_as_the_cause():
    result = result_of(measured(logger(bench()), settings={"max_linke_turbidity": 2.9}))
    assert result.status == "insufficient data"
    assert "linke_turbidity" in result.message
