"""Stored files are written once, under a name that nobody chose, and known by their SHA-256.

Backup and verification rest on one convention: a file is added through `NewFiles`, which puts the start of
its hash into its name, and a record holds that name in a FileField.
"""

import errno
import hashlib
import os
import re
import secrets
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import IO

from django.apps import apps
from django.core.files import File
from django.core.files.storage import FileSystemStorage, default_storage, storages
from django.db import InterfaceError, OperationalError, connection
from django.db.models import FileField, Model

_HASH_IN_NAME = re.compile(r"/([0-9a-f]{24})-[0-9a-f]{8}[^/]*$")
_NO_ROOM = {getattr(errno, name, errno.ENOSPC) for name in ("ENOSPC", "EDQUOT", "EFBIG")}
_NAMES_A_QUERY = 500


@dataclass(frozen=True)
class StoredFile:
    name: str
    sha256: str
    size_bytes: int


def sha256_of(content: IO[bytes] | File) -> str:
    content.seek(0)
    digest = hashlib.sha256()
    while chunk := content.read(2**20):
        digest.update(chunk)
    content.seek(0)
    return digest.hexdigest()


def hash_in_name(name: str) -> str:
    """The first 24 digits of the file's SHA-256, or nothing for a name that `NewFiles` did not give."""
    found = _HASH_IN_NAME.search(name)
    return found[1] if found else ""


def file_fields(models: Iterable[type[Model]]) -> list[FileField]:
    return [field for model in models for field in model._meta.local_fields if isinstance(field, FileField)]


def is_storage_full(error: BaseException | None) -> bool:
    """Whether a disk, a quota or the database ran out of room."""
    while error is not None:
        if isinstance(error, OSError) and error.errno in _NO_ROOM:
            return True
        if (
            getattr(error, "sqlite_errorname", "") == "SQLITE_FULL"
            or getattr(error, "sqlstate", "") == "53100"
        ):
            return True
        error = error.__context__  # a reader may have taken it for a fault of the file
    return False


def save_durably(name: str, file: File) -> str:
    """On the disk before a record names it, so that a power cut cannot leave the record alone."""
    storage = storages["default"]
    name = storage.save(name, file)
    if isinstance(storage, FileSystemStorage):
        with open(storage.path(name), "r+b") as written:
            os.fsync(written.fileno())
    return name


class NewFiles:
    def __init__(self) -> None:
        self.names: list[str] = []

    def add(self, folder: str, content: IO[bytes] | File, suffix: str = "") -> StoredFile:
        sha256, file = sha256_of(content), content if isinstance(content, File) else File(content)
        size_bytes = file.size
        # The random part keeps a write that was cut off from passing for the whole file later.
        name = f"{folder}/{sha256[:2]}/{sha256[:24]}-{secrets.token_hex(4)}{suffix}"
        self.names.append(name)
        return StoredFile(save_durably(name, file), sha256, size_bytes)


@contextmanager
def new_files() -> Iterator[NewFiles]:
    """If the block fails, its files go, but for those that a record names. Open it outside a transaction."""
    files = NewFiles()
    try:
        yield files
    except BaseException as error:
        # A server may yet carry out a commit whose answer was lost. A spare file does no harm.
        in_doubt = isinstance(error, OperationalError | InterfaceError) and connection.vendor != "sqlite"
        if not in_doubt:
            with suppress(Exception):  # the first fault is the one to report; `verify` lists what is left
                for name in _unrecorded(files.names):
                    default_storage.delete(name)
        raise


def _unrecorded(names: list[str]) -> set[str]:
    unrecorded = set(names)
    for start in range(0, len(names), _NAMES_A_QUERY):
        for field in file_fields(apps.get_models()):
            among = {f"{field.name}__in": names[start : start + _NAMES_A_QUERY]}
            unrecorded -= set(field.model._base_manager.filter(**among).values_list(field.name, flat=True))
    return unrecorded
