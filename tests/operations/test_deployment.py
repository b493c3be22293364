"""docker-compose.yml and the Dockerfile: what they say, and their commands as plain processes, with S3."""

import json
import re
import subprocess
import sys
import zipfile

import pytest
import yaml

from tests.operations.labs import IMPORTS, RUNS, Lab, children_of, is_gone, large_logger_file, no_room_beyond
from tests.processes import ROOT, environment, is_listening, running, wait_for
from tests.servers import own_s3

SERVICES = yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"]
DOCKERFILE = (ROOT / "Dockerfile").read_text()
IMAGE = dict(re.findall(r"^(CMD|USER) (.*)$", DOCKERFILE, re.MULTILINE))


def test_no_service_runs_as_root_or_unwatched():
    for name, service in SERVICES.items():
        user = service.get("user", IMAGE["USER"] if "build" in service else "root")
        assert user.partition(":")[0] not in ("root", "0"), name
        assert name == "prepare" or (service["healthcheck"]["test"] and service["restart"]), name


def test_only_the_web_server_is_published_and_only_to_this_machine():
    published = {name: service["ports"] for name, service in SERVICES.items() if "ports" in service}
    assert published == {"web": ["127.0.0.1:8000:8000"]}


def test_no_secret_has_a_default():
    variables = [pair for service in SERVICES.values() for pair in service.get("environment", {}).items()]
    secrets = [value for name, value in variables if re.search("PASSWORD|SECRET|KEY", name)]
    assert secrets
    assert all(re.fullmatch(r"\$\{\w+:\?[^}]+\}", value) for value in secrets)
    assert not any(re.search("://[^/]*:[^/]*@", value) for _, value in variables)
    assert ".env" in (ROOT / ".dockerignore").read_text().split()


def test_data_is_on_volumes_and_migrated_before_anything_starts():
    assert "HELIOCAL_DATA_DIR=/data" in DOCKERFILE
    assert SERVICES["postgres"]["volumes"] == ["database:/var/lib/postgresql/data"]
    for name in ("web", "worker"):
        assert "files:/data" in SERVICES[name]["volumes"]
        assert SERVICES[name]["depends_on"]["prepare"] == {"condition": "service_completed_successfully"}


@pytest.fixture
def lab(small, postgres_url, redis_variables, tmp_path):
    with own_s3(tmp_path) as s3:
        ours = {"DATABASE_URL": postgres_url, "HELIOCAL_URL": "https://lab.example", **redis_variables, **s3}
        assert set(SERVICES["web"]["environment"]) - set(ours) == {"PGPASSWORD"}
        lab = Lab(tmp_path / "lab", small.token, **ours)
        lab.headers = {"Host": "lab.example", "X-Forwarded-Proto": "https"}  # as the proxy sends them
        yield lab


def test_the_commands_of_the_compose_file_make_a_working_lab(lab, small, tmp_path):
    def here(words):
        """The very command, but on a free port of the loopback interface."""
        program, *rest = (re.sub(r"[\d.]+:8000", f"127.0.0.1:{lab.port}", word) for word in words)
        return [sys.executable, *([] if program == "python" else ["-m", program]), *rest]

    def once(words):
        return subprocess.run(here(words), env=environment(**lab.variables), capture_output=True, text=True)

    def is_healthy(name):
        return once(SERVICES[name]["healthcheck"]["test"][1:]).returncode == 0

    prepared = once(SERVICES["prepare"]["command"])
    assert "set-up code" in prepared.stdout, prepared.stderr
    lab.run("restore", small.backup)
    assert (is_healthy("web"), is_healthy("worker")) == (False, False)

    with running(here(json.loads(IMAGE["CMD"])), lab.log, **lab.variables) as web:
        wait_for(lambda: is_listening(lab.port), "gunicorn")
        assert is_healthy("web")
        content = large_logger_file(3)
        with no_room_beyond(2**20, web):
            assert "storage is full" in lab.upload(content, expect=507)["detail"]
        item, run = lab.upload(content)["id"], lab.start_run()
        assert lab.job(RUNS, run)["state"] == "queued"

        with running(here(SERVICES["worker"]["command"]), lab.log, **lab.variables) as worker:
            assert [lab.ended(*job)["state"] for job in ((IMPORTS, item), (RUNS, run))] == ["done", "done"]
            wait_for(lambda: is_healthy("worker"), "the worker's health")
            lab.settle()
            children = children_of(worker.pid)
            worker.terminate()
            assert worker.wait(60) == 0
            assert [is_gone(pid) for pid in children] == [True, True]
        assert not is_healthy("worker")

        assert lab.responsivities(run) == [pytest.approx(8.4, rel=0.005)]
        assert lab.request(f"/api/v1/uploads/{item}/original/") == (200, content)
        assert lab.request("/api/v1/certificates/1/pdf/")[1].startswith(b"%PDF")

    lab.run("backup", tmp_path / "backup.zip")
    with zipfile.ZipFile(tmp_path / "backup.zip") as backup:
        assert backup.read("files/" + lab.one(f"SELECT original FROM {IMPORTS} WHERE id = {item}")) == content
        count = sum(name.startswith("files/") for name in backup.namelist())
    assert lab.run("verify") == f"Files checked: {count}. Damaged: 0. Spare: 0.\n"
    assert (lab.files(), list(lab.folder.glob("*.sqlite3"))) == (set(), [])
    assert lab.token not in lab.log.read_text()


def test_djangos_deployment_check_is_clean_under_https(tmp_path):
    lab = Lab(tmp_path / "lab", HELIOCAL_URL="https://lab.example")
    assert "no issues" in lab.run("check", "--deploy", "--fail-level", "WARNING")
