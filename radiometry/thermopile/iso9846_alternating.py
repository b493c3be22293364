"""A pyranometer in and out of shade against DNI·μ: ISO 9846:1993, alternating, as PSA 4.4 reports it."""

import numpy as np

from radiometry.arrays import Floats
from radiometry.comparison import Comparison
from radiometry.method import Method
from radiometry.quantities import Kind, Quantity
from radiometry.results import Outcome
from radiometry.thermopile import shade
from radiometry.thermopile.shade import Cycle, Diffuse, ShadeSettings
from radiometry.thermopile.shade_points import ShadePoints


class AlternatingSettings(ShadeSettings):
    pass


def mean_of_neighbours(table: ShadePoints, signal_uv: Floats, cycle: Cycle) -> Diffuse:
    """Each shaded phase counts equally, whatever its length."""
    mean_uv = (signal_uv[cycle.before].mean() + signal_uv[cycle.after].mean()) / 2
    return Diffuse(lambda rows: np.full(len(rows), mean_uv))


def calibrate(comparison: Comparison, settings: AlternatingSettings) -> Outcome:
    return shade.conclude_shade(
        comparison, shade.run_shade(comparison, mean_of_neighbours, settings), settings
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
