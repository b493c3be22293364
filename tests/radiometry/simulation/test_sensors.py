from functools import partial

import numpy as np
import pandas as pd
import pvlib
import pytest

from radiometry import simulation as sim

IDEAL = {"responsivity": 10.0, "noise_w_m2": 0, "time_constant_s": 0, "unit": "W/m2"}
BEAM = sim.Pyrheliometer(serial="SIM-B", **IDEAL)
DIFFUSE = sim.Pyranometer(serial="SIM-D", shade=True, **IDEAL)
pyranometer = partial(sim.Pyranometer, serial="SIM-G")


@pytest.fixture
def bench(simulate):
    """Samples of the sensors beside ideal references, with pvlib's sun."""

    def run(*sensors, interval_s=120, **options):
        weather = (*sim.WEATHER, "net_infrared")
        sensors = (BEAM, DIFFUSE, *sensors)
        logger = sim.Logger(
            name="Simulated", sensors=sensors, weather=weather, interval_s=interval_s, stamp="instant"
        )
        files = simulate(logger, **options)
        table = files.table()
        table = table.join(files.sun(table.index)).query("apparent_zenith < 88")
        table["beam"] = table.SIM_B * np.cos(np.radians(table.apparent_zenith))
        return table.assign(ghi=table.beam + table.SIM_D)

    return run


def king_augustyn(raw, table):
    """Eq. 4 to 9 of the RSI best practices, forwards."""
    z = table.apparent_zenith
    am = (pvlib.atmosphere.get_relative_airmass(z) * table.pressure / 1013.25).clip(upper=12)
    temperature = table.air_temperature - 4.883e-6 * raw**2 + 0.00953 * raw - 0.5
    f_a = 2.631e-4 * am**3 - 6.319e-3 * am**2 + 5.401e-2 * am + 0.932
    f_b = -4.504e-7 * z**3 + 1.357e-5 * z**2 + 6.074e-4 * z + 1
    f_c = (10.164664 - 0.24242 * z + 1.603e-3 * z**2).where(z < 81, -58.03442 + 1.457577 * z - 8.99e-3 * z**2)
    return raw * (1 - 8.2e-4 * (temperature - 25)) / (f_a * f_b * f_c.where((z > 75) & (z < 83.2), 1))


@pytest.mark.parametrize("sky", [sim.CLEAR, sim.BROKEN_CLOUD, sim.OVERCAST])
def test_the_three_components_close(bench, sky):
    table = bench(pyranometer(**IDEAL), skies=(sky,))
    np.testing.assert_allclose(table.SIM_G, table.ghi, atol=0.005)


@pytest.mark.parametrize(
    ("unit", "per_w_m2"), [("uV", 8.5), ("mV", 8.5e-3), ("V", 8.5e-6), ("W/m2", 8.5 / 8)]
)
def test_the_signal_follows_the_true_responsivity_with_the_stated_noise(bench, unit, per_w_m2):
    sensor = pyranometer(responsivity=8.5, recorded_responsivity=8.0, unit=unit, noise_w_m2=0.5)
    table = bench(sensor)
    assert table.SIM_G.sum() / table.ghi.sum() == pytest.approx(per_w_m2, rel=2e-4)
    assert (table.SIM_G / per_w_m2 - table.ghi).std() == pytest.approx(0.5, rel=0.15)


def test_a_tilted_pyranometer_sees_the_beam_on_pvlibs_plane(bench):
    table = bench(pyranometer(tilt_deg=2, tilt_azimuth_deg=100, **IDEAL))
    plane = pvlib.irradiance.beam_component(2, 100, table.apparent_zenith, table.azimuth, table.SIM_B)
    np.testing.assert_allclose(table.SIM_G, plane + table.SIM_D, atol=0.005)


def test_the_cosine_error_has_its_stated_size_at_80_degrees(bench):
    table = bench(pyranometer(cosine_error_percent=-2, **IDEAL)).sort_values("apparent_zenith")
    response = np.interp([15, 80], table.apparent_zenith, (table.SIM_G - table.SIM_D) / table.beam)
    assert response == pytest.approx([1, 0.98], abs=2e-4)


