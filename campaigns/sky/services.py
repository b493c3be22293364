"""What people do with a sky camera and its images. Workers do the fitting and the judging."""

from collections.abc import Sequence
from datetime import datetime, timedelta
from functools import partial

from django.core.files import File
from django.core.files.storage import default_storage
from django.db import transaction

from accounts import audit
from accounts.locks import take_turn
from accounts.models import User
from accounts.storage import StoredFile, new_files
from campaigns import jobs
from campaigns.models import Campaign
from campaigns.models.job import PENDING
from campaigns.services.uploads import shown_name
from campaigns.sky.batches import request_batch
from campaigns.sky.fitting import request_fit
from campaigns.sky.models import SkyArchive, SkyCamera, SkyFeed, SkyImage, SkyImageStatus
from radiometry import clocks, sky
from radiometry.alignment import RECENT_NS
from radiometry.errors import InputError
from radiometry.readers import limits
from radiometry.readers.archive import ZIP_SIGNATURES
from radiometry.readers.report import counted


@transaction.atomic
def add_camera(*, campaign: Campaign, name: str, clock: str, user: User | None) -> SkyFeed:
    """The site's camera of that name joins the campaign, with its geometry and library; else a new one."""
    clocks.zone_named(clock)
    take_turn(campaign)
    if SkyFeed.objects.filter(campaign=campaign).exists():
        raise InputError("This campaign has a sky camera already.")
    simulated = {"is_simulated": campaign.is_simulated}
    camera, _ = SkyCamera.objects.get_or_create(site=campaign.site, name=name, defaults=simulated)
    if camera.is_simulated != campaign.is_simulated:
        raise InputError(f"Of {camera} and this campaign, only one is simulated. Choose another name.")
    audit.record(subject=campaign, user=user, action=f"Added the sky camera {camera}, its clock on {clock}")
    return SkyFeed.objects.create(campaign=campaign, camera=camera, clock=clock)


def feed_of(campaign: Campaign) -> SkyFeed | None:
    return SkyFeed.objects.select_related("camera__setup", "campaign__site").filter(campaign=campaign).first()


def is_zip(content: File) -> bool:
    content.seek(0)
    return content.read(4) in ZIP_SIGNATURES


def check_image_size(name: str, size_bytes: int) -> None:
    if size_bytes > sky.MAX_IMAGE_BYTES:
        raise InputError(f"{name} is larger than {limits.size_text(sky.MAX_IMAGE_BYTES)}. Save it as a JPEG.")


def add_image(
    *, feed: SkyFeed, content: File, user: User | None, is_clear: bool = False
) -> tuple[SkyImage, bool]:
    """The image, and whether it is new. Bytes that the campaign has already are not stored again."""
    name = shown_name(content.name or "")
    check_image_size(name, content.size)
    with new_files() as files:
        stored = files.add("sky-images", content)
        with transaction.atomic():
            take_turn(feed.campaign)
            is_new = bool(enter_images(feed, [(name, stored)], user, is_clear))
            return feed.images.filter(sha256=stored.sha256).latest("pk"), is_new


def enter_images(
    feed: SkyFeed, files: Sequence[tuple[str, StoredFile]], user: User | None, is_clear: bool
) -> int:
    """Under the lock on the campaign's files. Gives how many of the named files are new."""
    same_bytes = feed.images.filter(sha256__in=[stored.sha256 for _, stored in files])
    known = {image.sha256: image for image in same_bytes.order_by("pk")}
    known_ids, new, renamed = [image.pk for image in known.values()], [], []
    for name, stored in files:
        if image := known.get(stored.sha256):
            transaction.on_commit(partial(default_storage.delete, stored.name))
            if image.status == SkyImageStatus.FAILED and image.name != name:  # it may hold the time now
                image.name, image.status = name, SkyImageStatus.WAITING
                renamed.append(image)
            continue
        image = SkyImage(feed=feed, name=name, is_clear=is_clear, created_by=user)
        image.original, image.sha256, image.size_bytes = stored.name, stored.sha256, stored.size_bytes
        known[stored.sha256] = image
        new.append(image)
    SkyImage.objects.bulk_create(new)
    SkyImage.objects.bulk_update(renamed, ["name", "status"])
    if is_clear:
        mark_clear(feed=feed, image_ids=known_ids, is_clear=True, user=user)
    if new or renamed:
        _take_up(feed, any(image.is_clear for image in (*new, *renamed)))
    return len(new)


