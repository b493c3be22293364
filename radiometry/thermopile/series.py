"""The series rule, shared by ISO 9059, ISO 9846 continuous and ISO 9847 (PSA 4.2.1 and 4.3.1)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from radiometry.arrays import DAY_NS, MINUTE_NS, SECOND_NS, Floats, Integers, Mask, Times, divide, to_datetime
from radiometry.comparison import Comparison
from radiometry.filters import Check, Ledger, check
from radiometry.method import Preset
from radiometry.points import Points
from radiometry.quantities import Quantity
from radiometry.results import Outcome, Series
from radiometry.settings import Settings, setting
from radiometry.thermopile.point_filters import sun_high_enough
from radiometry.thermopile.statement import (
    PyranometerSettings,
    StatementSettings,
    conclude,
    on_scale,
    shown_responsivity,
)
from radiometry.uncertainty.references import component_parts
from radiometry.uncertainty.responsivity import Evidence, Subtraction

WHOLE_SERIES = Preset("PSA 4.2.1: a deviating point drops its series", {"outlier_action": "series"})
_NEW_RUN_AFTER_NS = 60 * MINUTE_NS  # a cavity's run numbers may start again after a pause


def series_setting(default: Any, title: str, unit: str = "", source: str = "PSA 4.2.1", **limits: Any) -> Any:
    return setting(default, title, unit, group="Series", source=source, **limits)


def series_minutes(default: float, source: str) -> Any:
    return series_setting(default, "Length of a series", "min", source, ge=1, le=1440)


def point_deviation(default: float, source: str) -> Any:
    return series_setting(default, "Largest deviation of a point from its series", "%", source, gt=0)


def series_deviation(default: float) -> Any:
    return series_setting(default, "Largest deviation of a series from the median", "%", "ours", gt=0)


class SeriesSettings(StatementSettings, Settings):
    series_minutes: float = series_minutes(40.0, "PSA 4.2.1")
    max_point_deviation: float = point_deviation(2.0, "PSA 4.2.1")
    outlier_action: Literal["point", "series"] = series_setting("point", "A deviating point removes the")
    min_series_points: int = series_setting(10, "Fewest points in a series", ge=1)
    max_series_loss: float = series_setting(
        50.0, "Most points a series may lose", "%", "PSA 4.3.1", ge=0, le=100
    )
    drop_stray_series: bool = series_setting(True, "Drop stray series", source="ours")
    max_series_deviation: float = series_deviation(2.0)


@dataclass(frozen=True)
class SeriesFit:
    numbers: Integers  # each point's series
    table: list[Series]  # every series that had a point after the point filters

    @property
    def kept(self) -> list[Series]:
        return [series for series in self.table if series.rejected_by is None]


def number_series(times_ns: Times, minutes: float, run_numbers: Floats | None = None) -> Integers:
    """Each point's series, from 0: blocks aligned to UTC midnight, or a cavity's own runs."""
    length_ns = round(minutes * MINUTE_NS)
    block_starts_ns = times_ns - times_ns % DAY_NS % length_ns
    starts = np.diff(block_starts_ns) != 0
    if run_numbers is not None:
        numbered = ~np.isnan(run_numbers)
        new_run = (np.diff(run_numbers) != 0) | (np.diff(times_ns) > _NEW_RUN_AFTER_NS)
        starts = np.where(numbered[1:] | numbered[:-1], new_run, starts)
    return np.cumsum(np.append(0, starts))[: len(times_ns)]


def apply_series_rule(
    times_ns: Times,
    numbers: Integers,
    signal_uv: Floats,
    reference_w_m2: Floats,
    ledger: Ledger,
    settings: SeriesSettings,
) -> SeriesFit:
    """R_j = ΣV/ΣE for each series, with its outliers, short series and stray series entered in the ledger."""
    count = int(numbers.max(initial=-1)) + 1

    def tally(kept: Mask) -> tuple[Integers, Floats]:
        sums = [_sum_by(numbers[kept], values[kept], count) for values in (signal_uv, reference_w_m2)]
        return np.bincount(numbers[kept], minlength=count), divide(*sums)

    def per_series(name: str, title: str, rule: str, passes: Mask) -> Check:
        rejected_by[~passes & (rejected_by == "")] = name
        return check(name, title, rule, passes[numbers])

    rejected_by = np.full(count, "", dtype=object)
    candidates = ledger.kept
    points_before, first_estimate = tally(candidates)

    close = _within(divide(signal_uv, reference_w_m2), first_estimate[numbers], settings.max_point_deviation)
    outlier = (
        "max_point_deviation",
        "Point deviation",
        f"within {settings.max_point_deviation:g} % of its series",
    )
    if settings.outlier_action == "series":
        ledger.apply(per_series(*outlier, tally(candidates & ~close)[0] == 0))
    else:
        ledger.apply(check(*outlier, close))
    points, responsivity = tally(ledger.kept)

    fewest, loss = settings.min_series_points, settings.max_series_loss
    lost_few = 100 * (points_before - points) <= loss * points_before
    ledger.apply(
        per_series("min_series_points", "Short series", f"at least {fewest} points", points >= fewest),
        per_series("max_series_loss", "Scattered series", f"at most {loss:g} % of its points lost", lost_few),
    )
    if settings.drop_stray_series:
        remaining = responsivity[rejected_by == ""]
        median = np.median(remaining) if len(remaining) else np.nan
        rule = f"within {settings.max_series_deviation:g} % of the median series"
        near = _within(responsivity, np.full(count, median), settings.max_series_deviation)
        ledger.apply(per_series("max_series_deviation", "Stray series", rule, near))

    shown = np.where(points > 0, responsivity, first_estimate)
    candidate_ns, ends = times_ns[candidates], np.cumsum(points_before)
    table = [
        Series(
            number=int(j),
            start=to_datetime(candidate_ns[ends[j] - points_before[j]]),
            end=to_datetime(candidate_ns[ends[j] - 1]),
            points=int(points[j]),
            responsivity=shown[j],
            rejected_by=rejected_by[j] or None,
        )
        for j in np.flatnonzero(np.isfinite(shown))
    ]
    return SeriesFit(numbers, table)


def calibrate_by_series(
    comparison: Comparison,
    points: Points,
    component: Quantity,
    reference_w_m2: Floats,
    point_filters: list[Check],
    settings: SeriesSettings,
    subtractions: Sequence[Subtraction] = (),
) -> Outcome:
    """Screening, the method's point filters, then the series rule. `reference_w_m2` is on the WRR."""
    signal_uv, times_ns = points.test[component], points.grid.times_ns
    checks = [*points.screening(settings), *point_filters]
    points, reference_w_m2 = on_scale(points, settings), reference_w_m2 / settings.wrr_per_unit
    ledger = Ledger(len(points), *checks)
    numbers = number_series(
        times_ns, settings.series_minutes, comparison.references.run_numbers_on(points.grid)
    )
    fit = apply_series_rule(times_ns, numbers, signal_uv, reference_w_m2, ledger, settings)

    beyond = np.zeros(len(points), dtype=bool)
    if isinstance(settings, PyranometerSettings):
        wider = sun_high_enough(points, settings.table_max_zenith)
        again = Ledger(len(points), *(wider if each.name == wider.name else each for each in checks))
        apply_series_rule(times_ns, numbers, signal_uv, reference_w_m2, again, settings)
        beyond = again.kept & (points.sun.zenith_deg > settings.max_zenith)

    too_few = "" if fit.kept else ledger.why_too_few() + _too_slow(points.grid.interval_ns, settings)
    result = comparison.result(points, {component: ledger}, too_few)
    result.series_table = fit.table
    result.warnings += stray_warnings(
        fit.table, f"more than {settings.max_series_deviation:g} % from the median"
    )
    result.warnings += _chance_warnings(ledger)
    parts, columns = {component: np.ones(len(points))}, {}
    if component not in comparison.references.needed:
        dni, dhi = points.reference[Quantity.DNI], points.reference[Quantity.DHI]
        parts = component_parts(dni, dhi, points.sun.cos_zenith)
        columns["reference_dhi_w_m2"] = dhi
    used_w_m2 = np.where(ledger.kept, reference_w_m2, 0)
    weights = np.nan_to_num(divide(used_w_m2, _sum_by(numbers, used_w_m2)[numbers] * len(fit.kept)))
    evidence = Evidence(points, component, signal_uv, reference_w_m2, parts, numbers, weights, subtractions)
    conclude(result, comparison, evidence, settings, beyond)

    ratio = evidence.ratio
    test_w_m2 = signal_uv / shown_responsivity(result, ratio)
    columns |= {"signal_uv": signal_uv, "responsivity": ratio, "series": numbers.astype(np.float64)}
    return Outcome(result, points.table(component, ledger, reference_w_m2, test_w_m2, **columns))


