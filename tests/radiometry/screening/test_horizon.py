import numpy as np
import pytest
from pvlib.solarposition import spa_python

from radiometry.errors import InputError
from tests.radiometry.builders import SITE, bench, logger, measured, outcome_of, removed


def behind(horizon):
    outcome = outcome_of(measured(logger(bench()[["dni", "signal"]]), site=SITE | {"horizon": horizon}))
    points = outcome.points
    sun = spa_python(points.time, SITE["latitude"], SITE["longitude"])
    return (
        outcome.result,
        (points.rejected_by == "horizon").to_numpy(),
        sun.apparent_elevation.to_numpy(),
        sun.azimuth.to_numpy(),
    )


def test_a_ridge_in_the_east_takes_the_morning_until_the_whole_disc_has_cleared_it():
    result, hidden, elevation, azimuth = behind([[0, 30], [150, 30], [160, -5], [350, -5]])
    assert np.all(hidden[(azimuth < 150) & (elevation < 30.3)])
    assert not np.any(hidden[(azimuth > 160) | (elevation > 30.5)])
    assert removed(result)["horizon"] == hidden.sum() > 100


def test_the_profile_runs_through_north_and_may_come_in_any_order():
    _, hidden, elevation, azimuth = behind([[270, 0], [90, 20], [180, 0]])
    obstacle = np.where(
        azimuth < 90,
        (azimuth + 90) / 9,
        np.where(azimuth < 180, (180 - azimuth) / 4.5, np.maximum(azimuth - 270, 0) / 9),
    )
    sure = np.abs(elevation - obstacle) > 0.6
    assert np.array_equal(hidden[sure], (elevation < obstacle)[sure])


def test_a_site_without_a_profile_has_no_such_filter_and_a_faulty_one_is_refused():
    assert "horizon" not in [share.name for share in behind([])[0].components["dni"].filters]
    with pytest.raises(InputError, match=r"site.horizon\[1\]\[1\]"):
        behind([[400, 10]])
