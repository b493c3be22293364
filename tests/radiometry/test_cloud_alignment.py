import numpy as np
import pytest

from radiometry.alignment import Grid, align_worst
from radiometry.arrays import SECOND_NS
from radiometry.signals import Signal


def signal(by_second, interval_s, instant=True):
    times_ns = np.array(list(by_second), np.int64) * SECOND_NS
    values = np.array(list(by_second.values()), float)
    return Signal(times_ns, values, np.zeros(len(values), np.uint8), interval_s * SECOND_NS, instant)


def grid(seconds, interval_s, instant=False):
    return Grid.of(signal(dict.fromkeys(seconds, 0), interval_s, instant))


def test_a_cloud_beside_the_sun_is_not_averaged_away():
    images = signal({0: 180, 20: 5, 40: 180, 60: 170, 80: 180, 100: 180}, 20)
    assert align_worst(images, grid([30, 90], 60), np.minimum).tolist() == [5, 170]
    assert align_worst(images, grid([30, 90], 60), np.maximum).tolist() == [180, 180]


def test_an_image_is_recent_for_less_than_a_minute_however_slow_the_camera():
    images = signal({0: 5, 600: 90}, 600)
    found = align_worst(images, grid([59, 60, 300, 540, 541], 1, instant=True), np.minimum)
    assert found == pytest.approx([5, np.nan, np.nan, np.nan, 90], nan_ok=True)


def test_a_logged_interval_holds_throughout_and_not_for_its_neighbours():
    logged = signal({300: 5, 900: 90}, 600, instant=False)
    found = align_worst(logged, grid([30, 570, 630, 1230], 60), np.minimum)
    assert found == pytest.approx([5, 5, 90, np.nan], nan_ok=True)


def test_no_image_at_all_tests_nothing():
    assert np.isnan(align_worst(signal({}, 1), grid([30], 60), np.minimum)).all()
