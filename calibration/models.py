from functools import cached_property

import pandas as pd
from django.db import models
from django.urls import reverse

from accounts.models import User
from campaigns.models import Campaign, Job, StoredTable
from campaigns.models.campaign import LabOnlyQuerySet
from campaigns.snapshot import Snapshot
from instruments.models import Instrument
from radiometry import results
from radiometry.campaign import spec
from radiometry.methods import METHODS

RESULT_STATUSES = [(status.value, status.value) for status in results.Status]


class Run(Job):
    """One method applied to some instruments, with everything that it rests on frozen in `inputs`."""

    handler = "calibration.services.compute_run"

    campaign = models.ForeignKey(Campaign, models.PROTECT, related_name="runs")
    method = models.CharField(max_length=40)
    inputs = models.JSONField(editable=False)
    tables = models.ManyToManyField(StoredTable, through="RunTable", related_name="runs")
    software_version = models.CharField(max_length=40, blank=True)  # that computed it
    follows = models.ForeignKey(
        "self", models.PROTECT, null=True, related_name="followers"
    )  # the run it redoes
    created_at = models.DateTimeField(auto_now_add=True)
    created_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")

    objects = LabOnlyQuerySet.as_manager()

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return f"run {self.pk}"

    def get_absolute_url(self) -> str:
        return reverse("run", args=[self.pk])

    @property
    def method_title(self) -> str:
        return METHODS[self.method].title

    @cached_property
    def snapshot(self) -> Snapshot:
        return Snapshot.model_validate(self.inputs)

    @property
    def calibration(self) -> spec.Calibration:
        return self.snapshot.campaign.calibrations[0]


class RunTable(models.Model):
    """Keeps a table from being deleted while a run rests on it."""

    run = models.ForeignKey(Run, models.PROTECT)
    table = models.ForeignKey(StoredTable, models.PROTECT)

    def __str__(self) -> str:
        return f"{self.table} in {self.run}"


class ResultQuerySet(LabOnlyQuerySet):
    def current(self) -> "ResultQuerySet":
        """The newest result of each instrument and method in a campaign."""
        same = {name: models.OuterRef(name) for name in ("instrument", "run__campaign", "run__method")}
        return self.exclude(models.Exists(Result.objects.filter(**same, run__gt=models.OuterRef("run"))))


class Result(models.Model):
    """Never changed once stored."""

    run = models.ForeignKey(Run, models.PROTECT, related_name="results")
    instrument = models.ForeignKey(Instrument, models.PROTECT, related_name="results")
    status = models.CharField(max_length=20, choices=RESULT_STATUSES)
    document = models.JSONField()  # a radiometry.results.Result
    points = models.FileField(max_length=200, blank=True)
    points_sha256 = models.CharField(max_length=64, blank=True)

    objects = ResultQuerySet.as_manager()

    class Meta:
        ordering = ["-run_id", "id"]
        constraints = [models.UniqueConstraint(fields=["run", "instrument"], name="one_result_an_instrument")]

    def __str__(self) -> str:
        return f"result {self.pk}"

    def get_absolute_url(self) -> str:
        return reverse("result", args=[self.pk])

    @cached_property
    def data(self) -> results.Result:
        return results.Result.model_validate(self.document)

    @property
    def is_replaced(self) -> bool:
        """By a newer result of its instrument, method and campaign."""
        return not Result.objects.current().filter(pk=self.pk).exists()

    @property
    def has_factors(self) -> bool:
        return self.status == results.Status.OK and bool(self.document.get("factors"))

    def read_points(self) -> pd.DataFrame:
        """The table that radiometry.results.Outcome describes; empty where the calculation did not start."""
        if not self.points:
            return pd.DataFrame()
        with self.points.storage.open(self.points.name) as content:
            return pd.read_parquet(content)


def current_results(campaign: Campaign) -> list[Result]:
    current = (
        Result.objects.current().filter(run__campaign=campaign).select_related("instrument__model", "run")
    )
    return list(current.defer("run__inputs").order_by("run__method", "instrument"))
