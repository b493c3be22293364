"""Signals that move too little or too fast. Both tests are ours, and look at every sample."""

import numpy as np

from radiometry.arrays import MINUTE_NS, SECOND_NS, Integers, Mask, Times, mask_of, runs_of
from radiometry.signals import Signal

_FEWEST_STUCK_SAMPLES = 3  # two equal ten-minute means are chance
_WIDEST_SWING_W_M2 = 2000.0  # from darkness to the brightest cloud edge


def stuck(signal: Signal, above: float, minutes: float) -> Mask:
    """Samples that stay exactly constant, above a level in the signal's unit, for `minutes` or more."""
    repeats = (signal.values[1:] == signal.values[:-1]) & (signal.values[1:] > above)
    rows = np.flatnonzero(repeats)
    repeats[rows] = _steps_ns(signal, rows) <= max(2 * signal.interval_ns, MINUTE_NS)
    first, last = runs_of(repeats)
    duration_ns = signal.times_ns[last] - signal.times_ns[first] + 2 * signal.half_width_ns
    long_enough = (duration_ns >= minutes * MINUTE_NS) & (last - first + 1 >= _FEWEST_STUCK_SAMPLES)
    return mask_of(first[long_enough], last[long_enough] + 1, len(signal))


def jumps(signal: Signal, max_w_m2_per_s: float) -> Mask:
    """Both neighbours of a change faster than the limit.

    A cloud's edge needs seconds to cross the sun's disc, so the limit is a rate. Steps under a second count
    as a second; at a minute's spacing no possible change exceeds it.
    """
    changes = np.diff(signal.values)
    rows = np.flatnonzero((changes > max_w_m2_per_s) | (changes < -max_w_m2_per_s))
    first = rows[np.abs(changes[rows]) > max_w_m2_per_s * (_steps_ns(signal, rows) / SECOND_NS)]
    return mask_of(first, first + 2, len(signal))


def shows_jumps(signal: Signal, max_w_m2_per_s: float) -> bool:
    """Whether it is sampled fast enough for any real swing of irradiance to exceed the limit."""
    return max_w_m2_per_s * signal.interval_ns / SECOND_NS < _WIDEST_SWING_W_M2


def _steps_ns(signal: Signal, rows: Integers) -> Times:
    return signal.times_ns[rows + 1] - signal.times_ns[rows]
