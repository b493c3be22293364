"""Records about the measurements. They are applied on reading; raw data is never edited."""

from django.db import models
from django.db.models.functions import Coalesce

from accounts.models import STANDING, Editable, Entry
from accounts.templatetags.display import when
from campaigns.models.campaign import Campaign, between
from campaigns.models.logger import QUANTITY_CHOICES, Logger
from instruments.models import Instrument
from radiometry.campaign.spec import EventKind

EVENT_CHOICES = [(kind.value, kind.value.replace("_", " ").capitalize()) for kind in EventKind]


def _ahead_or_behind(ahead_seconds: float) -> str:
    if not ahead_seconds:
        return "on time"
    return f"{abs(ahead_seconds):g} s {'ahead' if ahead_seconds > 0 else 'behind'}"


class Cleaning(Entry):
    campaign = models.ForeignKey(Campaign, models.PROTECT, related_name="cleanings")
    time = models.DateTimeField()
    instrument = models.ForeignKey(
        Instrument, models.PROTECT, null=True, blank=True, related_name="+"
    )  # None: all
    note = models.TextField(blank=True, max_length=2000)
    step = models.FloatField(null=True, blank=True, validators=between(0.51, 1.99))  # an engineer's entry
    from_button = models.BooleanField(default=False, editable=False)
    # Set on a record that only carries one reference's step for another cleaning, at the same time.
    step_of = models.ForeignKey("self", models.PROTECT, null=True, editable=False, related_name="steps")

    class Meta:
        ordering = ["time", "id"]
        constraints = [
            models.UniqueConstraint(
                "campaign",
                "time",
                Coalesce("instrument", 0, output_field=models.BigIntegerField()),
                condition=STANDING & models.Q(from_button=True),
                name="one_cleaning_a_press",
            ),
            models.UniqueConstraint(
                fields=["step_of", "instrument"], condition=STANDING, name="one_step_a_reference"
            ),
        ]

    def __str__(self) -> str:
        what = f"soiling step of {self.step:g} for the cleaning" if self.step_of_id else "cleaning"
        return f"{what} of {self.instrument or 'all instruments'} at {when(self.time, self.campaign.zone)}"


class LogEntry(Entry):
    campaign = models.ForeignKey(Campaign, models.PROTECT, related_name="log_entries")
    kind = models.CharField(max_length=20, choices=EVENT_CHOICES)
    time = models.DateTimeField()
    end = models.DateTimeField(null=True, blank=True)
    instruments = models.ManyToManyField(Instrument, blank=True, related_name="+")  # none: the whole site
    note = models.TextField(blank=True, max_length=5000)
    # Of a clock deviation: whose clock it was, and its time less the true time.
    logger = models.ForeignKey(Logger, models.PROTECT, null=True, blank=True, related_name="+")
    clock_ahead_seconds = models.FloatField(null=True, blank=True, validators=between(-86400, 86400))

    class Meta:
        ordering = ["time", "id"]

    def __str__(self) -> str:
        return f"{self.get_kind_display().lower()} at {when(self.time, self.campaign.zone)}"

    @property
    def deviation(self) -> str:
        return "" if self.clock_ahead_seconds is None else _ahead_or_behind(self.clock_ahead_seconds)


class Photo(models.Model):
    """Pages show only the copies that we encoded; the original is kept as it came."""

    entry = models.ForeignKey(LogEntry, models.PROTECT, related_name="photos")
    name = models.CharField(max_length=255)
    original = models.FileField(max_length=200)
    sha256 = models.CharField(max_length=64)
    size_bytes = models.PositiveBigIntegerField()
    display = models.FileField(max_length=200)
    thumbnail = models.FileField(max_length=200)

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return self.name


class ClockCorrection(Entry):
    logger = models.ForeignKey(Logger, models.PROTECT, related_name="clock_corrections")
    shift_seconds = models.FloatField(validators=between(-86400, 86400))  # added to the logger's times
    start = models.DateTimeField(null=True, blank=True)
    end = models.DateTimeField(null=True, blank=True)
    drift = models.BooleanField(default=False)
    entry = models.ForeignKey(LogEntry, models.PROTECT, null=True, editable=False, related_name="corrections")
    reason = models.TextField(blank=True, max_length=2000)  # where no entry gives it

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return f"clock correction of {self.shift_seconds:+g} s for {self.logger}"

    @property
    def deviation(self) -> str:
        return _ahead_or_behind(-self.shift_seconds)

    @property
    def effect(self) -> str:
        amount = f"{'up to ' if self.drift else ''}{abs(self.shift_seconds):g} s"
        return f"stamps move {amount} {'later' if self.shift_seconds > 0 else 'earlier'}"


class Day(Editable):
    """A measurement day in the site's zone. One with no record counts as used."""

    campaign = models.ForeignKey(Campaign, models.PROTECT, related_name="days")
    date = models.DateField()
    used = models.BooleanField(default=True)
    comment = models.TextField(blank=True, max_length=2000)

    class Meta:
        ordering = ["date"]
        constraints = [models.UniqueConstraint(fields=["campaign", "date"], name="one_record_a_day")]

    def __str__(self) -> str:
        return str(self.date)


class DayCheck(Entry):
    """Someone's word that they looked at a day's data."""

    campaign = models.ForeignKey(Campaign, models.PROTECT, related_name="day_checks")
    date = models.DateField()

    class Meta:
        ordering = ["date", "id"]
        constraints = [
            models.UniqueConstraint(fields=["campaign", "date"], condition=STANDING, name="one_check_a_day")
        ]

    def __str__(self) -> str:
        return f"check of the data of {self.date}"


class Exclusion(Entry):
    """A manual flag. It stores times, so it applies to every sample in them."""

    campaign = models.ForeignKey(Campaign, models.PROTECT, related_name="exclusions")
    instrument = models.ForeignKey(
        Instrument, models.PROTECT, null=True, blank=True, related_name="+"
    )  # None: all
    quantity = models.CharField(max_length=20, choices=QUANTITY_CHOICES, blank=True)  # empty: every channel
    periods = models.JSONField()  # [[start, end], …] in ISO 8601 with offsets
    reason = models.TextField(max_length=2000)

    class Meta:
        ordering = ["id"]
        constraints = [models.CheckConstraint(condition=~models.Q(reason=""), name="exclusion_has_a_reason")]

    def __str__(self) -> str:
        channel = f"{self.get_quantity_display()} of " if self.quantity else ""
        return f"exclusion of {channel}{self.instrument or 'all instruments'} ({self.reason})"


class ClockResolution(Entry):
    """An engineer's word that a warning about a logger's clock needs no correction."""

    logger = models.ForeignKey(Logger, models.PROTECT, related_name="clock_resolutions")
    kind = models.CharField(max_length=20)  # of the ClockFinding
    shift_seconds = models.FloatField(null=True)  # that it proposed
    reason = models.TextField(max_length=2000)

    def __str__(self) -> str:
        return f"resolution of the clock warning about {self.logger} ({self.reason})"
