"""Errors are put into the signals here, by formulas that share nothing with the budget."""

import numpy as np
import pytest

from tests.pyranometer_bench import REFERENCES, TRUE, cycles, row, run, sky

LIGHT = sky("2025-03-10 09:20", hours=16 / 3, step_s=120)
LOGGER = {"reading_accuracy_percent": 0.3, "offset_accuracy_uv": 15.0}
UNCERTAINTY_PERCENT = {"beam": 0.5, "diffuse": 2.0, "global": 0.8}
LEVELLING_DEG = 0.15
METHODS = ["iso9059", "iso9846-continuous", "iso9847", "iso9846-alternating", "modified-shade"]


def calibrate_with(method, errors, wander=1.0):
    """`errors` are by input and serial: calibration and gain in %, offset in µV, tilt from the sun in °."""
    shaded = cycles(LIGHT, 8, 8) if method in METHODS[3:] else 0

    def logged(serial, responsivity, shade=0, sensitivity=1.0):
        tilted = LIGHT.dni * np.cos(np.radians(LIGHT.zenith + errors.get(("levelling", serial), 0)))
        seen = {"beam": LIGHT.dni, "diffuse": LIGHT.dhi}.get(serial, tilted * (1 - shade) + LIGHT.dhi)
        true = responsivity * (1 + errors.get(("reference_calibration", serial), 0) / 100)
        volts = true * sensitivity * (LIGHT.dni if method == "iso9059" else seen)
        # Only a shift of the offset between sun and shade matters.
        offset = errors.get(("logger_offset", serial), 0) * (1 - shade)
        return volts * (1 + errors.get(("logger_gain", serial), 0) / 100) + offset

    signals = {serial: logged(serial, 8.0) for serial in REFERENCES[method]}
    signals |= {"test": logged("test", TRUE, shaded, wander)} | ({"shaded": shaded} if np.any(shaded) else {})
    records = {serial: {"uncertainty_percent": percent} for serial, percent in UNCERTAINTY_PERCENT.items()}
    for serial in ("test", "global"):
        records[serial] = records.get(serial, {}) | {"levelling_deg": LEVELLING_DEG}
    return run(method, LIGHT, signals, records=records, logger=LOGGER).result


def half_widths(method):
    widths = {("logger_gain", serial): 0.3 for serial in ("test", *REFERENCES[method])}
    widths |= {("logger_offset", serial): 15.0 for serial in ("test", *REFERENCES[method])}
    return widths | {("levelling", serial): LEVELLING_DEG for serial in ("test", "global")}


@pytest.mark.parametrize("method", METHODS)
def test_each_contribution_is_what_that_error_does_to_the_result(method):
    exact = calibrate_with(method, {})
    errors = {which: width / 3**0.5 for which, width in half_widths(method).items()}
    errors |= {
        ("reference_calibration", serial): UNCERTAINTY_PERCENT[serial] / 2 for serial in REFERENCES[method]
    }
    listed = {(each.name, each.instrument) for each in exact.budget.inputs}
    for which, error in errors.items():
        shift = abs(calibrate_with(method, {which: error}).responsivity - exact.responsivity)
        if (method, which[0]) == ("iso9847", "levelling"):
            shift /= (LIGHT.beam / LIGHT.ghi).mean()  # with no DNI at hand, the budget takes all as beam
        contribution = row(exact.budget, *which).contribution if which in listed else 0
        assert contribution == pytest.approx(shift, rel=0.01, abs=2e-5), which


def test_over_many_campaigns_the_spread_is_u_and_the_truth_lies_within_its_expansion_95_percent_of_the_time():
    generator, normalised, covered = np.random.default_rng(2025), [], []
    for method in METHODS * 80:
        errors = {which: generator.uniform(-width, width) for which, width in half_widths(method).items()}
        for serial, percent in UNCERTAINTY_PERCENT.items():
            errors["reference_calibration", serial] = generator.normal(0, percent / 2)
        result = calibrate_with(method, errors, wander=np.repeat(generator.normal(1, 0.002, 8), 20))
        normalised.append((result.responsivity - TRUE) / result.budget.standard_uncertainty)
        covered.append(abs(result.responsivity - TRUE) <= result.budget.expanded_uncertainty)
    # Three standard errors of 400 draws.
    assert np.std(normalised) == pytest.approx(1, abs=0.106)
    assert np.mean(covered) == pytest.approx(0.9545, abs=0.031)
