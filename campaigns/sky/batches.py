"""Waiting images are judged a batch at a time, so that other jobs get their turn in between."""

import io
import logging

from django.core.files.storage import default_storage
from PIL import Image

from accounts.locks import take_turn
from accounts.storage import NewFiles
from campaigns import jobs
from campaigns.models import JobState
from campaigns.models.campaign import PLACE
from campaigns.sky import channels
from campaigns.sky.judging import clouds_in, pixels_of, sun_over, time_of
from campaigns.sky.models import SkyBatch, SkyFeed, SkyImage, SkyImageStatus
from campaigns.sky.pictures import as_jpeg
from radiometry.errors import InputError

logger = logging.getLogger(__name__)

IMAGES_A_BATCH = 100
_THUMBNAIL_PX = 240
_FOUND = ("time", "setup", "basis", "cloud_cover_percent", "sun_cloud_angle_deg", "warnings", "message")


def request_batch(feed: SkyFeed) -> None:
    jobs.enqueue_unless_queued(feed.batches)


def process_batch(batch: SkyBatch, context: jobs.JobContext) -> None:
    feed = batch.feed
    if feed.batches.filter(pk__lt=batch.pk, state=JobState.RUNNING).exists():
        with context.finishing():  # both would take the same images, and that one queues another
            return
    waiting = feed.standing_images().filter(status=SkyImageStatus.WAITING)
    images = list(waiting.order_by("pk")[:IMAGES_A_BATCH])
    if not images:
        channels.write_channels(batch, context, if_overtaken=lambda: request_batch(feed))
        return
    for number, image in enumerate(images):
        context.report(number / len(images), "Judging images")
        _judge(image, feed, context.files)
    with context.finishing():
        take_turn(feed.campaign)
        place = {f"camera__site__{name}": getattr(feed.camera.site, name) for name in PLACE}
        has_same_sun = SkyFeed.objects.filter(pk=feed.pk, revision=feed.revision, **place).exists()
        for image in images:
            found = {name: getattr(image, name) for name in (*_FOUND, "status", "thumbnail")}
            is_stored = has_same_sun and waiting.filter(pk=image.pk, name=image.name).update(**found)
            if not is_stored and image.thumbnail.name in context.files.names:
                default_storage.delete(image.thumbnail.name)
        request_batch(feed)


def _judge(image: SkyImage, feed: SkyFeed, files: NewFiles) -> None:
    """Fills in what was found, or else why the image is of no use."""
    for name in _FOUND:
        setattr(image, name, getattr(SkyImage(), name))
    image.status = SkyImageStatus.FAILED
    try:
        pixels = pixels_of(image)
        time = time_of(pixels, feed)
        report = clouds_in(pixels, sun_over(feed.camera.site, time), feed.camera.setup).report
    except InputError as error:
        image.message = str(error).replace("\0", "")
        return
    except (ArithmeticError, IndexError, ValueError):  # one odd image must not hold up all that follow
        logger.exception("Sky image %s could not be judged", image.pk)
        image.message = f"{image.name} stopped the analysis. The worker's log has details."
        return
    if not image.thumbnail:
        picture = Image.fromarray(pixels.rgb)
        picture.thumbnail((_THUMBNAIL_PX, _THUMBNAIL_PX))
        image.thumbnail = files.add("sky-thumbnails", io.BytesIO(as_jpeg(picture)), ".jpg").name
    image.status, image.time, image.setup = SkyImageStatus.DONE, time, feed.camera.setup
    image.basis, image.warnings = report.basis or "", report.warnings
    image.cloud_cover_percent = report.cloud_cover_percent
    image.sun_cloud_angle_deg = report.sun_cloud_angle_deg
