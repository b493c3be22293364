"""The shade method with an auxiliary diffuse pyranometer that bridges each sun phase (CHMI Eq. 1 and 1aa)."""

from functools import partial

import numpy as np

from radiometry.arrays import MINUTE_NS, Floats
from radiometry.comparison import Comparison
from radiometry.method import Method
from radiometry.quantities import Kind, Quantity
from radiometry.results import Outcome
from radiometry.settings import setting
from radiometry.thermopile import shade
from radiometry.thermopile.daytime_offset import report_daytime_offset
from radiometry.thermopile.lines import fit_line
from radiometry.thermopile.records import DiffuseRegression
from radiometry.thermopile.series import series_setting
from radiometry.thermopile.shade import Cycle, Diffuse, ShadeRun, ShadeSettings
from radiometry.thermopile.shade_points import ShadePoints, phase_setting
from radiometry.uncertainty.responsivity import Subtraction

_FEWEST_MINUTES_FOR_A_SLOPE = 5  # ours


class ModifiedShadeSettings(ShadeSettings):
    shade_minutes: float = shade.shade_minutes(10.0, "CHMI")
    max_sun_minutes: float = shade.longest_sun_phase(120.0)
    min_series_phases: int = series_setting(1, "Fewest sun phases in a series", source="ours", ge=1)
    min_auxiliary_variation: float = phase_setting(
        2.0, "Fit a slope where the auxiliary DHI varies by", "%", ge=0, le=100
    )
    black_and_white: str = setting(
        "",
        "Black-and-white pyranometer, among the references, that is shaded along",
        group="Thermal offset",
        source="CHMI",
        max_length=200,
    )


def regress_on_auxiliary(
    table: ShadePoints, signal_uv: Floats, cycle: Cycle, least_variation_percent: float
) -> Diffuse:
    """A line through the shaded minute means on both sides; their ratio where std/mean is too small."""
    auxiliary_w_m2 = table.points.reference[Quantity.DHI]
    rows = np.concatenate([cycle.before, cycle.after])
    times_ns = table.points.grid.times_ns
    # Minutes count from each side's first point, so that ten minutes of shade give ten means.
    before, after = (
        (times_ns[side] - times_ns[side[0]]) // MINUTE_NS for side in (cycle.before, cycle.after)
    )
    minutes = np.unique(np.concatenate([before, after + before[-1] + 1]), return_inverse=True)[1]
    x, y = (
        np.bincount(minutes, values[rows]) / np.bincount(minutes) for values in (auxiliary_w_m2, signal_uv)
    )

    varies = 100 * x.std() >= least_variation_percent * abs(x.mean())
    line = fit_line(x, y) if varies and len(x) >= _FEWEST_MINUTES_FOR_A_SLOPE else None
    if line:
        slope, intercept, residual_std = line.slope, line.intercept, line.residual_std
    else:
        # An auxiliary signal of nothing predicts nothing: the shade's own mean is all there is.
        slope, intercept = (y.mean() / x.mean(), 0.0) if x.mean() else (0.0, y.mean())
        residual_std = float(np.std(y - slope * x, ddof=1))
    regression = DiffuseRegression(
        slope=slope, intercept_uv=intercept, residual_std_uv=residual_std, minutes=len(x), ratio_only=not line
    )
    return Diffuse(lambda rows: slope * auxiliary_w_m2[rows] + intercept, regression)


def calibrate(comparison: Comparison, settings: ModifiedShadeSettings) -> Outcome:
    estimate = partial(regress_on_auxiliary, least_variation_percent=settings.min_auxiliary_variation)
    run = shade.run_shade(comparison, estimate, settings)
    points = run.table.points
    residual_uv = np.full(len(points), np.nan)
    for cycle, diffuse in zip(run.cycles, run.estimates, strict=True):
        for rows in (cycle.before, cycle.after):
            residual_uv[rows] = points.test[Quantity.GHI][rows] - diffuse.at(rows)
    outcome = shade.conclude_shade(
        comparison,
        run,
        settings,
        [_prediction(run)],
        auxiliary_w_m2=points.reference[Quantity.DHI],
        residual_uv=residual_uv,
    )
    if settings.black_and_white and outcome.result.responsivity:
        report_daytime_offset(
            comparison, run, estimate, settings.black_and_white, settings.cleaning_margin_minutes
        )
    return outcome


def _prediction(run: ShadeRun) -> Subtraction:
    """As on CHMI's sheets, u is the residuals' standard deviation over √(n − 1)."""
    value_uv, uncertainty_uv = np.zeros((2, len(run.beam_w_m2)))
    freedom = 0
    for cycle, phase, diffuse in zip(run.cycles, run.phases, run.estimates, strict=True):
        if (regression := phase.regression) and not phase.rejected_by:
            value_uv[cycle.sun] = diffuse.at(cycle.sun)
            uncertainty_uv[cycle.sun] = regression.residual_std_uv / np.sqrt(regression.minutes - 1)
            freedom += regression.minutes - (1 if regression.ratio_only else 2)
    origin = "the residuals of the regressions on the auxiliary pyranometer"
    return Subtraction("regression", "Predicted diffuse signal", origin, value_uv, uncertainty_uv, freedom)


def _companions(settings: ModifiedShadeSettings) -> list[str]:
    return [settings.black_and_white] if settings.black_and_white else []


METHOD = Method(
    name="modified-shade",
    title="Modified shade",
    summary="A pyranometer in and out of shade, against a pyrheliometer and an auxiliary diffuse sensor.",
    source="Pokorný (2021), the modified shade/unshade method of the Czech Hydrometeorological Institute",
    settings=ModifiedShadeSettings,
    kinds=(Kind.PYRANOMETER,),
    test_quantity=Quantity.GHI,
    reference_quantities=(Quantity.DNI, Quantity.DHI),
    calibrate=calibrate,
    presets={"cimo-settling": shade.LONG_SETTLING},
    companions=_companions,
)
