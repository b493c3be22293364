"""Environment variables, logs, the health route and the headers of every page."""

import logging
import re
from pathlib import Path

import pytest
from django.db import OperationalError, connection
from django.db.migrations.recorder import MigrationRecorder

from accounts.services import password_path
from heliocal import cli
from heliocal.lab import open_lab
from heliocal.upkeep import environment
from heliocal.upkeep.logs import Formatter
from radiometry.errors import InputError
from tests.processes import ROOT


@pytest.mark.parametrize(
    ("name", "value", "read"),
    [
        ("HELIOCAL_URL", "lab.example", environment.public_address),
        ("HELIOCAL_URL", "https://lab.example/hunter2", environment.public_address),
        ("HELIOCAL_URL", "https://lab.example:hunter2", environment.public_address),
        ("HELIOCAL_SMTP_URL", "smtp://lab:hunter2@mail.example", environment.mail_server),
        ("HELIOCAL_LOG_LEVEL", "loud", environment.log_level),
        ("HELIOCAL_PROXIES", "-1", lambda: environment.whole_number("HELIOCAL_PROXIES", 0, least=0)),
        ("DATABASE_URL", "mysql://lab:hunter2@db.example/lab", lambda: environment.database(Path())),
        ("DATABASE_URL", "postgresql://lab:hunter2#@db.example/lab", lambda: environment.database(Path())),
    ],
)
def test_a_wrong_variable_is_named_without_its_value(monkeypatch, name, value, read):
    monkeypatch.setenv(name, value)
    with pytest.raises(InputError, match=name) as refusal:
        read()
    assert "hunter2" not in str(refusal.value)


def test_a_mail_servers_address_gives_its_port_login_and_encryption(monkeypatch):
    monkeypatch.setenv("HELIOCAL_SMTP_URL", "smtp+starttls://lab%40x.example:a%2Fb@mail.example")
    assert environment.mail_server() == ("mail.example", 587, "lab@x.example", "a/b", True, False)


def test_the_manual_names_every_command_and_variable():
    manual = (ROOT / "docs" / "operations.md").read_text()
    sources = " ".join(path.read_text() for path in (ROOT / "heliocal").rglob("*.py"))
    expected = {
        *re.findall(r"HELIOCAL_[A-Z0-9_]+", sources),
        *(f"heliocal {name}" for name in cli._parser()[1]),
    }
    assert [name for name in expected if name not in manual] == []


def test_the_log_holds_no_link_token_or_password(cast, client, caplog):
    caplog.handler.setFormatter(Formatter())
    caplog.set_level(logging.DEBUG, "heliocal.requests")
    link = password_path(person=cast.engineer, user=None)
    client.get(link)
    client.get("/verify/hunter2-code/?key=hunter2")
    client.post("/login/", {"username": "hunter2", "password": "hunter2"})
    logging.getLogger("heliocal").error("redis://:hunter2@redis/0 refused hc_hunter2" + "x" * 36)
    assert "POST /login/ 200" in caplog.text
    assert "GET /welcome/" in caplog.text
    assert "hunter2" not in caplog.text
    assert link.split("/")[-2] not in caplog.text


def test_health_says_when_the_database_is_away(db, client, monkeypatch):
    assert client.get("/health/").json() == {"status": "ok"}

    def away():
        raise OperationalError

    with monkeypatch.context() as patch:
        patch.setattr(connection, "cursor", away)
        assert client.get("/health/").status_code == 503


def test_a_page_may_run_no_inline_script_and_load_nothing_from_elsewhere(cast, client):
    policy = dict(part.split(" ", 1) for part in client.get("/login/")["Content-Security-Policy"].split("; "))
    assert (policy["default-src"], policy["frame-ancestors"]) == ("'self'", "'none'")
    assert "script-src" not in policy


def test_a_database_of_a_later_release_is_not_opened(db):
    MigrationRecorder(connection).record_applied("accounts", "9999_future")
    with pytest.raises(InputError, match="later release"):
        open_lab()
