"""Enters a campaign file's description and data into the lab."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from pathlib import Path

from django.utils import timezone

from accounts import audit
from accounts.models import User
from accounts.storage import NewFiles
from campaigns.models import Campaign, Import, JobState, Logger, Site
from campaigns.services.read_options import stored_options
from campaigns.services.survey import request_survey
from campaigns.services.tables import convert
from campaigns.snapshot import take_snapshot
from instruments import services as instrument_services
from instruments.models import Instrument, Responsivity, WrrFactor
from radiometry import readers
from radiometry.campaign import spec
from radiometry.campaign.file import source_paths
from radiometry.campaign.timeline import check_units
from radiometry.readers.table import find_column

_STANDING = {*spec.Standing.model_fields, "changes"}


@dataclass
class Entered:
    campaign: Campaign
    instruments: dict[str, Instrument]  # by the file's key
    notes: list[str] = field(default_factory=list)


def read_sources(*, described: spec.Campaign, folder: Path, files: NewFiles) -> list[list[Import]]:
    """Store and read every source's files, before anything is written to the database."""
    return [_read_source(source, folder, files) for source in described.sources]


def enter_campaign(*, described: spec.Campaign, imports: list[list[Import]], user: User | None) -> Entered:
    """Call within a transaction."""
    place = described.site.model_dump() | {"timezone": described.site.timezone or ""}
    site = Site.objects.filter(**place).first() or Site.objects.create(**place)
    campaign = Campaign.objects.create(name=described.name, site=site, is_simulated=described.simulated)
    audit.record(subject=campaign, user=user, action="Loaded from a campaign file")
    instruments = {each.key: _instrument(each, described.simulated, user) for each in described.instruments}
    for each in described.instruments:
        campaign.participations.create(instrument=instruments[each.key], levelling_deg=each.levelling_deg)

    moments: list[datetime] = []
    copies: Counter[str] = Counter()  # two sources may read one file, as for two of its arrays
    for source, items in zip(described.sources, imports, strict=True):
        logger = _logger(campaign, source, instruments, user)
        for item in items:
            assert item.table is not None
            item.table.save()
            item.campaign, item.logger, item.created_by = campaign, logger, user
            item.copy = copies[item.sha256]
            copies[item.sha256] += 1
            item.save()
            moments += item.table.period(logger.zone)
    if moments:
        # A stamp at midnight closes the day before.
        first, last = min(moments), max(min(moments), max(moments) - timedelta(seconds=1))
        campaign.starts_on, campaign.ends_on = (
            moment.astimezone(site.zone).date() for moment in (first, last)
        )
        campaign.save()
    _enter_records(campaign, described, instruments, user)
    request_survey(campaign)
    return Entered(campaign, instruments, _keep_stated_standings(campaign, described, instruments))


def _read_source(source: spec.Source, folder: Path, files: NewFiles) -> list[Import]:
    items, options = [], stored_options(source)
    for path in source_paths(source, folder):
        with readers.unpack(path) as members:
            for name, member in members:
                with member.open("rb") as content:
                    stored = files.add("originals", content)
                item = Import(
                    name=name[-255:], original=stored.name, sha256=stored.sha256, size_bytes=stored.size_bytes
                )
                item.read_options, item.table = options, convert(item, options, files)
                item.state, item.progress, item.finished_at = JobState.DONE, 1, timezone.now()
                items.append(item)
    summaries = [item.table.file_summary() for item in items if item.table]
    for channel in source.channels:
        check_units(channel, [(s.name, find_column(s.columns, channel.column, s.name)) for s in summaries])
    return items


def _instrument(described: spec.Instrument, simulated: bool, user: User | None) -> Instrument:
    """The lab's record of it. Only a new instrument takes its history from the file."""
    model = instrument_services.model_named(
        name=described.model, kind=described.kind.value, manufacturer=described.manufacturer
    )
    if known := model.instruments.filter(serial=described.serial).first():
        return known
    instrument = instrument_services.register_instrument(
        model=model, serial=described.serial, user=user, is_simulated=simulated
    )
    if described.responsivity:
        details = described.model_dump(
            include={"uncertainty_percent", "scale", "calibrated_on", "only_year_known", "calibrated_by"}
        )
        entry = Responsivity(instrument=instrument, value=described.responsivity, **details)
        instrument_services.add_responsivity(entry=entry, user=user)
    if described.wrr_factor != 1 or described.wrr_uncertainty_percent is not None:
        factor = WrrFactor(
            instrument=instrument,
            value=described.wrr_factor,
            uncertainty_percent=described.wrr_uncertainty_percent,
        )
        instrument_services.add_wrr_factor(entry=factor, user=user)
    return instrument


def _logger(
    campaign: Campaign, source: spec.Source, instruments: Mapping[str, Instrument], user: User | None
) -> Logger:
    accuracy = set(spec.VoltageAccuracy.model_fields)
    name = source.title[:190]
    if campaign.loggers.filter(name=name).exists():
        name = f"{name} ({campaign.loggers.count() + 1})"
    logger = campaign.loggers.create(
        name=name,
        clock=source.timezone or str(source.utc_offset),
        read_options=stored_options(source),
        **source.model_dump(mode="json", include={"stamp", "interval_seconds", "repeated_stamps", *accuracy}),
    )
    for channel in source.channels:
        voltage = channel.model_dump(include={"gain", "offset_uv", *accuracy}, exclude_defaults=True)
        mapping = channel.model_dump(mode="json", exclude={"instrument", "gain", "offset_uv", *accuracy})
        logger.channels.create(instrument=instruments.get(channel.instrument or ""), **mapping)
        if voltage:
            logger.voltage_calibrations.create(column=channel.column, created_by=user, **voltage)
    for correction in source.clock_corrections:
        logger.clock_corrections.create(created_by=user, **correction.model_dump())
    return logger


def _enter_records(
    campaign: Campaign, described: spec.Campaign, instruments: Mapping[str, Instrument], user: User | None
) -> None:
    for cleaning in described.cleanings:
        details = cleaning.model_dump(exclude={"instrument"})
        campaign.cleanings.create(
            instrument=instruments.get(cleaning.instrument or ""), created_by=user, **details
        )
    for exclusion in described.exclusions:
        campaign.exclusions.create(
            instrument=instruments.get(exclusion.instrument or ""),
            quantity=exclusion.quantity or "",
            periods=[[start.isoformat(), end.isoformat()] for start, end in exclusion.all_periods],
            reason=exclusion.reason,
            created_by=user,
        )
    for event in described.events:
        entry = campaign.log_entries.create(created_by=user, **event.model_dump(exclude={"instruments"}))
        entry.instruments.set([instruments[key] for key in event.instruments])
    for day in described.days:
        campaign.days.update_or_create(date=day.date, defaults=day.model_dump(exclude={"date"}))


def _keep_stated_standings(
    campaign: Campaign, described: spec.Campaign, instruments: Mapping[str, Instrument]
) -> list[str]:
    """Where the lab's history disagrees, it stays as it is and the file holds for this campaign."""
    snapshot, notes = take_snapshot(campaign), []
    for each in described.instruments:
        instrument = instruments[each.key]
        recorded = snapshot.campaign.instrument(snapshot.key_of(instrument.pk))
        stated = each.model_dump(mode="json", include=_STANDING)
        if stated != recorded.model_dump(mode="json", include=_STANDING):
            campaign.participations.filter(instrument=instrument).update(stated_standing=stated)
            notes.append(
                f"{instrument}: the file and the lab's history differ; this campaign uses the file's values."
            )
    return notes
