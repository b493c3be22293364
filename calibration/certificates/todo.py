from collections.abc import Iterator

from django.db.models import Exists, OuterRef
from django.template.defaultfilters import pluralize
from django.urls import reverse

from accounts.models import User
from accounts.todo import Todo
from calibration.certificates.models import Submission, SubmissionState
from calibration.models import Result
from campaigns.models import Campaign


def certificate_todos(campaign: Campaign, user: User) -> Iterator[Todo]:
    if not user.is_engineer:
        return
    followed = Exists(Submission.objects.filter(result=OuterRef("result"), pk__gt=OuterRef("pk")))
    newest = Submission.objects.filter(
        ~followed, result__in=Result.objects.current().filter(run__campaign=campaign)
    )
    states, url = (
        list(newest.values_list("state", flat=True)),
        reverse("campaign-certificates", args=[campaign.pk]),
    )
    if user.is_approver and (count := states.count(SubmissionState.WAITING)):
        yield Todo(
            campaign.name, f"{count} result{pluralize(count, ' waits,s wait')} for approval.", "Approve", url
        )
    if count := states.count(SubmissionState.RETURNED):
        text = f"{count} result{pluralize(count, ' was,s were')} returned with a comment."
        yield Todo(campaign.name, text, "Read", url)
