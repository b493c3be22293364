"""The audit bundle: all that `heliocal calibrate` needs to give a certified number again."""

import hashlib
import io
import json
import re
import zipfile
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from django.core.files.storage import default_storage

from calibration.certificates.models import Certificate
from campaigns.models import StoredTable
from radiometry.campaign import spec
from radiometry.campaign.buttons import without_buttons
from radiometry.campaign.file import campaign_toml
from radiometry.errors import InputError
from radiometry.readers.table import ReadOptions

_CHUNK_BYTES = 2**20
_README = """Audit bundle of certificate {number}

campaign.toml     the campaign as the run froze it: channels, references, exclusions and every setting
files/            the logger files, byte for byte as they were uploaded
files.json        the name under which each was uploaded
result.json       the result, unrounded
certificate.*     the certificate as PDF, Digital Calibration Certificate and JSON
SHA256SUMS        the hashes; those of uploaded and issued files date from their upload or issue

Check the files, then compute the result again. Heliocal {version} computed it.

    sha256sum --check SHA256SUMS
    heliocal calibrate campaign.toml --json
"""


@dataclass(frozen=True)
class _Stored:
    path: str  # in the bundle
    stored_name: str
    sha256: str


class _Spout(io.RawIOBase):
    """Takes what zipfile writes, so that it can be passed on piece by piece."""

    def __init__(self) -> None:
        self._pieces: list[bytes] = []

    def write(self, piece: Any) -> int:
        self._pieces.append(bytes(piece))
        return len(piece)

    def drain(self) -> bytes:
        pieces, self._pieces = self._pieces, []
        return b"".join(pieces)


def audit_bundle(certificate: Certificate) -> Iterator[bytes]:
    """A zip in pieces, so that memory does not grow with the files. The database is read before the first."""
    run = certificate.result.run
    # A calculation takes files that start together in the order of their names, so the numbers keep that.
    tables = sorted(run.tables.defer("summary"), key=lambda table: (table.name, table.pk))
    width = len(str(len(tables)))
    paths = {t.pk: f"files/{n:0{width}}-{_portable(t.name)}" for n, t in enumerate(tables, 1)}
    sources = [
        part
        for source in run.snapshot.campaign.sources
        for ids in [{file.table_id for file in run.snapshot.files[source.title]}]
        for part in _as_read(source, [table for table in tables if table.pk in ids], paths)
    ]
    calibration = run.calibration.model_copy(update={"instruments": [certificate.result.data.instrument]})
    campaign = run.snapshot.campaign.model_copy(update={"sources": sources, "calibrations": [calibration]})
    texts = {
        "README.txt": _README.format(number=certificate.number, version=run.software_version),
        "campaign.toml": campaign_toml(without_buttons(campaign)),
        "files.json": json.dumps({paths[table.pk]: table.name for table in tables}, indent=2),
        "result.json": certificate.result.data.model_dump_json(indent=2),
        "certificate.json": certificate.document,
    }
    stored = [
        _Stored("certificate.pdf", str(certificate.pdf.name), certificate.pdf_sha256),
        _Stored("certificate.xml", str(certificate.dcc.name), certificate.dcc_sha256),
        *(_Stored(paths[table.pk], str(table.original.name), table.original_sha256) for table in tables),
    ]
    if lost := [each.path for each in stored if not default_storage.exists(each.stored_name)]:
        raise InputError(f"The stored copy of {lost[0]} is missing. Restore it from a backup.")
    sums = {path: hashlib.sha256(text.encode()).hexdigest() for path, text in texts.items()}
    sums |= {each.path: each.sha256 for each in stored}
    texts["SHA256SUMS"] = "".join(f"{sha256}  {path}\n" for path, sha256 in sums.items())
    return _zipped(texts, stored, certificate)


def _portable(name: str) -> str:
    """A name that every system can unpack, and that is no glob."""
    return re.sub(r"[^A-Za-z0-9._-]+", "_", name)[-80:].strip(".") or "file"


def _as_read(
    source: spec.Source, tables: Sequence[StoredTable], paths: dict[int, str]
) -> Iterator[spec.Source]:
    """The source with the options that its files were read with: one source for each set of options."""
    groups: dict[str, list[str]] = {}
    for table in tables:
        groups.setdefault(json.dumps(table.read_options, sort_keys=True), []).append(paths[table.pk])
    described = source.model_dump(exclude=set(ReadOptions.__dataclass_fields__))
    for number, (options, files) in enumerate(groups.items(), 1):
        name = source.title if number == 1 else f"{source.title[:190]} [{number}]"
        chosen = {key: value for key, value in json.loads(options).items() if value is not None}
        yield spec.Source.model_validate(described | chosen | {"name": name, "files": files})


def _zipped(texts: dict[str, str], stored: Sequence[_Stored], certificate: Certificate) -> Iterator[bytes]:
    def member(path: str) -> zipfile.ZipInfo:
        info = zipfile.ZipInfo(path, certificate.issued_at.timetuple()[:6])
        info.compress_type, info.external_attr = zipfile.ZIP_DEFLATED, 0o644 << 16
        return info

    spout = _Spout()
    with zipfile.ZipFile(spout, "w") as archive:
        for path, text in texts.items():
            archive.writestr(member(path), text)
        for each in stored:
            info = member(each.path)
            info.file_size = default_storage.size(each.stored_name)  # tells zipfile when it needs ZIP64
            with default_storage.open(each.stored_name) as content, archive.open(info, "w") as packed:
                while chunk := content.read(_CHUNK_BYTES):
                    packed.write(chunk)
                    yield spout.drain()
    yield spout.drain()
