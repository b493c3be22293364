"""Screens a campaign's data on a worker whenever that data changes. Only the newest report is kept."""

from datetime import date

from pydantic import BaseModel

from campaigns import jobs
from campaigns.models import Campaign, JobState, Survey
from campaigns.models.job import ENDED
from campaigns.services.cleanings import record_button_presses
from campaigns.services.overlaps import compare_files_in_use
from campaigns.snapshot import Snapshot, take_snapshot
from radiometry.campaign.buttons import all_presses
from radiometry.campaign.spec import Cleaning
from radiometry.quantities import Quantity
from radiometry.readers.table import ColumnKey
from radiometry.screening import survey as screening
from radiometry.screening.findings import ClockFinding


class ChannelOverview(BaseModel):
    source: str
    column: ColumnKey
    quantity: Quantity
    instrument: str | None
    coverage_percent: list[int]  # for each of Overview.dates; 0 only with no sample, 100 only with all
    samples: int
    tests: dict[str, screening.Tally]  # over all days


class Overview(BaseModel):
    """A report without its tallies by day, which run to tens of megabytes in a campaign of years."""

    dates: list[date]
    loggers: list[screening.LoggerSurvey]
    channels: list[ChannelOverview]
    clock_findings: list[ClockFinding]
    test_titles: dict[str, str]


def request_survey(campaign: Campaign) -> None:
    jobs.enqueue_unless_queued(campaign.surveys)


def latest_overview(campaign: Campaign) -> Overview | None:
    overview = campaign.surveys.filter(state=JobState.DONE).values_list("overview", flat=True).first()
    return Overview.model_validate(overview) if overview else None


def compute_survey(job: Survey, context: jobs.JobContext) -> None:
    campaign = job.campaign
    context.report(0.1, "Screening")
    snapshot = take_snapshot(campaign)
    report = screening.survey(snapshot.measurements())
    context.report(0.8, "Comparing files that overlap")
    compare_files_in_use(campaign)
    job.overview = _overview(report).model_dump(mode="json")
    with context.finishing():
        job.save(update_fields=["overview"])
        newest = campaign.surveys.filter(state=JobState.DONE).values_list("pk", flat=True)[0]
        campaign.surveys.filter(pk__lt=newest, state__in=ENDED).delete()
        if not campaign.surveys.filter(pk__gt=job.pk).exists():  # a newer one knows better
            _record(campaign, snapshot, report.button_presses)


def take_presses_now(campaign: Campaign) -> None:
    """For a run that starts before the screening has had its turn."""
    snapshot = take_snapshot(campaign)
    _record(campaign, snapshot, all_presses(snapshot.measurements()))


def _record(campaign: Campaign, snapshot: Snapshot, presses: list[Cleaning]) -> None:
    by_id = [(press.time, snapshot.instrument_ids.get(press.instrument or "")) for press in presses]
    record_button_presses(campaign=campaign, presses=by_id)


def _overview(report: screening.Survey) -> Overview:
    return Overview(
        dates=[day.date for channel in report.channels[:1] for day in channel.days],
        loggers=report.loggers,
        channels=[_channel_overview(channel) for channel in report.channels],
        clock_findings=report.clock_findings,
        test_titles=report.test_titles,
    )


def _channel_overview(channel: screening.ChannelSurvey) -> ChannelOverview:
    totals: dict[str, screening.Tally] = {}
    for day in channel.days:
        for name, tally in day.tests.items():
            if name not in totals:
                totals[name] = screening.Tally(passed=0, failed=0, not_tested=0)
            totals[name].passed += tally.passed
            totals[name].failed += tally.failed
            totals[name].not_tested += tally.not_tested
    return ChannelOverview(
        **channel.model_dump(exclude={"days"}),
        coverage_percent=[
            max(1, 100 * day.samples // day.expected_samples) if day.samples else 0 for day in channel.days
        ],
        samples=sum(day.samples for day in channel.days),
        tests=totals,
    )
