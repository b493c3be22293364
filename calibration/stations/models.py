from datetime import tzinfo
from functools import cached_property
from typing import Self

from django.db import models
from django.urls import reverse

from accounts.models import Entry, EntryQuerySet
from campaigns.models import Campaign, Job
from campaigns.models.campaign import LabOnlyQuerySet, between
from instruments.models import Instrument
from radiometry.quantities import IRRADIANCES
from radiometry.stations.analysis import Report
from radiometry.stations.settings import StationSettings


class Station(models.Model):
    """Its name, site, files, loggers and logbook are those of `record`."""

    record = models.OneToOneField(Campaign, models.PROTECT, related_name="station")
    chosen_settings = models.JSONField(default=dict, editable=False)  # those that differ from the defaults

    objects = LabOnlyQuerySet.as_manager()

    class Meta:
        ordering = ["record__name", "id"]

    def __str__(self) -> str:
        return self.record.name

    def get_absolute_url(self) -> str:
        return reverse("station", args=[self.pk])

    @property
    def zone(self) -> tzinfo:
        return self.record.zone

    @property
    def settings(self) -> StationSettings:
        return StationSettings.model_validate(self.chosen_settings)


class DeploymentQuerySet(EntryQuerySet):
    def with_stations(self) -> Self:
        return self.active().select_related("station__record")


class Deployment(Entry):
    """A period in which an instrument measured one quantity with one responsivity. Only its end changes."""

    station = models.ForeignKey(Station, models.PROTECT, related_name="deployments")
    instrument = models.ForeignKey(Instrument, models.PROTECT, related_name="deployments")
    quantity = models.CharField(max_length=3, choices=[(each.value, each.upper()) for each in IRRADIANCES])
    starts_on = models.DateField("first day")
    ends_on = models.DateField("last day", null=True, blank=True)
    logged_with = models.FloatField(
        "responsivity that the logger used (µV/(W/m²))", null=True, blank=True, validators=between(1e-6, 1e6)
    )

    objects = DeploymentQuerySet.as_manager()  # type: ignore[misc]

    class Meta:
        ordering = ["starts_on", "id"]
        constraints = [
            models.CheckConstraint(
                condition=models.Q(ends_on__gte=models.F("starts_on")),
                name="deployment_ends_after_it_starts",
                violation_error_message="The last day lies before the first.",
            ),
            models.CheckConstraint(condition=models.Q(logged_with__gt=0), name="deployment_logged_with_sign"),
        ]

    def __str__(self) -> str:
        return f"deployment of {self.instrument} as {self.get_quantity_display()} from {self.starts_on}"


class Analysis(Job):
    """The checks on a station's record. Only the newest that succeeded is kept."""

    handler = "calibration.stations.analysing.compute_analysis"

    station = models.ForeignKey(Station, models.CASCADE, related_name="analyses")
    inputs_sha256 = models.CharField(max_length=64, blank=True)
    is_simulated = models.BooleanField(default=False)
    document = models.JSONField(null=True)
    courses = models.FileField(max_length=200, blank=True)  # Parquet: every sample, for a chosen day
    courses_sha256 = models.CharField(max_length=64, blank=True)

    class Meta:
        ordering = ["-id"]
        verbose_name_plural = "analyses"

    def __str__(self) -> str:
        return f"analysis of {self.station}"

    @cached_property
    def report(self) -> Report:
        return Report.model_validate(self.document)
