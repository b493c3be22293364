"""What holds for everything that is written in the logbook."""

from collections.abc import Iterable
from datetime import UTC, datetime, timedelta

from django.utils import timezone

from accounts.templatetags.display import when
from campaigns.models import Campaign
from instruments.models import Instrument
from radiometry.errors import InputError

EARLIEST = datetime(1950, 1, 1, tzinfo=UTC)
_FAST_WATCH = timedelta(minutes=2)


def check_time(campaign: Campaign, moment: datetime) -> None:
    now = timezone.now()
    if moment > now + _FAST_WATCH:
        raise InputError(f"That time lies in the future. At the site it is now {when(now, campaign.zone)}.")
    if moment < EARLIEST:
        raise InputError(f"That time lies before {EARLIEST.year}. Check the year.")


def check_taking_part(campaign: Campaign, instruments: Iterable[Instrument]) -> None:
    taking_part = set(campaign.participations.values_list("instrument_id", flat=True))
    for instrument in instruments:
        if instrument.pk not in taking_part:
            raise InputError(f"{instrument} takes no part in this campaign.")
