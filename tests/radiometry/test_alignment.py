import numpy as np
import pytest

from radiometry.alignment import Grid, align, align_direction_deg
from radiometry.averaging import Blocks
from tests.radiometry.builders import signal_of


def gappy(generator, interval_s, instant, phase_s=0.0):
    seconds = np.arange(0, 3600, interval_s) + phase_s
    seconds = seconds[(generator.random(len(seconds)) > 0.3) & (np.abs(seconds - 1500) > 200)]
    flags = (generator.random(len(seconds)) < 0.05).astype(np.uint8) << 1
    return signal_of(seconds, generator.uniform(0, 1000, len(seconds)), interval_s, instant, flags)


@pytest.mark.parametrize("seed", range(12))
def test_a_faster_channel_is_the_plain_mean_of_its_samples_in_the_window(seed):
    generator = np.random.default_rng(seed)
    instant = bool(seed % 2)
    grid = Grid.of(gappy(generator, 60, instant, generator.integers(60)))
    fast = gappy(generator, generator.choice([1, 2, 5]), True)
    readings, half_ns = align(fast, grid), (5 if instant else 30) * 10**9
    for time_ns, value, flags in zip(grid.times_ns, readings.values, readings.flags, strict=True):
        offsets_ns = fast.times_ns - time_ns
        inside = (offsets_ns <= half_ns) & ((offsets_ns >= -half_ns) if instant else (offsets_ns > -half_ns))
        enough = inside.sum() >= max(1, half_ns // fast.interval_ns)
        assert value == pytest.approx(fast.values[inside].mean() if enough else np.nan, nan_ok=True)
        assert flags == fast.flags[inside].max(initial=0)


@pytest.mark.parametrize("seed", range(8))
def test_a_channel_of_the_same_rate_gives_its_nearest_value_and_bridges_no_gap(seed):
    generator = np.random.default_rng(seed)
    grid, other = Grid.of(gappy(generator, 60, False)), gappy(generator, 60, False, generator.integers(60))
    for time_ns, value in zip(grid.times_ns, align(other, grid).values, strict=True):
        distances_s = np.abs(other.times_ns - time_ns) / 1e9
        expected = other.values[distances_s.argmin()] if distances_s.min() <= 30 else np.nan
        assert value == pytest.approx(expected, nan_ok=True)


def test_wind_from_both_sides_of_north_averages_to_north():
    grid = Grid.of(signal_of([30], [0], 60, instant=False))
    assert align_direction_deg(signal_of([15, 45], [350, 10], 30), grid) == pytest.approx([0])


def test_a_block_needs_eight_usable_minutes_and_averages_only_those():
    minutes = np.arange(20.0)
    grid = Grid.of(signal_of(60 * minutes + 30, minutes, 60, instant=False))
    blocks = Blocks(grid, ~np.isin(minutes, [0, 1, 10, 11, 12]), 600 * 10**9, 480 * 10**9)
    assert blocks.complete.tolist() == [True, False]
    assert blocks.mean(minutes)[0] == 5.5
    assert blocks.grid.times_ns.tolist() == [300 * 10**9, 900 * 10**9]
