"""Writes a backup while the lab runs: the records of one moment, and the files that they name."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from zipfile import ZIP_DEFLATED, ZipFile

from django.core.files.storage import default_storage
from django.db import connection
from django.db.models import Model
from django.utils import timezone

from heliocal.upkeep.archive import FORMAT, MANIFEST, Manifest, Table, file_member, table_member
from heliocal.upkeep.rows import write_rows
from heliocal.upkeep.schema import applied_state, lab_models
from heliocal.upkeep.stored_files import Damage, Recorded, read_stored, recorded_files
from radiometry import __version__
from radiometry.errors import InputError

_MOST_TRIES = 10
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
    with TemporaryDirectory(prefix=f".{path.name}.", dir=path.parent) as scratch:
        draft = Path(scratch, "draft")
        draft.touch(mode=0o600)
        with draft.open("wb") as output:
            with ZipFile(output, "w", ZIP_DEFLATED, compresslevel=1) as archive:
                tables, recorded, copied = _gather(lab_models(models), archive, Path(scratch))
                manifest = Manifest(
                    format=FORMAT,
                    release=__version__,
                    made_at=timezone.now(),
                    migrations=migrations,
                    tables=tables,
                    files={name: sha256 for name in recorded if (sha256 := copied[name])},
                )
                archive.writestr(MANIFEST, manifest.model_dump_json(indent=1))
            output.flush()
            os.fsync(output.fileno())
        draft.replace(path)
    faults = ((name, record, record.fault(copied[name])) for name, record in recorded.items())
    return manifest, [Damage(name, record.owner, fault) for name, record, fault in faults if fault]


def _gather(
    models: list[type[Model]], archive: ZipFile, scratch: Path
) -> tuple[dict[str, Table], dict[str, Recorded], dict[str, str | None]]:
    """The tables, the files that they name, and the hash of each file as it was copied.

    A running lab drops outdated files along with their records. So the bulk of the files is copied first,
    and the snapshot is taken again if one of the few that came later has gone before it could be copied.
    """
    copied = {name: _copy(name, archive) for name in recorded_files(models)}
    for _ in range(_MOST_TRIES):
        tables = {}
        with _snapshot():
            for model in models:
                with (scratch / model._meta.label_lower).open("wb") as rows:
                    tables[model._meta.label_lower] = write_rows(model, rows)
            recorded = recorded_files(models)
        copied |= {name: _copy(name, archive) for name in recorded if name not in copied}
        missing = {name for name in recorded if copied[name] is None}
        if not missing or missing <= set(recorded_files(models)):
            for label in tables:
                archive.write(scratch / label, table_member(label))
            return tables, recorded, copied
    raise InputError("The lab kept replacing files during the backup. Try again when it is quieter.")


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
