import errno
from datetime import timedelta
from pathlib import Path

import pytest
from django.utils import timezone

from calibration import services
from calibration.models import Run
from campaigns import jobs


@pytest.fixture
def queued(campaign, cast):
    return services.recompute(run=campaign.runs.get(), user=cast.engineer)


def stored_files(settings):
    return {path for path in Path(settings.MEDIA_ROOT).rglob("*") if path.is_file()}


def perform(run):
    jobs.perform("calibration.Run", run.pk)
    run.refresh_from_db()


def test_a_message_delivered_twice_does_the_job_once(queued):
    perform(queued)
    perform(queued)
    assert (queued.state, queued.attempts, queued.results.count()) == ("done", 1, 1)


def test_a_job_is_sent_only_once_its_transaction_commits(campaign, cast, django_capture_on_commit_callbacks):
    with django_capture_on_commit_callbacks(execute=True):
        run = services.recompute(run=campaign.runs.get(), user=cast.engineer)
        assert Run.objects.get(pk=run.pk).touched_at is None
    assert Run.objects.get(pk=run.pk).touched_at is not None


@pytest.mark.parametrize(
    ("silent_seconds", "attempts", "state"),
    [(5, 1, "running"), (600, 1, "queued"), (600, jobs.MOST_ATTEMPTS, "failed")],
)
def test_a_silent_job_is_queued_again_but_not_for_ever(queued, silent_seconds, attempts, state):
    heard = timezone.now() - timedelta(seconds=silent_seconds)
    Run.objects.filter(pk=queued.pk).update(state="running", attempts=attempts, touched_at=heard)
    jobs.recover_jobs()
    assert Run.objects.get(pk=queued.pk).state == state


def test_a_worker_whose_job_was_taken_over_stores_nothing(queued, monkeypatch, settings):
    before, compute = stored_files(settings), services.compute_run

    def overtaken(run, context):
        Run.objects.filter(pk=run.pk).update(claim="another worker")
        compute(run, context)

    monkeypatch.setattr(services, "compute_run", overtaken)
    perform(queued)
    assert (queued.state, queued.results.count()) == ("running", 0)
    assert stored_files(settings) == before


def test_a_fault_leaves_nothing_behind_and_can_be_retried(queued, monkeypatch, settings, cast, as_user):
    before = stored_files(settings)

    def full(*arguments):
        raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr(services.Result.objects, "bulk_create", full)
        perform(queued)
    client = as_user(cast.engineer)
    assert "No space left on device" in client.get(queued.get_absolute_url()).text
    assert stored_files(settings) == before

    client.post(f"/runs/{queued.pk}/retry/")
    perform(queued)
    assert (queued.state, queued.results.count()) == ("done", 1)
