"""Cleanings: logged by people, made from a logger's button, and given a soiling step by an engineer."""

from collections.abc import Sequence
from datetime import datetime, timedelta

from django.db import transaction
from django.db.models import Q, QuerySet
from django.utils import timezone

from accounts import audit
from accounts.locks import take_turn
from accounts.models import User
from campaigns.models import Campaign, Channel, Cleaning
from campaigns.services.entry_rules import check_taking_part, check_time
from instruments.models import Instrument
from radiometry.errors import InputError
from radiometry.quantities import Quantity

LEAST_STEP, GREATEST_STEP = 0.51, 1.99
_DOUBLE_TAP = timedelta(minutes=1)
_UNDO_WITHIN = timedelta(minutes=15)
_SAME_PRESS = timedelta(minutes=2)  # the screening cannot tell closer ones apart
_PRESS_IS_GONE = "Its button press is no longer in the data: the clock was corrected or the file withdrawn."


def logged_cleanings(campaign: Campaign) -> QuerySet[Cleaning]:
    """The standing cleanings, without the records that only carry a step."""
    return campaign.cleanings.filter(withdrawn_at__isnull=True, step_of__isnull=True)


@transaction.atomic
def record_cleaning(
    *,
    campaign: Campaign,
    instrument: Instrument | None = None,
    time: datetime | None = None,
    note: str = "",
    user: User,
) -> tuple[Cleaning, bool]:
    """The cleaning, and whether it is new. No instrument means all, no time now. A repeat gives the first."""
    check_taking_part(campaign, [instrument] if instrument else [])
    take_turn(campaign)
    same = logged_cleanings(campaign).filter(Q(instrument=instrument) | Q(instrument=None))
    if time is None:
        time = timezone.now().replace(microsecond=0)
        same = same.filter(time__range=(time - _DOUBLE_TAP, time))
    else:
        check_time(campaign, time)
        same = same.filter(time=time)
    if first := (same.filter(note=note) if note else same).last():
        return first, False
    cleaning = Cleaning(campaign=campaign, instrument=instrument, time=time, note=note)
    return audit.add_entry(entry=cleaning, subject=campaign, user=user), True


@transaction.atomic
def record_cleanings(
    *, campaign: Campaign, instruments: Sequence[Instrument], time: datetime, note: str, user: User
) -> None:
    """One for each instrument; with none, one for all."""
    cleaned: Sequence[Instrument | None] = instruments or [None]
    for instrument in cleaned:
        record_cleaning(campaign=campaign, instrument=instrument, time=time, note=note, user=user)


@transaction.atomic
def withdraw_cleaning(*, cleaning: Cleaning, reason: str, user: User) -> None:
    """The steps entered for it go with it."""
    if cleaning.step_of_id and not user.is_engineer:
        raise InputError("Only an engineer withdraws a soiling step.")
    take_turn(cleaning.campaign)
    _withdraw(cleaning, reason, user)


def may_undo(cleaning: Cleaning, user: User) -> bool:
    """A slip of one's own needs no reason for a short while."""
    is_own = cleaning.created_by_id == user.pk and not cleaning.step_of_id
    return is_own and timezone.now() - cleaning.created_at < _UNDO_WITHIN


def undo_cleaning(*, cleaning: Cleaning, user: User) -> None:
    if not may_undo(cleaning, user):
        raise InputError("Only your own cleaning can be undone, for 15 minutes. Withdraw it with a reason.")
    withdraw_cleaning(cleaning=cleaning, reason="Undone: logged by mistake.", user=user)


