from datetime import UTC, datetime, timedelta, timezone, tzinfo

from django.db import models
from django.urls import reverse

from accounts.models import STANDING, Editable, Entry
from campaigns.models.campaign import Campaign, between, validate_zone
from campaigns.models.job import PENDING, Job, JobState
from instruments.models import Instrument
from radiometry import clocks
from radiometry.campaign.spec import RepeatRule, Stamp
from radiometry.quantities import QUANTITIES
from radiometry.readers.table import FileSummary

QUANTITY_CHOICES = [(quantity.value, info.title) for quantity, info in QUANTITIES.items()]
STAMP_CHOICES = [
    (Stamp.END.value, "End of the averaging interval"),
    (Stamp.MIDDLE.value, "Middle of the averaging interval"),
    (Stamp.START.value, "Start of the averaging interval"),
    (Stamp.INSTANT.value, "The moment of an instant reading"),
]
REPEAT_CHOICES = [
    (RepeatRule.NEITHER.value, "Use neither"),
    (RepeatRule.FIRST.value, "Use the first"),
    (RepeatRule.LAST.value, "Use the last"),
    (RepeatRule.MEAN.value, "Use their mean"),
]


class Logger(Editable):
    """A source of files in a campaign: its clock, and what its columns mean."""

    campaign = models.ForeignKey(Campaign, models.PROTECT, related_name="loggers")
    name = models.CharField(max_length=200)
    # A fixed offset such as +01:00, or a zone's name for a clock that follows daylight saving.
    clock = models.CharField(max_length=64, validators=[validate_zone])
    stamp = models.CharField(max_length=10, choices=STAMP_CHOICES)
    interval_seconds = models.FloatField(
        "interval (s)", null=True, blank=True, validators=between(0.001, 86400)
    )
    repeated_stamps = models.CharField(
        max_length=10, choices=REPEAT_CHOICES, default=RepeatRule.NEITHER.value
    )
    read_options = models.JSONField(default=dict, editable=False)  # fields of ReadOptions, for its next files
    reading_accuracy_percent = models.FloatField(
        "voltage accuracy (% of reading)", null=True, blank=True, validators=between(0, 100)
    )
    offset_accuracy_uv = models.FloatField(
        "voltage accuracy (µV offset)", null=True, blank=True, validators=between(0, 1e6)
    )

    class Meta:
        ordering = ["id"]
        constraints = [models.UniqueConstraint(fields=["campaign", "name"], name="one_logger_of_a_name")]

    def __str__(self) -> str:
        return self.name

    @property
    def zone(self) -> tzinfo:
        return clocks.zone_named(self.clock)


class Channel(models.Model):
    logger = models.ForeignKey(Logger, models.CASCADE, related_name="channels")
    column = models.JSONField()  # the header's name, or a position from 1
    quantity = models.CharField(max_length=20, choices=QUANTITY_CHOICES)
    unit = models.CharField(max_length=10)
    instrument = models.ForeignKey(Instrument, models.PROTECT, null=True, blank=True, related_name="channels")
    scale = models.FloatField(default=1)
    logged_with = models.FloatField(null=True, blank=True)  # µV/(W/m²), where not the one in force
    corrected = models.BooleanField(default=False)
    sensor = models.PositiveSmallIntegerField(
        null=True, blank=True, validators=between(1, 2)
    )  # of a Twin-RSI

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return f"{self.column} → {self.meaning}"

    @property
    def meaning(self) -> str:
        text = f"{self.get_quantity_display()} in {self.unit}"
        extras = [
            f"of {self.instrument}" if self.instrument else "",
            f"sensor {self.sensor}" if self.sensor else "",
            f"× {self.scale:.15g}" if self.scale != 1 else "",
            f"logged with {self.logged_with:.15g}" if self.logged_with else "",
            "corrected" if self.corrected else "",
        ]
        return " ".join(filter(None, [text, *extras]))


class VoltageCalibration(Entry):
    """The calibration of one voltage input: true = gain × logged + offset. The newest holds."""

    logger = models.ForeignKey(Logger, models.PROTECT, related_name="voltage_calibrations")
    column = models.JSONField()  # as in Channel; not a key to it, so that it outlives a corrected mapping
    gain = models.FloatField(default=1, validators=between(0.5, 2))
    offset_uv = models.FloatField("offset (µV)", default=0, validators=between(-1e6, 1e6))
    reading_accuracy_percent = models.FloatField(
        "accuracy (% of reading)", null=True, blank=True, validators=between(0, 100)
    )
    offset_accuracy_uv = models.FloatField(
        "accuracy (µV offset)", null=True, blank=True, validators=between(0, 1e6)
    )
    calibrated_on = models.DateField(null=True, blank=True)
    certificate_number = models.CharField(max_length=100, blank=True)

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return f"calibration of {self.logger} {self.column}: gain {self.gain:g}, offset {self.offset_uv:g} µV"


