"""A measurement day's status and comment (PSA Table 2), and the sign-off of its data."""

from copy import copy
from datetime import date

from django.db import transaction
from django.utils import timezone

from accounts import audit
from accounts.editing import differences
from accounts.locks import take_turn
from accounts.models import User
from campaigns.models import Campaign, Day, DayCheck
from campaigns.services.entry_rules import EARLIEST
from radiometry.errors import InputError


class CommentChangedError(InputError):
    """Someone else saved the comment first. `stored` is theirs."""

    def __init__(self, stored: str) -> None:
        super().__init__(f"Someone else changed the comment meanwhile. It is now “{stored}”.")
        self.stored = stored


def today_at(campaign: Campaign) -> date:
    return timezone.now().astimezone(campaign.zone).date()


def check_day(campaign: Campaign, day: date) -> None:
    if day > today_at(campaign):
        raise InputError(f"{day} has not begun at the site.")
    if day < EARLIEST.date():
        raise InputError(f"{day} lies before {EARLIEST.year}. Check the year.")


@transaction.atomic
def change_day(
    *,
    campaign: Campaign,
    date: date,
    used: bool | None = None,
    comment: str | None = None,
    seen_comment: str | None = None,
    user: User,
) -> Day:
    """None leaves a field as it is, so that two people can each change one.

    With `seen_comment`, a comment that someone else wrote meanwhile is not overwritten.
    """
    check_day(campaign, date)
    take_turn(campaign)
    stored = campaign.days.filter(date=date).first() or Day(campaign=campaign, date=date)
    day = copy(stored)
    if used is not None and used != stored.used:
        if not user.is_engineer:
            raise InputError("Only an engineer changes whether a day is used.")
        day.used = used
    if comment is not None:
        if seen_comment is not None and stored.comment.split() not in (seen_comment.split(), comment.split()):
            raise CommentChangedError(stored.comment)
        day.comment = comment
    if not day.used and not day.comment:
        raise InputError("Say in the comment why the day is not used.")
    changes = differences(stored, day, ["used", "comment"])
    day.revision += bool(changes)
    day.save()
    if changes:
        audit.record(subject=campaign, user=user, action=f"Changed the day {day}", changes=changes)
    return day


@transaction.atomic
def sign_off(*, campaign: Campaign, date: date, user: User) -> DayCheck:
    """The first signature stands."""
    check_day(campaign, date)
    take_turn(campaign)
    if first := campaign.day_checks.filter(date=date, withdrawn_at__isnull=True).first():
        return first
    return audit.add_entry(entry=DayCheck(campaign=campaign, date=date), subject=campaign, user=user)