def add_archive(
    *, feed: SkyFeed, content: File, user: User | None, is_clear: bool = False
) -> tuple[SkyArchive, bool]:
    """The zip, and whether it is new. One that is sent again is unpacked again, which is harmless."""
    name = shown_name(content.name or "")
    with new_files() as files:
        stored = files.add("sky-archives", content)
        with transaction.atomic():
            take_turn(feed.campaign)
            archive, is_new = feed.archives.get_or_create(sha256=stored.sha256)
            if archive.original:
                default_storage.delete(stored.name)
            archive.original = archive.original or stored.name
            archive.name, archive.is_clear, archive.created_by = name, is_clear, user
            archive.save(update_fields=["original", "name", "is_clear", "created_by"])
            if is_new:
                audit.record(subject=feed.campaign, user=user, action=f"Uploaded the sky images in {name}")
                jobs.enqueue(archive)
            else:
                jobs.run_again(archive)
    return archive, is_new


@transaction.atomic
def mark_clear(*, feed: SkyFeed, image_ids: Sequence[int], is_clear: bool, user: User | None) -> None:
    take_turn(feed.campaign)
    changing = feed.standing_images().filter(pk__in=image_ids).exclude(is_clear=is_clear)
    if count := changing.update(is_clear=is_clear):
        action = f"Marked {counted(count, 'sky image')} as {'clear' if is_clear else 'not clear'}"
        audit.record(subject=feed.campaign, user=user, action=action)
        request_fit(feed.camera)


@transaction.atomic
def judge_again(*, feed: SkyFeed, user: User | None) -> None:
    """Those judged with an earlier set-up and those that failed; and whatever a failed batch left undone."""
    take_turn(feed.campaign)
    failed = feed.standing_images().filter(status=SkyImageStatus.FAILED)
    if count := sum(each.update(status=SkyImageStatus.WAITING) for each in (feed.outdated_images(), failed)):
        audit.record(
            subject=feed.campaign, user=user, action=f"Had {counted(count, 'sky image')} judged again"
        )
    request_batch(feed)


@transaction.atomic
def judge_afresh(*, feed: SkyFeed) -> None:
    """Call in the transaction that changes the clock or the site's place. Clear images move the fit too."""
    feed.standing_images().update(status=SkyImageStatus.WAITING)
    if feed.standing_images().filter(is_clear=True).exists():
        request_fit(feed.camera)
    request_batch(feed)


@transaction.atomic
def withdraw_image(*, image: SkyImage, user: User | None, reason: str) -> None:
    take_turn(image.feed.campaign)
    audit.withdraw_entry(entry=image, subject=image.feed.campaign, user=user, reason=reason)
    _take_up(image.feed, image.is_clear)


@transaction.atomic
def use_again(*, image: SkyImage, user: User | None) -> SkyImage:
    """A withdrawn image stays withdrawn; its bytes enter once more."""
    take_turn(image.feed.campaign)
    if standing := image.feed.standing_images().filter(sha256=image.sha256).first():
        return standing
    kept = ("feed", "name", "original", "sha256", "size_bytes", "is_clear")
    copy = SkyImage(**{name: getattr(image, name) for name in kept})
    audit.add_entry(entry=copy, subject=image.feed.campaign, user=user)
    _take_up(copy.feed, copy.is_clear)
    return copy


def is_busy(feed: SkyFeed) -> bool:
    pending = {"state__in": PENDING}
    return any(each.filter(**pending).exists() for each in (feed.archives, feed.camera.setups, feed.batches))


def image_for(feed: SkyFeed, start: datetime, end: datetime) -> SkyImage | None:
    """The image behind a point's sun–cloud angle, by the rule of radiometry.alignment.align_worst.

    Where no image gives an angle, the nearest that is recent shows why.
    """
    middle, recent = start + (end - start) / 2, timedelta(microseconds=RECENT_NS // 1000)
    done = feed.standing_images().filter(status=SkyImageStatus.DONE)
    near = done.filter(time__range=(start, end)) | done.filter(
        time__gt=middle - recent, time__lt=middle + recent
    )

    def rank(image: SkyImage) -> tuple[bool, bool, float, timedelta]:
        assert image.time is not None
        angle_deg, is_outside = image.sun_cloud_angle_deg, not start <= image.time <= end
        return angle_deg is None, is_outside, 0 if is_outside else angle_deg or 0, abs(image.time - middle)

    return min(near, key=rank, default=None)


def _take_up(feed: SkyFeed, has_clear: bool) -> None:
    if has_clear:
        request_fit(feed.camera)
    request_batch(feed)
