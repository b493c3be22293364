from datetime import tzinfo
from typing import TYPE_CHECKING, Self

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.urls import reverse
from django.utils import timezone

from accounts.models import Editable, User
from instruments.models import Instrument
from radiometry import clocks
from radiometry.errors import InputError

if TYPE_CHECKING:
    from campaigns.models.logger import Logger

PLACE = ("latitude", "longitude", "altitude")  # the fields of a site that set the sun's position


def validate_zone(name: str) -> None:
    try:
        clocks.zone_named(name)
    except InputError as error:
        raise ValidationError(str(error).replace("%", "%%")) from None


def between(lowest: float, highest: float) -> list[MinValueValidator | MaxValueValidator]:
    return [MinValueValidator(lowest), MaxValueValidator(highest)]


class LabOnlyQuerySet(models.QuerySet):
    def visible_to(self, user: User) -> Self:
        return self if user.is_lab_staff else self.none()


class CampaignQuerySet(LabOnlyQuerySet):
    def without_station_records(self) -> Self:
        return self.filter(is_station_record=False)


class Site(Editable):
    name = models.CharField(max_length=200)
    latitude = models.FloatField("latitude (°, north positive)", validators=between(-90, 90))
    longitude = models.FloatField("longitude (°, east positive)", validators=between(-180, 180))
    altitude = models.FloatField("altitude (m)", validators=between(-500, 9000))
    timezone = models.CharField("time zone", max_length=64, blank=True, validators=[validate_zone])
    horizon = models.JSONField(default=list, editable=False)  # [[azimuth, elevation], …] in degrees

    class Meta:
        ordering = ["name", "id"]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("site", args=[self.pk])

    @property
    def zone(self) -> tzinfo:
        """In which pages show times, and days begin."""
        return clocks.zone_named(self.timezone or clocks.nautical_offset(self.longitude))


class Campaign(Editable):
    name = models.CharField(max_length=200)
    site = models.ForeignKey(Site, models.PROTECT, related_name="campaigns")
    starts_on = models.DateField(null=True, blank=True)
    ends_on = models.DateField(null=True, blank=True)
    notes = models.TextField(blank=True, max_length=5000)
    is_simulated = models.BooleanField(default=False, editable=False)
    # It holds the files, loggers and logbook of a station in service, and is listed as that station.
    is_station_record = models.BooleanField(default=False, db_default=False, editable=False)
    created_at = models.DateTimeField(auto_now_add=True)

    objects = CampaignQuerySet.as_manager()

    class Meta:
        ordering = ["-id"]
        constraints = [
            models.CheckConstraint(
                condition=models.Q(ends_on__gte=models.F("starts_on")),
                name="campaign_ends_after_it_starts",
                violation_error_message="The end lies before the start.",
            )
        ]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("campaign", args=[self.pk])

    @property
    def zone(self) -> tzinfo:
        return self.site.zone

    @property
    def is_running(self) -> bool:
        """Whether measurements are being made today, so that cleanings and files are expected."""
        today = timezone.now().astimezone(self.zone).date()
        return self.starts_on is not None and self.starts_on <= today <= (self.ends_on or today)

    def file_loggers(self) -> "models.QuerySet[Logger]":
        """Those whose files people upload. A sky camera writes its own, and is set up on the Sky page."""
        return self.loggers.filter(sky_feed=None)

    def instruments(self) -> models.QuerySet[Instrument]:
        return Instrument.objects.filter(participations__campaign=self).select_related("model")


class Participation(Editable):
    """An instrument in a campaign. Mapping a column to an instrument makes one."""

    campaign = models.ForeignKey(Campaign, models.PROTECT, related_name="participations")
    instrument = models.ForeignKey(Instrument, models.PROTECT, related_name="participations")
    levelling_deg = models.FloatField(
        "levelling, at most (°)", null=True, blank=True, validators=between(0, 5)
    )
    # What a loaded campaign file stated, where the instrument's history says otherwise. It then holds here.
    stated_standing = models.JSONField(null=True, editable=False)

    class Meta:
        ordering = ["instrument__model__name", "instrument__serial"]
        constraints = [models.UniqueConstraint(fields=["campaign", "instrument"], name="takes_part_once")]

    def __str__(self) -> str:
        return str(self.instrument)
