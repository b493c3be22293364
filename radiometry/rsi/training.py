"""A long campaign's screened means, as the fit of a correction set takes them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from radiometry.arrays import Integers, Mask, divide
from radiometry.campaign.measurements import Measurements
from radiometry.campaign.plan import plan_calibration
from radiometry.campaign.spec import Calibration
from radiometry.comparison import Comparison
from radiometry.errors import InputError
from radiometry.quantities import Quantity
from radiometry.references import References
from radiometry.rsi import vigking
from radiometry.rsi.bench import Bench
from radiometry.rsi.corrector import Irradiances
from radiometry.rsi.fitting import RsiSettings
from radiometry.rsi.forms import DHI, DNI, GHI
from radiometry.rsi.raw import RawData
from radiometry.validation import validated


@dataclass(frozen=True)
class TrainingData:
    """One sensor in one campaign."""

    campaign: str
    instrument: str
    sensor: int | None
    simulated: bool
    raw: RawData
    reference: Irradiances
    usable: dict[Quantity, Mask]  # the points of each component
    days: Integers  # since 1970, by solar time
    warnings: list[str]


def training_data(
    measurements: Measurements,
    instrument: str,
    references: Sequence[str],
    settings: Mapping[str, Any] | None = None,
) -> list[TrainingData]:
    """An entry for each of the instrument's sensors. `settings` are those of rsi-vigking.

    Ours: as the set does not exist yet, outliers are judged after King, Augustyn and Vignola's corrections.
    """
    campaign = measurements.campaign
    job = {
        "method": vigking.METHOD.name,
        "instruments": [instrument],
        "references": list(references),
        "settings": dict(settings or {}),
    }
    plan = plan_calibration(campaign, validated(Calibration, job))
    assert isinstance(plan.settings, RsiSettings)
    standards = References(measurements, plan.standards, plan.method.reference_quantities, plan.settings)
    found = []
    for sensor in campaign.sensors_of(instrument) or (None,):
        comparison = Comparison(
            measurements, standards, instrument, plan.method.name, plan.settings, sensor=sensor
        )
        try:
            bench = Bench(comparison, plan.settings, vigking.chain)
            usable = _usable(bench, plan.settings)
        except InputError as error:
            raise InputError(f"{instrument} in {campaign.name}: {error}") from None
        keep = np.logical_or.reduce(list(usable.values()))
        warnings = [finding.message for finding in comparison.clock_findings()] + standards.warnings
        found.append(
            TrainingData(
                campaign.name,
                instrument,
                sensor,
                campaign.simulated,
                bench.raw.select(keep),
                {quantity: bench.reference[quantity][keep] for quantity in usable},
                {quantity: mask[keep] for quantity, mask in usable.items()},
                bench.days[keep],
                warnings + measurements.warnings_about([instrument, *references, None]),
            )
        )
    return found


def _usable(bench: Bench, settings: RsiSettings) -> dict[Quantity, Mask]:
    if bench.raw.corrected & {GHI, DHI}:
        raise InputError("a correction set is fitted to raw channels, but these are marked as corrected.")
    plausible = bench.horizontal_ledger({}, settings).kept
    draft: dict[str, float] = {}
    for quantity in (GHI, DHI):
        if quantity in bench.corrected:
            ratios = divide(bench.reference[quantity], bench.applied(draft)[quantity])[plausible]
            ratios = ratios[ratios > 0]
            draft[quantity] = float(np.clip(np.median(ratios), 0.5, 2)) if len(ratios) else 1.0
    values = bench.applied(draft)
    horizontal = bench.horizontal_ledger(values, settings)
    if horizontal.kept.sum() < settings.min_points:
        raise InputError(f"too few points for a fit. {horizontal.why_too_few()}")
    if not bench.raw.has_dhi:
        return {GHI: horizontal.kept}
    return {GHI: horizontal.kept, DHI: horizontal.kept, DNI: bench.direct_ledger(values[DNI], settings).kept}