def test_the_thermal_offset_follows_the_net_infrared(bench):
    table = bench(pyranometer(thermal_offset=0.04, **IDEAL))
    np.testing.assert_allclose(table.SIM_G - table.ghi, 0.04 * table.net_infrared, atol=0.005)


def test_a_shaded_signal_decays_with_the_time_constant(bench):
    sensor = pyranometer(shade=sim.ShadeSchedule(120, 120), **IDEAL | {"time_constant_s": 5})
    table = bench(sensor, interval_s=1, hours=0.1)
    share = (table.SIM_G - table.SIM_D) / table.beam
    switch = table.SIM_G_shaded.diff().to_numpy()[1:].argmax()
    assert share.iloc[switch] == pytest.approx(1, abs=1e-3)
    assert share.iloc[switch + 10] / share.iloc[switch + 5] == pytest.approx(np.exp(-1), rel=2e-3)
    assert share.iloc[switch + 100] == pytest.approx(0, abs=1e-4)


def test_a_photodiode_reads_true_only_after_its_correction(bench):
    table = bench(sim.Photodiode(serial="SIM-L", **IDEAL))
    assert (table.SIM_L - table.ghi).abs().max() > 5
    np.testing.assert_allclose(king_augustyn(table.SIM_L, table), table.ghi, atol=0.02)


def test_vigking_with_the_true_factors_gives_the_true_irradiance(bench):
    rsi = sim.Rsi(serial="SIM-R", ghi_factor=0.98, dhi_factor=1.03, noise_w_m2=0, logs_temperature=True)
    table = bench(rsi, skies=(sim.AFTERNOON_CLOUD,))
    g = 0.98 * king_augustyn(table.SIM_R_GHI, table)
    low = -9.1e-11 * g**3 + 2.3978e-7 * g**2 - 2.31329234e-4 * g + 0.11067578794
    dhi = 1.03 * (table.SIM_R_DHI + g * low.where(g <= 865.2, 0.0359 - 5.54e-6 * g))
    np.testing.assert_allclose(g, table.ghi, atol=0.02)
    np.testing.assert_allclose(dhi, table.SIM_D, atol=0.01)
    raw_beam = (table.SIM_R_GHI - table.SIM_R_DHI).clip(lower=0)
    np.testing.assert_allclose(
        table.SIM_R_DNI * np.cos(np.radians(table.apparent_zenith)), raw_beam, atol=0.01
    )
    assert (table.SIM_R_T - table.air_temperature).max() == pytest.approx(4.15, abs=0.02)
    assert rsi.truth.factors == {"ghi": 0.98, "dhi": 1.03, "dni": 1.0}


@pytest.mark.parametrize(("after_closed", "delay_s"), [(False, 0), (True, 60)])
def test_a_cavity_reads_the_last_ten_open_seconds(simulate, after_closed, delay_s):
    cavity = sim.Cavity(serial="SIM-C", wrr_factor=1.0045, declared_wrr_factor=1.0, noise_w_m2=0)
    files = simulate(
        sim.CavityLogger(
            name="Cavity", cavity=cavity, stamp_after_closed_phase=after_closed, readings_per_run=20
        ),
        sim.Logger(name="Bench", sensors=(BEAM,), interval_s=1, stamp="end"),
        skies=(sim.BROKEN_CLOUD,),
        hours=2,
    )
    readings, seconds = files.table(0), files.table(1).SIM_B
    assert set(readings.index.second) == {0, 1}
    closing = readings.index.floor("min") - pd.Timedelta(seconds=delay_s)
    assert set(closing.minute % 2) == {1}
    assert readings.DNI.std() > 100
    np.testing.assert_allclose(1.0045 * readings.DNI, seconds.rolling(10).mean()[closing], atol=0.002)
    assert readings.Run.value_counts().to_dict() == {1001: 20, 1002: 20, 1003: 20}
    assert files.document["instruments"][0]["wrr_factor"] == 1.0
    assert files.campaign.truth["SIM-C"].wrr_factor == 1.0045
