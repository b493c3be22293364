"""Runs jobs on Celery so that each finishes exactly once.

A message only names a job. A worker claims the job in the database, and only the holder of the claim may
store its outcome, so a message delivered twice does nothing. Jobs whose message or worker was lost are found
by their silence and queued again; nothing rests on the broker's acknowledgements or visibility timeout.
"""

import logging
import secrets
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import timedelta
from typing import Any

from celery import shared_task
from django.apps import apps
from django.conf import settings
from django.db import Error as DatabaseFault
from django.db import InterfaceError, OperationalError, connection, transaction
from django.db.models import F, Manager, Q, QuerySet
from django.utils import timezone
from django.utils.module_loading import import_string

from accounts.storage import NewFiles, is_storage_full, new_files
from campaigns.models import Job, JobState
from campaigns.models.job import ENDED
from radiometry.errors import InputError

logger = logging.getLogger(__name__)

MOST_ATTEMPTS = 3
_PROGRESS_EVERY_SECONDS = 0.5
_BEATS_TO_MISS = 9
_LONGEST_HEARTBEAT_SECONDS = 30
_WORKER_DIED = f"The worker stopped {MOST_ATTEMPTS} times on this job. It may have run out of memory."
_DATABASE_FAILED = f"The database failed {MOST_ATTEMPTS} times during this job. The worker's log has details."

_worker_name = secrets.token_hex(8)


class _ClaimLostError(Exception):
    """Another worker has taken the job over."""


class JobContext:
    """What a handler works with. It computes first, and writes to the database only within `finishing`."""

    def __init__(self, mine: QuerySet[Any], files: NewFiles) -> None:
        self.files = files  # removed again unless the job finishes
        self._mine = mine
        self._reported_at = 0.0

    def report(self, progress: float, message: str) -> None:
        if time.monotonic() - self._reported_at > _PROGRESS_EVERY_SECONDS:
            self._reported_at = time.monotonic()
            self._mine.update(progress=progress, message=message, touched_at=timezone.now())

    @contextmanager
    def finishing(self) -> Iterator[None]:
        """One transaction that stores the outcome and marks the job as done. Save with `update_fields`."""
        with transaction.atomic():
            if not self._mine.update(state=JobState.DONE, progress=1, message="", finished_at=timezone.now()):
                raise _ClaimLostError
            yield


def enqueue(job: Job) -> None:
    """Send a saved job to the workers once the current transaction commits."""
    transaction.on_commit(lambda: _send(type(job), job.pk))


@transaction.atomic
def enqueue_unless_queued(alike: Manager[Any]) -> None:
    """Add a job to a set such as `campaign.surveys`. One that has not started serves this request too."""
    # The lock keeps a worker from starting it before the caller's changes are committed.
    if not alike.select_for_update().filter(state=JobState.QUEUED).values_list("pk"):
        enqueue(alike.create())


def run_again(job: Job) -> None:
    """Queue a job that has ended, afresh. One that is still pending is left alone."""
    ended = type(job)._default_manager.filter(pk=job.pk, state__in=ENDED)
    if ended.update(
        state=JobState.QUEUED, progress=0, message="", attempts=0, finished_at=None, touched_at=None
    ):
        enqueue(job)
    job.refresh_from_db()


@shared_task(name="heliocal.perform")
def perform(model_label: str, job_id: int) -> None:
    jobs = apps.get_model(model_label)._default_manager.filter(pk=job_id)
    claim = _worker_name + secrets.token_hex(8)
    started = {
        "state": JobState.RUNNING,
        "claim": claim,
        "attempts": F("attempts") + 1,
        "touched_at": timezone.now(),
    }
    if not jobs.filter(state=JobState.QUEUED).update(**started):
        logger.debug("%s %s needs no worker", model_label, job_id)
        return
    mine, began = jobs.filter(state=JobState.RUNNING, claim=claim), time.monotonic()
    try:
        with _heartbeat(mine), new_files() as files:
            job = jobs.get()
            import_string(job.handler)(job, JobContext(mine, files))
        logger.info("%s %s is done after %.2f s", model_label, job_id, time.monotonic() - began)
    except _ClaimLostError:
        logger.warning("%s %s was taken over by another worker", model_label, job_id)
    except Exception as error:
        if isinstance(error, InputError) and not is_storage_full(error):
            logger.info("%s %s was refused: %r", model_label, job_id, str(error))
            _fail(mine, str(error))
            return
        logger.exception("%s %s failed", model_label, job_id)
        if isinstance(error, DatabaseFault):
            connection.close_if_unusable_or_obsolete()
        with suppress(DatabaseFault):  # if even this cannot be stored, the job is found by its silence
            _settle_fault(mine, error)


