"""When a pyranometer was shaded, and which of its samples have settled since. All of this is ours."""

from dataclasses import dataclass, replace

import numpy as np

from radiometry.alignment import is_slower, nearest
from radiometry.arrays import MINUTE_NS, SECOND_NS, Floats, Integers, Mask, divide, runs_of
from radiometry.errors import InputError
from radiometry.signals import Signal

_LONGEST_GAP_IN_A_PHASE_NS = 5 * MINUTE_NS
_LONGEST_HARMLESS_GAP_NS = 30 * SECOND_NS
_STEP_REACH_NS = 15 * SECOND_NS  # a switch is judged by the signal this long before and after it
_STEADY_BEAM = 0.2  # the largest relative change of the beam across a switch that can be told
_SMALLEST_STEP = 0.2  # of the signal
_PROMPT_SWITCH = 0.75  # a mean that has made less of its step holds the switch somewhere inside


@dataclass(frozen=True)
class Phases:
    """Stretches of sun and of shade, numbered from 0. `number` and `unsettled` share the signal's samples."""

    number: Signal  # only where the state is known
    unsettled: Signal  # 1 or 0; 1 also where the state is not known
    shaded: Mask  # from here on, one value for each phase
    start_ns: Integers
    end_ns: Integers
    follows: Mask  # it begins where the one before ends

    @property
    def flanked(self) -> Mask:
        """Sun phases with shade directly before and after."""
        return ~self.shaded & self.follows & np.append(self.follows[1:], False)[: len(self.shaded)]


def logged_state(signal: Signal, channel: Signal) -> Floats:
    """1, 0 or NaN for each sample. A mean between the two holds a switch, and is not known."""
    clear = np.isclose(channel.values, 0, atol=0.01) | np.isclose(channel.values, 1, atol=0.01)
    if len(channel) and (clear.mean() < 0.5 or np.abs(channel.values - 0.5).max() > 0.51):
        raise InputError('The "shaded" channel must be 1 in the shade and 0 in the sun. Check its scale.')
    state = channel.with_values(np.where(clear, np.round(channel.values), np.nan))
    return nearest(state, signal.times_ns, max(channel.interval_ns, signal.interval_ns) // 2).values


def detected_state(signal: Signal, beam_w_m2: Floats) -> Floats:
    """1, 0 or NaN for each sample, from the steps that the signal makes while the beam does not.

    `beam_w_m2` is DNI·μ, and NaN where it is too weak. A switch changes the signal by the responsivity times
    the beam, so its size is learnt from the median step. A stretch with no switch stays unknown.
    """
    values, count = signal.values, len(signal)
    reach = max(1, round(_STEP_REACH_NS / signal.interval_ns))
    rows = np.arange(count)
    before, after = np.maximum(rows - 1 - reach, 0), np.minimum(rows + reach, count - 1)
    beam = (beam_w_m2[before] + beam_w_m2[after]) / 2
    steady = (np.abs(beam_w_m2[after] - beam_w_m2[before]) <= _STEADY_BEAM * beam) & ~np.isnan(beam_w_m2)
    steady &= signal.times_ns[after] - signal.times_ns[before] <= (4 * reach + 2) * signal.interval_ns
    steady &= (signal.flags[before] | signal.flags | signal.flags[after]) == 0
    step = np.where(steady, divide(values[after] - values[before], beam), 0)

    state = np.full(count, np.nan)
    large = np.abs(step) * beam > _SMALLEST_STEP * np.maximum(np.abs(values[before]), np.abs(values[after]))
    peaks = [np.abs(step[first:stop]).max() for first, stop in zip(*runs_of(large), strict=True)]
    if not peaks:
        return state
    change, threshold = np.diff(values, prepend=values[0]), np.median(peaks) / 2
    switches = sorted(
        (first + np.argmax(direction * change[first:stop]), new_state)
        for direction, new_state in ((-1, 1.0), (1, 0.0))
        for first, stop in zip(*runs_of(direction * step > threshold), strict=True)
    )
    at, becomes = np.array([row for row, _ in switches]), np.array([new for _, new in switches])
    for first, stop in zip(*runs_of(steady), strict=True):
        own = slice(*np.searchsorted(at, [first, stop]))
        if len(at[own]):
            # Between two switches in one direction another was missed.
            since, until = np.append(np.nan, becomes[own]), np.append(1 - becomes[own], np.nan)
            known = np.where(np.abs(since - until) > 0, np.nan, np.fmax(since, until))
            state[first:stop] = np.repeat(known, np.diff([first, *at[own], stop]))
    return state


def find_phases(
    signal: Signal, state: Floats, settling_s: float, guard_s: float, slack_ns: int = 0
) -> Phases:
    """A sample is unsettled from `guard_s` before a switch or a gap until `settling_s` after it.

    The two samples beside a switch always are. `slack_ns` is how much less well than that its time is known.
    """
    known = signal.select(~np.isnan(state))
    shaded, times_ns, half_ns = state[~np.isnan(state)] == 1, known.times_ns, known.half_width_ns
    steps_ns = np.diff(times_ns)
    switch = shaded[1:] != shaded[:-1]
    long_gap = steps_ns > max(_LONGEST_GAP_IN_A_PHASE_NS, 3 * known.interval_ns)
    starts = np.append(True, switch | long_gap)[: len(known)]
    first = np.flatnonzero(starts)

    # The shade may have come and gone in a gap, and before the first sample.
    blind = steps_ns > max(_LONGEST_HARMLESS_GAP_NS, 1.5 * known.interval_ns)
    new = np.flatnonzero(switch | long_gap | blind) + 1
    latest_ns = times_ns[new] + np.where(_is_late(known.values, new), half_ns, -half_ns) + slack_ns
    earliest_ns = times_ns[new - 1] + half_ns - slack_ns
    settling_ns, guard_ns = round(settling_s * SECOND_NS), round(guard_s * SECOND_NS)
    from_ns = np.minimum(earliest_ns - guard_ns, times_ns[new - 1])
    until_ns = np.maximum(latest_ns + settling_ns, times_ns[new])
    at_first = [(time_ns, time_ns - half_ns + settling_ns) for time_ns in times_ns[:1]]
    unsettled = signal.touching([*zip(from_ns, until_ns, strict=True), *at_first]) | np.isnan(state)
    return Phases(
        number=replace(known, values=np.cumsum(starts) - 1.0),
        unsettled=replace(signal, values=unsettled.astype(np.float64)),
        shaded=shaded[first],
        start_ns=times_ns[first] - half_ns,
        end_ns=times_ns[np.append(first[1:], len(known))[: len(first)] - 1] + half_ns,
        follows=np.append(False, ~long_gap)[first],
    )


def slack_of(channel: Signal, signal: Signal) -> int:
    """A `shaded` channel slower than the signal places a switch no better than its own interval."""
    return channel.interval_ns // 2 if is_slower(channel, than=signal) else 0


def _is_late(values: Floats, new: Integers) -> Mask:
    old, settled = values[np.maximum(new - 2, 0)], values[np.minimum(new + 1, len(values) - 1)]
    return ~(divide(values[new] - old, settled - old) >= _PROMPT_SWITCH)
