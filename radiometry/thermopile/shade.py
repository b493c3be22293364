"""What both shade methods share: R_i = (V_sun − V_diffuse)/(DNI·μ) for each sun phase.

They differ in how they know V_diffuse, the signal that the shaded sensor would have given meanwhile.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from pydantic import model_validator

from radiometry.arrays import MINUTE_NS, Floats, Integers, Mask, to_datetime
from radiometry.comparison import Comparison
from radiometry.errors import InputError
from radiometry.filters import Check, Ledger, check
from radiometry.method import Preset
from radiometry.quantities import Quantity
from radiometry.results import Outcome, Result
from radiometry.sun import solar_days
from radiometry.thermopile import point_filters, thermal_offset
from radiometry.thermopile.lines import thinned
from radiometry.thermopile.point_filters import SkySettings
from radiometry.thermopile.records import DiffuseRegression, ShadeDetails, SunPhase, ThermalOffset
from radiometry.thermopile.series import stray_warnings
from radiometry.thermopile.shade_points import PhaseSettings, ShadePoints, phase_setting, shade_points
from radiometry.thermopile.shade_series import (
    ShadeSeriesSettings,
    form_series,
    series_rules,
    unsteady_warnings,
)
from radiometry.thermopile.statement import PyranometerSettings, conclude, on_scale, shown_responsivity
from radiometry.uncertainty.responsivity import Evidence, Subtraction

GHI, DNI = Quantity.GHI, Quantity.DNI
LONG_SETTLING = Preset("CIMO Guide: three minutes to settle", {"settling_seconds": 180.0})
_UNSETTLED_ABOVE_PERCENT = 0.1  # ours


def shade_minutes(default: float, source: str) -> Any:
    return phase_setting(default, "Most shade used on each side of a sun phase", "min", source, ge=1, le=720)


def longest_sun_phase(default: float) -> Any:
    return phase_setting(default, "Longest sun phase", "min", ge=1, le=720)


class ShadeSettings(
    thermal_offset.NightSettings, PyranometerSettings, ShadeSeriesSettings, SkySettings, PhaseSettings
):
    shade_minutes: float = shade_minutes(30.0, "ours")
    max_sun_minutes: float = longest_sun_phase(60.0)

    @model_validator(mode="after")
    def _allows_a_series(self) -> Self:
        if self.min_series_phases > self.series_phases:
            raise InputError("min_series_phases cannot exceed series_phases.")
        return self


@dataclass(frozen=True)
class Cycle:
    """The rows of one sun phase, and of the shade before and after it."""

    number: int
    before: Integers
    sun: Integers
    after: Integers


@dataclass(frozen=True)
class Diffuse:
    """A method's V_diffuse around one cycle."""

    at: Callable[[Integers], Floats]  # µV, for rows
    regression: DiffuseRegression | None = None


Estimator = Callable[[ShadePoints, Floats, Cycle], Diffuse]  # takes a signal in µV on the points


@dataclass(frozen=True)
class ShadeRun:
    """A shade calibration up to its series."""

    table: ShadePoints
    ledger: Ledger
    cycles: list[Cycle]
    phases: list[SunPhase]  # one for each cycle
    estimates: list[Diffuse]  # likewise
    beam_w_m2: Floats
    result: Result
    offset: ThermalOffset | None

    @property
    def kept_cycles(self) -> list[Cycle]:
        return [cycle for cycle, phase in zip(self.cycles, self.phases, strict=True) if not phase.rejected_by]


