"""A pyranometer's responsivity against the zenith angle (PSA 4.3.2.1 and Table 9; Oregon)."""

import numpy as np

from radiometry.arrays import Floats, Mask
from radiometry.sun import Sun
from radiometry.thermopile.records import AngularResponse, AngularValue, AngularWindow, StatedValue

HALF_WIDTH_DEG = 1.0
TABLE_ZENITHS_DEG = (40.0, 45.0, 60.0, 70.0, 80.0)
STATED_WINDOWS_DEG: dict[StatedValue, tuple[float, float]] = {"at_45": (45.0, 1.0), "mean_45_55": (50.0, 5.0)}


def angular_response(
    sun: Sun, ratio: Floats, used: Mask, beyond: Mask, series_mean: float
) -> AngularResponse:
    """From each point's V/E. The points `beyond` the zenith limit serve only the table's windows."""

    def window(zenith_deg: float, half_width_deg: float, among: Mask) -> AngularWindow:
        def value(points: Mask, responsivity: float) -> AngularValue:
            deviation = 100 * (responsivity / series_mean - 1)
            return AngularValue(responsivity=responsivity, deviation_percent=deviation, points=points.sum())

        am, pm = _halves(sun, among, zenith_deg, half_width_deg)
        morning, afternoon = (value(half, ratio[half].mean()) if half.any() else None for half in (am, pm))
        means = [half.responsivity for half in (morning, afternoon) if half]
        return AngularWindow(
            zenith_deg=zenith_deg,
            half_width_deg=half_width_deg,
            morning=morning,
            afternoon=afternoon,
            both=value(am | pm, sum(means) / len(means)) if means else None,
        )

    smallest, largest = sun.zenith_deg[used].min(), sun.zenith_deg[used].max()
    first, last = (int(zenith // (2 * HALF_WIDTH_DEG)) for zenith in (smallest, largest))
    return AngularResponse(
        bins=[window((2 * n + 1) * HALF_WIDTH_DEG, HALF_WIDTH_DEG, used) for n in range(first, last + 1)],
        table=[window(zenith, HALF_WIDTH_DEG, used | beyond) for zenith in (smallest, *TABLE_ZENITHS_DEG)],
        at_45=window(*STATED_WINDOWS_DEG["at_45"], used),
        mean_45_55=window(*STATED_WINDOWS_DEG["mean_45_55"], used),
    )


def window_weights(sun: Sun, used: Mask, zenith_deg: float, half_width_deg: float) -> Floats:
    """Weights that give a window's value: morning and afternoon count equally. All 0 for an empty one."""
    halves = [half / half.sum() for half in _halves(sun, used, zenith_deg, half_width_deg) if half.any()]
    return np.mean(halves, axis=0) if halves else np.zeros(len(used))


def window_warnings(sun: Sun, weights: Floats, zenith_deg: float, half_width_deg: float) -> list[str]:
    """Where the points of a stated value leave a good part of its window unseen."""
    seen = sun.select(weights > 0)
    warnings = []
    lowest, highest = seen.zenith_deg.min(), seen.zenith_deg.max()
    if max(lowest - zenith_deg, zenith_deg - highest) + half_width_deg > 2 * HALF_WIDTH_DEG:
        warnings.append(f"The stated value rests on zenith angles of {lowest:.1f}° to {highest:.1f}° only.")
    morning = seen.is_morning
    if morning.all() or not morning.any():
        half = "morning" if morning.all() else "afternoon"
        warnings.append(f"The stated value rests on the {half} alone, so a tilt does not cancel.")
    return warnings


def _halves(sun: Sun, among: Mask, zenith_deg: float, half_width_deg: float) -> tuple[Mask, Mask]:
    lowest, highest = zenith_deg - half_width_deg, zenith_deg + half_width_deg
    within = among & (sun.zenith_deg >= lowest) & (sun.zenith_deg < highest)
    return within & sun.is_morning, within & ~sun.is_morning
