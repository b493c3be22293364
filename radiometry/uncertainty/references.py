"""What the references bring into a budget: calibration, WRR factor, logger, scale and soiling."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from radiometry.arrays import Floats, Mask, Times, divide, to_ns
from radiometry.campaign.measurements import is_voltage
from radiometry.campaign.spec import Campaign, Change, Channel, Instrument, Standing
from radiometry.quantities import QUANTITIES, WRR_PER_SI, Kind, Quantity, Scale
from radiometry.screening.findings import SoilingStep
from radiometry.uncertainty.budget import BudgetInput, Distribution
from radiometry.uncertainty.loggers import add_logger_inputs
from radiometry.uncertainty.propagation import Draft, rectangular, scale_input

_RECORDED_AT_K = 2


@dataclass(frozen=True)
class Reliance:
    """How a result rests on one reference, at each point where it does."""

    instrument: Instrument
    quantity: Quantity
    times_ns: Times
    irradiance_w_m2: Floats  # on the WRR
    effect: Floats  # change of the result per relative change of that irradiance

    def select(self, keep: Mask) -> "Reliance":
        return Reliance(
            self.instrument, self.quantity, self.times_ns[keep], self.irradiance_w_m2[keep], self.effect[keep]
        )

    def by_standing(self) -> Iterator[tuple[Standing, "Reliance"]]:
        changes = sorted(self.instrument.changes, key=lambda change: change.since)
        in_force = np.searchsorted([to_ns(change.since) for change in changes], self.times_ns, side="right")
        for index, standing in enumerate((self.instrument, *changes)):
            if (part := self.select(in_force == index)).effect.any():
                yield standing, part


def component_parts(dni_w_m2: Floats, dhi_w_m2: Floats, cos_zenith: Floats) -> dict[Quantity, Floats]:
    """The fractions of DNI·μ + DHI that come from each."""
    beam = divide(dni_w_m2 * cos_zenith, dni_w_m2 * cos_zenith + dhi_w_m2)
    return {Quantity.DNI: beam, Quantity.DHI: 1 - beam}


def reliances(
    campaign: Campaign,
    times_ns: Times,
    each_reference: Mapping[tuple[str, Quantity], Floats],
    effects: Mapping[Quantity, Floats],
) -> list[Reliance]:
    """Shares each quantity's effect among the references that were averaged at each point."""
    found = []
    for quantity, effect in effects.items():
        alike = {key: values for (key, q), values in each_reference.items() if q == quantity}
        total = np.nansum(list(alike.values()), axis=0)
        for key, values in alike.items():
            own = np.nan_to_num(effect * divide(values, total))
            if own.any():
                found.append(
                    Reliance(campaign.instrument(key), quantity, times_ns, values, own).select(own != 0)
                )
    return found


def add_reference_inputs(
    draft: Draft, campaign: Campaign, relied_on: Sequence[Reliance], scale: Scale
) -> None:
    """References of one quantity are fully correlated, and so are the successive calibrations of one."""
    per_scale_ratio = draft.value if scale == Scale.SI else 0.0
    for reliance in relied_on:
        for standing, part in reliance.by_standing():
            _add_standing(draft, standing, part)
            if standing.scale == Scale.SI:
                per_scale_ratio += part.effect.sum()
        _add_logger(draft, campaign, reliance)
    # From an SI reference to an SI result the ratio cancels.
    if abs(per_scale_ratio) > 1e-9 * abs(draft.value):
        draft.inputs.append(scale_input(per_scale_ratio / WRR_PER_SI))