def run_shade(comparison: Comparison, estimate: Estimator, settings: ShadeSettings) -> ShadeRun:
    signal_uv = comparison.voltage_uv(GHI)
    table = shade_points(comparison, signal_uv, settings)
    ledger = Ledger(len(table.points), *_point_checks(table, settings))
    points = on_scale(table.points, settings)
    table = replace(table, points=points)
    beam_w_m2 = np.where(table.shaded, np.nan, points.reference[DNI] * points.sun.cos_zenith)

    cycles = _cycles(table, ledger.kept, settings)
    estimates = [estimate(table, points.test[GHI], cycle) for cycle in cycles]
    phases = [_sun_phase(table, beam_w_m2, *pair) for pair in zip(cycles, estimates, strict=True)]
    days = solar_days(points.grid.times_ns[[cycle.sun[0] for cycle in cycles]], comparison.site.longitude)
    series_table = form_series(phases, days.tolist(), settings)

    # A shaded point stays as long as one of the sun phases that it serves does.
    rule = "part of a sun phase with usable shade on both sides, or of that shade"
    ledger.apply(check("cycle", "Incomplete cycle", rule, _rows_of(cycles, len(points))))
    remaining = list(zip(cycles, phases, strict=True))
    for name, title, rule in series_rules(settings):
        remaining = [(cycle, phase) for cycle, phase in remaining if phase.rejected_by != name]
        ledger.apply(check(name, title, rule, _rows_of([cycle for cycle, _ in remaining], len(points))))

    result = comparison.result(
        points, {GHI: ledger}, "" if remaining else _why_too_few(table, ledger, phases)
    )
    result.conditions = points.conditions(ledger.kept & ~table.shaded)
    result.series_table = series_table
    result.warnings += stray_warnings(
        series_table, f"{settings.max_series_deviation:g} % or more from the mean"
    )
    result.warnings += unsteady_warnings(phases)
    result.shade = ShadeDetails(
        phases_from=table.phases_from,
        sun_phases_found=table.sun_phases_found,
        sun_phases_with_value=len(phases),
        phases=thinned(phases),
    )
    offset = thermal_offset.night_regression(comparison, signal_uv, settings)
    return ShadeRun(table, ledger, cycles, phases, estimates, beam_w_m2, result, offset)


def conclude_shade(
    comparison: Comparison,
    run: ShadeRun,
    settings: ShadeSettings,
    subtractions: Sequence[Subtraction] = (),
    **columns: Floats,
) -> Outcome:
    table, points, result = run.table, run.table.points, run.result
    signal_uv = points.test[GHI]
    diffuse_uv, series, phase_mean_uv, phase_responsivity = np.full((4, len(points)), np.nan)
    weights, beyond = np.zeros(len(points)), np.zeros(len(points), dtype=bool)
    only_low = run.ledger.rejected_by() == "max_zenith"
    kept_in = np.bincount([phase.series for phase in run.phases if not phase.rejected_by])
    for cycle, phase, diffuse in zip(run.cycles, run.phases, run.estimates, strict=True):
        between = np.arange(cycle.before[-1], cycle.after[0])
        whole = between[table.number[between] == cycle.number]
        diffuse_uv[whole], series[whole] = diffuse.at(whole), phase.series
        phase_responsivity[cycle.sun] = phase.responsivity
        for rows in (cycle.before, cycle.sun, cycle.after):
            phase_mean_uv[rows] = signal_uv[rows].mean()
        if not phase.rejected_by:
            share = kept_in[phase.series] * np.count_nonzero(kept_in)
            weights[cycle.sun] = run.beam_w_m2[cycle.sun] / run.beam_w_m2[cycle.sun].sum() / share
            beyond[whole] = only_low[whole] & (points.sun.zenith_deg[whole] <= settings.table_max_zenith)

    numbers = np.nan_to_num(series, nan=-1).astype(np.int64)
    beam_uv, parts = signal_uv - diffuse_uv, {DNI: np.ones(len(points))}
    evidence = Evidence(points, GHI, beam_uv, run.beam_w_m2, parts, numbers, weights, subtractions)
    conclude(result, comparison, evidence, settings, beyond)
    if result.series_mean:
        result.warnings += _settling_warnings(run, evidence.ratio / result.series_mean)
    elif result.series and table.phases_from == "channel":
        result.message += ' Or is the "shaded" channel 1 in the sun?'
    thermal_offset.report_offset(result, run.offset)

    test_w_m2 = beam_uv / shown_responsivity(result, evidence.ratio)
    columns = {
        "signal_uv": signal_uv,
        "responsivity": evidence.ratio,
        "series": series,
        "phase": np.where(table.number < 0, np.nan, table.number),
        "shaded": np.where(table.number < 0, np.nan, table.shaded),
        "settled": table.settled.astype(np.float64),
        "phase_mean_uv": phase_mean_uv,
        "phase_responsivity": phase_responsivity,
        "diffuse_uv": diffuse_uv,
        **columns,
    }
    return Outcome(result, points.table(GHI, run.ledger, run.beam_w_m2, test_w_m2, **columns))


