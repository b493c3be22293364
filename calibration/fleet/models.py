from typing import Self

from django.db import models

from accounts.models import STANDING, Entry, User
from campaigns.models import Campaign, Job
from instruments.models import Instrument
from radiometry.fleet.findings import FindingKind

FINDING_KINDS = [
    (FindingKind.BATCH.value, "Suspect batch"),
    (FindingKind.PROCESS.value, "Shift in the process"),
    (FindingKind.DISAGREEMENT.value, "Disagreement"),
    (FindingKind.DRIFT.value, "Drift"),
]


class PublishedResult(models.Model):
    """A row of a publication's table, with the previous value that the table compares it with."""

    instrument = models.ForeignKey(Instrument, models.PROTECT, related_name="published_results")
    campaign_name = models.CharField(max_length=200)
    year = models.PositiveSmallIntegerField()
    responsivity = models.FloatField()  # µV/(W/m²), as is the previous one
    previous_responsivity = models.FloatField(null=True)
    rsd_percent = models.FloatField(null=True)

    class Meta:
        ordering = ["year", "id"]
        constraints = [models.UniqueConstraint(fields=["instrument", "year"], name="one_published_a_year")]

    def __str__(self) -> str:
        return f"{self.instrument} in {self.campaign_name}"


class Outlier(Entry):
    """Keeps an instrument's deviation in one campaign out of the statistics. It outlives a new run."""

    instrument = models.ForeignKey(Instrument, models.PROTECT, related_name="+")
    campaign = models.ForeignKey(Campaign, models.PROTECT, null=True, related_name="outliers")
    published_result = models.ForeignKey(PublishedResult, models.PROTECT, null=True, related_name="outliers")
    reason = models.TextField(max_length=1000)

    class Meta:
        ordering = ["id"]
        constraints = [
            models.CheckConstraint(condition=~models.Q(reason=""), name="outlier_has_a_reason"),
            models.UniqueConstraint(
                fields=["instrument", "campaign"], condition=STANDING, name="left_out_once"
            ),
            models.UniqueConstraint(
                fields=["published_result"], condition=STANDING, name="published_left_out_once"
            ),
        ]

    def __str__(self) -> str:
        what = self.published_result or f"{self.instrument} in {self.campaign}"
        return f"outlier mark on {what} ({self.reason})"


class Search(Job):
    """A search of all histories for findings. It stands until the records change."""

    handler = "calibration.fleet.findings.search"

    records = models.CharField(max_length=200, unique=True)  # their state when it was asked for

    def __str__(self) -> str:
        return f"search {self.pk} for findings"


class FindingQuerySet(models.QuerySet["Finding"]):
    def open(self) -> Self:
        return self.exclude(key__in=Explanation.objects.filter(STANDING).values("key"))


class Finding(models.Model):
    """Derived from the records, and removed when a search no longer finds it."""

    key = models.CharField(max_length=100, unique=True)
    kind = models.CharField(max_length=20, choices=FINDING_KINDS)
    rank = models.PositiveSmallIntegerField()  # of its kind: those that concern many instruments come first
    day = models.DateField(null=True)
    text = models.TextField()
    is_published = models.BooleanField()
    instruments = models.ManyToManyField(Instrument, related_name="findings")

    objects = FindingQuerySet.as_manager()

    class Meta:
        ordering = ["rank", models.F("day").desc(nulls_last=True), "id"]

    def __str__(self) -> str:
        return self.text


class Explanation(Entry):
    """An engineer's word that closes a finding."""

    key = models.CharField(max_length=100)
    finding_text = models.TextField()
    reason = models.TextField(max_length=1000)
    instruments = models.ManyToManyField(Instrument, related_name="+")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["key"], condition=STANDING, name="explained_once")]

    def __str__(self) -> str:
        return f"explanation “{self.reason}” of the finding “{self.finding_text}”"


class Report(Job):
    """A campaign's report as it stood when it was made."""

    handler = "calibration.fleet.report.making.make_report"

    campaign = models.ForeignKey(Campaign, models.PROTECT, related_name="reports")
    created_at = models.DateTimeField(auto_now_add=True)
    created_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    basis = models.CharField(max_length=64, blank=True)  # a hash of what it rests on
    pdf = models.FileField(max_length=200, blank=True)
    pdf_sha256 = models.CharField(max_length=64, blank=True)
    xlsx = models.FileField(max_length=200, blank=True)
    xlsx_sha256 = models.CharField(max_length=64, blank=True)

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return f"report {self.pk}"
