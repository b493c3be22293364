"""Soiling of a reference pyrheliometer, from the step at each cleaning (Jessen 2.1; the formula is ours).

The step r is the signal after over before, taken relative to something that shares the sun's course. The
correction grows linearly from 1 at the previous cleaning, or at the first sample, to r.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np

from radiometry.alignment import Grid, align
from radiometry.arrays import MINUTE_NS, Floats, Times, divide, to_ns
from radiometry.campaign.spec import Campaign, Cleaning, Site
from radiometry.quantities import Kind, Quantity
from radiometry.screening.findings import SoilingStep
from radiometry.settings import Settings
from radiometry.signals import Signal
from radiometry.sun import Sun, linke_turbidity, locate_sun

_FEWEST_VALUES_A_SIDE = 3
_LEAST_MARGIN_MINUTES = 1  # the cloth is in the way, whatever the calibration leaves out
_CHANCE_UNCERTAINTIES = 3
_THERMOPILES = (Kind.CAVITY, Kind.PYRHELIOMETER, Kind.PYRANOMETER)
_TREND = "the clear-sky trend"
_NO_BEAM = "not measurable: too little direct sun, or too few values, on one side"
_UNSTEADY = "not measurable: unsteady sky"
_SAME_VISIT = "counted with a cleaning a few minutes away"

Signals = Mapping[tuple[str, Quantity], Signal]


@dataclass(frozen=True)
class _Visit:
    """Cleanings too close together to be told apart, and the windows on either side of them."""

    cleanings: list[Cleaning]
    before_ns: tuple[int, int]
    after_ns: tuple[int, int]

    @property
    def span_ns(self) -> tuple[int, int]:
        return self.before_ns[0], self.after_ns[1]


@dataclass(frozen=True)
class _Basis:
    """The reference's DNI around its cleanings, beside a witness's; with no witness, beside the sun."""

    title: str
    times_ns: Times
    interval_ns: int
    dni: Floats
    sun: Sun
    witness_dni: Floats | None
    witness_cleanings_ns: Times


def soiling_steps(campaign: Campaign, key: str, references: Signals, settings: Settings) -> list[SoilingStep]:
    """The step at each cleaning of `key`. Only the other `references` can be witnesses."""
    visits = _visits(_cleanings_of(campaign, key), references[key, Quantity.DNI].interval_ns, settings)
    if not visits:
        return []
    bases = list(_bases(campaign, key, references, [visit.span_ns for visit in visits]))
    return [step for visit in visits for step in _steps_of(key, visit, bases, campaign.site, settings)]


def correct_soiling(signal: Signal, steps: Sequence[SoilingStep]) -> Signal:
    """The signal as a clean window would have given it. After the last cleaning nothing is known."""
    if len(signal) == 0 or all(step.applied == 1 for step in steps):
        return signal
    factors = np.ones(len(signal))
    clean_ns = int(signal.times_ns[0])
    for number, step in enumerate(steps):
        time_ns = to_ns(step.time)
        if time_ns > clean_ns:
            rows = slice(*np.searchsorted(signal.times_ns, [clean_ns, time_ns]))
            factors[rows] += (step.applied - 1) * (signal.times_ns[rows] - clean_ns) / (time_ns - clean_ns)
        clean_ns = max(clean_ns, time_ns) if number else time_ns
    return signal.with_values(signal.values * factors)


def soiling_warnings(steps: Sequence[SoilingStep], settings: Settings) -> list[str]:
    """About one reference's steps."""
    warnings = []
    if large := [step for step in steps if 100 * (step.applied - 1) > settings.advised_soiling]:
        worst = max(large, key=lambda step: step.applied)
        warnings.append(
            f"The reference {worst.instrument} was soiled by more than {settings.advised_soiling:g} % at "
            f"{len(large)} of {len(steps)} cleanings, most on {worst.time.date()} "
            f"({100 * (worst.applied - 1):.1f} %). It is corrected; clean it more often."
        )
    if odd := [step for step in steps if not step.entered and step.measured not in (None, step.applied)]:
        warnings.append(
            f"At {len(odd)} of its cleanings, first on {odd[0].time.date()}, the reference "
            f"{odd[0].instrument} changed in a way that soiling does not explain. That is not corrected: "
            "look for dew, droppings or a knocked tracker."
        )
    if unknown := [step for step in steps if not step.entered and step.basis in (_NO_BEAM, _UNSTEADY)]:
        warnings.append(
            f"The soiling of the reference {unknown[0].instrument} was not measurable at {len(unknown)} of "
            f"{len(steps)} cleanings, so the time before those is not corrected."
        )
    return warnings


