"""Records about the measurements. They are applied on reading; raw data is never edited."""

from django.db import models

from accounts.models import Editable, Entry
from campaigns.models.campaign import Campaign, between
from campaigns.models.logger import QUANTITY_CHOICES, Logger
from instruments.models import Instrument
from radiometry.campaign.spec import EventKind

EVENT_CHOICES = [(kind.value, kind.value.replace("_", " ").capitalize()) for kind in EventKind]


class Cleaning(Entry):
    campaign = models.ForeignKey(Campaign, models.PROTECT, related_name="cleanings")
    time = models.DateTimeField()
    instrument = models.ForeignKey(
        Instrument, models.PROTECT, null=True, blank=True, related_name="+"
    )  # None: all
    note = models.TextField(blank=True, max_length=2000)
    step = models.FloatField(null=True, blank=True, validators=between(0.51, 1.99))  # an engineer's entry

    class Meta:
        ordering = ["time", "id"]

    def __str__(self) -> str:
        return f"cleaning of {self.instrument or 'all instruments'} at {self.time:%Y-%m-%d %H:%M %Z}"


class LogEntry(Entry):
    campaign = models.ForeignKey(Campaign, models.PROTECT, related_name="log_entries")
    kind = models.CharField(max_length=20, choices=EVENT_CHOICES)
    time = models.DateTimeField()
    end = models.DateTimeField(null=True, blank=True)
    instruments = models.ManyToManyField(Instrument, blank=True, related_name="+")  # none: the whole site
    note = models.TextField(blank=True, max_length=5000)

    class Meta:
        ordering = ["time", "id"]

    def __str__(self) -> str:
        return f"{self.get_kind_display().lower()} at {self.time:%Y-%m-%d %H:%M %Z}"


class ClockCorrection(Entry):
    logger = models.ForeignKey(Logger, models.PROTECT, related_name="clock_corrections")
    shift_seconds = models.FloatField(validators=between(-86400, 86400))  # added to the logger's times
    start = models.DateTimeField(null=True, blank=True)
    end = models.DateTimeField(null=True, blank=True)
    drift = models.BooleanField(default=False)

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return f"clock correction of {self.shift_seconds:+g} s for {self.logger}"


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
