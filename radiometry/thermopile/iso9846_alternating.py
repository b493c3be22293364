"""A pyranometer in and out of shade against DNI·μ: ISO 9846:1993, alternating, as PSA 4.4 reports it."""

import numpy as np

from radiometry.arrays import Floats
from radiometry.comparison import Comparison
from radiometry.method import Method
from radiometry.quantities import Kind, Quantity
from radiometry.results import Outcome
from radiometry.thermopile import shade
from radiometry.thermopile.shade import Cycle, Diffuse, ShadeRun, ShadeSettings
from radiometry.thermopile.shade_points import ShadePoints
from radiometry.uncertainty.propagation import rectangular
from radiometry.uncertainty.responsivity import Subtraction


class AlternatingSettings(ShadeSettings):
    pass


def mean_of_neighbours(table: ShadePoints, signal_uv: Floats, cycle: Cycle) -> Diffuse:
    """Each shaded phase counts equally, whatever its length."""
    mean_uv = (signal_uv[cycle.before].mean() + signal_uv[cycle.after].mean()) / 2
    return Diffuse(lambda rows: np.full(len(rows), mean_uv))


def calibrate(comparison: Comparison, settings: AlternatingSettings) -> Outcome:
    run = shade.run_shade(comparison, mean_of_neighbours, settings)
    return shade.conclude_shade(comparison, run, settings, [_between_neighbours(run)])


def _between_neighbours(run: ShadeRun) -> Subtraction:
    """Ours: the diffuse signal lay anywhere between the two shaded phases, independently in each cycle.

    The scatter alone would not do, as the 1 % rules keep it small however unsteady the light.
    """
    value_uv, uncertainty_uv = np.zeros((2, len(run.beam_w_m2)))
    for cycle, phase in zip(run.cycles, run.phases, strict=True):
        value_uv[cycle.sun] = phase.diffuse_uv
        uncertainty_uv[cycle.sun] = rectangular(abs(phase.shade_after_uv - phase.shade_before_uv) / 2)
    origin = "the differences between the shaded phases before and after"
    return Subtraction(
        "diffuse_change", "Diffuse signal", origin, value_uv, uncertainty_uv, None, run.table.number
    )


METHOD = Method(
    name="iso9846-alternating",
    title="ISO 9846, alternating sun and shade",
    summary="A pyranometer that is shaded and unshaded in turn, against a reference pyrheliometer.",
    source="ISO 9846:1993, as reported by Nouri et al. (2016), section 4.4",
    settings=AlternatingSettings,
    kinds=(Kind.PYRANOMETER,),
    test_quantity=Quantity.GHI,
    reference_quantities=(Quantity.DNI,),
    calibrate=calibrate,
    presets={"cimo-settling": shade.LONG_SETTLING},
)
