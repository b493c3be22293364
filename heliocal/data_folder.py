"""The folder that holds a lab: its files, its secret key and, on one machine, its database."""

import os
import secrets
import sqlite3
from collections.abc import Iterator
from contextlib import AbstractContextManager, closing, contextmanager
from pathlib import Path

from radiometry.errors import InputError

DATABASE_FILE = "heliocal.sqlite3"
_LOCK_WAIT_SECONDS = 3  # for a process that is just ending


def data_folder() -> Path:
    folder = Path(os.environ.get("HELIOCAL_DATA_DIR") or Path.home() / "heliocal-data").expanduser().resolve()
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"The data folder {folder} cannot be made: {error.strerror}.") from None
    return folder


def secret_key(folder: Path) -> str:
    """Generated on first start."""
    path = folder / "secret-key"
    if not path.exists():
        # Processes that start together must end up with the same key.
        with _locked(folder / "secret-key.lock", refusal=f"The secret key cannot be written to {folder}."):
            if not path.exists():
                write_private(path, secrets.token_urlsafe(50))
    return path.read_text().strip()


def sole_use(folder: Path) -> AbstractContextManager[None]:
    """Keeps a second `serve`, `demo` or `restore` out of the folder."""
    refusal = f"Heliocal is already running on {folder}. Stop it first, or give another --data-dir."
    return _locked(folder / "serve.lock", refusal)


def write_private(path: Path, text: str) -> None:
    """Only the owner may read it, and no reader sees it half written."""
    draft = path.with_name(f".{path.name}.{os.getpid()}")
    draft.touch(mode=0o600)
    draft.write_text(text, encoding="utf-8")
    draft.replace(path)


@contextmanager
def _locked(path: Path, refusal: str) -> Iterator[None]:
    """SQLite's file lock works on every system, and ends with the process, however that ends."""
    try:
        lock = sqlite3.connect(path, timeout=_LOCK_WAIT_SECONDS, isolation_level=None)
    except sqlite3.OperationalError:
        raise InputError(f"The data folder {path.parent} cannot be written to.") from None
    with closing(lock):
        try:
            lock.executescript("PRAGMA journal_mode=OFF; BEGIN EXCLUSIVE")
        except sqlite3.OperationalError:
            raise InputError(refusal) from None
        yield