def stray_warnings(table: Sequence[Series], how_far: str) -> list[str]:
    if not (strays := [series for series in table if series.rejected_by == "max_series_deviation"]):
        return []
    return [
        f"{len(strays)} stray series, {how_far}, {'was' if len(strays) == 1 else 'were'} dropped; the first "
        f"starts at {strays[0].start:%Y-%m-%d %H:%M} UTC. Look for a fault in the instrument or its mounting."
    ]


def _too_slow(interval_ns: int, settings: SeriesSettings) -> str:
    most = math.ceil(settings.series_minutes * MINUTE_NS / interval_ns)
    if most >= settings.min_series_points:
        return ""
    return (
        f" At one point every {interval_ns / SECOND_NS:g} s, a series of {settings.series_minutes:g} min "
        f"holds only {most}: raise series_minutes or lower min_series_points."
    )


def _chance_warnings(ledger: Ledger) -> list[str]:
    """Ours. The rule keeps what agrees, so its scatter looks small even where most points do not."""
    lost = ledger.removed_by("max_point_deviation", "max_series_loss", "max_series_deviation")
    if not 0 < (kept := int(ledger.kept.sum())) < lost:
        return []
    return [
        f"{lost} points were dropped for deviating and only {kept} are used, so these may agree by chance. "
        "Check the loggers' clocks and the instruments' mounting."
    ]


def _sum_by(numbers: Integers, values: Floats, count: int = 0) -> Floats:
    return np.bincount(numbers, values, count).astype(np.float64, copy=False)


def _within(values: Floats, centre: Floats, percent: float) -> Mask:
    return 100 * np.abs(divide(values, centre) - 1) <= percent
