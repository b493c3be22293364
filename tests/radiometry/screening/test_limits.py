import numpy as np
import pandas as pd
import pytest
from pvanalytics.quality import gaps
from pvanalytics.quality import irradiance as qcrad

from radiometry.quantities import IRRADIANCES
from radiometry.screening import fluctuation, limits
from radiometry.settings import Settings
from radiometry.sun import locate_sun
from tests.radiometry.builders import signal_of

GENERATOR = np.random.default_rng(5)
SUN = locate_sun(np.sort(GENERATOR.integers(1_735_689_600, 1_767_225_600, 20_000)) * 10**9, 37, -2, 500)
ZENITH = pd.Series(SUN.zenith_deg)


def verdicts(ghi, dni, dhi, zenith_deg):
    sun = SUN.select(np.array([np.abs(SUN.zenith_deg - zenith_deg).argmin()]))
    values = {q: np.array([value], float) for q, value in zip(IRRADIANCES, (ghi, dni, dhi), strict=True)}
    checks = limits.screen(values, sun, Settings())
    return {c.name: "fail" if c.failed[0] else "pass" if c.tested[0] else "not tested" for c in checks}


@pytest.mark.parametrize("quantity", IRRADIANCES)
@pytest.mark.parametrize(
    ("test", "name"), [(limits.physically_possible, "physical"), (limits.extremely_rare, "extreme")]
)
def test_the_limits_agree_with_pvanalytics(quantity, test, name):
    generator = np.random.default_rng(1)
    values = generator.uniform(-10, generator.choice([10, 200, 2200], len(ZENITH)))
    theirs = getattr(qcrad, f"check_{quantity}_limits_qcrad")(
        pd.Series(values), ZENITH, pd.Series(SUN.extraterrestrial_w_m2), limits=name
    )
    assert 0.1 < theirs.mean() < 0.9
    assert np.array_equal(~test({quantity: values}, SUN).failed, theirs)


def test_closure_and_diffuse_ratio_agree_with_pvanalytics_where_both_apply():
    generator = np.random.default_rng(2)
    # From 300 W/m² on, closure compares DNI as Jessen does, which pvanalytics does not have.
    dni, dhi = generator.uniform(0, 300, len(ZENITH)), generator.uniform(60, 400, len(ZENITH))
    ghi = (dni * SUN.cos_zenith + dhi) * generator.uniform(0.8, 1.2, len(ZENITH))
    closes, ratio_fits = qcrad.check_irradiance_consistency_qcrad(ZENITH, *map(pd.Series, (ghi, dhi, dni)))
    ours = limits.closure(ghi, dni, dhi, SUN, Settings()), limits.ratios(ghi, dni, dhi, SUN, Settings())[0]
    for check, theirs in zip(ours, (closes, ratio_fits), strict=True):
        assert min(check.failed.sum(), (check.tested & ~check.failed).sum()) > 300
        assert np.array_equal(~check.failed[check.tested], theirs[check.tested])


def test_stuck_values_agree_with_pvanalytics():
    generator = np.random.default_rng(3)
    values = np.repeat(generator.uniform(10, 900, 60), generator.integers(1, 16, 60))
    ours = fluctuation.stuck(signal_of(60 * np.arange(len(values)), values, 60, instant=False), 5, 10)
    assert 0 < ours.mean() < 1
    assert np.array_equal(ours, gaps.stale_values_diff(pd.Series(values), window=10, mark="all"))


def test_a_dark_night_is_not_stuck():
    assert not fluctuation.stuck(signal_of(60 * np.arange(30), np.zeros(30), 60), 5, 10).any()


def test_a_spike_is_a_jump_and_a_passing_cloud_is_not():
    signal = signal_of(range(8), [950, 500, 20, 600, 950, 0, 950, 950], 1)
    assert np.flatnonzero(fluctuation.jumps(signal, 800)).tolist() == [4, 5, 6]


def test_a_test_that_does_not_apply_is_not_tested():
    found = verdicts(30, 0, 30, zenith_deg=84)
    assert {found[name] for name in ("closure", "diffuse_ratio", "beam_ratio", "clearness")} == {"not tested"}
    assert "fail" not in found.values()


@pytest.mark.parametrize(
    ("ghi", "dni", "dhi", "failing"),
    [
        (500, 800, 100, set()),
        (535, 800, 100, {"closure"}),  # only 7 % in GHI, but 8.75 % in DNI
        (500, 2, 500, {"tracker_off"}),
        (150, 2, 149, set()),
        (390, 800, 0, {"beam_ratio"}),
        (950, 1100, 400, {"clearness"}),
    ],
)
def test_each_rule_catches_its_own_fault(ghi, dni, dhi, failing):
    assert {name for name, verdict in verdicts(ghi, dni, dhi, 60).items() if verdict == "fail"} == failing
