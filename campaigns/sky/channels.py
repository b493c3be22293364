"""The images' cover and angle, as one generated file a UTC day under a logger that the camera owns.

From there on they are measurements like any other: runs freeze them, and audit bundles carry them.
"""

import hashlib
import io
from collections.abc import Callable, Iterator, Sequence
from datetime import timedelta
from functools import partial
from itertools import groupby

from django.core.files.storage import default_storage
from django.db import transaction
from django.db.models import Max, ProtectedError
from django.utils import timezone

from accounts import audit
from accounts.locks import take_turn
from accounts.storage import NewFiles
from campaigns import jobs
from campaigns.models import Import, JobState, Logger, StoredTable
from campaigns.models.job import ENDED
from campaigns.services import uploads
from campaigns.services.survey import request_survey
from campaigns.services.tables import convert
from campaigns.sky.models import ReplacedTable, SkyBatch, SkyFeed, SkyImageStatus
from radiometry.campaign.spec import Stamp
from radiometry.quantities import Quantity
from radiometry.readers.report import counted
from radiometry.references import BY_THRESHOLD
from radiometry.sky import Basis

_UNITS = {Quantity.CLOUD_COVER: "%", Quantity.SUN_CLOUD_ANGLE: "deg"}
_SUFFIXES = {Basis.LIBRARY: "", Basis.THRESHOLD: BY_THRESHOLD}
_COLUMNS = [f"{quantity}{suffix}" for suffix in _SUFFIXES.values() for quantity in _UNITS]
_HEADER = ",".join(["time", *_COLUMNS, "method", "image_sha256", "setup_sha256"])
_KEPT_FOR = timedelta(days=1)  # longer than any job that may still be reading a replaced table


def write_channels(batch: SkyBatch, context: jobs.JobContext, if_overtaken: Callable[[], None]) -> None:
    """Stores nothing where a newer batch shows that the images have changed meanwhile."""
    feed = batch.feed
    context.report(0.5, "Writing the cloud channels")
    contents = dict(_day_files(feed))
    own = feed.campaign.imports.filter(logger__sky_feed=feed)
    # A day that a person withdrew stays out until its images change.
    settled = own.filter(withdrawn_at__isnull=True) | own.filter(withdrawn_by__isnull=False)
    known = set(settled.values_list("sha256", flat=True))
    drafts = [
        _draft(name, content, context.files)
        for name, content in contents.items()
        if hashlib.sha256(content).hexdigest() not in known
    ]
    with context.finishing():
        take_turn(feed.campaign)
        if feed.batches.filter(pk__gt=batch.pk).exists():
            if_overtaken()
            for name in context.files.names:
                default_storage.delete(name)
            return
        feed.batches.filter(pk__lt=batch.pk, state__in=ENDED).delete()
        emptied = [item for item in own.filter(withdrawn_at__isnull=True) if item.name not in contents]
        for item in emptied:
            audit.withdraw_entry(
                entry=item, subject=feed.campaign, user=None, reason="No image is left in it."
            )
        if drafts:
            _enter(feed, drafts)
        if drafts or emptied:
            _map_columns(feed)
            request_survey(feed.campaign)
        _remove_replaced_tables()


def _day_files(feed: SkyFeed) -> Iterator[tuple[str, bytes]]:
    done = feed.standing_images().filter(status=SkyImageStatus.DONE).order_by("time", "sha256")
    rows = done.values_list(
        "time", "cloud_cover_percent", "sun_cloud_angle_deg", "basis", "sha256", "setup__sha256"
    )
    for day, of_day in groupby(rows.iterator(), lambda row: f"{row[0]:%Y-%m-%d}"):
        lines = [_HEADER]
        for time, cover, angle, basis, sha256, setup_sha256 in of_day:
            values = [value if basis == each else None for each in _SUFFIXES for value in (cover, angle)]
            cells = ["NaN" if value is None else f"{value:.3f}" for value in values]
            provenance = [basis or "none", sha256, setup_sha256 or "none"]
            lines.append(",".join([f"{time:%Y-%m-%dT%H:%M:%SZ}", *cells, *provenance]))
        yield f"sky-{day}.csv", "\n".join([*lines, ""]).encode()


def _draft(name: str, content: bytes, files: NewFiles) -> Import:
    draft = uploads.stored_draft(name, io.BytesIO(content), files)
    draft.table = convert(draft, {}, files)
    draft.state, draft.progress, draft.finished_at = JobState.DONE, 1, timezone.now()
    return draft


def _enter(feed: SkyFeed, drafts: Sequence[Import]) -> None:
    """A day keeps its import and gets a new table, as a file does that is read again."""
    campaign = feed.campaign
    feed.refresh_from_db()
    logger = feed.logger or _add_logger(feed)
    standing = {item.name: item for item in logger.imports.filter(withdrawn_at__isnull=True)}
    for draft in drafts:
        assert draft.table is not None
        draft.table.save()
        last_copy = campaign.imports.filter(sha256=draft.sha256).aggregate(last=Max("copy"))["last"]
        draft.campaign, draft.logger, draft.copy = campaign, logger, 0 if last_copy is None else last_copy + 1
        if earlier := standing.get(draft.name):
            draft.pk, draft.created_at = earlier.pk, timezone.now()
            if earlier.table_id:
                ReplacedTable.objects.get_or_create(table_id=earlier.table_id)
        draft.save()
    action = f"Wrote the cloud channels of {counted(len(drafts), 'day')} from the images of {feed.camera}"
    audit.record(subject=campaign, user=None, action=action)


def _add_logger(feed: SkyFeed) -> Logger:
    taken, name = set(feed.campaign.loggers.values_list("name", flat=True)), feed.camera.name
    candidates = (name, *(f"{name} ({number})" for number in range(2, len(taken) + 2)))
    feed.logger = feed.campaign.loggers.create(
        name=next(each for each in candidates if each not in taken), clock="+00:00", stamp=Stamp.INSTANT.value
    )
    feed.save(update_fields=["logger"])
    return feed.logger


def _map_columns(feed: SkyFeed) -> None:
    """Only the columns that hold values, so that screening reports no empty channel."""
    assert feed.logger is not None
    feed.logger.channels.all().delete()
    for basis, suffix in _SUFFIXES.items():
        if feed.standing_images().filter(basis=basis).exists():
            for quantity, unit in _UNITS.items():
                feed.logger.channels.create(column=f"{quantity}{suffix}", quantity=quantity.value, unit=unit)


def _remove_replaced_tables() -> None:
    """A camera that sends each image as it is taken replaces the day's file every time."""
    due = ReplacedTable.objects.filter(replaced_at__lt=timezone.now() - _KEPT_FOR)
    for replaced in due.select_related("table").defer("table__summary")[:100]:
        table = replaced.table
        replaced.delete()
        try:
            table.delete()
        except ProtectedError:
            continue  # a run rests on it
        transaction.on_commit(partial(default_storage.delete, table.parquet.name))
        name = table.original.name
        if not any(model.objects.filter(original=name).exists() for model in (Import, StoredTable)):
            transaction.on_commit(partial(default_storage.delete, name))
