from typing import Self

from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.urls import reverse

from accounts.models import Editable, Entry, Organisation, User
from radiometry.quantities import KIND_TITLES, Scale

KINDS = [(kind.value, title) for kind, title in KIND_TITLES.items()]
SCALES = [(scale.value, scale.value) for scale in Scale]


class InstrumentModel(Editable):
    name = models.CharField(max_length=200)
    manufacturer = models.CharField(max_length=200, blank=True)
    kind = models.CharField(max_length=20, choices=KINDS)
    recalibration_months = models.PositiveSmallIntegerField(
        "recalibration interval (months)",
        default=24,
        validators=[MinValueValidator(1), MaxValueValidator(240)],
    )
    family = models.CharField(max_length=200, blank=True, default="", db_default="")

    class Meta:
        ordering = ["name"]
        constraints = [models.UniqueConstraint(fields=["name", "kind"], name="one_model_of_a_name_and_kind")]

    def __str__(self) -> str:
        return self.name


class InstrumentQuerySet(models.QuerySet["Instrument"]):
    def visible_to(self, user: User) -> Self:
        return self if user.is_lab_staff else self.filter(owner=user.organisation_id)

    def at_hand(self) -> Self:
        """Without those that are known only from a publication."""
        return self.filter(published_in="")


class Instrument(Editable):
    model = models.ForeignKey(InstrumentModel, models.PROTECT, related_name="instruments")
    serial = models.CharField("serial number", max_length=200, db_index=True)
    owner = models.ForeignKey(Organisation, models.PROTECT, null=True, blank=True, related_name="instruments")
    notes = models.TextField(blank=True, max_length=5000)
    is_simulated = models.BooleanField(default=False, editable=False)
    is_retired = models.BooleanField("retired, so never due", default=False, db_default=False)
    # Set where its history is a publication's, not this lab's.
    published_in = models.CharField(max_length=200, blank=True, default="", db_default="", editable=False)

    objects = InstrumentQuerySet.as_manager()

    class Meta:
        ordering = ["model__name", "serial", "id"]
        constraints = [
            models.UniqueConstraint(
                fields=["model", "serial"],
                name="one_instrument_of_a_model_and_serial",
                violation_error_message="That model and serial number are registered already.",
            )
        ]

    def __str__(self) -> str:
        return f"{self.model.name} {self.serial}"

    def get_absolute_url(self) -> str:
        return reverse("instrument", args=[self.pk])


class HistoryEntry(Entry):
    """A value that holds from `in_force_from` until the next. With no date it holds from the beginning."""

    in_force_from = models.DateTimeField(null=True, editable=False)
    uncertainty_percent = models.FloatField(
        "uncertainty (%, k = 2)",
        null=True,
        blank=True,
        validators=[MinValueValidator(0), MaxValueValidator(100)],
    )

    class Meta:
        abstract = True
        ordering = [models.F("in_force_from").asc(nulls_first=True), "id"]


class Responsivity(HistoryEntry):
    instrument = models.ForeignKey(Instrument, models.PROTECT, related_name="responsivities")
    value = models.FloatField(
        "responsivity (µV/(W/m²))", validators=[MinValueValidator(1e-6), MaxValueValidator(1e6)]
    )
    scale = models.CharField(max_length=3, choices=SCALES, default=Scale.WRR.value)
    calibrated_on = models.DateField(null=True, blank=True)
    only_year_known = models.BooleanField(default=False, editable=False)
    calibrated_by = models.CharField(max_length=200, blank=True)
    certificate_number = models.CharField(max_length=100, blank=True)
    document = models.FileField(upload_to="documents", blank=True, editable=False, max_length=200)
    document_name = models.CharField(max_length=255, blank=True, editable=False)
    document_sha256 = models.CharField(max_length=64, blank=True, editable=False)

    class Meta(HistoryEntry.Meta):
        constraints = [
            models.CheckConstraint(condition=models.Q(value__gt=0), name="responsivity_is_positive")
        ]
        indexes = [models.Index(fields=["instrument", "withdrawn_at", "calibrated_on"])]

    def __str__(self) -> str:
        return f"responsivity {self.value:g} µV/(W/m²) ({self.date_text})"

    @property
    def date_text(self) -> str:
        if self.calibrated_on is None:
            return "undated"
        return str(self.calibrated_on.year if self.only_year_known else self.calibrated_on)


class WrrFactor(HistoryEntry):
    """What a comparison with the World Standard Group gave a reference."""

    instrument = models.ForeignKey(Instrument, models.PROTECT, related_name="wrr_factors")
    value = models.FloatField("WRR factor", validators=[MinValueValidator(0.51), MaxValueValidator(1.49)])
    comparison = models.CharField(max_length=200, blank=True)
    determined_on = models.DateField(null=True, blank=True)

    def __str__(self) -> str:
        return f"WRR factor {self.value:g} ({self.comparison or self.determined_on or 'undated'})"


class InstrumentDocument(Entry):
    """A manual, a repair report or the like. The lab alone sees it."""

    instrument = models.ForeignKey(Instrument, models.PROTECT, related_name="documents")
    name = models.CharField(max_length=255)
    description = models.CharField(max_length=200, blank=True)
    file = models.FileField(max_length=200)
    sha256 = models.CharField(max_length=64)
    size_bytes = models.PositiveBigIntegerField()

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return f"document {self.name}"
