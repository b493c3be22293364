"""Stored files are written once, under a name that nobody chose, and known by their SHA-256."""

import hashlib
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import IO

from django.core.files import File
from django.core.files.storage import default_storage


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


class NewFiles:
    def __init__(self) -> None:
        self.names: list[str] = []

    def add(self, folder: str, content: IO[bytes] | File, suffix: str = "") -> StoredFile:
        sha256, file = sha256_of(content), content if isinstance(content, File) else File(content)
        size_bytes = file.size
        # The random part keeps a write that was cut off from passing for the whole file later.
        name = f"{folder}/{sha256[:2]}/{sha256[:24]}-{secrets.token_hex(4)}{suffix}"
        self.names.append(name)
        return StoredFile(default_storage.save(name, file), sha256, size_bytes)


@contextmanager
def new_files() -> Iterator[NewFiles]:
    """Files added in the block are removed if it fails. Open it outside their transaction."""
    files = NewFiles()
    try:
        yield files
    except BaseException:
        for name in files.names:
            default_storage.delete(name)
        raise
