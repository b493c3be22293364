"""Absolute cavity radiometers read only during the end of each open phase (PSA 3.1 and 3.2)."""

from collections.abc import Sequence
from dataclasses import replace

from radiometry.alignment import Grid
from radiometry.arrays import SECOND_NS
from radiometry.settings import Settings
from radiometry.signals import Signal


def at_window_middle(signal: Signal, settings: Settings) -> Signal:
    """The readings, moved from their stamps to the middle of the seconds that they stand for."""
    half_window_s = settings.cavity_window_seconds / 2
    shift_s = {
        "end_of_open": -half_window_s,
        "end_of_closed": -settings.cavity_closed_seconds - half_window_s,
        "start_of_open": settings.cavity_open_seconds - half_window_s,
        "middle_of_window": 0,
    }[settings.cavity_stamp]
    return replace(signal, times_ns=signal.times_ns + round(shift_s * SECOND_NS))


def pairing_ns(settings: Settings) -> int:
    return round(settings.cavity_pairing_seconds * SECOND_NS)


def cavity_grid(signals: Sequence[Signal], settings: Settings) -> Grid:
    """The first cavity's readings, and those of the others that pair with none before."""
    half_window_ns = round(settings.cavity_window_seconds / 2 * SECOND_NS)
    grid = Grid(signals[0].times_ns, signals[0].interval_ns, half_window_ns, instant=False)
    for signal in signals[1:]:
        grid = grid.extended_by(signal.times_ns, pairing_ns(settings))
    return grid
