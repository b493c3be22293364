"""Many files in one zip."""

import lzma
import shutil
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath

from radiometry.errors import InputError
from radiometry.readers import limits
from radiometry.readers.source import Source

ZIP_SIGNATURES = (b"PK\x03\x04", b"PK\x05\x06")
ZIP_ERRORS = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, OSError, RuntimeError, ValueError)
_DOCUMENT_PARTS = {"[Content_Types].xml", "META-INF/manifest.xml"}  # Office and OpenDocument
_DESKTOP_LITTER = {".DS_Store", "Thumbs.db", "desktop.ini"}


@contextmanager
def unpack(path: Path | str, *, name: str | None = None) -> Iterator[list[tuple[str, Path]]]:
    """The members of a zip as (name to show, temporary path), or else the file itself.

    Members are written under numbers, never under their own names, so none can leave the folder.
    """
    path = Path(path)
    name = name or path.name
    with Source(path, name).open() as (_, stored, _):
        is_zip = stored.read(4) in ZIP_SIGNATURES
    if not is_zip:
        yield [(name, path)]
        return
    with tempfile.TemporaryDirectory(prefix="heliocal-") as folder:
        try:
            with zipfile.ZipFile(path) as archive:
                files = [(name, path)] if is_document(archive) else _extract(archive, Path(folder), name)
        except InputError:
            raise
        except ZIP_ERRORS as error:
            raise InputError(f"{name} cannot be unpacked ({error}). Copy it or zip it again.") from None
        yield files


def is_document(archive: zipfile.ZipFile) -> bool:
    return not _DOCUMENT_PARTS.isdisjoint(archive.namelist())


def is_litter(name: str) -> bool:
    """What a desktop or an open spreadsheet leaves beside the files."""
    return name in _DESKTOP_LITTER or name.startswith(("._", "~$", ".~lock."))


def _extract(archive: zipfile.ZipFile, folder: Path, name: str) -> list[tuple[str, Path]]:
    members = [member for member in archive.infolist() if _is_content(member)]
    if not members:
        raise InputError(f"{name} is a zip archive with no files in it.")
    if len(members) > limits.MAX_ZIP_MEMBERS:
        raise InputError(f"{name} holds more than the limit of {limits.MAX_ZIP_MEMBERS:,} files. Split it.")
    # zipfile never gives more than a member's stated size, so this sum bounds what is written.
    if sum(member.file_size for member in members) > limits.MAX_FILE_BYTES:
        limit = limits.size_text(limits.MAX_FILE_BYTES)
        raise InputError(f"{name} is larger than the limit of {limit} unpacked. Split it.")
    if any(member.flag_bits & 1 for member in members):
        raise InputError(f"{name} is protected by a password. Zip the files again without one.")
    # bzip2 and LZMA members are inflated without a bound on memory.
    if any(member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for member in members):
        raise InputError(f"{name} uses an unusual compression. Zip the files again with Deflate.")
    files = []
    for number, member in enumerate(sorted(members, key=_parts)):
        target = folder / str(number)
        with archive.open(member) as packed, target.open("wb") as unpacked:
            shutil.copyfileobj(packed, unpacked)
        files.append(("/".join(_parts(member)), target))
    return files


def _parts(member: zipfile.ZipInfo) -> list[str]:
    parts = PurePosixPath(member.filename.replace("\\", "/")).parts
    return [part for part in parts if part.strip("./")]


def _is_content(member: zipfile.ZipInfo) -> bool:
    parts = _parts(member)
    if not parts or member.filename.endswith(("/", "\\")) or "__MACOSX" in parts:
        return False
    return not is_litter(parts[-1])
