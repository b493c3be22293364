"""Logbook entries. Only a clock deviation can change a number."""

from collections.abc import Sequence
from datetime import datetime

from django.db import transaction

from accounts import audit
from accounts.locks import take_turn
from accounts.models import User
from accounts.storage import new_files
from campaigns.models import Campaign, ClockCorrection, LogEntry
from campaigns.services.clock_corrections import (
    Deviation,
    correct_for_entry,
    corrections_for,
    withdraw_correction,
)
from campaigns.services.entry_rules import check_taking_part, check_time
from campaigns.services.photos import CheckedPhoto, store_photo
from instruments.models import Instrument
from radiometry.campaign.spec import EventKind
from radiometry.errors import InputError

_SAY_NOTHING_ALONE = (EventKind.MALFUNCTION, EventKind.SITE_EVENT, EventKind.NOTE)


def record_entry(
    *,
    campaign: Campaign,
    kind: str,
    time: datetime,
    end: datetime | None = None,
    instruments: Sequence[Instrument] = (),
    note: str = "",
    photos: Sequence[CheckedPhoto] = (),
    deviation: Deviation | None = None,
    user: User,
) -> LogEntry:
    """No instruments means the whole site. The very same entry, sent again, gives the first."""
    entry = LogEntry(campaign=campaign, kind=kind, time=time, end=end, note=note)
    _check(entry, deviation, has_photos=bool(photos))
    check_taking_part(campaign, instruments)
    corrections = corrections_for(deviation, time) if deviation else []
    if deviation:
        entry.logger, entry.clock_ahead_seconds = deviation.logger, deviation.ahead_seconds
    with new_files() as files, transaction.atomic():
        take_turn(campaign)
        if first := _sent_before(entry, instruments, photos, corrections, user):
            return first
        audit.add_entry(entry=entry, subject=campaign, user=user)
        entry.instruments.set(instruments)
        correct_for_entry(entry=entry, corrections=corrections, user=user)
        for photo in photos:
            store_photo(entry=entry, photo=photo, files=files)
    return entry


@transaction.atomic
def withdraw_log_entry(*, entry: LogEntry, reason: str, user: User) -> None:
    """Its correction of the stamps goes with it."""
    take_turn(entry.campaign)
    audit.withdraw_entry(entry=entry, subject=entry.campaign, user=user, reason=reason)
    if correction := entry.corrections.filter(withdrawn_at__isnull=True).first():
        withdraw_correction(correction=correction, reason=reason, user=user)


def _check(entry: LogEntry, deviation: Deviation | None, *, has_photos: bool) -> None:
    check_time(entry.campaign, entry.time)
    if entry.end:
        check_time(entry.campaign, entry.end)
        if entry.end < entry.time:
            raise InputError("The end lies before the start.")
    if entry.kind in _SAY_NOTHING_ALONE and not (entry.note or has_photos):
        raise InputError("Say in the note what happened, or add a photo.")
    if (entry.kind == EventKind.CLOCK_DEVIATION) != (deviation is not None):
        raise InputError("A clock deviation, and no other entry, names a logger and how far it was off.")
    if deviation and deviation.logger.campaign_id != entry.campaign_id:
        raise InputError(f"{deviation.logger} is not a logger of this campaign.")


def _sent_before(
    entry: LogEntry,
    instruments: Sequence[Instrument],
    photos: Sequence[CheckedPhoto],
    corrections: Sequence[ClockCorrection],
    user: User,
) -> LogEntry | None:
    names = ("campaign", "kind", "time", "end", "note", "logger", "clock_ahead_seconds")
    same = {name: getattr(entry, name) for name in names}
    for other in LogEntry.objects.filter(**same, created_by=user, withdrawn_at__isnull=True):
        standing = other.corrections.filter(withdrawn_at__isnull=True)
        if (
            set(other.instruments.all()) == set(instruments)
            and [photo.sha256 for photo in other.photos.all()] == [photo.sha256 for photo in photos]
            and [(c.start, c.end, c.drift) for c in standing]
            == [(c.start, c.end, c.drift) for c in corrections]
        ):
            return other
    return None