def _point_checks(table: ShadePoints, settings: ShadeSettings) -> list[Check]:
    points, shaded = table.points, table.shaded

    def in_the_sun(each: Check) -> Check:
        return replace(each, failed=each.failed & ~shaded, tested=each.tested | shaded)

    settled = f"{settings.settling_seconds:g} s after a switch and {settings.guard_seconds:g} s before one"
    return [
        *(replace(each, tested=each.tested | shaded) for each in points.screening(settings)),
        in_the_sun(point_filters.enough_beam(points, settings.min_dni)),
        in_the_sun(point_filters.no_wind_from_the_sun(points, settings)),
        in_the_sun(point_filters.no_cloud_near_the_sun(points, settings)),
        check("phase", "Phase not known", "known to be in the sun or in the shade", table.number >= 0),
        check("settling", "Settling", settled, table.settled),
        in_the_sun(point_filters.sun_high_enough(points, settings.max_zenith)),
    ]


def _cycles(table: ShadePoints, usable: Mask, settings: ShadeSettings) -> list[Cycle]:
    phases, times_ns = table.phases, table.points.grid.times_ns
    rows = np.flatnonzero(usable)
    bounds = np.searchsorted(table.number[rows], np.arange(len(phases.shaded) + 1))
    short = phases.end_ns - phases.start_ns <= settings.max_sun_minutes * MINUTE_NS
    reach_ns = settings.shade_minutes * MINUTE_NS
    cycles = []
    for number in np.flatnonzero(phases.flanked & short):
        before, sun, after = (rows[bounds[n] : bounds[n + 1]] for n in (number - 1, number, number + 1))
        if not (len(before) and len(sun) and len(after)):
            continue
        before = before[times_ns[before[-1]] - times_ns[before] < reach_ns]
        after = after[times_ns[after] - times_ns[after[0]] < reach_ns]
        apart_ns = max(
            phases.start_ns[number] - times_ns[before[-1]], times_ns[after[0]] - phases.end_ns[number]
        )
        if apart_ns <= reach_ns + settings.settling_seconds / 60 * MINUTE_NS:
            cycles.append(Cycle(int(number), before, sun, after))
    return cycles


def _sun_phase(table: ShadePoints, beam_w_m2: Floats, cycle: Cycle, diffuse: Diffuse) -> SunPhase:
    points = table.points
    signal_uv, times_ns = points.test[GHI], points.grid.times_ns[cycle.sun]
    sun_uv, diffuse_uv, beam = (
        v.mean() for v in (signal_uv[cycle.sun], diffuse.at(cycle.sun), beam_w_m2[cycle.sun])
    )
    return SunPhase(
        number=cycle.number,
        series=0,
        start=to_datetime(times_ns[0]),
        end=to_datetime(times_ns[-1]),
        shade_start=to_datetime(points.grid.times_ns[cycle.before[0]]),
        shade_end=to_datetime(points.grid.times_ns[cycle.after[-1]]),
        points=len(cycle.sun),
        zenith_deg=points.sun.zenith_deg[cycle.sun].mean(),
        sun_uv=sun_uv,
        shade_before_uv=signal_uv[cycle.before].mean(),
        shade_after_uv=signal_uv[cycle.after].mean(),
        diffuse_uv=diffuse_uv,
        beam_w_m2=beam,
        responsivity=(sun_uv - diffuse_uv) / beam,
        regression=diffuse.regression,
    )


def _rows_of(cycles: Sequence[Cycle], length: int) -> Mask:
    mask = np.zeros(length, dtype=bool)
    for cycle in cycles:
        mask[cycle.before] = mask[cycle.sun] = mask[cycle.after] = True
    return mask


def _why_too_few(table: ShadePoints, ledger: Ledger, phases: Sequence[SunPhase]) -> str:
    if len(table.points) and not table.sun_phases_found:
        where = {"channel": 'in the "shaded" channel', "signal": "in the signal while the beam was steady"}
        lead = f"No sun phase with shade on both sides was found {where[table.phases_from]}."
    else:
        lead = f"No series is left. Sun phases found: {table.sun_phases_found}; with a value: {len(phases)}."
    return f"{lead} {ledger.why_too_few()}"


def _settling_warnings(run: ShadeRun, relative: Floats) -> list[str]:
    """A sensor that is still rising reads lower in the first half of its sun phases than in the second."""
    halves = [np.array_split(cycle.sun, 2) for cycle in run.kept_cycles if len(cycle.sun) > 1]
    rises = 100 * np.array([relative[late].mean() - relative[early].mean() for early, late in halves])
    if len(rises) < 3 or rises.mean() < max(
        _UNSETTLED_ABOVE_PERCENT, 3 * rises.std(ddof=1) / len(rises) ** 0.5
    ):
        return []
    return [
        f"The signal still rises by {rises.mean():.2f} % within the sun phases, so the responsivity is "
        "likely too low. Raise settling_seconds."
    ]
