"""The aligned table of a shade method. Shaded rows need no reference DNI: a cavity may rest meanwhile."""

from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np

from radiometry.alignment import Grid, align, nearest
from radiometry.arrays import Floats, Integers, Mask, Times
from radiometry.comparison import Comparison
from radiometry.points import Points
from radiometry.quantities import Quantity
from radiometry.references import Reference
from radiometry.settings import Settings, setting
from radiometry.signals import Signal
from radiometry.sun import locate_sun
from radiometry.thermopile import phases
from radiometry.thermopile.phases import Phases
from radiometry.thermopile.point_filters import lowest_dni

GHI, DNI = Quantity.GHI, Quantity.DNI
_DETECTS_FROM = 0.5  # of min_dni, so that the edges of phases which the filter cuts short are still found


def phase_setting(default: Any, title: str, unit: str = "", source: str = "ours", **limits: Any) -> Any:
    return setting(default, title, unit, group="Phases", source=source, **limits)


class PhaseSettings(Settings):
    min_dni: float = lowest_dni(300.0, "ours")
    settling_seconds: float = phase_setting(60.0, "Leave out after a switch", "s", ge=0, le=3600)
    guard_seconds: float = phase_setting(10.0, "Leave out before a switch", "s", ge=0, le=3600)


@dataclass(frozen=True)
class ShadePoints:
    points: Points
    phases: Phases
    phases_from: Literal["channel", "signal"]
    number: Integers  # each point's phase; −1 where it is not known
    shaded: Mask
    settled: Mask

    @property
    def sun_phases_found(self) -> int:
        """In daylight, with shade on both sides."""
        return int(np.isin(np.flatnonzero(self.phases.flanked), self.number).sum())


def shade_points(comparison: Comparison, signal_uv: Signal, settings: PhaseSettings) -> ShadePoints:
    channel = comparison.measurements.auxiliary(Quantity.SHADED, comparison.key)
    if channel is None:
        state, slack_ns = phases.detected_state(signal_uv, _rough_beam(comparison, signal_uv, settings)), 0
    else:
        state, slack_ns = phases.logged_state(signal_uv, channel), phases.slack_of(channel, signal_uv)
    found = phases.find_phases(signal_uv, state, settings.settling_seconds, settings.guard_seconds, slack_ns)

    def place(times_ns: Times) -> tuple[Integers, Mask]:
        values = nearest(found.number, times_ns, signal_uv.interval_ns // 2).values
        number = np.nan_to_num(values, nan=-1).astype(np.int64)
        return number, np.append(found.shaded, False)[number]

    grid = comparison.references.grid_with([signal_uv])
    in_shade_ns = _times_for_shade(comparison, signal_uv, grid)
    times_ns = np.union1d(grid.times_ns[~place(grid.times_ns)[1]], in_shade_ns[place(in_shade_ns)[1]])
    grid = replace(grid, times_ns=times_ns)
    points = comparison.points({GHI: signal_uv}, grid=grid, without_beam=place(times_ns)[1])
    number, shaded = place(points.grid.times_ns)
    settled = (align(found.unsettled, points.grid).values == 0) & (number >= 0)
    return ShadePoints(points, found, "signal" if channel is None else "channel", number, shaded, settled)


def _auxiliaries(comparison: Comparison) -> list[Reference]:
    return [each for each in comparison.references.involved if each.quantity != DNI]


def _times_for_shade(comparison: Comparison, signal_uv: Signal, grid: Grid) -> Times:
    """The slowest signal's own samples, or the grid's windows end to end where those are longer."""
    signals = [signal_uv, *(reference.signal for reference in _auxiliaries(comparison))]
    slowest = max(signals, key=lambda signal: signal.interval_ns)
    window_ns = 2 * grid.half_window_ns
    if slowest.interval_ns >= 0.75 * min(window_ns, grid.interval_ns):
        return slowest.times_ns
    return np.unique(slowest.times_ns // window_ns) * window_ns + window_ns // 2


def _rough_beam(comparison: Comparison, signal_uv: Signal, settings: PhaseSettings) -> Floats:
    """DNI·μ at the signal's samples. It is interpolated, and so serves only to find the switches."""
    times_ns = signal_uv.times_ns
    grid = comparison.references.grid_with([signal_uv])
    readings = comparison.references.on(grid)[DNI].combined
    if not (readings.usable.any() and len(times_ns)):
        return np.full(len(times_ns), np.nan)
    dni = np.interp(times_ns, grid.times_ns[readings.usable], readings.values[readings.usable])
    site = comparison.site
    cos_zenith = locate_sun(times_ns, site.latitude, site.longitude, site.altitude).cos_zenith
    return np.where((dni >= _DETECTS_FROM * settings.min_dni) & (cos_zenith > 0), dni * cos_zenith, np.nan)
