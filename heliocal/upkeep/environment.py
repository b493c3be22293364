"""Turns environment variables into Django's settings. A wrong one is named, and its value never shown."""

import os
from importlib.util import find_spec
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import SplitResult, unquote, urlsplit

import dj_database_url

from radiometry.errors import InputError

_MAIL_PORTS = {"smtp": 25, "smtp+starttls": 587, "smtps": 465}
_LOG_LEVELS = ("DEBUG", "INFO", "WARNING", "ERROR")


class MailServer(NamedTuple):
    host: str = ""
    port: int = 25
    user: str = ""
    password: str = ""
    starts_tls: bool = False
    is_tls: bool = False


def whole_number(name: str, default: int, *, least: int) -> int:
    text = os.environ.get(name) or str(default)
    if not text.isdecimal() or int(text) < least:
        raise InputError(f"{name} must be a whole number, {least} or more.")
    return int(text)


def log_level() -> str:
    level = (os.environ.get("HELIOCAL_LOG_LEVEL") or "INFO").upper()
    if level not in _LOG_LEVELS:
        raise InputError(f"HELIOCAL_LOG_LEVEL must be one of {', '.join(_LOG_LEVELS)}.")
    return level


def public_address() -> SplitResult | None:
    example = "https://calibration.example.org, with no path"
    address = _address("HELIOCAL_URL", ("http", "https"), example)
    if address and (address.path or address.query or address.username):
        raise InputError(f"HELIOCAL_URL must look like {example}.")
    return address


def mail_server() -> MailServer:
    address = _address("HELIOCAL_SMTP_URL", tuple(_MAIL_PORTS), "smtp+starttls://USER:PASSWORD@HOST:587")
    if address is None:
        return MailServer()
    if address.scheme == "smtp" and address.password:
        raise InputError(
            "HELIOCAL_SMTP_URL would send its password in the clear. Use smtp+starttls or smtps."
        )
    return MailServer(
        host=address.hostname or "",
        port=address.port or _MAIL_PORTS[address.scheme],
        user=unquote(address.username or ""),
        password=unquote(address.password or ""),
        starts_tls=address.scheme == "smtp+starttls",
        is_tls=address.scheme == "smtps",
    )


def database(sqlite_file: Path) -> dict[str, Any]:
    url = os.environ.get("DATABASE_URL")
    if not url:
        return _sqlite(sqlite_file)
    try:
        parsed = dict(dj_database_url.parse(url, conn_max_age=60, conn_health_checks=True))
    except ValueError:
        parsed = {}
    if parsed.get("ENGINE") == "django.db.backends.sqlite3":
        return _sqlite(Path(str(parsed["NAME"])))
    if parsed.get("ENGINE") != "django.db.backends.postgresql":
        raise InputError("DATABASE_URL must look like postgresql://USER:PASSWORD@HOST/NAME, percent-encoded.")
    options: Any = parsed.get("OPTIONS", {})
    return {**parsed, "OPTIONS": {"connect_timeout": 10, **options}}


def file_storage() -> dict[str, Any]:
    bucket = os.environ.get("HELIOCAL_S3_BUCKET")
    if not bucket:
        return {"BACKEND": "django.core.files.storage.FileSystemStorage"}
    if not (find_spec("storages") and find_spec("boto3")):
        raise InputError('HELIOCAL_S3_BUCKET needs the extra for S3: pip install "heliocal[s3]".')
    options = {
        "bucket_name": bucket,
        "endpoint_url": os.environ.get("HELIOCAL_S3_ENDPOINT") or None,
        "location": os.environ.get("HELIOCAL_S3_PREFIX", "").strip("/"),
        "max_memory_size": 2**24,  # or else a file that is read is held in memory whole
    }
    return {"BACKEND": "storages.backends.s3.S3Storage", "OPTIONS": options}


def _sqlite(path: Path) -> dict[str, Any]:
    # A transaction that takes the write lock at its start waits its turn; one that upgrades fails.
    options = {"transaction_mode": "IMMEDIATE", "timeout": 60, "init_command": "PRAGMA journal_mode=WAL"}
    return {"ENGINE": "django.db.backends.sqlite3", "NAME": path, "OPTIONS": options}


def _address(name: str, schemes: tuple[str, ...], example: str) -> SplitResult | None:
    text = os.environ.get(name, "").rstrip("/")
    if not text:
        return None
    try:
        address = urlsplit(text)
        if address.scheme in schemes and address.hostname and address.port != 0:
            return address
    except ValueError:  # of the port or the brackets
        pass
    raise InputError(f"{name} must look like {example}.")
