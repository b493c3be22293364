"""An engineer's judgements on the fleet, and asking for a report."""

from django.db import transaction

from accounts import audit
from accounts.locks import take_turn
from accounts.models import User
from calibration.certificates.models import Certificate
from calibration.fleet.models import Explanation, Finding, Outlier, PublishedResult, Report
from calibration.models import Result
from campaigns import jobs
from campaigns.models import Campaign
from campaigns.models.job import PENDING
from instruments.models import Responsivity
from instruments.services import check_own_history
from radiometry.errors import InputError


def check_withdrawable(entry: Responsivity) -> None:
    check_own_history(entry.instrument)
    if certificate := Certificate.objects.brief().filter(history_entry=entry).first():
        raise InputError(
            f"This value is that of {certificate}. It leaves the history when an approver withdraws or "
            "supersedes that certificate."
        )


@transaction.atomic
def leave_out(*, result: Result | PublishedResult, reason: str, user: User | None) -> Outlier:
    where = {"campaign": result.run.campaign} if isinstance(result, Result) else {"published_result": result}
    instrument = result.instrument
    take_turn(instrument)
    if Outlier.objects.filter(instrument=instrument, withdrawn_at__isnull=True, **where).exists():
        raise InputError(f"This result of {instrument} is left out already.")
    outlier = Outlier(instrument=instrument, reason=_given(reason), **where)
    audit.add_entry(entry=outlier, subject=instrument, user=user)
    if outlier.campaign:
        audit.record(subject=outlier.campaign, user=user, action=f"Recorded {outlier}")
    return outlier


@transaction.atomic
def take_back_in(*, outlier: Outlier, reason: str, user: User) -> None:
    stood = outlier.withdrawn_at is None
    audit.withdraw_entry(entry=outlier, subject=outlier.instrument, user=user, reason=reason)
    if stood and outlier.campaign:
        audit.record(subject=outlier.campaign, user=user, action=f"Withdrew {outlier}: {reason}")


@transaction.atomic
def explain(*, finding: Finding, reason: str, user: User) -> Explanation:
    explanation, is_new = Explanation.objects.get_or_create(
        key=finding.key,
        withdrawn_at=None,
        defaults={"finding_text": finding.text, "reason": _given(reason), "created_by": user},
    )
    if not is_new:
        raise InputError(f"{explanation.created_by} has closed this finding already: {explanation.reason}")
    instruments = list(finding.instruments.all())
    explanation.instruments.set(instruments)
    for instrument in instruments:
        audit.record(subject=instrument, user=user, action=f"Recorded {explanation}")
    return explanation


@transaction.atomic
def reopen(*, explanation: Explanation, reason: str, user: User) -> None:
    if explanation.withdrawn_at:
        return
    first, *others = explanation.instruments.all()
    audit.withdraw_entry(entry=explanation, subject=first, user=user, reason=reason)
    for instrument in others:
        audit.record(subject=instrument, user=user, action=f"Withdrew {explanation}: {reason}")


@transaction.atomic
def start_report(*, campaign: Campaign, user: User) -> Report:
    """A report that is on its way serves a second request too."""
    if not Result.objects.filter(run__campaign=campaign).exists():
        raise InputError("This campaign has no results yet. Run a calibration first.")
    if pending := campaign.reports.filter(state__in=PENDING).first():
        return pending
    report = Report.objects.create(campaign=campaign, created_by=user)
    audit.record(subject=campaign, user=user, action=f"Asked for {report}")
    jobs.enqueue(report)
    return report


def _given(reason: str) -> str:
    if not reason.strip():
        raise InputError("Give a reason.")
    return reason.strip()
