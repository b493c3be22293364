"""A lab of real processes, seen from outside: through its commands, its API and its database."""

import json
import os
import resource
import sqlite3
import subprocess
import sys
from contextlib import closing, contextmanager
from pathlib import Path
from urllib.error import HTTPError
from urllib.request import ProxyHandler, Request, build_opener

import psycopg
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test.client import BOUNDARY, MULTIPART_CONTENT, encode_multipart

from tests.processes import command, environment, free_port, heliocal, running, wait_for

RUNS, IMPORTS = "calibration_run", "campaigns_import"


class Lab:
    def __init__(self, folder, token=None, **variables):
        self.folder, self.token, self.port, self.headers = folder, token, free_port(), {}
        self.variables = {"HELIOCAL_DATA_DIR": folder, **variables}
        self.log = folder.with_name(f"{folder.name}.log")

    def run(self, *arguments, expect=0):
        ran = heliocal(*arguments, **self.variables)
        assert ran.returncode == expect, ran.stdout + ran.stderr
        assert "Traceback" not in ran.stderr
        return ran.stdout + ran.stderr

    def module(self, name, *arguments):
        ran = subprocess.run(
            [sys.executable, "-m", name, *arguments],
            env=environment(**self.variables),
            capture_output=True,
            text=True,
        )
        assert ran.returncode == 0, ran.stderr
        return ran.stdout

    @contextmanager
    def serving(self, workers):
        self.log.write_text("")
        with running(
            command("serve", "--port", self.port, "--workers", workers), self.log, **self.variables
        ) as server:

            def is_up():
                assert server.poll() is None, self.log.read_text()
                return "running at" in self.log.read_text()

            wait_for(is_up, "the server")
            yield server

    def connect(self):
        if url := self.variables.get("DATABASE_URL"):
            return psycopg.connect(url)
        return sqlite3.connect(self.folder / "heliocal.sqlite3", timeout=60)

    def sql(self, query):
        with closing(self.connect()) as connection:
            return connection.execute(query).fetchall()

    def one(self, query):
        return self.sql(query)[0][0]

    def request(self, path, body=None, **headers):
        """The status and the body."""
        headers = {"Authorization": f"Bearer {self.token}", **self.headers, **headers}
        try:
            request = Request(f"http://127.0.0.1:{self.port}{path}", body, headers)
            response = build_opener(ProxyHandler({})).open(request, timeout=120)
        except HTTPError as refusal:
            response = refusal
        with response:
            return response.status, response.read()

    def api(self, path, data=None, expect=(200, 201, 202)):
        body = None if data is None else json.dumps(data).encode()
        status, answer = self.request(f"/api/v1/{path}", body, **{"Content-Type": "application/json"})
        assert status in expect, answer
        return json.loads(answer)

    def upload(self, content, name="roof.csv", expect=201):
        body = encode_multipart(BOUNDARY, {"campaign": 1, "file": SimpleUploadedFile(name, content)})
        status, answer = self.request("/api/v1/uploads/", body, **{"Content-Type": MULTIPART_CONTENT})
        assert status == expect, answer
        return json.loads(answer)

    def start_run(self):
        return self.api("runs/1/recompute/", {})["id"]

    def job(self, table, pk):
        names = ("state", "attempts", "claim", "message")
        return dict(
            zip(names, self.sql(f"SELECT {', '.join(names)} FROM {table} WHERE id = {pk}")[0], strict=True)
        )

    def job_in(self, states, table, pk):
        return wait_for(
            lambda: (job := self.job(table, pk))["state"] in states and job, f"{table} {pk}: {states}"
        )

    def ended(self, table, pk):
        return self.job_in(("done", "failed"), table, pk)

    def settle(self):
        for table in (IMPORTS, "campaigns_survey", RUNS):
            pending = f"SELECT count(*) FROM {table} WHERE state IN ('queued', 'running')"
            wait_for(lambda pending=pending: not self.one(pending), table)

    def responsivities(self, run_id):
        return [self.api(f"results/{pk}/")["responsivity"] for pk in self.api(f"runs/{run_id}/")["results"]]

    def files(self):
        return {path for path in (self.folder / "files").rglob("*") if path.is_file()}

    @contextmanager
    def stalled_measurements(self):
        """A pipe stands in for the stored table, so a calibration hangs while it reads."""
        table = self.folder / "files" / self.one("SELECT parquet FROM campaigns_storedtable WHERE id = 1")
        aside = table.rename(self.folder / "aside")
        os.mkfifo(table)
        try:
            yield
        finally:
            aside.replace(table)


def children_of(pid):
    tasks = Path(f"/proc/{pid}/task").glob("*/children")
    return [int(child) for task in tasks for child in _text_of(task).split()]


def worker_with(claim, supervisor):
    """The id of the supervisor's own child that holds this claim."""
    (pid,) = (
        pid for pid in children_of(supervisor.pid) if claim[:16] in _text_of(Path(f"/proc/{pid}/cmdline"))
    )
    return pid


def is_gone(pid):
    return not _text_of(Path(f"/proc/{pid}/cmdline"))


def _text_of(path):
    try:
        return path.read_text()
    except (FileNotFoundError, ProcessLookupError):
        return ""


@contextmanager
def no_room_beyond(size_bytes, parent):
    """The process and its children can write no larger file, which fails them as a full disk does."""
    before = {
        pid: resource.prlimit(pid, resource.RLIMIT_FSIZE) for pid in [parent.pid, *children_of(parent.pid)]
    }
    for pid, (_, hard) in before.items():
        resource.prlimit(pid, resource.RLIMIT_FSIZE, (size_bytes, hard))
    try:
        yield
    finally:
        for pid, limits in before.items():
            resource.prlimit(pid, resource.RLIMIT_FSIZE, limits)


def large_logger_file(megabytes):
    """Seconds of a day in 2024, with a wide column of text."""
    rows = (
        f"2024-01-01 {s // 3600:02}:{s // 60 % 60:02}:{s % 60:02},800,{'x' * 174}\n"
        for s in range(5000 * megabytes)
    )
    return ("time,DNI [W/m2],remark\n" + "".join(rows)).encode()
