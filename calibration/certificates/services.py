"""Submitting, returning and withdrawing. Issue itself is in issuing.py."""

from collections.abc import Sequence
from datetime import date, datetime

from django.db import transaction
from django.utils import timezone

from accounts import audit
from accounts.models import Lab, User
from calibration.certificates.models import (
    Approval,
    Certificate,
    CertificateQuerySet,
    CertificateStatus,
    Submission,
    SubmissionState,
)
from calibration.certificates.obstacles import obstacles
from calibration.models import Result
from campaigns import jobs
from campaigns.models import Campaign
from radiometry.errors import InputError


def lock_register() -> Lab:
    """Call within a transaction. Changes to certificates take turns, so numbers and states cannot race."""
    lab = Lab.objects.select_for_update().first()
    if lab is None or not lab.name.strip():
        raise InputError("The lab has no name yet. An administrator enters it under Lab.")
    return lab


def replaceable(result: Result) -> CertificateQuerySet:
    """A certificate is corrected within its campaign. A later calibration leaves it standing."""
    return result.instrument.certificates.standing().brief().filter(campaign=result.run.campaign_id)


def check_replacement(submission: Submission) -> None:
    standing, old = list(replaceable(submission.result)), submission.replaces
    if old and old not in standing:
        raise InputError(
            f"{old.number} cannot be superseded: it no longer stands, or is of another calibration."
        )
    if old and not submission.replacement_reason.strip():
        raise InputError(f"Give the reason for superseding {old.number}.")
    for each in standing:
        if each != old and each.method == submission.result.run.method:
            raise InputError(
                f"{each.number} certifies this calibration already. Supersede it, with a reason."
            )


@transaction.atomic
def submit(
    *,
    result: Result,
    user: User,
    remarks: str = "",
    recalibration_due: date | None = None,
    replaces: Certificate | None = None,
    replacement_reason: str = "",
) -> Submission:
    lock_register()
    if reasons := obstacles(result.run.campaign, [result])[result.pk]:
        raise InputError(" ".join(reasons))
    if recalibration_due and result.data.end and recalibration_due <= result.data.end.date():
        raise InputError("The date of recalibration must lie after the measurement.")
    submission = Submission(
        result=result,
        submitted_by=user,
        remarks=remarks.strip(),
        recalibration_due=recalibration_due,
        replaces=replaces,
        replacement_reason=replacement_reason.strip() if replaces else "",
    )
    _enter(submission)
    return submission


@transaction.atomic
def submit_all(*, campaign: Campaign, results: Sequence[Result], user: User) -> list[str]:
    """Submits those that can be, and gives the reasons against the others."""
    lock_register()
    reasons, refusals = obstacles(campaign, results), []
    for result in results:
        try:
            if reasons[result.pk]:
                raise InputError(" ".join(reasons[result.pk]))
            _enter(Submission(result=result, submitted_by=user))
        except InputError as error:
            refusals.append(f"{result.instrument}: {error}")
    return refusals


def _enter(submission: Submission) -> None:
    result, user = submission.result, submission.submitted_by
    waiting = Submission.objects.filter(
        state=SubmissionState.WAITING,
        result__instrument=result.instrument_id,
        result__run__campaign=result.run.campaign_id,
        result__run__method=result.run.method,
    )
    if waiting.filter(result=result).exists():
        raise InputError("This result is waiting for approval already.")
    check_replacement(submission)
    waiting.update(
        state=SubmissionState.RETURNED,
        decided_at=timezone.now(),
        decided_by=user,
        comment="A newer result was submitted in its place.",
    )
    submission.save()
    action = f"Submitted {result} of {result.instrument} for approval"
    audit.record(subject=result.run.campaign, user=user, action=action)


@transaction.atomic
def return_submissions(*, submissions: Sequence[Submission], user: User, comment: str) -> None:
    """All of them, or none."""
    if not comment.strip():
        raise InputError("Say in a comment what the engineer should change.")
    lock_register()
    for submission in submissions:
        decide(submission, SubmissionState.RETURNED, user, comment.strip())
        action = f"Returned {submission}: {comment.strip()}"
        audit.record(subject=submission.result.run.campaign, user=user, action=action)


def decide(submission: Submission, state: SubmissionState, user: User, comment: str = "") -> None:
    waiting = Submission.objects.filter(pk=submission.pk, state=SubmissionState.WAITING)
    if not waiting.update(state=state, decided_at=timezone.now(), decided_by=user, comment=comment):
        decided = Submission.objects.get(pk=submission.pk)
        raise InputError(f"{decided.decided_by} has {decided.state} {submission} already.")


@transaction.atomic
def approve_all(
    *, campaign: Campaign, submissions: Sequence[Submission], user: User, address: str
) -> Approval:
    """Queue the issue of many certificates. Every refusal is checked when each one's turn comes."""
    approval = Approval.objects.create(campaign=campaign, approver=user, address=address)
    approval.submissions.set(submissions)
    jobs.enqueue(approval)
    return approval


@transaction.atomic
def withdraw(*, certificate: Certificate, user: User, reason: str) -> None:
    if not reason.strip():
        raise InputError("Give a reason for withdrawing it.")
    lock_register()
    end_certificate(certificate, CertificateStatus.WITHDRAWN, user, reason.strip(), timezone.now())
    certificate.refresh_from_db()


def end_certificate(
    certificate: Certificate, status: CertificateStatus, user: User, reason: str, moment: datetime
) -> None:
    """Its value leaves the instrument's history with it. Call with the register locked."""
    standing = Certificate.objects.standing().filter(pk=certificate.pk)
    if not standing.update(status=status, status_reason=reason, changed_at=moment):
        raise InputError(f"{certificate.number} is withdrawn or superseded already.")
    action = f"Certificate {certificate.number} is {status}: {reason}"
    for subject in (certificate.campaign, certificate.instrument):
        audit.record(subject=subject, user=user, action=action)
    if entry := certificate.history_entry:
        audit.withdraw_entry(entry=entry, subject=certificate.instrument, user=user, reason=action)