def _cleanings_of(campaign: Campaign, key: str) -> list[Cleaning]:
    own = [cleaning for cleaning in campaign.cleanings if cleaning.instrument in (None, key)]
    return sorted(own, key=lambda cleaning: cleaning.time)


def _visits(cleanings: Sequence[Cleaning], interval_ns: int, settings: Settings) -> list[_Visit]:
    margin_ns = round(max(settings.cleaning_margin_minutes, _LEAST_MARGIN_MINUTES) * MINUTE_NS)
    window_ns = max(
        round(settings.soiling_window_minutes * MINUTE_NS), (_FEWEST_VALUES_A_SIDE + 1) * interval_ns
    )
    groups: list[list[Cleaning]] = []
    for cleaning in cleanings:
        if groups and to_ns(cleaning.time) - to_ns(groups[-1][-1].time) <= margin_ns + window_ns:
            groups[-1].append(cleaning)
        else:
            groups.append([cleaning])
    edges_ns = [(to_ns(group[0].time) - margin_ns, to_ns(group[-1].time) + margin_ns) for group in groups]
    return [
        _Visit(group, (start - window_ns, start), (end, end + window_ns))
        for group, (start, end) in zip(groups, edges_ns, strict=True)
    ]


def _bases(
    campaign: Campaign, key: str, references: Signals, spans_ns: Sequence[tuple[int, int]]
) -> Iterator[_Basis]:
    """Best first: another beam instrument, the beam from GHI and DHI, the clear-sky trend."""

    def others(quantity: Quantity) -> list[tuple[str, Quantity]]:
        names = [name for name in references if name[0] != key and name[1] == quantity]
        return [name for name in names if campaign.instrument(name[0]).kind in _THERMOPILES]

    witnesses: list[tuple[tuple[str, Quantity], ...]] = [(name,) for name in others(Quantity.DNI)]
    site = campaign.site
    for names in [*witnesses, *product(others(Quantity.GHI), others(Quantity.DHI)), ()]:
        signals = [references[name] for name in ((key, Quantity.DNI), *names)]
        slowest = max(signals, key=lambda signal: signal.interval_ns)
        grid = Grid.of(slowest.select(slowest.touching(spans_ns)))
        sun = locate_sun(grid.times_ns, site.latitude, site.longitude, site.altitude)
        dni, *seen = (align(signal, grid).unflagged for signal in signals)
        witness = divide(seen[0] - seen[1], sun.cos_zenith) if len(seen) == 2 else next(iter(seen), None)
        cleaned_ns = [to_ns(each.time) for other, _ in names for each in _cleanings_of(campaign, other)]
        title = " and ".join(other for other, _ in names) or _TREND
        yield _Basis(
            title, grid.times_ns, grid.interval_ns, dni, sun, witness, np.array(cleaned_ns, np.int64)
        )


