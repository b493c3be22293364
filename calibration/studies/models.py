from functools import cached_property
from typing import Self

from django.db import models
from django.urls import reverse

from accounts.models import Entry, EntryQuerySet, User
from calibration.models import Result
from campaigns.models import Campaign, Job, JobState
from radiometry.methods import METHODS
from radiometry.rsi.duration_study import Distributions, Limits


class StudyQuerySet(EntryQuerySet):
    def visible_to(self, user: User) -> Self:
        return self if user.is_lab_staff else self.none()

    def usable(self) -> Self:
        return self.active().filter(state=JobState.DONE).defer("distributions_document")


class Study(Job, Entry):
    """A duration study of some results of one method. Never changed once it is done."""

    handler = "calibration.studies.services.compute_study"

    name = models.CharField(max_length=100)
    campaign = models.ForeignKey(Campaign, models.PROTECT, related_name="studies")  # where it was started
    method = models.CharField(max_length=40)
    results = models.ManyToManyField(Result, through="StudiedResult", related_name="studies")
    sites = models.TextField()  # the names of those that it is valid for
    is_simulated = models.BooleanField()
    limits_document = models.JSONField(null=True, editable=False)
    distributions_document = models.JSONField(null=True, editable=False)
    software_version = models.CharField(max_length=40, blank=True)

    objects = StudyQuerySet.as_manager()  # type: ignore[misc]

    class Meta:
        ordering = ["-id"]
        verbose_name_plural = "studies"

    def __str__(self) -> str:
        return f"duration study {self.pk}"

    def get_absolute_url(self) -> str:
        return reverse("study", args=[self.pk])

    @property
    def method_title(self) -> str:
        return METHODS[self.method].title

    @cached_property
    def limits(self) -> Limits:
        return Limits.model_validate(self.limits_document)

    @cached_property
    def distributions(self) -> Distributions:
        return Distributions.model_validate(self.distributions_document)

    @cached_property
    def studied(self) -> list[Result]:
        """In the order of the data sets."""
        results = self.results.select_related("run__campaign__site", "instrument__model")
        return list(results.order_by("pk"))


class StudiedResult(models.Model):
    """Keeps a result from being deleted while a study rests on it."""

    study = models.ForeignKey(Study, models.PROTECT)
    result = models.ForeignKey(Result, models.PROTECT)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["study", "result"], name="studied_once")]

    def __str__(self) -> str:
        return f"{self.result} in {self.study}"
