from typing import ClassVar

from django.db import models


class JobState(models.TextChoices):
    QUEUED = "queued"
    RUNNING = "running"
    DONE = "done"
    FAILED = "failed"


PENDING = (JobState.QUEUED, JobState.RUNNING)
ENDED = (JobState.DONE, JobState.FAILED)


class Job(models.Model):
    """Work for a worker. Its state lives here, not in the broker: see campaigns.jobs."""

    handler: ClassVar[str]  # dotted path of a function of (job, JobContext)

    state = models.CharField(
        max_length=10, choices=JobState, default=JobState.QUEUED, db_index=True, editable=False
    )
    progress = models.FloatField(default=0, editable=False)  # 0 to 1
    message = models.TextField(blank=True, editable=False)  # what it is doing, or why it failed
    # Starts since a person last queued it, but for those that an orderly stop cut off.
    attempts = models.PositiveIntegerField(default=0, editable=False)
    # Of the one worker that may finish it. It starts with that worker's name.
    claim = models.CharField(max_length=32, blank=True, editable=False)
    touched_at = models.DateTimeField(null=True, editable=False)  # last sent to the broker, or heard from
    finished_at = models.DateTimeField(null=True, editable=False)

    class Meta:
        abstract = True

    @property
    def is_pending(self) -> bool:
        return self.state in PENDING
