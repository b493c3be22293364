from functools import cached_property
from typing import Self

from django.db import models
from django.urls import reverse

from accounts.models import Organisation, User
from calibration.certificates.content import Content, Value
from calibration.models import Result
from campaigns.models import Campaign, Job
from instruments.models import Instrument, Responsivity, WrrFactor
from radiometry.methods import METHODS


class SubmissionState(models.TextChoices):
    WAITING = "waiting"
    RETURNED = "returned"
    APPROVED = "approved"


class CertificateStatus(models.TextChoices):
    ISSUED = "issued"
    SUPERSEDED = "superseded"
    WITHDRAWN = "withdrawn"


class Submission(models.Model):
    """A result put forward for a certificate: the draft. Partners never see one."""

    result = models.ForeignKey(Result, models.PROTECT, related_name="submissions")
    remarks = models.TextField(blank=True, max_length=2000)
    recalibration_due = models.DateField(null=True, blank=True)  # only where the customer asked for one
    replaces = models.ForeignKey("Certificate", models.PROTECT, null=True, blank=True, related_name="+")
    replacement_reason = models.TextField(blank=True, max_length=1000)
    submitted_at = models.DateTimeField(auto_now_add=True)
    submitted_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    state = models.CharField(max_length=10, choices=SubmissionState, default=SubmissionState.WAITING)
    decided_at = models.DateTimeField(null=True)
    decided_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    comment = models.TextField(blank=True)  # why it was returned

    class Meta:
        ordering = ["-id"]
        constraints = [
            models.UniqueConstraint(
                fields=["result"], condition=models.Q(state="waiting"), name="one_waiting_submission_a_result"
            )
        ]

    def __str__(self) -> str:
        return f"the submission of {self.result.instrument}"

    def get_absolute_url(self) -> str:
        return reverse("result-certify", args=[self.result_id])


class CertificateQuerySet(models.QuerySet["Certificate"]):
    def visible_to(self, user: User) -> Self:
        return self if user.is_lab_staff else self.filter(customer=user.organisation_id)

    def standing(self) -> Self:
        return self.filter(status=CertificateStatus.ISSUED)

    def brief(self) -> Self:
        return self.defer("document")


class Certificate(models.Model):
    """It exists from the moment of issue. After that only its status changes, once."""

    number = models.CharField(max_length=40, unique=True)
    year = models.PositiveSmallIntegerField()
    sequence = models.PositiveIntegerField()
    submission = models.OneToOneField(Submission, models.PROTECT, related_name="certificate")
    result = models.ForeignKey(Result, models.PROTECT, related_name="certificates")
    campaign = models.ForeignKey(Campaign, models.PROTECT, related_name="certificates")
    instrument = models.ForeignKey(Instrument, models.PROTECT, related_name="certificates")
    customer = models.ForeignKey(Organisation, models.PROTECT, null=True, related_name="certificates")
    history_entry = models.OneToOneField(Responsivity, models.PROTECT, null=True, related_name="certificate")
    issued_at = models.DateTimeField()
    verification_code = models.CharField(max_length=40, unique=True)

    document = models.TextField()  # the Content as JSON; text, so that it comes back byte for byte
    pdf = models.FileField(max_length=200)
    pdf_sha256 = models.CharField(max_length=64)
    dcc = models.FileField(max_length=200)
    dcc_sha256 = models.CharField(max_length=64)

    # Copies from the document, for lists and filters.
    serial = models.CharField(max_length=200, db_index=True)
    model = models.CharField(max_length=200)
    customer_name = models.CharField(max_length=200)
    method = models.CharField(max_length=40)
    scale = models.CharField(max_length=3)
    measured_until = models.DateField()
    stated = models.JSONField()
    simulated = models.BooleanField()
    demo = models.BooleanField()

    status = models.CharField(max_length=10, choices=CertificateStatus, default=CertificateStatus.ISSUED)
    changed_at = models.DateTimeField(db_index=True)
    status_reason = models.TextField(blank=True)
    superseded_by = models.OneToOneField("self", models.PROTECT, null=True, related_name="supersedes")

    objects = CertificateQuerySet.as_manager()

    class Meta:
        ordering = ["-id"]
        constraints = [
            models.UniqueConstraint(fields=["year", "sequence"], name="no_repeated_certificate_number"),
            models.UniqueConstraint(
                fields=["campaign", "instrument", "method"],
                condition=models.Q(status="issued"),
                name="one_standing_certificate_of_a_calibration",
            ),
            models.CheckConstraint(
                condition=models.Q(status="issued") | ~models.Q(status_reason=""),
                name="an_ended_certificate_has_a_reason",
            ),
        ]

    def __str__(self) -> str:
        return f"certificate {self.number}"

    def get_absolute_url(self) -> str:
        return reverse("certificate", args=[self.pk])

    @cached_property
    def content(self) -> Content:
        return Content.model_validate_json(self.document)

    @cached_property
    def values(self) -> list[Value]:
        return [Value.model_validate(each) for each in self.stated]

    @property
    def item(self) -> str:
        return f"{self.model} {self.serial}"

    @property
    def method_title(self) -> str:
        return METHODS[self.method].title

    def is_visible_to(self, user: User) -> bool:
        return user.is_lab_staff or self.customer_id == user.organisation_id


class Link(models.Model):
    """A certificate's use of one calibration of one reference."""

    certificate = models.ForeignKey(Certificate, models.PROTECT, related_name="links")
    instrument = models.ForeignKey(Instrument, models.PROTECT, related_name="+")
    sets_scale = models.BooleanField()  # an auxiliary instrument's calibration does not enter the result
    responsivity = models.ForeignKey(Responsivity, models.PROTECT, null=True, related_name="+")
    wrr_factor = models.ForeignKey(WrrFactor, models.PROTECT, null=True, related_name="+")
    rests_on = models.ForeignKey(Certificate, models.PROTECT, null=True, related_name="+")
    record = models.JSONField()  # a content.Reference, as it stood at issue

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return f"use of {self.instrument}"

    @property
    def is_superseded(self) -> bool:
        return self.rests_on is not None and self.rests_on.status == CertificateStatus.SUPERSEDED

    @property
    def is_withdrawn(self) -> bool:
        if self.wrr_factor and self.wrr_factor.withdrawn_at:
            return True
        return bool(self.responsivity and self.responsivity.withdrawn_at) and not self.is_superseded


class Approval(Job):
    """An approver's word on many submissions at once. A worker issues them one by one."""

    handler = "calibration.certificates.issuing.issue_all"

    campaign = models.ForeignKey(Campaign, models.PROTECT, related_name="approvals")
    submissions = models.ManyToManyField(Submission, related_name="approvals")
    approver = models.ForeignKey(User, models.PROTECT, related_name="+")
    address = models.CharField(max_length=300)  # of the lab, for the QR codes
    refusals = models.JSONField(default=list)

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return f"approval {self.pk}"
