import numpy as np
import pandas as pd
import pytest

from radiometry import simulation as sim


def logger(name, **options):
    sensor = sim.Pyrheliometer(serial=f"SIM-{name}", responsivity=10, noise_w_m2=0, unit="uV")
    return sim.Logger(name=name, sensors=(sensor,), **options)


@pytest.mark.parametrize(("stamp", "after_start_s"), [("start", 0), ("middle", 30), ("end", 60)])
def test_means_equal_those_of_the_seconds_in_their_interval(simulate, stamp, after_start_s):
    minutes, seconds = (
        logger("M", stamp=stamp, utc_offset_hours=-3.5),
        logger("S", interval_s=1, stamp="start"),
    )
    files = simulate(minutes, seconds, skies=(sim.BROKEN_CLOUD,), hours=2)
    expected = files.table(1).SIM_S.resample("min").mean().shift(after_start_s, freq="s")
    assert expected.std() > 1000
    assert list(files.table(0).index) == list(expected.index)
    np.testing.assert_allclose(files.table(0).SIM_M, expected, atol=0.01)
    assert files.document["sources"][0]["utc_offset"] == "-03:30"


def test_a_lagging_clock_shows_the_same_cloud_at_an_earlier_stamp(simulate):
    loggers = logger("A", interval_s=1), logger("B", interval_s=1, clock_lag_s=27)
    files = simulate(*loggers, skies=(sim.BROKEN_CLOUD,), hours=1)
    pd.testing.assert_series_equal(
        files.table(1).SIM_B.shift(27, freq="s"), files.table(0).SIM_A, check_names=False
    )


def test_gain_and_offset_errors_touch_voltages_alone(simulate):
    wrong = logger("B", weather=("pressure",), gain_error_percent=0.5, offset_error_uv=4)
    files = simulate(logger("A", weather=("pressure",)), wrong)
    np.testing.assert_allclose(files.table(1).SIM_B, 1.005 * files.table(0).SIM_A + 4, atol=0.011)
    assert files.table(1).pressure.equals(files.table(0).pressure)


def test_daily_toa5_files_hold_the_same_values_as_one_csv(simulate):
    files = simulate(logger("A"), logger("B", file_format="toa5", daily_files=True), skies=(sim.CLEAR,) * 3)
    assert files.document["sources"][1]["files"] == [f"b_2025-06-{day:02}.dat" for day in (8, 9, 10)]
    assert list(files.table(1).RECORD) == list(range(3 * 1440))
    assert files.table(1).SIM_B.equals(files.table(0).SIM_A)
    assert set(files.table(0).index.diff()[1:]) == {pd.Timedelta(minutes=1)}


def test_daylight_only_keeps_exactly_the_rows_with_the_sun_up(simulate):
    files = simulate(logger("A", stamp="middle"), logger("B", stamp="middle", daylight_only=True))
    every = files.table(0).index
    assert files.table(1).index.equals(every[files.sun(every).apparent_zenith < 90])


def test_what_could_pass_for_real_or_overwrite_a_file_is_refused(simulate):
    with pytest.raises(ValueError, match="SIM-"):
        sim.Rsi(serial="123")
    with pytest.raises(ValueError, match='starts with "Simulated"'):
        simulate(logger("A"), name="June")
    with pytest.raises(ValueError, match="used twice"):
        simulate(logger("A"), logger("a"))
    with pytest.raises(ValueError, match="rain"):
        logger("A", weather=("rain",))
