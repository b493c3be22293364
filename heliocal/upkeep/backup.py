"""Writes a backup while the lab runs: the records of one moment, then the files that they name."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import mkstemp
from zipfile import ZIP_DEFLATED, ZipFile

from django.core.files.storage import default_storage
from django.db import connection
from django.db.models import Model
from django.utils import timezone

from heliocal.upkeep.archive import FORMAT, MANIFEST, Manifest, file_member, table_member
from heliocal.upkeep.rows import write_rows
from heliocal.upkeep.schema import Migration, applied_state, lab_models
from heliocal.upkeep.stored_files import MISSING, Damage, read_stored, recorded_files
from radiometry import __version__
from radiometry.errors import InputError

_MOST_TRIES = 3
# Neither holds up a writer. Django's `atomic` would: on SQLite it takes the write lock.
_BEGIN_SNAPSHOT = {
    "sqlite": "BEGIN DEFERRED",
    "postgresql": "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY",
}


def back_up(path: Path) -> tuple[Manifest, list[Damage]]:
    """The file appears whole or not at all. A lab with damaged files is backed up as it is."""
    if path.exists():
        raise InputError(f"{path} exists already. Give the backup a new name.")
    if not path.parent.is_dir():
        raise InputError(f"There is no folder {path.parent} to write the backup to.")
    migrations, models = applied_state()
    if not migrations:
        raise InputError("There is no lab here to back up. Check --data-dir and DATABASE_URL.")
    models = lab_models(models)
    descriptor, name = mkstemp(prefix=f".{path.name}.", dir=path.parent)  # which only its owner may read
    os.close(descriptor)
    draft = Path(name)
    try:
        for _ in range(_MOST_TRIES):
            manifest, damage = _write(draft, migrations, models)
            missing = {each.name for each in damage if each.fault == MISSING}
            if not missing or missing <= set(recorded_files(models)):
                draft.replace(path)
                return manifest, damage
            # The lab has dropped an outdated file with its record since the snapshot.
        raise InputError("The lab kept replacing files during the backup. Try again when it is quieter.")
    finally:
        draft.unlink(missing_ok=True)


def _write(
    path: Path, migrations: list[Migration], models: list[type[Model]]
) -> tuple[Manifest, list[Damage]]:
    manifest = Manifest(
        format=FORMAT, release=__version__, made_at=timezone.now(), migrations=migrations, tables={}, files={}
    )
    damage = []
    with path.open("wb") as output:
        with ZipFile(output, "w", ZIP_DEFLATED, compresslevel=1) as archive:
            with _snapshot():
                for model in models:
                    label = model._meta.label_lower
                    with archive.open(table_member(label), "w", force_zip64=True) as member:
                        manifest.tables[label] = write_rows(model, member)
                recorded = recorded_files(models)
            for name, record in recorded.items():
                sha256 = _copy(name, archive)
                if sha256:
                    manifest.files[name] = sha256
                if fault := record.fault(sha256):
                    damage.append(Damage(name, record.owner, fault))
            archive.writestr(MANIFEST, manifest.model_dump_json(indent=1))
        output.flush()
        os.fsync(output.fileno())
    return manifest, damage


def _copy(name: str, archive: ZipFile) -> str | None:
    if not default_storage.exists(name):
        return None
    with archive.open(file_member(name), "w", force_zip64=True) as member:
        return read_stored(name, copy=member)


@contextmanager
def _snapshot() -> Iterator[None]:
    with connection.cursor() as cursor:
        cursor.execute(_BEGIN_SNAPSHOT[connection.vendor])
        try:
            yield
        finally:
            cursor.execute("ROLLBACK")
