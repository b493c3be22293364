"""Faults in a lab of PostgreSQL, Redis and two workers. The tests share it, and each leaves it working."""

import os
import signal
from contextlib import contextmanager

import pytest
from celery import Celery

from tests.operations.labs import IMPORTS, RUNS, Lab, worker_with
from tests.processes import wait_for
from tests.servers import OwnRedis, own_database
from tests.upload_desk import csv_file

OTHERS = "FROM pg_stat_activity WHERE datname = current_database() AND backend_type = 'client backend'"


@pytest.fixture(scope="module")
def lab(small, tmp_path_factory):
    folder = tmp_path_factory.mktemp("server")
    with own_database() as database, OwnRedis(folder) as redis:
        variables = {"HELIOCAL_JOB_SILENCE_SECONDS": 4, "HELIOCAL_LOG_LEVEL": "DEBUG"}
        lab = Lab(folder / "lab", small.token, DATABASE_URL=database, REDIS_URL=redis.url, **variables)
        lab.run("restore", small.backup)
        with lab.serving(workers=2) as lab.server:
            lab.redis, undisturbed = redis, lab.start_run()
            lab.ended(RUNS, undisturbed)
            lab.expected = lab.responsivities(undisturbed)
            assert lab.expected == [pytest.approx(8.4, rel=0.005)]
            yield lab


@pytest.fixture(autouse=True)
def _settled(lab):
    lab.settle()


@contextmanager
def held_at(lab, table):
    """A worker has stored its files and begun its last transaction when it meets this lock."""
    with lab.connect() as connection:
        connection.execute(f"LOCK TABLE {table} IN SHARE MODE")
        yield lambda: wait_for(
            lambda: lab.one(f"SELECT count(*) {OTHERS} AND wait_event = 'relation'"), "a worker"
        )


def kill_worker_of(lab, table, pk):
    claim = lab.job_in(["running"], table, pk)["claim"]
    os.kill(worker_with(claim, lab.server), signal.SIGKILL)
    return claim


def assert_finishes_once(lab, run, attempts):
    job = lab.ended(RUNS, run)
    assert (job["state"], job["attempts"]) == ("done", attempts), job
    assert lab.responsivities(run) == lab.expected


def test_a_task_delivered_to_both_workers_is_done_once(lab):
    with (
        held_at(lab, "calibration_result") as until_held,
        Celery(broker=lab.redis.url, set_as_current=False) as app,
    ):
        run = lab.start_run()
        until_held()
        app.send_task("heliocal.perform", ["calibration.Run", run], queue="heliocal")
        wait_for(lambda: not lab.redis.client.llen("heliocal"), "the second worker")
    wait_for(lambda: f"calibration.Run {run} needs no worker" in lab.log.read_text(), "its refusal")
    assert_finishes_once(lab, run, attempts=1)


def test_a_dropped_database_connection_costs_a_job_one_attempt_and_a_page_nothing(lab):
    with held_at(lab, "calibration_result") as until_held:
        run = lab.start_run()
        until_held()
        lab.sql(f"SELECT pg_terminate_backend(pid) {OTHERS} AND pid <> pg_backend_pid() AND query !~ '^LOCK'")
    assert [lab.request("/health/")[0] for _ in range(10)] == [200] * 10
    assert_finishes_once(lab, run, attempts=2)


def test_redis_killed_with_a_message_in_it_and_restarted_empty_loses_no_job(lab):
    with lab.connect() as connection:  # keeps both workers busy, so that the third message waits in Redis
        connection.execute("LOCK TABLE calibration_result IN EXCLUSIVE MODE")
        busy = [lab.start_run(), lab.start_run()]
        wait_for(
            lambda: lab.one(f"SELECT count(*) {OTHERS} AND wait_event = 'relation'") == 2, "both workers"
        )
        lost = lab.start_run()
        assert lab.redis.client.llen("heliocal")
        lab.redis.kill()
        unsent = lab.start_run()
        lab.redis.start()
    for run in (*busy, lost, unsent):
        assert_finishes_once(lab, run, attempts=1)


def test_a_worker_killed_mid_import_stores_one_table_in_the_end(lab):
    tables = lab.one("SELECT count(*) FROM campaigns_storedtable")
    with held_at(lab, "campaigns_storedtable") as until_held:
        item = lab.upload(csv_file())["id"]
        until_held()
        kill_worker_of(lab, IMPORTS, item)
    job = lab.ended(IMPORTS, item)
    assert (job["state"], job["attempts"], lab.api(f"uploads/{item}/")["rows"]) == ("done", 2, 30)
    assert lab.one("SELECT count(*) FROM campaigns_storedtable") == tables + 1


def test_a_worker_killed_mid_calibration_gives_one_result_in_the_end(lab):
    with held_at(lab, "calibration_result") as until_held:
        run = lab.start_run()
        until_held()
        kill_worker_of(lab, RUNS, run)
    assert_finishes_once(lab, run, attempts=2)


def test_a_worker_that_hangs_loses_its_job_and_stores_nothing_when_it_wakes(lab):
    with lab.connect() as connection:
        run = lab.start_run()
        lab.ended(RUNS, run)
        connection.execute("LOCK TABLE campaigns_storedtable")  # even reading waits
        connection.execute(f"DELETE FROM calibration_result WHERE run_id = {run}")
        with lab.connect() as other:
            other.execute(
                f"UPDATE {RUNS} SET state = 'queued', attempts = 0, touched_at = NULL WHERE id = {run}"
            )
        sleeper = worker_with(lab.job_in(["running"], RUNS, run)["claim"], lab.server)
        os.kill(sleeper, signal.SIGSTOP)
    assert_finishes_once(lab, run, attempts=2)
    files = lab.files()
    os.kill(sleeper, signal.SIGCONT)
    wait_for(lambda: f"calibration.Run {run} was taken over" in lab.log.read_text(), "the sleeper")
    assert (lab.responsivities(run), lab.files()) == (lab.expected, files)


def test_a_job_that_takes_its_worker_down_every_time_ends_as_failed(lab):
    with lab.stalled_measurements():
        run = lab.start_run()
        for _ in range(3):
            claim = kill_worker_of(lab, RUNS, run)
            wait_for(
                lambda c=claim: (job := lab.job(RUNS, run))["claim"] != c or job["state"] == "failed", "it"
            )
        job = lab.ended(RUNS, run)
    assert (job["state"], lab.responsivities(run)) == ("failed", [])
    assert "The worker stopped 3 times" in job["message"]
    assert_finishes_once(lab, lab.api(f"runs/{run}/recompute/", {})["id"], attempts=1)
    assert "Damaged: 0." in lab.run("verify")
