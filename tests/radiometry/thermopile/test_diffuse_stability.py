"""PSA's three readings of "under 1 % in 10 seconds", on a cavity's grid."""

import numpy as np
import pytest

from radiometry.alignment import Grid, align
from radiometry.arrays import SECOND_NS
from radiometry.signals import Signal
from radiometry.thermopile.diffuse_stability import change_per_minute, ten_second_tests

SECONDS = np.arange(600)
GRID = Grid(np.arange(55, 600, 120) * SECOND_NS, 120 * SECOND_NS, 5 * SECOND_NS, instant=False)


def checks(dhi, every_s=1):
    times_ns, values = SECONDS[::every_s] * SECOND_NS, dhi[::every_s].astype(float)
    signal = Signal(times_ns, values, np.zeros(len(values), np.uint8), every_s * SECOND_NS, instant=True)
    on_grid = align(signal, GRID).values
    return [*ten_second_tests(GRID, on_grid, signal, 1.0), change_per_minute(GRID, on_grid, 5.0)]


def during(first_s, last_s, level):
    return np.where(np.isin(SECONDS, range(first_s, last_s + 1)), level, 100)


@pytest.mark.parametrize(
    ("dhi", "expected"),
    [
        (100 + 0.02 * SECONDS, {}),
        (during(295, 296, 101.5), {"dhi_spread_10s": [2]}),
        (during(301, 310, 101.5), {"dhi_step_10s": [2]}),
        (during(240, 600, 111), {"dhi_change_per_minute": [1, 2]}),
        (during(240, 600, 113), {"dhi_gradient_10s": [1, 2], "dhi_change_per_minute": [1, 2]}),
    ],
)
def test_each_change_fails_its_own_test(dhi, expected):
    assert {c.name: np.flatnonzero(c.failed).tolist() for c in checks(dhi) if c.failed.any()} == expected


@pytest.mark.parametrize(
    ("every_s", "tested"), [(2, [True, True, True]), (10, [False, True, True]), (60, [False, False, True])]
)
def test_slow_data_is_not_tested_by_the_fast_tests(every_s, tested):
    assert [bool(each.tested.any()) for each in checks(100 + 0.01 * SECONDS, every_s)[:3]] == tested
