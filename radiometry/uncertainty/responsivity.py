"""The budget of a responsivity.

Every stated value is a weighted mean of the points' ratios, R = Σ w·V/E. An input that all points share
therefore has the sensitivity coefficient Σ w·∂(V/E)/∂x, which is CHMI's Eq. 1b to 1f summed over the points.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from radiometry.arrays import Floats, Integers, Mask, divide
from radiometry.campaign.spec import Instrument
from radiometry.comparison import Comparison
from radiometry.points import Points
from radiometry.quantities import Quantity, Scale
from radiometry.uncertainty.budget import Budget, BudgetInput, Distribution
from radiometry.uncertainty.loggers import add_logger_inputs
from radiometry.uncertainty.propagation import RESPONSIVITY_UNIT, Draft, rectangular
from radiometry.uncertainty.references import (
    add_reference_inputs,
    add_soiling_inputs,
    reliances,
)

_SCOPE = (
    "The uncertainty is that of the stated value under the conditions of this calibration. Use under other "
    "conditions adds the instrument's own errors, such as those of direction, temperature and ageing."
)


@dataclass(frozen=True)
class Subtraction:
    """Something estimated and taken off the signal."""

    name: str
    title: str
    origin: str
    value_uv: Floats
    uncertainty_uv: Floats
    degrees_of_freedom: float | None  # None for a rectangular distribution
    independent_by: Integers | None = None  # points with one number share their error; None: all do


@dataclass(frozen=True)
class Evidence:
    """The points behind a responsivity."""

    points: Points
    component: Quantity  # of the channel under test
    signal_uv: Floats  # V, after any subtraction
    reference_w_m2: Floats  # E, on the result's scale
    parts: Mapping[Quantity, Floats]  # the fraction of E that each kind of reference gives
    series: Integers
    weights: Floats  # those that give the mean of the series; 0 at a point that is not used
    subtractions: Sequence[Subtraction] = ()

    @property
    def ratio(self) -> Floats:
        return divide(self.signal_uv, self.reference_w_m2)


def responsivity_budget(
    comparison: Comparison, evidence: Evidence, weights: Floats, scale: Scale, zenith_half_width_deg: float
) -> Budget:
    """Of the value that `weights` give. The zenith angle plays no part for a pyrheliometer."""
    campaign, points, used = comparison.measurements.campaign, evidence.points, weights > 0
    weights, ratio = weights[used], evidence.ratio[used]
    terms, per_uv = weights * ratio, weights / evidence.reference_w_m2[used]
    draft = Draft(float(terms.sum()), RESPONSIVITY_UNIT, notes=[_SCOPE])

    relied_on = reliances(
        campaign,
        points.grid.times_ns[used],
        {which: values[used] for which, values in points.each_reference.items()},
        {quantity: -terms * part[used] for quantity, part in evidence.parts.items()},
    )
    add_reference_inputs(draft, campaign, relied_on, scale)
    for reference in comparison.references.measuring(Quantity.DNI):
        for reliance in relied_on:
            if (reliance.instrument.key, reliance.quantity) == (reference.key, Quantity.DNI):
                start_ns = int(reference.signal.times_ns[0])
                add_soiling_inputs(draft, reliance, comparison.references.soiling, start_ns)

    # One channel reads sun and shade, so its gain acts on their difference and its offset counts once.
    channels = [
        pair for pair in campaign.channels_of(comparison.key) if pair[1].quantity == evidence.component
    ]
    add_logger_inputs(draft, comparison.key, channels, draft.value / 100, per_uv.sum())
    draft.inputs += [_subtraction_input(each, weights, per_uv, used) for each in evidence.subtractions]

    if evidence.component == Quantity.GHI:
        zenith_deg = points.sun.zenith_deg[used]
        per_degree = np.radians(
            np.sum(terms * _beam_fraction(evidence)[used] * np.tan(np.radians(zenith_deg)))
        )
        if Quantity.DNI in evidence.parts:
            draft.inputs.append(_zenith_input(float(weights @ zenith_deg), zenith_half_width_deg, per_degree))
        _add_levelling(draft, comparison.instrument, per_degree)
        for reliance in relied_on:
            if reliance.quantity == Quantity.GHI:
                _add_levelling(draft, reliance.instrument, per_degree * reliance.effect.sum() / draft.value)

    _add_scatter(draft, evidence.series[used], weights * (ratio - draft.value))
    return draft.propagate()


def _beam_fraction(evidence: Evidence) -> Floats:
    """Tilt acts on the beam alone. Where no reference says how much that is, all is taken as beam."""
    if Quantity.DNI in evidence.parts:
        return evidence.parts[Quantity.DNI]
    points = evidence.points
    beam_w_m2 = points.reference.get(Quantity.DNI, np.nan) * points.sun.cos_zenith
    return np.clip(np.nan_to_num(divide(beam_w_m2, points.reference[Quantity.GHI]), nan=1), 0, 1)


def _subtraction_input(each: Subtraction, weights: Floats, per_uv: Floats, used: Mask) -> BudgetInput:
    groups = np.zeros(len(weights), np.int64) if each.independent_by is None else each.independent_by[used]
    effects = np.bincount(groups, per_uv * each.uncertainty_uv[used])
    return BudgetInput(
        name=each.name,
        title=each.title,
        value=weights @ each.value_uv[used],
        unit="µV",
        distribution=Distribution.STUDENT if each.degrees_of_freedom else Distribution.RECTANGULAR,
        standard_uncertainty=np.linalg.norm(effects) / per_uv.sum(),
        degrees_of_freedom=each.degrees_of_freedom,
        sensitivity=-per_uv.sum(),
        origin=each.origin,
    )


def _zenith_input(zenith_deg: float, half_width_deg: float, per_degree: float) -> BudgetInput:
    return BudgetInput(
        name="zenith",
        title="Solar zenith angle",
        value=zenith_deg,
        unit="°",
        distribution=Distribution.RECTANGULAR,
        standard_uncertainty=rectangular(half_width_deg),
        sensitivity=per_degree,
        origin=f"± {half_width_deg:g}°, from the setting zenith_uncertainty",
    )


def _add_levelling(draft: Draft, instrument: Instrument, per_degree: float) -> None:
    """As CHMI does, a tilt is a change of the zenith angle: the worst case, and that of a tracker."""
    if instrument.levelling_deg is None:
        draft.not_recorded.append(f"Levelling of {instrument.key}")
        return
    draft.inputs.append(
        BudgetInput(
            name="levelling",
            title=f"Levelling, {instrument.key}",
            instrument=instrument.key,
            value=0,
            unit="°",
            distribution=Distribution.RECTANGULAR,
            standard_uncertainty=rectangular(instrument.levelling_deg),
            sensitivity=per_degree,
            origin=f"± {instrument.levelling_deg:g}°, from its record",
        )
    )


def _add_scatter(draft: Draft, series: Integers, weighted_residuals: Floats) -> None:
    """Series count as independent and their points do not. For the mean of n series this is s/√n."""
    sums = np.bincount(np.unique(series, return_inverse=True)[1], weighted_residuals)
    count = len(sums)
    if count < 2:
        draft.incomplete_because.append("The value rests on one series, so its scatter is not known.")
        return
    draft.inputs.append(
        BudgetInput(
            name="scatter",
            title="Scatter of the series",
            value=draft.value,
            unit=draft.unit,
            distribution=Distribution.STUDENT,
            standard_uncertainty=np.sqrt(count / (count - 1) * np.sum(sums**2)),
            degrees_of_freedom=count - 1,
            sensitivity=1,
            origin=f"the standard error of {count} series",
        )
    )
