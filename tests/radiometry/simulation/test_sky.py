from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd
import pvlib
import pytest

from radiometry import simulation as sim


def days(*skies, site=sim.SOUTHERN_SPAIN, end=date(2025, 6, 10)):
    loggers = (sim.Logger(name="Simulated"),)
    campaign = sim.SimulatedCampaign(
        name="Simulated", seed=3, end=end, skies=skies, loggers=loggers, site=site
    )
    return list(campaign.days())


def high_sun(day):
    return day.zenith_deg < 70


@pytest.mark.parametrize(
    ("latitude", "longitude", "end"),
    [(37.09, -2.36, date(2025, 12, 21)), (23.2, 55, date(2025, 6, 12)), (-70, -170, date(2024, 2, 29))],
)
def test_the_sun_is_within_a_ten_thousandth_of_a_degree_of_spa(latitude, longitude, end):
    (day,) = days(sim.CLEAR, site=sim.Site("Simulated", latitude, longitude, 800), end=end)
    times = pd.to_datetime(day.unix_s[::13], unit="s", utc=True)
    spa = pvlib.solarposition.get_solarposition(times, latitude, longitude, 800)
    assert np.abs(day.zenith_deg[::13] - spa.apparent_zenith).max() < 1e-4
    across = (day.azimuth_deg[::13] - spa.azimuth + 180) % 360 - 180
    assert np.abs(across * np.sin(np.radians(spa.zenith))).max() < 1e-4


def test_a_clear_sky_is_ineichens():
    (day,) = days(replace(sim.CLEAR, linke_turbidity=(3, 3)))
    times = pd.to_datetime(day.unix_s[high_sun(day)][::30], unit="s", utc=True)
    model = pvlib.location.Location(37.09, -2.36, altitude=500).get_clearsky(times, linke_turbidity=3)
    np.testing.assert_allclose(day.dni[high_sun(day)][::30], model.dni, rtol=0.03)
    np.testing.assert_allclose(day.ghi[high_sun(day)][::30], model.ghi, rtol=0.02)


def test_turbidity_differs_by_day_and_haze_moves_light_from_beam_to_diffuse():
    *clear, hazy = days(*[sim.CLEAR] * 6, sim.HAZY)
    assert np.ptp([day.dni.max() for day in clear]) > 15
    assert hazy.dni.max() < 0.92 * clear[0].dni.max()
    assert hazy.dhi.max() > 1.3 * clear[0].dhi.max()


def test_broken_cloud_hides_the_sun_by_ramps_and_enhances_the_global():
    (clear,), (broken,) = days(sim.CLEAR), days(sim.BROKEN_CLOUD)
    high = high_sun(clear)
    passed = broken.dni[high] / clear.dni[high]
    assert 0.15 < (passed < 0.05).mean() < 0.6
    assert ((passed > 0.05) & (passed < 0.95)).mean() > 0.03
    assert (broken.ghi[high] / clear.ghi[high]).max() > 1.15
    assert (broken.sun_cloud_angle[high][passed < 1] == 0).all()
    assert (passed[broken.sun_cloud_angle[high] >= 15] == 1).all()


def test_overcast_has_no_beam_and_little_net_infrared():
    (clear,), (overcast,) = days(sim.CLEAR), days(sim.OVERCAST)
    assert overcast.dni.max() == 0
    assert overcast.dhi.max() > 150
    assert (overcast.cloud_cover == 100).all()
    assert clear.net_infrared.mean() < -80 < -25 < overcast.net_infrared.mean() < 0


def test_clouds_away_from_the_sun_change_the_diffuse_alone():
    (clear,), (changing,) = days(sim.CLEAR), days(sim.CHANGING_DIFFUSE)
    high = high_sun(clear)
    np.testing.assert_array_equal(changing.dni, clear.dni)
    assert np.std(changing.dhi[high] / clear.dhi[high]) > 0.1
    assert changing.sun_cloud_angle.min() > 15


def test_afternoon_cloud_leaves_the_morning_clear():
    (clear,), (cloudy,) = days(sim.CLEAR), days(sim.AFTERNOON_CLOUD)
    morning = clear.azimuth_deg < 180
    np.testing.assert_array_equal(cloudy.ghi[morning], clear.ghi[morning])
    assert cloudy.dni[high_sun(clear)].min() == 0


def test_weather_runs_on_across_midnight():
    first, second = days(sim.CLEAR, sim.CLEAR)
    _, late, early = np.intersect1d(first.unix_s, second.unix_s, return_indices=True)
    np.testing.assert_allclose(first.pressure[late], second.pressure[early], atol=0.01)
    np.testing.assert_allclose(first.air_temperature[late], second.air_temperature[early], atol=0.2)
