"""Reads the logbook by days, which begin at midnight in the site's zone."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date, datetime, time, timedelta

from django.db.models import QuerySet
from django.urls import reverse

from campaigns.models import Campaign, Cleaning, DayCheck, JobState, LogEntry
from campaigns.services.days import today_at
from campaigns.services.entry_rules import EARLIEST

_SATURDAY = 5


@dataclass
class DiaryDay:
    date: date
    was_worked: bool  # it is over, and within the campaign's period
    used: bool = True
    comment: str = ""
    checks: list[DayCheck] = field(default_factory=list)
    records: list[Cleaning | LogEntry] = field(default_factory=list)  # by time, withdrawn ones too

    @property
    def is_weekday(self) -> bool:
        return self.date.weekday() < _SATURDAY

    @property
    def check(self) -> DayCheck | None:
        return next((check for check in self.checks if not check.withdrawn_at), None)

    @property
    def cleanings(self) -> list[Cleaning]:
        return [r for r in self.records if isinstance(r, Cleaning) and not (r.withdrawn_at or r.step_of_id)]

    @property
    def cleaning_was_missed(self) -> bool:
        return self.was_worked and self.is_weekday and self.used and not self.cleanings


def planned_dates(campaign: Campaign) -> list[date]:
    """The campaign's period, up to today."""
    if campaign.starts_on is None:
        return []
    first, last = (
        max(campaign.starts_on, EARLIEST.date()),
        min(campaign.ends_on or date.max, today_at(campaign)),
    )
    return [first + timedelta(days=n) for n in range((last - first).days + 1)]


def diary_dates(campaign: Campaign) -> list[date]:
    """Newest first: the campaign's period, and every other day that has data or a record."""
    zone = campaign.zone
    dates = {*planned_dates(campaign), *_dates_with_data(campaign)}
    for timed in (campaign.cleanings, campaign.log_entries):
        dates.update(moment.astimezone(zone).date() for moment in timed.values_list("time", flat=True))
    for dated in (campaign.days, campaign.day_checks):
        dates.update(dated.values_list("date", flat=True))
    return sorted(dates, reverse=True)


def diary_days(campaign: Campaign, dates: Sequence[date]) -> list[DiaryDay]:
    if not dates:
        return []
    zone, today, planned = campaign.zone, today_at(campaign), set(planned_dates(campaign))
    days = {d: DiaryDay(d, d in planned and d < today) for d in dates}
    for record in campaign.days.filter(date__in=dates):
        days[record.date].used, days[record.date].comment = record.used, record.comment
    for check in campaign.day_checks.filter(date__in=dates).select_related("created_by", "withdrawn_by"):
        days[check.date].checks.append(check)
    span = (
        datetime.combine(min(dates), time.min, zone),
        datetime.combine(max(dates), time.max.replace(fold=1), zone),
    )
    cleanings: QuerySet[Cleaning] = campaign.cleanings.select_related("instrument__model")
    entries: QuerySet[LogEntry] = campaign.log_entries.select_related("logger").prefetch_related(
        "instruments__model", "photos", "corrections"
    )
    records: list[Cleaning | LogEntry] = []
    for kind in (cleanings, entries):
        records += kind.filter(time__range=span).select_related("created_by", "withdrawn_by")
    for each in sorted(records, key=lambda each: each.time):
        if day := days.get(each.time.astimezone(zone).date()):
            day.records.append(each)
    return list(days.values())


def _dates_with_data(campaign: Campaign) -> list[date]:
    finished = campaign.surveys.filter(state=JobState.DONE)
    return list(map(date.fromisoformat, finished.values_list("overview__dates", flat=True).first() or []))


def day_url(campaign: Campaign, day: date | datetime) -> str:
    """The page of the logbook that holds the day or the moment, scrolled to it."""
    if isinstance(day, datetime):
        day = day.astimezone(campaign.zone).date()
    return f"{reverse('campaign-logbook', args=[campaign.pk])}?date={day}#day-{day}"
