import numpy as np
import pandas as pd

from radiometry.rsi import king
from radiometry.sun import locate_sun
from tests.shared import shared_path


def test_the_corrections_equal_those_of_a_real_rsr2_logger():
    logged = pd.read_csv(shared_path("cases", "los-angeles-rsr", "lmu_2012_07.csv"))
    logged = logged.rename(columns=lambda name: name.split(" [")[0])
    minutes = (logged.DOY - 1) * 1440 + logged.PST // 100 * 60 + logged.PST % 100 + 8 * 60 - 0.5
    times = (pd.Timestamp("2012") + pd.to_timedelta(minutes, unit="min")).to_numpy("datetime64[ns]")
    air, raw = logged["Air Temperature"].to_numpy(), logged["Global (uncorrected)"].to_numpy()
    sun = locate_sun(
        times.view(np.int64), 33.9667, -118.4226, 27, logged["Station Pressure"].to_numpy(float), air
    )
    ghi = king.correct_ghi(raw, king.estimate_sensor_temperature_c(air, raw), sun.zenith_deg, sun.air_mass)
    dhi = king.correct_dhi(logged["Diffuse (uncorrected)"].to_numpy(), ghi)
    day = (sun.zenith_deg < 85) & (raw > 0)
    assert day.sum() > 20_000
    assert np.quantile(np.abs(ghi / logged["Global Horizontal"] - 1)[day], 0.95) < 0.0001
    sunny = day & (logged["Direct Normal"] > 300)
    assert np.quantile(np.abs(dhi - logged["Diffuse Horizontal"])[sunny], 0.95) < 0.3


def test_diffuse_light_never_exceeds_global():
    assert king.correct_dhi(np.array([198.0]), np.array([200.0])).tolist() == [200]


def test_the_spectral_factor_stops_growing_towards_the_horizon():
    at_limit, beyond = king.spectral_factor(np.array([12.0, 36.0]))
    assert at_limit == beyond