def _steps_of(
    key: str, visit: _Visit, bases: Sequence[_Basis], site: Site, settings: Settings
) -> list[SoilingStep]:
    measured, uncertainty, applied, basis = None, None, 1.0, _NO_BEAM
    for candidate in bases:
        if (found := _measure(visit, candidate, site, settings)) is None:
            continue
        if not _is_measurable(*found, settings):
            basis = _UNSTEADY
            continue
        (measured, uncertainty), basis = found, f"against {candidate.title}"
        # A step just under 1 is applied too: keeping only the lucky half of the noise would be a bias.
        lowest = 1 - max(_CHANCE_UNCERTAINTIES * uncertainty, settings.max_soiling_uncertainty / 100)
        if lowest <= measured <= 1 + settings.max_soiling_step / 100:
            applied = measured
        else:
            basis += "; not applied, as soiling does not explain it"
        break
    entered = next((cleaning.step for cleaning in visit.cleanings if cleaning.step), None)
    # An entered step is a record of its own at the time of its cleaning, and no second cleaning.
    first, *rest = dict.fromkeys(cleaning.time for cleaning in visit.cleanings)
    lead = SoilingStep(
        instrument=key,
        time=first,
        measured=measured,
        applied=entered or applied,
        entered=entered is not None,
        basis=basis,
        standard_uncertainty=uncertainty,
    )
    return [lead] + [
        SoilingStep(instrument=key, time=time, measured=None, applied=1, entered=False, basis=_SAME_VISIT)
        for time in rest
    ]


def _is_measurable(step: float, uncertainty: float, settings: Settings) -> bool:
    """A sky up to twice as unsteady as the limit still serves for a step that stands out from it."""
    stands_out = step - 1 > 2 * uncertainty
    return 100 * uncertainty <= settings.max_soiling_uncertainty * (2 if stands_out else 1)


def _measure(visit: _Visit, basis: _Basis, site: Site, settings: Settings) -> tuple[float, float] | None:
    """The step and its standard uncertainty; None where this basis has too little to go on."""
    start_ns, end_ns = visit.span_ns
    if np.any((basis.witness_cleanings_ns >= start_ns) & (basis.witness_cleanings_ns <= end_ns)):
        return None
    rows = np.arange(*np.searchsorted(basis.times_ns, visit.span_ns))
    times_ns = basis.times_ns[rows]
    rows = rows[(times_ns <= visit.before_ns[1]) | (times_ns >= visit.after_ns[0])]
    rows = rows[~np.isnan(basis.dni[rows])]
    if basis.witness_dni is not None:
        rows = rows[~np.isnan(basis.witness_dni[rows])]
    dni, sun = basis.dni[rows], basis.sun.select(rows)
    if len(rows) == 0 or dni.min() < settings.soiling_min_dni or sun.cos_zenith.min() <= 0:
        return None
    if basis.witness_dni is None:
        turbidity = np.median(linke_turbidity(dni, sun, site.altitude))
        expected = np.exp(-0.09 * sun.air_mass * (turbidity - 1))  # Ineichen and Perez, up to a constant
    else:
        expected = basis.witness_dni[rows]
    if expected.min() <= 0:
        return None
    minutes = (basis.times_ns[rows] - visit.before_ns[1]) / MINUTE_NS
    return _jump(minutes, np.log(dni / expected))


def _jump(minutes: Floats, level: Floats) -> tuple[float, float] | None:
    """The factor by which exp(level) jumps after minute 0, and its standard uncertainty.

    Haze wanders like a random walk, for which the best estimate is the change across the gap less the
    drift. How far the walk can go in the gap follows from its one-minute steps on both sides.
    """
    _, bins, counts = np.unique(np.ceil(minutes), return_inverse=True, return_counts=True)
    minutes, level = (np.bincount(bins, values) / counts for values in (minutes, level))
    before = int(np.sum(minutes <= 0))
    if min(before, len(minutes) - before) < _FEWEST_VALUES_A_SIDE:
        return None
    spans, changes = np.diff(minutes), np.diff(level)
    gap, jump = spans[before - 1], changes[before - 1]
    spans, changes = np.delete(spans, before - 1), np.delete(changes, before - 1)
    drift = changes.sum() / spans.sum()
    variance_per_minute = np.sum((changes - drift * spans) ** 2 / spans) / (len(spans) - 1)
    uncertainty = np.sqrt(variance_per_minute * gap * (1 + gap / spans.sum()))
    return float(np.exp(jump - drift * gap)), float(uncertainty)
