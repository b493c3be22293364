"""The folder that holds a lab: its files, its secret key and, on one machine, its database."""

import os
import secrets
from pathlib import Path

from radiometry.errors import InputError

DATABASE_FILE = "heliocal.sqlite3"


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
        write_private(path, secrets.token_urlsafe(50))
    return path.read_text().strip()


def write_private(path: Path, text: str) -> None:
    """Only the owner may read it, and no reader sees it half written."""
    draft = path.with_name(f".{path.name}.{os.getpid()}")
    draft.touch(mode=0o600)
    draft.write_text(text, encoding="utf-8")
    draft.replace(path)
