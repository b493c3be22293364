"""Which files the records name, and whether the storage holds them unchanged."""

import hashlib
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import IO

from django.core.files.storage import default_storage
from django.db.models import FileField, Model

from accounts.storage import file_fields, hash_in_name

MISSING = "is missing"


@dataclass
class Recorded:
    """What the records say of one file."""

    owner: str
    hashes: set[str] = field(default_factory=set)  # whole, or their first digits

    def fault(self, sha256: str | None) -> str:
        if sha256 is None:
            return MISSING
        if not self.hashes:
            return "has no hash to be checked against"
        return "" if all(sha256.startswith(each) for each in self.hashes) else "differs from its hash"


@dataclass(frozen=True)
class Damage:
    name: str
    owner: str
    fault: str

    def __str__(self) -> str:
        return f"{self.name} ({self.owner}) {self.fault}"


@dataclass(frozen=True)
class Verification:
    checked: int
    damage: list[Damage]
    unreferenced: list[str]


def recorded_files(models: list[type[Model]]) -> dict[str, Recorded]:
    files: dict[str, Recorded] = {}
    for file_field in file_fields(models):
        model = file_field.model
        rows = model._base_manager.order_by("pk").values_list(
            "pk", file_field.name, *_hash_column(file_field)
        )
        for pk, name, *hashes in rows:
            if name:
                owner = f"{file_field.verbose_name} of {model._meta.verbose_name} {pk}"
                files.setdefault(name, Recorded(owner)).hashes.update(
                    filter(None, [hash_in_name(name), *hashes])
                )
    return files


def read_stored(name: str, copy: IO[bytes] | None = None) -> str | None:
    """The file's SHA-256, or None where there is no such file."""
    digest = hashlib.sha256()
    try:
        with default_storage.open(name) as content:
            while chunk := content.read(2**20):
                digest.update(chunk)
                if copy:
                    copy.write(chunk)
    except FileNotFoundError:
        return None
    return digest.hexdigest()


def verify_files(models: list[type[Model]]) -> Verification:
    stored, recorded, damage = set(_stored_names()), recorded_files(models), []
    for name, record in recorded.items():
        try:
            fault = record.fault(read_stored(name))
        except OSError as error:
            fault = f"cannot be read: {error.strerror}"
        if fault:
            damage.append(Damage(name, record.owner, fault))
    # A running lab has moved on meanwhile: it records the files it was writing, and drops outdated ones.
    by_now = recorded_files(models)
    return Verification(
        checked=len(recorded),
        damage=[each for each in damage if each.name in by_now],
        unreferenced=sorted(stored - set(recorded) - set(by_now)),
    )


def _hash_column(file_field: FileField) -> list[str]:
    """The whole hash is in FIELD_sha256; that of an upload's `original` may be in plain `sha256`."""
    columns = {each.name for each in file_field.model._meta.local_fields}
    candidates = [f"{file_field.name}_sha256", *(["sha256"] if file_field.name == "original" else [])]
    return [name for name in candidates if name in columns][:1]


def _stored_names(folder: str = "") -> Iterator[str]:
    try:
        folders, files = default_storage.listdir(folder)
    except FileNotFoundError:
        return
    yield from (f"{folder}{name}" for name in files)
    for inner in folders:
        yield from _stored_names(f"{folder}{inner}/")
