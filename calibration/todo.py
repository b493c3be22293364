from collections.abc import Iterator

from django.template.defaultfilters import pluralize
from django.urls import reverse

from accounts.models import User
from accounts.todo import Todo
from calibration.freshness import out_of_date
from calibration.models import Result
from campaigns.models import Campaign, JobState
from campaigns.snapshot import counted_imports
from radiometry.results import Status


def calibration_todos(campaign: Campaign, user: User) -> Iterator[Todo]:
    if not user.is_engineer:
        return
    last_run = campaign.runs.defer("inputs").first()
    if last_run is None:
        if counted_imports(campaign).exists():
            url = reverse("run-add", args=[campaign.pk])
            yield Todo(campaign.name, "Has data, and no calibration has been run.", "Calibrate", url)
        return
    if last_run.state == JobState.FAILED:
        yield Todo(
            campaign.name,
            f"The last run failed: {last_run.message}",
            "Open",
            last_run.get_absolute_url(),
            True,
        )
    results = list(Result.objects.current().filter(run__campaign=campaign))
    url = reverse("campaign-results", args=[campaign.pk])
    if stale := len(out_of_date(campaign, results)):
        yield Todo(
            campaign.name, f"{stale} result{pluralize(stale, ' is,s are')} out of date.", "Results", url
        )
    if lacking := sum(result.status != Status.OK for result in results):
        yield Todo(
            campaign.name,
            f"{lacking} instrument{pluralize(lacking, ' has,s have')} no result.",
            "Results",
            url,
        )
