"""Which calibrations of its references a result rests on, and whether each was valid at the time."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from typing import TypeVar

import pandas as pd

from calibration.certificates import content, traceability
from calibration.certificates.models import Certificate, Link
from calibration.models import Result
from campaigns.models import Participation
from instruments import history
from instruments.models import Instrument, Responsivity, WrrFactor
from radiometry import results
from radiometry.arrays import to_ns
from radiometry.campaign import spec
from radiometry.campaign.measurements import is_voltage, standing_at
from radiometry.methods import METHODS
from radiometry.quantities import KIND_TITLES, QUANTITIES, Kind

AnEntry = TypeVar("AnEntry", Responsivity, WrrFactor)
_CALIBRATION_INPUTS = ("reference_calibration", "wrr_factor")
_RECORD = "Record it with its date on the instrument's page, and recompute."
_USE_HISTORY = (
    "Record it with its date on the instrument's page, switch the instrument from the campaign file's values "
    "to the lab's history in Set-up, and recompute."
)


@dataclass(frozen=True)
class _Period:
    """A reference over a stretch of the measurement in which its calibration did not change."""

    described: spec.Instrument
    standing: spec.Standing
    start: datetime
    end: datetime
    needs_responsivity: bool


class ReferenceRecords:
    """The lab's records of the instruments in some results, read once."""

    def __init__(self, of: Sequence[Result]) -> None:
        self._stated: dict[int, set[int]] = {result.run.campaign_id: set() for result in of}
        for each in Participation.objects.filter(campaign__in=self._stated, stated_standing__isnull=False):
            self._stated[each.campaign_id].add(each.instrument_id)
        ids = {pk for result in of for pk in result.run.snapshot.instrument_ids.values()}
        self.instruments = (
            Instrument.objects.select_related("model").prefetch_related(*history.HISTORY).in_bulk(ids)
        )
        certificates = Certificate.objects.brief().filter(instrument__in=ids, history_entry__isnull=False)
        self._certificates = {certificate.history_entry_id: certificate for certificate in certificates}
        self._above: dict[int, list[Link]] = {}

    def links(self, result: Result) -> list[Link]:
        """Unsaved: one for each calibration of a reference, and one for each auxiliary instrument."""
        links = [link for link, _ in self._uses(result)]
        snapshot, linked = result.run.snapshot, {link.instrument_id for link in links}
        for key in result.run.calibration.references:
            if (pk := snapshot.instrument_ids[key]) not in linked:
                described = snapshot.campaign.instrument(key)
                record = {"name": _name(described), "kind": KIND_TITLES[described.kind]}
                links.append(Link(instrument=self.instruments[pk], sets_scale=False, record=record))
        return links

    def faults(self, result: Result) -> list[str]:
        stated = self._stated[result.run.campaign_id]
        found = [
            f"The reference {link.instrument} had no valid calibration at the time: {fault}"
            for link, period in self._uses(result)
            if (
                fault := _invalidity(link, period, _USE_HISTORY if link.instrument_id in stated else _RECORD)
                or self._withdrawal(link)
            )
        ]
        return list(dict.fromkeys(found))

    def _uses(self, result: Result) -> Iterator[tuple[Link, _Period]]:
        snapshot = result.run.snapshot
        for key, quantities in _scale_setters(result.data).items():
            instrument = self.instruments[snapshot.instrument_ids[key]]
            for period in _periods(snapshot.campaign, key, result.data):
                yield self._link(instrument, period, ", ".join(quantities)), period

    def _link(self, instrument: Instrument, period: _Period, quantity: str) -> Link:
        standing, is_cavity = period.standing, period.described.kind == Kind.CAVITY
        entry = _entry(
            instrument.responsivities.all(),
            period.start,
            lambda e: (
                standing.responsivity in (None, e.value) and standing.calibrated_on in (None, e.calibrated_on)
            ),
        )
        factor = _entry(instrument.wrr_factors.all(), period.start, lambda e: e.value == standing.wrr_factor)
        certificate = self._certificates.get(entry.pk) if entry else None
        link = Link(
            instrument=instrument,
            sets_scale=True,
            responsivity=entry,
            wrr_factor=factor,
            rests_on=certificate,
        )
        # The date and the author are those of the document that is named.
        day = standing.calibrated_on or (entry.calibrated_on if entry else None)
        by = standing.calibrated_by or (entry.calibrated_by if entry else "")
        compared_on = factor.determined_on if factor else None
        if is_cavity and not certificate and compared_on and day and compared_on != day:
            day, by = compared_on, ""
        day = day or compared_on
        only_year = entry and entry.only_year_known and day == entry.calibrated_on
        number = factor.comparison if is_cavity and factor else entry.certificate_number if entry else ""
        stated_percent = standing.uncertainty_percent
        link.record = content.Reference(
            name=_name(period.described),
            kind=KIND_TITLES[period.described.kind],
            quantity=quantity,
            basis="certificate" if certificate else "comparison" if is_cavity else "outside",
            number=certificate.number if certificate else number,
            calibrated_by=by,
            calibrated_on=str(day.year if only_year else day) if day else "",
            responsivity=standing.responsivity,
            wrr_factor=standing.wrr_factor if is_cavity or standing.wrr_factor != 1 else None,
            uncertainty_percent=standing.wrr_uncertainty_percent
            if stated_percent is None
            else stated_percent,
            scale=standing.scale.value,
            document_sha256=certificate.pdf_sha256 if certificate else entry.document_sha256 if entry else "",
        ).model_dump(mode="json")
        return link

    def _withdrawal(self, link: Link) -> str:
        if link.is_withdrawn or link.is_superseded:
            what = link.rests_on or "calibration"
            return f"its {what} is {'superseded' if link.is_superseded else 'withdrawn'}."
        if link.rests_on is None:
            return ""
        if link.rests_on.pk not in self._above:
            above = traceability.links_above([link.rests_on.pk])
            self._above[link.rests_on.pk] = [each for links in above.values() for each in links]
        for each in self._above[link.rests_on.pk]:
            if each.is_withdrawn:
                what = each.rests_on or "calibration"
                return f"its {link.rests_on} rests on the withdrawn {what} of {each.instrument}."
        return ""


