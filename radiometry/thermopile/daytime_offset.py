"""The thermal offset by day, against a black-and-white pyranometer that is calibrated along (CHMI)."""

import numpy as np

from radiometry.alignment import align
from radiometry.comparison import Comparison
from radiometry.quantities import Quantity
from radiometry.signals import Flag
from radiometry.thermopile.lines import thinned
from radiometry.thermopile.records import DaytimeOffset
from radiometry.thermopile.shade import Estimator, ShadeRun

_CAVEAT = (
    "An estimate that changes no result. It takes the black-and-white pyranometer to be linear, settled and "
    "free of offset."
)
_LEAST_BEAM_SHARE = 0.1  # ours: with less of its signal lost in the shade, it was not shaded along


def report_daytime_offset(
    comparison: Comparison, run: ShadeRun, estimate: Estimator, key: str, cleaning_margin_minutes: float
) -> None:
    """Each sun phase gives both instruments a responsivity of the moment, S = (G − D)/(N·cos Z).

    The offset is the difference of their diffuse signals in W/m², D/S − D_bw/S_bw.
    """
    measurements = comparison.measurements
    signal = measurements.voltage_uv(key, Quantity.GHI)
    cleanings_ns = measurements.cleaning_periods_ns(key, cleaning_margin_minutes)
    signal_uv = align(
        signal.flagged(Flag.CLEANING, signal.touching(cleanings_ns)), run.table.points.grid
    ).unflagged

    offsets = []
    for cycle, phase in zip(run.cycles, run.phases, strict=True):
        if (
            phase.rejected_by
            or np.isnan(signal_uv[np.concatenate([cycle.before, cycle.sun, cycle.after])]).any()
        ):
            continue
        sun_uv, diffuse_uv = (
            signal_uv[cycle.sun].mean(),
            estimate(run.table, signal_uv, cycle).at(cycle.sun).mean(),
        )
        if sun_uv - diffuse_uv > _LEAST_BEAM_SHARE * abs(sun_uv):
            true_dhi_w_m2 = phase.beam_w_m2 * diffuse_uv / (sun_uv - diffuse_uv)
            offsets.append((phase.start, round(phase.diffuse_uv / phase.responsivity - true_dhi_w_m2, 4)))
    if not offsets:
        run.result.warnings.append(
            f"There is no daytime offset: the black-and-white pyranometer {key} has no data, or was not "
            "shaded along, in the sun phases used."
        )
        return
    values = np.array([offset for _, offset in offsets])
    run.result.daytime_offset = DaytimeOffset(
        instrument=key,
        offset_w_m2=values.mean(),
        std_w_m2=values.std(ddof=1) if len(values) > 1 else None,
        phases=len(values),
        caveat=_CAVEAT,
        sample=thinned(offsets),
    )
