"""Issue: the number, the files and the history entry come to be in one transaction, or not at all."""

import io
import secrets
from datetime import datetime, timedelta

from django.conf import settings
from django.db import transaction
from django.db.models import Max
from django.urls import reverse
from django.utils import timezone

from accounts import audit
from accounts.models import Lab, User
from accounts.storage import NewFiles, new_files
from calibration.certificates import services
from calibration.certificates.compose import compose
from calibration.certificates.content import Content, Issue
from calibration.certificates.documents import signing
from calibration.certificates.documents.dcc import make_dcc
from calibration.certificates.documents.pdf import make_pdf
from calibration.certificates.documents.plots import Plots, draw_plots
from calibration.certificates.measurement import describe_measurement
from calibration.certificates.models import (
    Approval,
    Certificate,
    CertificateStatus,
    Link,
    Submission,
    SubmissionState,
)
from calibration.certificates.obstacles import obstacles
from calibration.certificates.references import ReferenceRecords
from campaigns.jobs import JobContext
from instruments.models import Responsivity
from instruments.services import add_responsivity
from radiometry.errors import InputError


def issue(*, submission: Submission, user: User, address: str) -> Certificate:
    """Approve a submission. The QR code leads to the lab's public address, or else to `address`."""
    result = submission.result
    measurement = describe_measurement(result)
    plots = draw_plots(measurement)  # the slow part, so before the lock
    with new_files() as files, transaction.atomic():
        lab = services.lock_register()
        services.decide(submission, SubmissionState.APPROVED, user)
        result.instrument.refresh_from_db()
        _check(submission, user, lab)

        now = timezone.now()
        today = now.astimezone(result.run.snapshot.campaign.site.zone).date()
        last = Certificate.objects.filter(year=today.year).aggregate(last=Max("sequence"))["last"] or 0
        certificate = Certificate(
            number=f"{lab.certificate_prefix}-{today.year}-{last + 1:04}",
            year=today.year,
            sequence=last + 1,
            verification_code=secrets.token_urlsafe(18),
            submission=submission,
            result=result,
            campaign=result.run.campaign,
            instrument=result.instrument,
            customer=result.instrument.owner,
            issued_at=now,
            changed_at=now,
        )
        path = reverse("certificate-verify", args=[certificate.verification_code])
        issued = Issue(
            number=certificate.number,
            issued_on=today,
            authorised_by=str(user),
            verification_url=(settings.PUBLIC_URL or address.rstrip("/")) + path,
            signed=signing.is_configured(),
        )
        links = ReferenceRecords([result]).links(result)
        _fill(certificate, compose(submission, measurement, links, issued), plots, files)
        _enter(certificate, links, user)
    return certificate


def issue_all(approval: Approval, context: JobContext) -> None:
    """Each certificate is a transaction of its own, so a job that is run again takes up the rest."""
    submissions = list(approval.submissions.exclude(state=SubmissionState.APPROVED).order_by("pk"))
    refusals = []
    for done, submission in enumerate(submissions):
        context.report(done / len(submissions), f"Issuing certificate {done + 1} of {len(submissions)}")
        try:
            issue(submission=submission, user=approval.approver, address=approval.address)
        except InputError as error:
            refusals.append(f"{submission.result.instrument}: {error}")
    with context.finishing():
        approval.refusals = refusals
        approval.save(update_fields=["refusals"])


def draft_pdf(submission: Submission) -> bytes:
    """What would be issued today, marked as a draft and without a number."""
    result = submission.result
    measurement = describe_measurement(result)
    content = compose(submission, measurement, ReferenceRecords([result]).links(result), None)
    return make_pdf(content, draw_plots(measurement), make_dcc(content))


def is_own(submission: Submission, user: User, lab: Lab) -> bool:
    """Whether the lab's rule keeps this approver from it."""
    return submission.submitted_by_id == user.pk and not lab.allows_self_approval


def _check(submission: Submission, user: User, lab: Lab) -> None:
    approver = User.objects.get(pk=user.pk)  # a job may have waited a while
    if not (approver.is_active and approver.is_approver):
        raise InputError(f"{approver} is not an approver.")
    if is_own(submission, user, lab):
        raise InputError("You submitted this result, so another approver must approve it.")
    result = submission.result
    result.run.campaign.refresh_from_db()
    if reasons := obstacles(result.run.campaign, [result])[result.pk]:
        raise InputError(" ".join(reasons))
    services.check_replacement(submission)


def _fill(certificate: Certificate, content: Content, plots: Plots, files: NewFiles) -> None:
    dcc = make_dcc(content)
    pdf = make_pdf(content, plots, dcc)
    if signing.is_configured():
        pdf = signing.sign(pdf, reason=f"Calibration certificate {certificate.number}")
    stored = files.add("certificates", io.BytesIO(pdf), ".pdf")
    certificate.pdf, certificate.pdf_sha256 = stored.name, stored.sha256
    stored = files.add("certificates", io.BytesIO(dcc), ".xml")
    certificate.dcc, certificate.dcc_sha256 = stored.name, stored.sha256
    certificate.document = content.model_dump_json()
    certificate.serial, certificate.model = content.instrument.serial, content.instrument.model
    certificate.customer_name, certificate.method = content.customer.name, content.method.name
    certificate.scale, certificate.measured_until = content.scale, content.measurement.end.date()
    certificate.stated = [value.model_dump(mode="json") for value in content.values]
    certificate.simulated, certificate.demo = content.simulated, content.demo


def _enter(certificate: Certificate, links: list[Link], user: User) -> None:
    submission, budget = certificate.submission, certificate.result.data.budget
    if old := submission.replaces:
        reason = submission.replacement_reason
        services.end_certificate(old, CertificateStatus.SUPERSEDED, user, reason, certificate.issued_at)
    if budget and budget.standard_percent:
        entry = Responsivity(
            instrument=certificate.instrument,
            value=float(certificate.values[0].value),
            uncertainty_percent=round(2 * budget.standard_percent, 4),  # the history keeps k = 2
            scale=certificate.scale,
            calibrated_on=certificate.measured_until,
            calibrated_by=certificate.content.laboratory.name,
            certificate_number=certificate.number,
            in_force_from=_in_force_from(certificate),
        )
        certificate.history_entry = add_responsivity(entry=entry, user=user)
    certificate.save()
    for link in links:
        link.certificate = certificate
    Link.objects.bulk_create(links)
    if old:
        Certificate.objects.filter(pk=old.pk).update(superseded_by=certificate)
    for subject in (certificate.campaign, certificate.instrument):
        audit.record(subject=subject, user=user, action=f"Issued {certificate} for {certificate.instrument}")


def _in_force_from(certificate: Certificate) -> datetime:
    """The moment of issue, unless that would displace a later campaign's value with an older one."""
    later = certificate.instrument.responsivities.filter(
        withdrawn_at__isnull=True, calibrated_on__gt=certificate.measured_until
    ).exclude(certificate__campaign=certificate.campaign)
    starts = [entry.in_force_from - timedelta(seconds=1) for entry in later if entry.in_force_from]
    return min([certificate.issued_at, *starts])
