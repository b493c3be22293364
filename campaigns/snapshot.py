"""A campaign's records at one moment, in the form that `radiometry` computes from."""

from collections import Counter
from collections.abc import Iterator, Mapping
from datetime import datetime, timezone
from typing import Any, Literal

from django.db.models import QuerySet
from django.utils.timezone import now
from pydantic import BaseModel

from campaigns.models import Campaign, Import, Logger, Participation, StoredTable
from campaigns.models.logger import HAS_STATUS, ImportStatus
from campaigns.services.tables import read_columns
from instruments import history
from radiometry.campaign import spec
from radiometry.campaign.measurements import Measurements
from radiometry.errors import InputError
from radiometry.readers.table import Table
from radiometry.validation import validated


class FileReference(BaseModel):
    table_id: int
    name: str
    sha256: str  # of the bytes that were uploaded
    parquet_sha256: str


class Snapshot(BaseModel):
    format: Literal[1] = 1
    campaign: spec.Campaign
    files: dict[str, list[FileReference]]  # by the source's name
    instrument_ids: dict[str, int]  # by the instrument's key

    def key_of(self, instrument_id: int) -> str:
        for key, known_id in self.instrument_ids.items():
            if known_id == instrument_id:
                return key
        raise InputError(f"Instrument {instrument_id} takes no part in this campaign.")

    def measurements(self) -> Measurements:
        return Measurements(self.campaign, self._tables, lambda source: repr(self.files[source.title]))

    def _tables(self, source: spec.Source) -> Iterator[Table]:
        columns = [channel.column for channel in source.channels]
        for table in StoredTable.objects.filter(
            pk__in=[file.table_id for file in self.files[source.title]]
        ).order_by("pk"):
            yield read_columns(table, columns)


def counted_imports(campaign: Campaign) -> QuerySet[Import]:
    """The files whose data is in use."""
    imports = campaign.imports.filter(HAS_STATUS[ImportStatus.IN_USE])
    return imports.select_related("table").defer("table__summary").order_by("pk")


def take_snapshot(campaign: Campaign) -> Snapshot:
    tables: dict[int | None, list[StoredTable]] = {}
    for item in counted_imports(campaign):
        assert item.table is not None
        tables.setdefault(item.logger_id, []).append(item.table)
    loggers = campaign.loggers.prefetch_related("channels", "clock_corrections", "voltage_calibrations")
    with_data = [logger for logger in loggers if logger.pk in tables and logger.channels.all()]
    moments = [
        m for logger in with_data for table in tables[logger.pk] for m in table.period(logger.zone)
    ] or [now()]

    taking_part = campaign.participations.select_related("instrument__model")
    participations = list(taking_part.prefetch_related(*(f"instrument__{name}" for name in history.HISTORY)))
    keys = _keys(participations)
    described = {
        "name": campaign.name,
        "simulated": campaign.is_simulated or any(p.instrument.is_simulated for p in participations),
        "site": {
            **_fields(campaign.site, "name", "latitude", "longitude", "altitude", "horizon"),
            "timezone": campaign.site.timezone or None,
        },
        "instruments": [
            _instrument(p, keys[p.instrument_id], min(moments), max(moments)) for p in participations
        ],
        "sources": [_source(logger, tables[logger.pk], keys) for logger in with_data],
        **_records(campaign, keys),
    }
    return Snapshot(
        campaign=validated(spec.Campaign, described),
        files={logger.name: [_reference(table) for table in tables[logger.pk]] for logger in with_data},
        instrument_ids={key: instrument_id for instrument_id, key in keys.items() if instrument_id and key},
    )


def _keys(participations: list[Participation]) -> dict[int | None, str | None]:
    """An instrument goes by its serial, with its model in front where two share one."""
    serials = Counter(participation.instrument.serial for participation in participations)
    return {None: None} | {
        p.instrument_id: p.instrument.serial if serials[p.instrument.serial] == 1 else str(p.instrument)
        for p in participations
    }


def _instrument(
    participation: Participation, key: str | None, start: datetime, end: datetime
) -> dict[str, Any]:
    instrument = participation.instrument
    standing = participation.stated_standing or {
        **history.standing_at(instrument, start).model_dump(),
        "changes": history.changes_between(instrument, start, end),
    }
    return {
        "serial": instrument.serial,
        "id": None if key == instrument.serial else key,
        "model": instrument.model.name,
        **_fields(instrument.model, "kind", "manufacturer"),
        "levelling_deg": participation.levelling_deg,
        **standing,
    }


def _source(
    logger: Logger, tables: list[StoredTable], keys: Mapping[int | None, str | None]
) -> dict[str, Any]:
    accuracy = ("reading_accuracy_percent", "offset_accuracy_uv")
    voltage = {
        record.column: _fields(record, "gain", "offset_uv", *accuracy)
        for record in logger.voltage_calibrations.all()
        if not record.withdrawn_at
    }
    return {
        **_fields(logger, "name", "stamp", "interval_seconds", "repeated_stamps", *accuracy),
        **logger.read_options,
        "utc_offset" if isinstance(logger.zone, timezone) else "timezone": logger.clock,
        "files": [table.name for table in tables],
        "clock_corrections": [
            _fields(correction, "shift_seconds", "start", "end", "drift")
            for correction in logger.clock_corrections.all()
            if not correction.withdrawn_at
        ],
        "channels": [
            {
                **_fields(
                    channel, "column", "quantity", "unit", "scale", "logged_with", "corrected", "sensor"
                ),
                "instrument": keys[channel.instrument_id],
                **voltage.get(channel.column, {}),
            }
            for channel in logger.channels.all()
        ],
    }


def _records(campaign: Campaign, keys: Mapping[int | None, str | None]) -> dict[str, Any]:
    active = {"withdrawn_at__isnull": True}
    return {
        "cleanings": [
            {**_fields(cleaning, "time", "step", "note"), "instrument": keys[cleaning.instrument_id]}
            for cleaning in campaign.cleanings.filter(**active)
            if cleaning.instrument_id in keys
        ],
        "exclusions": [
            {
                **_fields(e, "periods", "reason"),
                "instrument": keys[e.instrument_id],
                "quantity": e.quantity or None,
            }
            for e in campaign.exclusions.filter(**active)
            if e.instrument_id in keys
        ],
        "events": [
            {
                **_fields(entry, "kind", "time", "end", "note"),
                "instruments": [keys[each.pk] for each in entry.instruments.all() if each.pk in keys],
            }
            for entry in campaign.log_entries.filter(**active).prefetch_related("instruments")
        ],
        "days": [_fields(day, "date", "used", "comment") for day in campaign.days.all()],
    }


def _reference(table: StoredTable) -> FileReference:
    return FileReference(
        table_id=table.pk, name=table.name, sha256=table.original_sha256, parquet_sha256=table.parquet_sha256
    )


def _fields(record: object, *names: str) -> dict[str, Any]:
    return {name: getattr(record, name) for name in names}
