"""Corrections of a logger's stamps. They are applied on reading, and those of one logger add up."""

from dataclasses import dataclass
from datetime import UTC, datetime, timedelta

from django.db import models, transaction

from accounts import audit
from accounts.locks import take_turn
from accounts.models import User
from campaigns.models import ClockCorrection, LogEntry, Logger
from campaigns.services.assignment import check_not_a_camera
from campaigns.services.entry_rules import EARLIEST, check_time
from campaigns.services.survey import request_survey
from radiometry.errors import InputError

LARGEST_SHIFT_SECONDS = 86400
_FOREVER = datetime(2200, 1, 1, tzinfo=UTC)


class Mending(models.TextChoices):
    NONE = "none", "Leave the stamps as they are"
    CONSTANT = "constant", "Correct them: the clock was off by this much all the time"
    DRIFT = "drift", "Correct them: the clock drifted there steadily"


@dataclass(frozen=True)
class Deviation:
    """What someone saw on comparing a logger's clock with the true time."""

    logger: Logger
    ahead_seconds: float  # the logger's time less the true time
    mending: str = Mending.NONE
    since: datetime | None = None  # when the clock was last right
    clock_was_set: bool = False  # put right when the deviation was found


def corrections_for(deviation: Deviation, found_at: datetime) -> list[ClockCorrection]:
    """Unsaved. People give true times; a correction's limits are as the wrong clock showed them."""
    if not abs(deviation.ahead_seconds) <= LARGEST_SHIFT_SECONDS:
        raise InputError(f"A clock can be off by up to {LARGEST_SHIFT_SECONDS} s, which is one day.")
    if deviation.mending == Mending.NONE:
        return []
    since, ahead = deviation.since, timedelta(seconds=deviation.ahead_seconds)
    if since:
        check_time(deviation.logger.campaign, since)
        if since >= min(found_at, found_at + ahead):
            raise InputError("The clock must have been right at some time before the deviation was found.")
    shown_then = found_at + ahead
    shift = {"logger": deviation.logger, "shift_seconds": -deviation.ahead_seconds}
    if deviation.mending == Mending.CONSTANT:
        end = shown_then if deviation.clock_was_set else None
        return [ClockCorrection(**shift, start=since + ahead if since else None, end=end)]
    if since is None:
        raise InputError("For a drift, say when the clock was last right.")
    drift = ClockCorrection(**shift, start=since, end=shown_then, drift=True)
    # A clock that was not set stays off. Both limits count, so the rest starts just after the drift.
    rest = ClockCorrection(**shift, start=shown_then + timedelta(microseconds=1))
    return [drift] if deviation.clock_was_set else [drift, rest]


@transaction.atomic
def correct_for_entry(*, entry: LogEntry, corrections: list[ClockCorrection], user: User) -> None:
    """An entry states the clock's whole error, so two entries for the same hours would count it twice."""
    for new in corrections:
        others = new.logger.clock_corrections.filter(withdrawn_at__isnull=True, entry__isnull=False)
        if other := next((each for each in others.exclude(entry=entry) if _overlap(each, new)), None):
            raise InputError(
                f"The {other.entry} already corrects some of these stamps, and the two would add up. "
                "Withdraw that entry first, or give a later time at which the clock was last right."
            )
        new.entry = entry
        add_correction(correction=new, user=user)


@transaction.atomic
def add_correction(*, correction: ClockCorrection, user: User) -> ClockCorrection:
    """The same correction for the same reason, sent again, gives the first."""
    campaign, start, end = correction.logger.campaign, correction.start, correction.end
    check_not_a_camera(correction.logger)  # its clock also places the sun in each image
    if not 0 < abs(correction.shift_seconds) <= LARGEST_SHIFT_SECONDS:
        raise InputError(
            f"A correction shifts the stamps by more than 0 and up to {LARGEST_SHIFT_SECONDS} s."
        )
    if any(limit and not EARLIEST <= limit <= _FOREVER for limit in (start, end)):
        raise InputError(f"A correction lies between {EARLIEST.year} and {_FOREVER.year}. Check the year.")
    if start and end and end <= start:
        raise InputError("The end of a correction must lie after its start.")
    if correction.drift and not (start and end):
        raise InputError("A drift needs both a start and an end.")
    take_turn(campaign)
    names = ("logger", "shift_seconds", "start", "end", "drift", "entry", "reason")
    same = {name: getattr(correction, name) for name in names}
    if first := ClockCorrection.objects.filter(**same, withdrawn_at__isnull=True).first():
        return first
    audit.add_entry(entry=correction, subject=campaign, user=user)
    request_survey(campaign)
    return correction


@transaction.atomic
def withdraw_correction(*, correction: ClockCorrection, reason: str, user: User) -> None:
    """An entry's corrections go together; the entry stays, as a record of what was seen."""
    campaign = correction.logger.campaign
    take_turn(campaign)
    for each in correction.entry.corrections.all() if correction.entry else [correction]:
        audit.withdraw_entry(entry=each, subject=campaign, user=user, reason=reason)
    correction.refresh_from_db()
    request_survey(campaign)


def _overlap(one: ClockCorrection, other: ClockCorrection) -> bool:
    """By more than the stamps that setting the clock between them repeats."""
    shared = min(one.end or _FOREVER, other.end or _FOREVER) - max(
        one.start or EARLIEST, other.start or EARLIEST
    )
    return shared.total_seconds() > abs(one.shift_seconds) + abs(other.shift_seconds)
