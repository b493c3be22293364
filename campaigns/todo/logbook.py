"""Cleanings and checks that a running campaign lacks, and clock warnings."""

from collections.abc import Iterator
from datetime import date

from django.urls import reverse

from accounts.models import User
from accounts.todo import Todo
from campaigns.models import Campaign
from campaigns.services.clock_warnings import open_warnings
from campaigns.services.diary import DiaryDay, day_url, diary_days, planned_dates
from radiometry.quantities import Kind

_REMEMBERED_DAYS = 14  # a cleaning that was missed cannot be made up for, so it must leave Home in time
_DATES_NAMED = 3


def logbook_todos(campaign: Campaign, user: User) -> Iterator[Todo]:
    if names := dict.fromkeys(w.logger.name for w in open_warnings(campaign) if w.is_current):
        text = f"The time of {' and '.join(names)} looks wrong."
        url = reverse("campaign-clocks", args=[campaign.pk])
        yield Todo(campaign.name, text, "See the clocks", url, urgent=True)
    if not campaign.is_running:
        return
    dates = planned_dates(campaign)
    *recent, today = diary_days(campaign, dates[-_REMEMBERED_DAYS - 1 :])
    if text := _left_to_clean(campaign, today):
        yield Todo(campaign.name, text, "Cleaned now", reverse("campaign-clean", args=[campaign.pk]))
    if missed := [day.date for day in recent if day.cleaning_was_missed]:
        text = f"No cleaning is logged on {_summary(missed, 'weekdays')}."
        yield Todo(
            campaign.name, text, "Log a cleaning", reverse("campaign-cleaning-add", args=[campaign.pk])
        )
    settled = {
        *campaign.day_checks.filter(withdrawn_at__isnull=True).values_list("date", flat=True),
        *campaign.days.filter(used=False).values_list("date", flat=True),
    }
    if unchecked := [day for day in dates[:-1] if day not in settled]:
        text = f"The data of {_summary(unchecked, 'days')} is not checked."
        yield Todo(campaign.name, text, "Check", day_url(campaign, unchecked[-1]))


def _left_to_clean(campaign: Campaign, today: DiaryDay) -> str:
    cleaned = {cleaning.instrument_id for cleaning in today.cleanings}
    if not cleaned:
        return f"No cleaning is logged today{'' if today.is_weekday else ' (none is due at the weekend)'}."
    windowed = campaign.instruments().exclude(model__kind=Kind.CAVITY)
    left = 0 if None in cleaned else len(set(windowed.values_list("pk", flat=True)) - cleaned)
    return f"{left} {'instrument is' if left == 1 else 'instruments are'} not cleaned today." if left else ""


def _summary(dates: list[date], plural: str) -> str:
    if len(dates) > _DATES_NAMED:
        return f"{len(dates)} {plural} between {dates[0]} and {dates[-1]}"
    *others, last = map(str, dates)
    return f"{', '.join(others)} and {last}" if others else last
