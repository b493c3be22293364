"""Faults in the default mode: SQLite, the embedded broker and `heliocal serve`."""

import io
import json
import os
import re
import signal
import zipfile
from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.operations.labs import IMPORTS, RUNS, children_of, is_gone, large_logger_file, no_room_beyond
from tests.processes import wait_for
from tests.upload_desk import csv_file

ROOM_BYTES = 5 * 2**20  # more than the database needs


@pytest.fixture(scope="module")
def lab(copy_of_small):
    lab = copy_of_small()
    with lab.serving(workers=2) as lab.server:
        wait_for(lambda: len(children_of(lab.server.pid)) == 2, "the workers")
        yield lab


def test_a_second_serve_on_the_folder_is_refused(lab):
    assert "already running" in lab.run("serve", "--port", 0, expect=2)


def test_an_upload_to_a_full_storage_is_told_so_and_stores_nothing(lab):
    before, content = (lab.files(), lab.sql(f"SELECT id FROM {IMPORTS}")), large_logger_file(6)
    with no_room_beyond(ROOM_BYTES, lab.server):
        assert "storage is full" in lab.upload(content, expect=507)["detail"]
        status, answer = lab.request("/campaigns/1/data/upload/", content, Accept="application/json")
        assert (status, json.loads(answer)["level"]) == (507, "error")
        assert b"<h1>The lab&#x27;s storage is full" in lab.request("/campaigns/1/data/upload/", content)[1]
    assert (lab.files(), lab.sql(f"SELECT id FROM {IMPORTS}")) == before
    assert lab.ended(IMPORTS, lab.upload(content)["id"])["state"] == "done"


def test_a_job_that_finds_no_room_says_so_and_can_be_retried(lab):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("small.csv", csv_file(day=1))
        archive.writestr("large.csv", large_logger_file(7))
    lab.settle()
    before = lab.files()
    with no_room_beyond(ROOM_BYTES, lab.server):
        item = lab.upload(packed.getvalue(), "days.zip")["id"]
        job = lab.ended(IMPORTS, item)
    assert (job["state"], len(lab.files() - before)) == ("failed", 1)  # the zip itself
    assert "storage is full" in job["message"]
    lab.api(f"uploads/{item}/read/", {})
    assert lab.ended(IMPORTS, item)["message"] == "It holds 2 files."


def test_people_who_upload_and_exclude_at_once_during_a_backup_meet_no_lock(lab, tmp_path):
    def work(person):
        for turn in range(3):
            lab.upload(csv_file(day=2 + 3 * person + turn), f"{person}-{turn}.csv")
            period = [f"2025-06-21T11:{10 * person + turn:02}:{second}Z" for second in ("00", "59")]
            lab.api("exclusions/", {"campaign": 1, "periods": [period], "reason": "At once"})

    with ThreadPoolExecutor(7) as pool:
        backup = pool.submit(lab.run, "backup", tmp_path / "busy.zip")
        # Django is slow to start, so the work begins once the backup has.
        wait_for(lambda: backup.done() or any(tmp_path.glob("*busy.zip*")), "the backup")
        list(pool.map(work, range(6)))
        backup.result()
    lab.settle()
    assert lab.one("SELECT count(*) FROM campaigns_exclusion WHERE reason = 'At once'") == 18
    assert lab.sql(f"SELECT state, count(*) FROM {IMPORTS} WHERE name LIKE '_-_.csv' GROUP BY state") == [
        ("done", 18)
    ]
    assert lab.sql(f"SELECT DISTINCT state, attempts FROM {RUNS}") == [("done", 1)]
    assert "locked" not in lab.log.read_text()
    wait_for(lambda: not any((lab.folder / "queues").rglob("*.*")), "the broker to hold nothing")
    with zipfile.ZipFile(tmp_path / "busy.zip") as archive:  # of one moment: as many uploads as their records
        uploads = re.findall(rb'"\d-\d\.csv"', archive.read("tables/campaigns.import.jsonl"))
        records = re.findall(rb"Uploaded file \d-\d\.csv", archive.read("tables/accounts.auditrecord.jsonl"))
    assert len(uploads) == len(records)


def test_a_long_job_does_not_hold_up_the_next(lab):
    lab.settle()
    with lab.stalled_measurements():
        long = lab.start_run()
        claim = lab.job_in(["running"], RUNS, long)["claim"]
        short = lab.upload(csv_file(day=30, header="time,Other,Columns"))["id"]
        assert lab.ended(IMPORTS, short)["state"] == "done"
        assert (lab.job(RUNS, long)["state"], lab.job(RUNS, long)["claim"]) == ("running", claim)


def test_stopping_serve_costs_a_job_nothing_and_a_power_cut_one_attempt(copy_of_small):
    lab, run = copy_of_small(), None
    with lab.stalled_measurements():
        for stop, after in (
            (lambda pid: os.killpg(pid, signal.SIGTERM), ("queued", 0)),  # as systemd stops it
            (lambda pid: os.kill(pid, signal.SIGKILL), ("queued", 0)),
            (lambda pid: os.killpg(pid, signal.SIGKILL), ("running", 1)),
        ):
            with lab.serving(workers=1) as server:
                run = run or lab.start_run()
                lab.job_in(["running"], RUNS, run)
                (worker,) = children_of(server.pid)
                stop(server.pid)
                server.wait(60)
                wait_for(lambda worker=worker: is_gone(worker), "the worker to end")
            assert (lab.job(RUNS, run)["state"], lab.job(RUNS, run)["attempts"]) == after
            assert "Traceback" not in lab.log.read_text()
    with lab.serving(workers=1):
        assert lab.ended(RUNS, run)["attempts"] == 2
        assert lab.responsivities(run) == [pytest.approx(8.4, rel=0.005)]