class StoredTable(models.Model):
    """A file as read, in Parquet, on its own clock. Never changed: runs refer to it."""

    name = models.CharField(max_length=255)
    original = models.FileField(max_length=200)
    original_sha256 = models.CharField(max_length=64)
    parquet = models.FileField(max_length=200)
    parquet_sha256 = models.CharField(max_length=64)
    read_options = models.JSONField(default=dict)
    summary = models.JSONField()
    # Copies from the summary, which is too large to load for every file of a long campaign.
    rows = models.PositiveBigIntegerField()
    first_stamp = models.CharField(max_length=40)
    last_stamp = models.CharField(max_length=40)
    stated_utc_offset_minutes = models.IntegerField(null=True)
    layout = models.CharField(
        max_length=64, default=""
    )  # equal for files that their headers cannot tell apart

    def __str__(self) -> str:
        return self.name

    def file_summary(self) -> FileSummary:
        return FileSummary.model_validate(self.summary)

    def period(self, logger_zone: tzinfo) -> tuple[datetime, datetime]:
        """The first and last stamp in UTC."""
        stated = self.stated_utc_offset_minutes
        zone = logger_zone if stated is None else timezone(timedelta(minutes=stated))
        first, last = (
            datetime.fromisoformat(s).replace(tzinfo=zone) for s in (self.first_stamp, self.last_stamp)
        )
        return first.astimezone(UTC), last.astimezone(UTC)


class Overlap(models.Model):
    """What two tables hold for the same hours. Tables never change, so it is worked out once."""

    earlier = models.ForeignKey(StoredTable, models.CASCADE, related_name="+")  # the one stored first
    later = models.ForeignKey(StoredTable, models.CASCADE, related_name="+")
    shared_stamps = models.PositiveBigIntegerField()
    differing_stamps = models.PositiveBigIntegerField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["earlier", "later"], name="compared_once")]

    def __str__(self) -> str:
        return f"overlap of {self.earlier} and {self.later}"


class ImportStatus(models.TextChoices):
    READING = "reading"
    FAILED = "failed"
    WAITING = "waiting", "Needs mapping"
    IN_USE = "in_use", "In use"
    UNPACKED = "unpacked"
    WITHDRAWN = "withdrawn"


_READ = STANDING & models.Q(state=JobState.DONE, table__isnull=False)
HAS_STATUS = {
    ImportStatus.READING: STANDING & models.Q(state__in=PENDING),
    ImportStatus.FAILED: STANDING & models.Q(state=JobState.FAILED),
    ImportStatus.WAITING: _READ & models.Q(logger__isnull=True),
    ImportStatus.IN_USE: _READ & models.Q(logger__isnull=False),
    ImportStatus.UNPACKED: STANDING & models.Q(state=JobState.DONE, table__isnull=True),
    ImportStatus.WITHDRAWN: ~STANDING,
}


class Import(Job, Entry):
    """An uploaded file. It counts once it is read, belongs to a logger and is not withdrawn."""

    handler = "campaigns.services.imports.read_import"

    campaign = models.ForeignKey(Campaign, models.PROTECT, related_name="imports")
    logger = models.ForeignKey(Logger, models.PROTECT, null=True, related_name="imports")
    name = models.CharField(max_length=255)
    original = models.FileField(max_length=200)
    sha256 = models.CharField(max_length=64)
    size_bytes = models.PositiveBigIntegerField()
    read_options = models.JSONField(default=dict)  # its own answers; a logger's options hold for its files
    table = models.ForeignKey(StoredTable, models.PROTECT, null=True, related_name="imports")
    archive = models.ForeignKey("self", models.PROTECT, null=True, related_name="members")  # its zip
    # An upload is copy 0, so the same bytes enter once. Later copies are made on purpose.
    copy = models.PositiveIntegerField(default=0)
    # It joined its logger for want of a rival, and leaves again if one turns up.
    is_presumed = models.BooleanField(default=False)
    question = models.CharField(max_length=20, blank=True)  # the read option that it failed for want of

    class Meta:
        ordering = ["-id"]
        constraints = [models.UniqueConstraint(fields=["campaign", "sha256", "copy"], name="same_bytes_once")]

    def __str__(self) -> str:
        return f"file {self.name}"

    def get_absolute_url(self) -> str:
        return reverse("import", args=[self.pk])

    @property
    def status(self) -> ImportStatus:
        """HAS_STATUS says the same to the database."""
        if self.withdrawn_at:
            return ImportStatus.WITHDRAWN
        if self.state != JobState.DONE:
            return ImportStatus.READING if self.is_pending else ImportStatus.FAILED
        if self.table_id is None:
            return ImportStatus.UNPACKED
        return ImportStatus.IN_USE if self.logger_id else ImportStatus.WAITING
