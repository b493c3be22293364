from functools import cached_property
from typing import Self

from django.db import models
from django.urls import reverse

from accounts.models import Entry, EntryQuerySet, User
from calibration.certificates.models import Certificate
from calibration.models import Result, Run
from campaigns.models import Job, JobState
from campaigns.models.campaign import LabOnlyQuerySet
from radiometry.campaign import spec
from radiometry.readers.table import FileSummary
from radiometry.rsi import correction_sets
from radiometry.rsi.correction_sets import Basis
from radiometry.rsi.field_calibration import FieldCalibration
from radiometry.rsi.fit_report import FitReport
from radiometry.rsi.forms import FORMS, Form

FORM_CHOICES = [(form.value, info.title) for form, info in FORMS.items()]


class CorrectionSetQuerySet(EntryQuerySet):
    def visible_to(self, user: User) -> Self:
        return self if user.is_lab_staff else self.none()

    def brief(self) -> Self:
        return self.defer("report_document")

    def usable(self, *, simulated: bool) -> Self:
        """Those that a run on simulated, or on measured, data can take."""
        done = self.active().filter(state=JobState.DONE).brief()
        return done if simulated else done.filter(is_simulated=False)


class CorrectionSet(Job, Entry):
    """Never changed once it is done. Only a fit waits for a worker."""

    handler = "calibration.corrections.fits.compute_fit"

    name = models.CharField(max_length=200)
    form = models.CharField(max_length=20, choices=FORM_CHOICES)
    basis = models.CharField(max_length=10, choices=[(basis.value, basis.value) for basis in Basis])
    is_simulated = models.BooleanField(default=False)
    document = models.JSONField(null=True, editable=False)  # the set, as radiometry takes it

    # Of a fit. The runs of its results hold its frozen inputs.
    results = models.ManyToManyField(Result, through="FittedResult", related_name="correction_sets")
    fit_options = models.JSONField(default=dict, editable=False)
    report_document = models.JSONField(null=True, editable=False)
    software_version = models.CharField(max_length=40, blank=True)

    objects = CorrectionSetQuerySet.as_manager()  # type: ignore[misc]

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return f"correction set {self.pk}, {self.title}"

    def get_absolute_url(self) -> str:
        return reverse("correction-set", args=[self.pk])

    @property
    def label(self) -> str:
        return correction_sets.label_of(Form(self.form), Basis(self.basis))

    @property
    def title(self) -> str:
        return f"{self.name} ({self.label})"

    @cached_property
    def data(self) -> correction_sets.CorrectionSet:
        return correction_sets.CorrectionSet.model_validate(self.document)

    @cached_property
    def report(self) -> FitReport | None:
        return FitReport.model_validate(self.report_document) if self.report_document else None

    @cached_property
    def fitted_to(self) -> list[Result]:
        return list(self.results.select_related("run__campaign__site", "instrument__model").order_by("pk"))


class FittedResult(models.Model):
    """Keeps a result from being deleted while a fit rests on its inputs."""

    correction_set = models.ForeignKey(CorrectionSet, models.PROTECT)
    result = models.ForeignKey(Result, models.PROTECT)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["correction_set", "result"], name="fitted_once")]

    def __str__(self) -> str:
        return f"{self.result} in {self.correction_set}"


class SetUse(models.Model):
    """Which record a run's frozen set came from."""

    run = models.OneToOneField(Run, models.PROTECT, related_name="set_use")
    correction_set = models.ForeignKey(CorrectionSet, models.PROTECT, related_name="uses")

    def __str__(self) -> str:
        return f"{self.correction_set} in {self.run}"


class FieldFile(Job):
    """Raw field data of a certified instrument: one file, or a zip of files of one layout."""

    handler = "calibration.corrections.applying.read_field_file"

    certificate = models.ForeignKey(Certificate, models.PROTECT, related_name="field_files")
    name = models.CharField(max_length=255)
    original = models.FileField(max_length=200)
    sha256 = models.CharField(max_length=64)
    read_options = models.JSONField(default=dict)
    summary_document = models.JSONField(null=True)  # of the first file in it
    file_count = models.PositiveIntegerField(default=1)
    created_at = models.DateTimeField(auto_now_add=True)
    created_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")

    objects = LabOnlyQuerySet.as_manager()

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("field-file", args=[self.pk])

    @cached_property
    def summary(self) -> FileSummary:
        return FileSummary.model_validate(self.summary_document)

    @cached_property
    def calibration(self) -> FieldCalibration:
        return FieldCalibration.from_result(self.certificate.result.data)


class Application(Job):
    """A field file with its certificate's calibration applied. Never changed once it is done."""

    handler = "calibration.corrections.applying.compute_application"

    field_file = models.ForeignKey(FieldFile, models.PROTECT, related_name="applications")
    site_document = models.JSONField()
    source_document = models.JSONField()  # the clock, and what the columns mean
    fill_gaps_minutes = models.FloatField(default=0)
    output = models.FileField(max_length=200, blank=True)
    output_sha256 = models.CharField(max_length=64, blank=True)
    findings = models.JSONField(default=dict)  # rows, flag_counts, warnings, and a figure of the first days
    software_version = models.CharField(max_length=40, blank=True)
    created_at = models.DateTimeField(auto_now_add=True)
    created_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")

    objects = LabOnlyQuerySet.as_manager()

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return f"application {self.pk}"

    def get_absolute_url(self) -> str:
        return reverse("application", args=[self.pk])

    @cached_property
    def site(self) -> spec.Site:
        return spec.Site.model_validate(self.site_document)

    @cached_property
    def source(self) -> spec.Source:
        return spec.Source.model_validate(self.source_document)
