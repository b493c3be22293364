import numpy as np
import pytest

from radiometry.errors import InputError
from tests.pyranometer_bench import TRUE, cycles, row, run, sky

LIGHT = sky("2025-06-10", hours=48)
HOURS = np.arange(len(LIGHT)) / 60
INFRARED = -90 + 30 * np.sin(HOURS)
NOISE = np.random.default_rng(5).normal(0, 1, len(LIGHT))
COLD = {"test": TRUE * (LIGHT.ghi + 0.04 * INFRARED) + NOISE, "net_infrared": INFRARED}


def test_the_night_regression_is_reported_and_changes_nothing_unless_asked():
    result = run("iso9846-continuous", LIGHT, COLD).result
    offset = result.thermal_offset
    assert offset.slope_uv_per_w_m2 == pytest.approx(0.04 * TRUE, rel=0.02)
    assert offset.night_offset_w_m2 == pytest.approx(0.04 * INFRARED[LIGHT.zenith > 96].mean(), rel=0.02)
    assert offset.day_offset_w_m2 == pytest.approx(0.04 * INFRARED[LIGHT.zenith < 80].mean(), rel=0.02)
    assert not offset.corrected
    assert result.responsivity < 0.995 * TRUE


@pytest.mark.parametrize("method", ["iso9846-continuous", "iso9847"])
def test_the_correction_recovers_the_truth_with_its_caveat_and_its_budget_row(method):
    result = run(method, LIGHT, COLD, settings={"correct_thermal_offset": True}).result
    assert result.responsivity == pytest.approx(TRUE, rel=1e-4)
    assert result.thermal_offset.corrected
    assert any("by day the offset may be larger" in warning for warning in result.warnings)
    assert row(result.budget, "thermal_offset").standard_uncertainty == pytest.approx(10**-0.5, rel=0.2)


def test_points_without_infrared_are_not_left_uncorrected():
    signals = COLD | {"net_infrared": np.where((HOURS >= 10) & (HOURS < 12), np.nan, INFRARED)}
    outcome = run("iso9847", LIGHT, signals, settings={"correct_thermal_offset": True})
    assert (outcome.points.rejected_by == "net_infrared").sum() == 120
    assert outcome.result.responsivity == pytest.approx(TRUE, rel=1e-4)


def test_a_correction_without_nights_fails_with_the_remedy():
    signals = {"test": TRUE * sky().ghi, "net_infrared": INFRARED[: len(sky())]}
    assert run("iso9847", sky(), signals).result.thermal_offset is None
    result = run("iso9847", sky(), signals, settings={"correct_thermal_offset": True}).result
    assert result.status == "failed"
    assert "turn correct_thermal_offset off" in result.message


def with_black_and_white(shaded_along=True, references=("beam", "diffuse", "bw")):
    light, shaded = sky(), cycles(sky())
    seen = light.ghi - shaded * light.beam
    drifting = 11 * (1 - 0.001 * light.zenith.rolling(12, min_periods=1).mean() / 10)
    signals = {
        "test": TRUE * (seen - 6),
        "bw": drifting * (seen if shaded_along else light.ghi),
        "shaded": shaded,
    }
    records = {"bw": {"responsivity": None, "uncertainty_percent": None}}
    settings = {"black_and_white": "bw", "min_auxiliary_variation": 0.0}
    return run(
        "modified-shade", light, signals, records=records, references=references, settings=settings
    ).result


def test_a_black_and_white_pyranometer_shows_the_daytime_offset_and_serves_as_no_standard():
    result = with_black_and_white()
    assert result.daytime_offset.offset_w_m2 == pytest.approx(-6, abs=0.1)
    assert result.responsivity == pytest.approx(TRUE, rel=1e-4)
    assert result.budget.complete
    assert [use.instrument for use in result.references] == ["beam", "diffuse"]


def test_a_black_and_white_pyranometer_that_stayed_in_the_sun_gives_no_estimate():
    result = with_black_and_white(shaded_along=False)
    assert result.daytime_offset is None
    assert any("not shaded along" in warning for warning in result.warnings)


def test_the_black_and_white_pyranometer_must_be_among_the_references():
    with pytest.raises(InputError, match="must be listed among the references"):
        with_black_and_white(references=("beam", "diffuse"))


def windy(**more):
    speed = 4 + 3 * np.sin(np.floor(HOURS) * 2.3)
    signals = {"test": TRUE * LIGHT.ghi * (1 + 0.001 * speed), "wind_speed": speed}
    return run("iso9847", LIGHT, signals | more).result.wind


def test_wind_dependence_is_the_slope_of_the_hourly_ratios():
    wind = windy()
    assert wind.slope_percent_per_m_s == pytest.approx(0.1, rel=0.01)
    assert wind.hours == (LIGHT.ghi.resample("h").mean() > 400).sum()
    assert not wind.temperature_tested


def test_hours_outside_the_temperature_band_do_not_count():
    assert windy(air_temperature=np.where(HOURS < 24, 15, 30)).hours == windy().hours / 2
    hot = windy(air_temperature=np.full(len(LIGHT), 30))
    assert (hot.hours, hot.slope_percent_per_m_s) == (0, None)
    assert "10 to 20 °C" in hot.message


def test_a_pyrgeometer_without_a_responsivity_stops_nothing():
    channels = {"bw": {"quantity": "net_infrared"}}
    records = {"bw": {"kind": "pyrgeometer", "responsivity": None}}
    signals = {"test": TRUE * LIGHT.ghi, "bw": 10 * INFRARED}
    result = run("iso9847", LIGHT, signals, channels=channels, records=records).result
    assert (result.status, result.thermal_offset) == ("ok", None)
