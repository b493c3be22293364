"""Recording and withdrawing exclusions."""

from collections.abc import Sequence
from datetime import UTC, datetime

from django.db import transaction

from accounts import audit
from accounts.models import User
from campaigns.models import Campaign, Exclusion
from instruments.models import Instrument
from radiometry.campaign import spec
from radiometry.errors import InputError
from radiometry.quantities import IRRADIANCES, MEASURED_BY, QUANTITIES, Kind
from radiometry.validation import validated

Period = tuple[datetime, datetime]

MOST_PERIODS = 20_000
LONGEST_REASON = 2000
_EARLIEST, _LATEST = datetime(1900, 1, 1, tzinfo=UTC), datetime(2200, 1, 1, tzinfo=UTC)


@transaction.atomic
def exclude(
    *,
    campaign: Campaign,
    periods: Sequence[Period],
    reason: str,
    user: User | None,
    instrument: Instrument | None = None,
    quantity: str | None = None,
) -> Exclusion:
    """No `instrument` means all, no `quantity` every channel. Sending the same twice records it once."""
    check_periods(periods)
    given = {"periods": list(periods), "reason": _checked(reason), "quantity": quantity or None}
    described = validated(spec.Exclusion, given)
    if instrument and not campaign.participations.filter(instrument=instrument).exists():
        raise InputError(f"{instrument} takes no part in this campaign.")
    measured = MEASURED_BY[Kind(instrument.model.kind)] if instrument else IRRADIANCES
    if described.quantity in IRRADIANCES and described.quantity not in measured:
        raise InputError(f"{instrument} does not measure {QUANTITIES[described.quantity].title}.")

    stored = [[moment.astimezone(UTC).isoformat() for moment in pair] for pair in sorted(described.periods)]
    fields = {"instrument": instrument, "quantity": quantity or "", "reason": described.reason}
    for standing in campaign.exclusions.filter(**fields, withdrawn_at__isnull=True):
        if standing.periods == stored:
            return standing
    entry = Exclusion(campaign=campaign, periods=stored, **fields)
    return audit.add_entry(entry=entry, subject=campaign, user=user)


def withdraw(*, exclusion: Exclusion, reason: str, user: User | None) -> None:
    audit.withdraw_entry(entry=exclusion, subject=exclusion.campaign, user=user, reason=_checked(reason))


def periods_of(exclusion: Exclusion) -> list[Period]:
    return [(datetime.fromisoformat(start), datetime.fromisoformat(end)) for start, end in exclusion.periods]


def check_periods(periods: Sequence[Period]) -> None:
    if len(periods) > MOST_PERIODS:
        raise InputError(
            f"That makes {len(periods)} separate periods, and an exclusion holds at most {MOST_PERIODS}. "
            "Exclude a time range, or a part at a time."
        )
    if any(moment.tzinfo and not _EARLIEST <= moment < _LATEST for pair in periods for moment in pair):
        raise InputError(f"Times must lie between the years {_EARLIEST.year} and {_LATEST.year}.")


def _checked(reason: str) -> str:
    if not reason.strip():
        raise InputError("Give a reason: it stays on record.")
    if len(reason) > LONGEST_REASON or "\0" in reason:
        raise InputError(f"A reason is plain text of at most {LONGEST_REASON} characters.")
    return reason