def add_soiling_inputs(draft: Draft, reliance: Reliance, steps: Sequence[SoilingStep], start_ns: int) -> None:
    """Ours. A correction grows from 1 at the cleaning before (at first `start_ns`) to its step r.

    The steps' measurement errors are independent. That the dirt came evenly is not known: had it come at
    once at an unknown time, the mean correction would lie anywhere from 1 to r.
    """
    key, total = reliance.instrument.key, reliance.effect.sum()
    steps = sorted((step for step in steps if step.instrument == key), key=lambda step: step.time)
    if reliance.instrument.kind == Kind.CAVITY and not steps:
        return  # it has no window
    correction = variance = half_width = 0.0
    known = np.zeros(len(reliance.times_ns), dtype=bool)
    for step in steps:
        from_ns, start_ns = start_ns, to_ns(step.time)
        within = (reliance.times_ns >= from_ns) & (reliance.times_ns < start_ns)
        if not within.any() or not (step.entered or step.applied == step.measured):
            continue
        known |= within
        weights = reliance.effect[within] / total
        grown = np.sum(weights * (reliance.times_ns[within] - from_ns) / (start_ns - from_ns))
        correction += grown * (step.applied - 1)
        half_width += weights.sum() * abs(step.applied - 1) / 2
        if step.entered or step.standard_uncertainty is None:
            draft.not_recorded.append(f"Uncertainty of the soiling steps entered for {key}")
        else:
            variance += (grown * step.standard_uncertainty) ** 2
    if not known.all():
        part = f" at {np.sum(~known)} of {len(known)} points" if known.any() else ""
        draft.not_recorded.append(f"Soiling of {key}{part}: no cleaning with a known step follows")
    rows = (
        ("soiling", "Soiling correction", 1 + correction, Distribution.NORMAL, np.sqrt(variance)),
        ("soiling_growth", "Growth of soiling", 0, Distribution.RECTANGULAR, rectangular(half_width)),
    )
    draft.inputs += [
        BudgetInput(
            name=name,
            title=f"{title}, {key}",
            instrument=key,
            value=value,
            unit="1",
            distribution=distribution,
            standard_uncertainty=uncertainty,
            sensitivity=total / (1 + correction),
            origin="the steps at its cleanings",
        )
        for name, title, value, distribution, uncertainty in rows
        if known.any()
    ]


def _add_standing(draft: Draft, standing: Standing, part: Reliance) -> None:
    key, component = part.instrument.key, QUANTITIES[part.quantity].title
    who = key + (f" from {standing.since:%Y-%m-%d %H:%M %z}" if isinstance(standing, Change) else "")
    is_cavity = part.instrument.kind == Kind.CAVITY

    def add(name: str, title: str, value: float, unit: str, percent: float, record: str) -> None:
        draft.inputs.append(
            BudgetInput(
                name=name,
                title=f"{title}, {who}",
                instrument=key,
                value=value,
                unit=unit,
                distribution=Distribution.NORMAL,
                standard_uncertainty=abs(value) * percent / 100 / _RECORDED_AT_K,
                sensitivity=part.effect.sum() / value,
                origin=f"± {percent:g} % (k = 2), from {record}",
                correlation_group=title,
            )
        )

    if standing.uncertainty_percent is not None:
        level_w_m2 = float(np.average(np.abs(part.irradiance_w_m2), weights=np.abs(part.effect)))
        record = "its calibration" + (f" of {standing.date_text}" if standing.calibrated_on else "")
        record += f" by {standing.calibrated_by}" if standing.calibrated_by else ""
        title = f"Reference {component}"
        add("reference_calibration", title, level_w_m2, "W/m²", standing.uncertainty_percent, record)
    elif is_cavity and standing.wrr_uncertainty_percent is not None:
        # A cavity's WRR factor is its calibration; CHMI's sheets take nothing else for it.
        draft.not_recorded.append(f"Uncertainty of the cavity {who} beyond that of its WRR factor")
    else:
        draft.incomplete_because.append(f"The {component} reference {who} has no calibration uncertainty.")

    if (percent := standing.wrr_uncertainty_percent) is not None:
        add("wrr_factor", f"WRR factor of {component}", standing.wrr_factor, "1", percent, "its record")
    elif is_cavity or standing.wrr_factor != 1:
        draft.not_recorded.append(f"Uncertainty of the WRR factor of {who}")


def _add_logger(draft: Draft, campaign: Campaign, reliance: Reliance) -> None:
    key = reliance.instrument.key
    channels = [
        (source, channel)
        for source, channel in campaign.channels_of(key)
        if channel.quantity == reliance.quantity and _was_a_voltage(channel)
    ]
    per_uv = 0.0
    for standing, part in reliance.by_standing() if channels else ():
        if standing.responsivity is None:
            draft.not_recorded.append(
                f"Responsivity of {key}, without which its logger's accuracy is unknown"
            )
            return
        to_wrr = standing.wrr_factor * (WRR_PER_SI if standing.scale == Scale.SI else 1)
        per_uv += np.sum(part.effect / part.irradiance_w_m2) * to_wrr / standing.responsivity
    add_logger_inputs(draft, key, channels, reliance.effect.sum() / 100, per_uv)


def _was_a_voltage(channel: Channel) -> bool:
    """A column in W/m² may come from a digital sensor, unless its own record says otherwise."""
    own_records = (channel.logged_with, channel.reading_accuracy_percent, channel.offset_accuracy_uv)
    return is_voltage(channel) or any(record is not None for record in own_records)
