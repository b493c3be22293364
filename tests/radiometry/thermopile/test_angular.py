import numpy as np
import pytest

from tests.pyranometer_bench import TRUE, cycles, row, run, sky


def response(zenith, morning):
    return TRUE * (1 - 0.0003 * zenith + np.where(morning, 0.002, -0.002))


def calibrate(light, gaps=None, **settings):
    signal = response(light.zenith, light.azimuth < 180) * light.ghi
    signal = signal if gaps is None else signal.mask(gaps)
    return run("iso9846-continuous", light, {"test": signal}, settings=settings).result


def test_bins_give_morning_afternoon_and_their_mean():
    bins = calibrate(sky()).angular_response.bins
    assert [each.zenith_deg for each in bins] == list(range(13, 80, 2))
    for each in bins[1:]:
        within = sky()[(sky().zenith - each.zenith_deg).abs() < 1]
        zeniths = within.groupby(within.azimuth > 180).zenith.mean().values
        expected = response(zeniths, np.array([True, False]))
        found = [half.responsivity for half in (each.morning, each.afternoon, each.both)]
        assert found == pytest.approx([*expected, expected.mean()], rel=5e-5)


def test_the_table_takes_points_up_to_81_degrees_and_the_result_does_not():
    light = sky(step_s=20)
    result = calibrate(light, max_dhi_change_per_10s=5.0)
    table = result.angular_response.table
    assert [each.zenith_deg for each in table] == pytest.approx(
        [light.zenith.min(), 40, 45, 60, 70, 80], abs=0.01
    )
    assert table[-1].both.points == light.zenith.between(79, 81).sum()
    assert table[-1].both.responsivity == pytest.approx(TRUE * (1 - 0.024), rel=5e-5)
    assert result.conditions["zenith"].max <= 80


def test_an_empty_bin_stays_empty():
    light = sky()
    gaps = light.zenith.between(59.9, 62.1) | (light.zenith.between(29.9, 32.1) & (light.azimuth < 180))
    bins = {each.zenith_deg: each for each in calibrate(light, gaps).angular_response.bins}
    assert (bins[61].morning, bins[61].afternoon, bins[61].both) == (None, None, None)
    assert (bins[31].morning, bins[31].both) == (None, bins[31].afternoon)


@pytest.mark.parametrize(("choice", "zenith"), [("at_45", 45), ("mean_45_55", 50)])
def test_the_chosen_value_is_stated_with_its_own_budget_beside_the_series_mean(choice, zenith):
    usual, result = calibrate(sky()), calibrate(sky(), stated_value=choice)
    assert result.responsivity == pytest.approx(TRUE * (1 - 0.0003 * zenith), rel=5e-5)
    assert result.responsivity == pytest.approx(getattr(result.angular_response, choice).both.responsivity)
    assert (result.stated_value, result.series_mean) == (choice, usual.responsivity)
    assert result.deviation_percent == pytest.approx(100 * (result.responsivity / TRUE - 1))
    assert result.budget.value == pytest.approx(result.responsivity)
    assert row(result.budget, "zenith").value == pytest.approx(zenith, abs=0.2)


def test_a_chosen_value_without_points_is_insufficient_data():
    result = calibrate(sky("2025-12-20 08:00", hours=8), stated_value="at_45")
    assert (result.status, result.responsivity, result.budget) == ("insufficient data", None, None)
    assert "between 60." in result.message
    assert result.series_mean


def test_a_window_that_is_only_partly_seen_warns():
    warnings = " ".join(calibrate(sky("2025-02-10 07:00", hours=5), stated_value="mean_45_55").warnings)
    assert "to 54.9° only" in warnings or "to 55.0° only" in warnings
    assert "morning alone" in warnings


def test_a_shade_method_gives_the_response_to_the_beam():
    light, shaded = sky(), cycles(sky(), 4, 6)
    signal = TRUE * (light.dhi + (1 - shaded) * light.beam * (1 - 0.0003 * light.zenith))
    options = {"settings": {"stated_value": "mean_45_55", "max_series_deviation": 3.0}}
    result = run("modified-shade", light, {"test": signal, "shaded": shaded}, **options).result
    assert result.responsivity == pytest.approx(TRUE * (1 - 0.015), rel=2e-4)
