import numpy as np
import pandas as pd
import pytest
from pvlib import atmosphere, clearsky, irradiance, solarposition

from radiometry.sun import linke_turbidity, locate_sun


@pytest.mark.parametrize(
    "site", [(37.09, -2.36, 500), (-33.9, 151.2, 0), (78.9, 11.9, 10), (0.5, -179, 4200)]
)
def test_the_sun_is_where_the_full_algorithm_puts_it(site):
    generator = np.random.default_rng(1)
    times_ns = np.sort(generator.integers(631_152_000, 2_524_608_000, 1500)) * 10**9
    times = pd.DatetimeIndex(times_ns.view("datetime64[ns]"), tz="UTC")
    sun, full = locate_sun(times_ns, *site), solarposition.get_solarposition(times, *site)
    day = full.apparent_zenith.to_numpy() < 90
    assert np.abs(sun.zenith_deg - full.apparent_zenith)[day].max() < 0.0005
    turned_deg = (sun.azimuth_deg - full.azimuth + 180) % 360 - 180
    assert np.abs(turned_deg * np.sin(np.radians(sun.zenith_deg))).max() < 0.0005
    air_mass = atmosphere.get_relative_airmass(full.apparent_zenith) * atmosphere.alt2pres(site[2]) / 101325
    np.testing.assert_allclose(sun.air_mass[day], air_mass[day], rtol=3e-4)
    np.testing.assert_allclose(sun.extraterrestrial_w_m2, irradiance.get_extra_radiation(times))


def test_logged_weather_bends_the_light_and_missing_weather_falls_back():
    times = pd.DatetimeIndex(["2025-06-10 05:10"] * 2, tz="UTC").as_unit("ns")
    sun = locate_sun(times.asi8, 37.09, -2.36, 500, np.array([800, np.nan]), np.array([-20, np.nan]))
    cold = solarposition.get_solarposition(times, 37.09, -2.36, 500, pressure=80000, temperature=-20)
    usual = solarposition.get_solarposition(times, 37.09, -2.36, 500)
    expected = [cold.apparent_zenith.iloc[0], usual.apparent_zenith.iloc[0]]
    np.testing.assert_allclose(sun.zenith_deg, expected, atol=0.0005)


def test_turbidity_inverts_the_clear_sky_model():
    times = pd.date_range("2025-06-10 08:00", periods=8, freq="h", tz="UTC").as_unit("ns")
    sun = locate_sun(times.asi8, 46.8, 9.8, 1558)
    sky = clearsky.ineichen(sun.zenith_deg, sun.air_mass, 4.2, 1558, sun.extraterrestrial_w_m2)
    np.testing.assert_allclose(linke_turbidity(sky["dni"], sun, 1558), 4.2)
