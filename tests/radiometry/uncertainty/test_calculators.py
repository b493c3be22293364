from datetime import date

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pvlib.irradiance import get_total_irradiance

from radiometry.errors import InputError
from radiometry.uncertainty.calculators import (
    CHMI_EXAMPLE,
    OREGON_EXAMPLE,
    ShadePoint,
    field_budget,
    shade_point_budget,
)
from radiometry.uncertainty.levelling import (
    ClearDay,
    Mounting,
    levelling_error,
    levelling_error_on_a_clear_day,
)
from radiometry.uncertainty.rounding import round_to_uncertainty
from radiometry.validation import validated
from tests.pyranometer_bench import row, sky


def sheet(**changes):
    return shade_point_budget(validated(ShadePoint, CHMI_EXAMPLE.model_dump() | changes))


def test_chmi_first_sheet_is_reproduced_row_by_row():
    budget = sheet()
    assert budget.value == pytest.approx(8.823, abs=5e-4)
    assert budget.standard_uncertainty == pytest.approx(0.00591, abs=5e-6)
    sun, reference = row(budget, "sun_signal"), row(budget, "reference")
    assert (sun.standard_uncertainty, sun.sensitivity) == pytest.approx((2.143, 0.001356), rel=4e-4)
    assert (reference.standard_uncertainty, reference.sensitivity) == pytest.approx(
        (0.525, -0.009803), rel=4e-4
    )
    assert sum(each.share_percent for each in budget.inputs) == pytest.approx(100)


def test_chmi_second_sheet_adds_the_residuals():
    assert sheet(residual_std=1.0).standard_uncertainty == pytest.approx(0.00651, abs=5e-6)


def test_chmi_third_sheet_adds_the_tilt_by_its_own_equation_1f():
    budget = sheet(residual_std=1.0, tilt_accuracy_deg=0.05)
    assert budget.standard_uncertainty == pytest.approx(0.0072, abs=5e-5)
    assert np.degrees(row(budget, "levelling").sensitivity) == pytest.approx(6.178, abs=5e-4)


def test_si_scale_shifts_the_value_and_adds_its_uncertainty():
    wrr, si = sheet(), sheet(scale="SI")
    assert si.value == pytest.approx(wrr.value * 1.0034)
    assert si.standard_percent == pytest.approx(np.hypot(wrr.standard_percent, 0.09 / 1.0034))


def test_monte_carlo_agrees_with_the_third_sheet():
    generator, draws = np.random.default_rng(1), 400_000

    def within(half_width):
        return generator.uniform(-half_width, half_width, draws)

    signal = 7032 + within(3.711) - 527.4 - within(0.0158) + generator.normal(0, 8.79 / 19**0.5, draws)
    values = signal / ((900 + within(0.909)) * np.cos(np.radians(35 + within(0.003) + within(0.05))))
    budget = sheet(residual_std=1.0, tilt_accuracy_deg=0.05)
    assert budget.standard_uncertainty == pytest.approx(values.std(), rel=0.005)


@pytest.mark.parametrize("changes", [{"dhi": 900}, {"zenith_deg": 89, "tilt_deg": 2}, {"dni": float("nan")}])
def test_an_impossible_point_is_refused(changes):
    with pytest.raises(InputError):
        sheet(**changes)


def test_oregon_field_budget_is_reproduced():
    budget = field_budget(OREGON_EXAMPLE)
    assert budget.standard_percent == pytest.approx(2.67, abs=0.005)
    assert row(budget, "cosine").share_percent == pytest.approx(100 * 4 / 7.12)


def test_a_budget_of_exact_inputs_has_no_uncertainty():
    exact = dict.fromkeys(("calibration_percent", "temperature_percent", "cosine_percent"), 0.0)
    budget = field_budget(OREGON_EXAMPLE.model_copy(update=exact | {"electronics_percent": 0.0}))
    assert budget.expanded_uncertainty == 0


@pytest.mark.parametrize(
    ("value", "uncertainty", "expected"),
    [
        (8.08753, 0.04123, ("8.088", "0.041")),
        (8.0, 0.1, ("8.00", "0.10")),
        (8.08753, 0.0996, ("8.09", "0.10")),
        (1.0045, 0.0125, ("1.005", "0.013")),
        (97.562, 1.94, ("97.6", "1.9")),
        (1234.5, 126, ("1230", "130")),
        (-0.0004, 0.05, ("0.000", "0.050")),
    ],
)
def test_uncertainty_gets_two_digits_and_the_value_matches(value, uncertainty, expected):
    assert round_to_uncertainty(value, uncertainty) == expected


@settings(derandomize=True, max_examples=100, deadline=None)
@given(st.floats(0.001, 1e4), st.floats(1e-9, 9.9))
def test_rounding_keeps_both_to_one_place_and_close(value, uncertainty):
    shown_value, shown = round_to_uncertainty(value, uncertainty)
    assert len(shown.replace(".", "").lstrip("0")) == 2
    assert len(shown.partition(".")[2]) == len(shown_value.partition(".")[2])
    assert abs(float(shown_value) - value) <= 0.051 * float(shown)


def test_nothing_is_rounded_to_no_uncertainty():
    with pytest.raises(ValueError, match="positive"):
        round_to_uncertainty(8.0, 0.0)


def test_levelling_error_of_measured_data_equals_pvlibs_transposition():
    light = sky()
    mounting = Mounting(latitude=37, longitude=0, tilt_deg=0.5, azimuth_deg=110)
    found = levelling_error(mounting, light.index.as_unit("ns").asi8, light.ghi.values, light.dhi.values)
    plane = get_total_irradiance(
        0.5, 110, light.zenith, light.azimuth, light.dni, light.ghi, light.dhi, albedo=0
    )
    assert found.error_w_m2 == pytest.approx((plane.poa_global - light.ghi).values, abs=0.002)


def test_a_tilt_to_the_east_cancels_over_a_day_when_fixed_but_not_on_a_tracker():
    place, day = {"latitude": 50, "longitude": 15, "tilt_deg": 0.1}, ClearDay(day=date(2025, 3, 1))
    fixed = levelling_error_on_a_clear_day(Mounting(**place, azimuth_deg=90), day)
    tracked = levelling_error_on_a_clear_day(Mounting(**place, mount="tracker", azimuth_deg=180), day)
    assert fixed.error_percent[20] > 0.2 > -0.2 > fixed.error_percent[-20]
    assert fixed.total_error_percent == pytest.approx(0, abs=0.005)
    assert tracked.error_percent.max() <= 0
    assert -0.4 < tracked.total_error_percent < -0.2


def test_the_polar_night_has_no_levelling_error_to_show():
    mounting = Mounting(latitude=85, longitude=0, tilt_deg=0.1, azimuth_deg=0)
    with pytest.raises(InputError, match="no irradiance in daylight"):
        levelling_error_on_a_clear_day(mounting, ClearDay(day=date(2025, 12, 21)))