@transaction.atomic
def record_button_presses(*, campaign: Campaign, presses: list[tuple[datetime, int | None]]) -> None:
    """Make the button's cleanings match `presses`: all that the data now holds, as (time, instrument id).

    One that a person withdrew is not made again. One that went with its press comes back with it.
    """
    take_turn(campaign)
    made = list(campaign.cleanings.filter(from_button=True))
    standing = {(each.time, each.instrument_id): each for each in made if not each.withdrawn_at}
    refused = [each for each in made if each.withdrawn_by_id]
    for press in standing.keys() - set(presses):
        _withdraw(standing[press], _PRESS_IS_GONE, None)
    new = [
        Cleaning(campaign=campaign, time=time, instrument_id=instrument_id, from_button=True)
        for time, instrument_id in dict.fromkeys(presses)
        if (time, instrument_id) not in standing
        and not any(r.instrument_id == instrument_id and abs(r.time - time) <= _SAME_PRESS for r in refused)
    ]
    if new:
        Cleaning.objects.bulk_create(new)
        what = new[0] if len(new) == 1 else f"{len(new)} cleanings"
        audit.record(subject=campaign, user=None, action=f"Recorded {what} from the cleaning button")


@transaction.atomic
def enter_step(
    *, cleaning: Cleaning, instrument: Instrument, step: float | None, reason: str, user: User
) -> Cleaning | None:
    """Override one reference's soiling step (signal after over before); None returns to the measured one.

    The step is a record of its own, for that instrument alone and at the same time, which is returned.
    `cleaning` may be the cleaning or such a record.
    """
    cleaning, reason = cleaning.step_of or cleaning, reason.strip()
    campaign = cleaning.campaign
    if not reason:
        raise InputError("Give a reason for changing the step.")
    if step is not None and not LEAST_STEP <= step <= GREATEST_STEP:
        raise InputError(
            f"A step is the signal after over before, from {LEAST_STEP} to {GREATEST_STEP}: "
            "1.012 for a gain of 1.2 %."
        )
    if cleaning.instrument_id not in (None, instrument.pk):
        raise InputError(f"That cleaning was not of {instrument}.")
    check_taking_part(campaign, [instrument])
    take_turn(campaign)
    cleaning.refresh_from_db()
    if cleaning.withdrawn_at:
        raise InputError("That cleaning has been withdrawn, so it has no step.")
    if cleaning.step is not None:
        cleaning = _with_steps_apart(cleaning, user)
    if earlier := cleaning.steps.filter(instrument=instrument, withdrawn_at__isnull=True).first():
        if (earlier.step, earlier.note) == (step, reason):
            return earlier
        audit.withdraw_entry(entry=earlier, subject=campaign, user=user, reason=reason)
    return None if step is None else _add_step(cleaning, instrument.pk, step, reason, user)


def _withdraw(cleaning: Cleaning, reason: str, user: User | None) -> None:
    for record in (cleaning, *cleaning.steps.all()):
        audit.withdraw_entry(entry=record, subject=cleaning.campaign, user=user, reason=reason)


def _add_step(cleaning: Cleaning, instrument_id: int, step: float, reason: str, user: User) -> Cleaning:
    record = Cleaning(
        campaign=cleaning.campaign,
        time=cleaning.time,
        instrument_id=instrument_id,
        step=step,
        note=reason,
        step_of=cleaning,
    )
    return audit.add_entry(entry=record, subject=cleaning.campaign, user=user)


def _with_steps_apart(cleaning: Cleaning, user: User) -> Cleaning:
    """A campaign file puts the step on the cleaning itself, where it would win over any later one."""
    assert cleaning.step is not None
    campaign = cleaning.campaign
    _withdraw(cleaning, "Entered again, with its soiling step as a record of its own.", user)
    plain = Cleaning(
        campaign=campaign, time=cleaning.time, instrument=cleaning.instrument, note=cleaning.note
    )
    audit.add_entry(entry=plain, subject=campaign, user=user)
    beams = Channel.objects.filter(logger__campaign=campaign, quantity=Quantity.DNI, instrument__isnull=False)
    for instrument_id in sorted(set(beams.values_list("instrument_id", flat=True))):
        if cleaning.instrument_id in (None, instrument_id):
            _add_step(plain, instrument_id, cleaning.step, "As the campaign file stated.", user)
    return plain