def _name(described: spec.Instrument) -> str:
    return f"{described.model} {described.serial}"


def _scale_setters(data: results.Result) -> dict[str, list[str]]:
    """The references whose calibration enters the result, with what each measured."""
    inputs = [each for budget in data.budgets for each in budget.inputs]
    in_budget = {each.instrument for each in inputs if each.name in _CALIBRATION_INPUTS}
    needed = METHODS[data.method].reference_quantities
    found: dict[str, list[str]] = {}
    for use in data.references:
        # An incomplete budget leaves out the very references that lack a record.
        if data.budget_complete and in_budget:
            counts = use.instrument in in_budget
        else:
            counts = use.quantity in needed and use.points > 0
        if counts:
            found.setdefault(use.instrument, []).append(QUANTITIES[use.quantity].title)
    return found


def _periods(campaign: spec.Campaign, key: str, data: results.Result) -> list[_Period]:
    assert data.start is not None
    assert data.end is not None
    described, zone = campaign.instrument(key), campaign.site.zone
    starts = [data.start, *sorted(c.since for c in described.changes if data.start < c.since <= data.end)]
    channels = [
        channel
        for _, channel in campaign.channels_of(key)
        if channel.quantity in campaign.irradiances_of(key)
    ]
    needs = any(is_voltage(channel) or channel.logged_with for channel in channels)
    periods = [
        _Period(
            described,
            standing_at(described, to_ns(start)),
            start.astimezone(zone),
            end.astimezone(zone),
            needs,
        )
        for start, end in zip(starts, [*starts[1:], data.end], strict=True)
    ]
    # Readings from before a reference's first responsivity give no irradiance, so nothing rests on them.
    return [period for period in periods if period.standing.responsivity or not needs] or periods


def _entry(entries: Iterable[AnEntry], moment: datetime, fits: Callable[[AnEntry], bool]) -> AnEntry | None:
    """The record behind what a run froze: the one in force, or else the last that fits.

    A withdrawn one counts too, so that a campaign file cannot bring its value back.
    """
    entries = list(entries)
    if (current := history.in_force(entries, moment)) and fits(current):
        return current
    past = [e for e in entries if e.withdrawn_at or e.in_force_from is None or e.in_force_from <= moment]
    return next(filter(fits, reversed(past)), None)


def _calibrated_on(link: Link, period: _Period) -> date | None:
    """A comparison with the World Standard Group counts as a calibration."""
    days = (
        period.standing.calibrated_on,
        link.responsivity.calibrated_on if link.responsivity else None,
        link.wrr_factor.determined_on if link.wrr_factor else None,
    )
    return max(filter(None, days), default=None)


def _invalidity(link: Link, period: _Period, remedy: str) -> str:
    standing, day = period.standing, _calibrated_on(link, period)
    has_factor = link.wrr_factor or standing.wrr_factor != 1 or standing.wrr_uncertainty_percent is not None
    if period.needs_responsivity and standing.responsivity is None:
        return f"no responsivity was in force. {remedy}"
    if period.described.kind == Kind.CAVITY and not has_factor:
        return f"it had no WRR factor. {remedy}"
    if day is None:
        return f"its calibration has no date, so it cannot be shown to have been valid. {remedy}"
    if day > period.start.date():
        return (
            f"its calibration of {day} is later than the measurement, which began on {period.start.date()}."
        )
    months = link.instrument.model.recalibration_months
    if (ran_out := (pd.Timestamp(day) + pd.DateOffset(months=months)).date()) < period.end.date():
        return (
            f"its calibration of {day} ran out on {ran_out}, after its model's interval of {months} months."
        )
    return ""
