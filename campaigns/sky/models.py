from datetime import tzinfo
from functools import cached_property

from django.db import models
from django.urls import reverse

from accounts.models import STANDING, Editable, Entry
from campaigns.models import Campaign, Job, Logger, Site, StoredTable
from campaigns.models.campaign import between, validate_zone
from radiometry import clocks, sky
from radiometry.sky.camera import USUAL_HORIZON_DEG


class SkyCamera(Editable):
    """A camera in one fixed position. One that is moved or turned is a new record."""

    site = models.ForeignKey(Site, models.PROTECT, related_name="sky_cameras")
    name = models.CharField(max_length=150)
    is_simulated = models.BooleanField(default=False, editable=False)
    horizon_elevation_deg = models.FloatField(
        "lowest elevation judged (°)", default=USUAL_HORIZON_DEG, validators=between(0, 60)
    )
    obstacles = models.JSONField(default=list, blank=True)  # polygons of [x, y] in the file's pixels
    setup = models.ForeignKey("CameraSetup", models.PROTECT, null=True, editable=False, related_name="+")

    class Meta:
        ordering = ["name", "id"]
        constraints = [models.UniqueConstraint(fields=["site", "name"], name="one_camera_of_a_name")]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("sky-camera", args=[self.pk])

    def clear_images(self) -> models.QuerySet["SkyImage"]:
        """Of all its campaigns."""
        return SkyImage.objects.filter(STANDING, feed__camera=self, is_clear=True)


class CameraSetup(Job):
    """Geometry, mask and library as fitted once. Never changed: an image names the one that judged it."""

    handler = "campaigns.sky.fitting.fit_setup"

    camera = models.ForeignKey(SkyCamera, models.PROTECT, related_name="setups")
    fit = models.JSONField(null=True)  # a radiometry.sky.CameraFit, whose camera carries the mask
    images = models.JSONField(default=list)  # a campaigns.sky.fitting.ClearImage for each sighting
    library = models.FileField(max_length=200, blank=True)
    sha256 = models.CharField(max_length=64, blank=True)  # of geometry, mask and library together

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return f"fit of {self.camera}"

    @cached_property
    def camera_fit(self) -> sky.CameraFit:
        return sky.CameraFit.model_validate(self.fit)

    @cached_property
    def clear_sky_library(self) -> sky.ClearSkyLibrary:
        with self.library.storage.open(self.library.name) as content:
            return sky.ClearSkyLibrary.from_bytes(content.read())


class SkyFeed(Editable):
    """A camera's part in a campaign: its clock there, and the logger that holds its channels."""

    campaign = models.OneToOneField(Campaign, models.PROTECT, related_name="sky_feed")
    camera = models.ForeignKey(SkyCamera, models.PROTECT, related_name="feeds")
    logger = models.OneToOneField(Logger, models.PROTECT, null=True, editable=False, related_name="sky_feed")
    clock = models.CharField("camera's clock", max_length=64, validators=[validate_zone])
    shift_seconds = models.IntegerField(
        "added to every time (s)", default=0, validators=between(-86400, 86400)
    )

    class Meta:
        verbose_name = "clock of the sky camera"

    def __str__(self) -> str:
        return str(self.camera)

    def get_absolute_url(self) -> str:
        return reverse("campaign-sky", args=[self.campaign_id])

    @property
    def zone(self) -> tzinfo:
        return clocks.zone_named(self.clock)

    def standing_images(self) -> models.QuerySet["SkyImage"]:
        return self.images.filter(STANDING)

    def outdated_images(self) -> models.QuerySet["SkyImage"]:
        """Those judged with another geometry, mask or library than the camera has now."""
        setup = self.camera.setup
        current = models.Q(setup__sha256=setup.sha256) if setup else models.Q(setup__isnull=True)
        return self.standing_images().filter(status=SkyImageStatus.DONE).exclude(current)


class SkyImageStatus(models.TextChoices):
    WAITING = "waiting"
    DONE = "done"
    FAILED = "failed"


class SkyImage(Entry):
    """The uploaded bytes never change. What was found in them is worked out again on request."""

    feed = models.ForeignKey(SkyFeed, models.PROTECT, related_name="images")
    name = models.CharField(max_length=255)
    original = models.FileField(max_length=200)
    sha256 = models.CharField(max_length=64)
    size_bytes = models.PositiveBigIntegerField()
    is_clear = models.BooleanField(default=False)  # the lab's word

    status = models.CharField(max_length=10, choices=SkyImageStatus, default=SkyImageStatus.WAITING)
    message = models.TextField(blank=True)  # why it failed
    time = models.DateTimeField(null=True)
    thumbnail = models.FileField(max_length=200, blank=True)
    setup = models.ForeignKey(CameraSetup, models.PROTECT, null=True, related_name="+")
    basis = models.CharField(max_length=10, blank=True)  # a radiometry.sky.Basis; empty if not judged
    cloud_cover_percent = models.FloatField(null=True)
    sun_cloud_angle_deg = models.FloatField(null=True)
    warnings = models.JSONField(default=list)

    class Meta:
        ordering = ["time", "id"]
        indexes = [models.Index(fields=["feed", "time"]), models.Index(fields=["feed", "status"])]
        constraints = [
            models.UniqueConstraint(fields=["feed", "sha256"], condition=STANDING, name="same_sky_image_once")
        ]

    def __str__(self) -> str:
        return f"sky image {self.name}"

    def get_absolute_url(self) -> str:
        return reverse("sky-image", args=[self.pk])


class SkyArchive(Job):
    """A zip of images. Its bytes are dropped once it is unpacked."""

    handler = "campaigns.sky.archives.unpack_archive"

    feed = models.ForeignKey(SkyFeed, models.PROTECT, related_name="archives")
    name = models.CharField(max_length=255)
    original = models.FileField(max_length=200, blank=True)
    sha256 = models.CharField(max_length=64)
    is_clear = models.BooleanField(default=False)
    created_at = models.DateTimeField(auto_now_add=True)
    created_by = models.ForeignKey("accounts.User", models.PROTECT, null=True, related_name="+")

    class Meta:
        ordering = ["-id"]
        constraints = [models.UniqueConstraint(fields=["feed", "sha256"], name="same_sky_archive_once")]

    def __str__(self) -> str:
        return self.name


class SkyBatch(Job):
    """Judges some waiting images and queues the next batch. One that finds none writes the channels."""

    handler = "campaigns.sky.batches.process_batch"

    feed = models.ForeignKey(SkyFeed, models.CASCADE, related_name="batches")

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return f"batch of {self.feed}"


class ReplacedTable(models.Model):
    """A generated file that has a successor. It is removed later unless a run rests on it."""

    table = models.OneToOneField(StoredTable, models.CASCADE, related_name="+")
    replaced_at = models.DateTimeField(auto_now_add=True)

    def __str__(self) -> str:
        return f"replaced {self.table}"