def _settle_fault(mine: QuerySet[Any], error: Exception) -> None:
    cause = error.strerror if isinstance(error, OSError) and error.strerror else type(error).__name__
    if is_storage_full(error):
        detail = f" ({cause})" if isinstance(error, OSError) else ""
        _fail(mine, f"The lab's storage is full{detail}. Ask the administrator for room, then try again.")
    elif isinstance(error, OperationalError | InterfaceError):  # a lost connection or a deadlock passes
        _queue_or_fail(mine, _DATABASE_FAILED)
    else:
        _fail(
            mine,
            f"The job stopped on a fault that is not in your data: {cause}. The worker's log has details.",
        )


def run_queued_jobs() -> None:
    """Do every waiting job in this process, and those that they queue."""
    while waiting := [(m._meta.label, pk) for m in _job_models() for pk in _ids(m, Q(state=JobState.QUEUED))]:
        for model_label, job_id in waiting:
            perform(model_label, job_id)


def work_as(name: str) -> None:
    """Give this process's claims the name, of 16 characters, that its supervisor knows it by."""
    global _worker_name
    _worker_name = name


def release_jobs_of(worker_name: str, *, has_crashed: bool) -> None:
    """Give back the job of a worker that has ended. Only a crash counts against the job."""
    for model in _job_models():
        held = model._default_manager.filter(state=JobState.RUNNING, claim__startswith=worker_name)
        if has_crashed:
            _queue_or_fail(held, _WORKER_DIED)
        elif held.exists():
            _queue(held, attempts=F("attempts") - 1)


def recover_jobs(*, silent_for: timedelta | None = None) -> None:
    """Queue again what a vanished worker or an emptied broker has dropped."""
    patience = timedelta(seconds=settings.JOB_SILENCE_SECONDS) if silent_for is None else silent_for
    silent = Q(touched_at__isnull=True) | Q(touched_at__lte=timezone.now() - patience)
    for model in _job_models():
        _queue_or_fail(model._default_manager.filter(silent, state=JobState.RUNNING), _WORKER_DIED)
    for model in _job_models():
        for job_id in _ids(model, Q(state=JobState.QUEUED) & silent):
            if not _send(model, job_id):
                return


def heartbeat_seconds() -> float:
    return min(settings.JOB_SILENCE_SECONDS / _BEATS_TO_MISS, _LONGEST_HEARTBEAT_SECONDS)


def _send(model: type[Job], job_id: int) -> bool:
    try:
        perform.apply_async((model._meta.label, job_id), retry=False)
        model._default_manager.filter(pk=job_id, state=JobState.QUEUED).update(touched_at=timezone.now())
    except Exception as error:  # the job is stored, and recover_jobs sends it later
        logger.warning("%s %s could not be sent to the broker yet: %s", model._meta.label, job_id, error)
        return False
    return True


def _queue_or_fail(running: QuerySet[Any], message: str) -> None:
    if running.exists():  # on SQLite, even an update of no rows waits for the write lock
        _fail(running.filter(attempts__gte=MOST_ATTEMPTS), message)
        _queue(running)


def _queue(running: QuerySet[Any], **more: Any) -> None:
    """The next `recover_jobs` sends them."""
    running.update(state=JobState.QUEUED, claim="", progress=0, message="", touched_at=None, **more)


def _fail(jobs: QuerySet[Any], message: str) -> None:
    jobs.update(state=JobState.FAILED, message=message.replace("\0", ""), finished_at=timezone.now())


def _job_models() -> list[type[Job]]:
    return [model for model in apps.get_models() if issubclass(model, Job)]


def _ids(model: type[Job], condition: Q) -> list[int]:
    return list(model._default_manager.filter(condition).order_by("pk").values_list("pk", flat=True))


@contextmanager
def _heartbeat(mine: QuerySet[Any]) -> Iterator[None]:
    stopped = threading.Event()

    def beat() -> None:
        while not stopped.wait(heartbeat_seconds()):
            with suppress(DatabaseFault):
                mine.update(touched_at=timezone.now())
            connection.close()

    threading.Thread(target=beat, daemon=True).start()
    try:
        yield
    finally:
        stopped.set()
