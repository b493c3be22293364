"""Fills an empty lab from a backup of this or any earlier release, wholly or not at all."""

import json
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from zipfile import BadZipFile, ZipFile

from django.core.exceptions import SuspiciousFileOperation, ValidationError
from django.core.files import File
from django.core.files.storage import default_storage
from django.core.management.color import no_style
from django.db import DataError, IntegrityError, connection, transaction
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.loader import MigrationLoader

from accounts.storage import save_durably
from heliocal.upkeep.archive import FORMAT, MANIFEST, Manifest, file_member, table_member
from heliocal.upkeep.rows import insert_rows
from heliocal.upkeep.schema import Migration, applied_state, lab_models, unknown_among
from heliocal.upkeep.stored_files import read_stored
from radiometry.errors import InputError

_UNREADABLE = (
    *(BadZipFile, zlib.error, EOFError, NotImplementedError),  # of the zip
    *(KeyError, TypeError, ValueError, ValidationError, SuspiciousFileOperation),  # of what it holds
)


def restore(path: Path) -> Manifest:
    """The tables are built as the backup's release had them, filled, and then migrated to this release."""
    with _reading(path):
        archive = ZipFile(path)
    with archive:
        with _reading(path):
            manifest = _manifest(archive, path)
        if any(model._base_manager.exists() for model in lab_models(applied_state()[1])):
            raise InputError("This lab is not empty. Restore into a new data folder or a new database.")
        blank_database = _draft_file if connection.vendor == "sqlite" else _emptied_in_a_transaction
        with _removed_on_failure() as added:
            with _reading(path):
                _load_files(archive, manifest, added)
            with blank_database():
                _migrate(manifest.migrations)
                with _reading(path):
                    _load_tables(archive, manifest)
                _migrate(MigrationLoader(connection).graph.leaf_nodes())
    return manifest


@contextmanager
def _reading(path: Path) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (*_UNREADABLE, IntegrityError) as error:
        cause = str(error).partition("\n")[0]
        raise InputError(
            f"{path} is damaged or is no backup of Heliocal ({cause}). Nothing was restored."
        ) from None


def _manifest(archive: ZipFile, path: Path) -> Manifest:
    stated = json.loads(archive.read(MANIFEST))
    if stated["format"] <= FORMAT:
        manifest = Manifest.model_validate(stated)
        if not unknown_among(set(manifest.migrations), MigrationLoader(connection)):
            return manifest
    raise InputError(f"{path} was made by a later release of Heliocal ({stated['release']}). Upgrade first.")


def _migrate(targets: list[Migration]) -> None:
    def settle(step: str, *_: object) -> None:
        if step == "apply_success" and connection.in_atomic_block:
            connection.check_constraints()  # PostgreSQL alters no table that has checks pending

    MigrationExecutor(connection, settle).migrate(targets)


def _load_tables(archive: ZipFile, manifest: Manifest) -> None:
    models = {model._meta.label_lower: model for model in lab_models(applied_state()[1])}
    if unmatched := set(models) ^ set(manifest.tables):
        raise ValueError(f"its tables do not match its migrations: {min(unmatched)}")
    with transaction.atomic():  # foreign keys are checked at its end, so the order is free
        for label, table in manifest.tables.items():
            try:
                with archive.open(table_member(label)) as lines:
                    insert_rows(models[label], table.columns, lines)
            except DataError as error:  # SQLite takes texts that PostgreSQL refuses
                cause = str(error).splitlines()[0]
                raise InputError(
                    f"This database refuses a record of {label}: {cause}. Nothing was restored."
                ) from None
            if models[label]._base_manager.count() != table.rows:
                raise ValueError(f"{label} should have {table.rows} records")
        connection.check_constraints()
        with connection.cursor() as cursor:
            for statement in connection.ops.sequence_reset_sql(no_style(), list(models.values())):
                cursor.execute(statement)


def _load_files(archive: ZipFile, manifest: Manifest, added: list[str]) -> None:
    for name, sha256 in manifest.files.items():
        present = read_stored(name)
        if present == sha256:
            continue  # the lab moves to another database and keeps its storage
        with archive.open(file_member(name)) as content:
            if present:  # left by a restore that was cut off
                default_storage.delete(name)
            added.append(name)
            save_durably(name, File(content))
        if read_stored(name) != sha256:
            raise ValueError(f"{name} differs from its hash")


@contextmanager
def _removed_on_failure() -> Iterator[list[str]]:
    names: list[str] = []
    try:
        yield names
    except BaseException:
        with suppress(Exception):  # the first fault is the one to report
            for name in names:
                default_storage.delete(name)
        raise


@contextmanager
def _emptied_in_a_transaction() -> Iterator[None]:
    """PostgreSQL rolls back changes of the schema too."""
    with transaction.atomic():
        with connection.cursor() as cursor:
            for table in [*(model._meta.db_table for model in applied_state()[1]), "django_migrations"]:
                cursor.execute(f"DROP TABLE IF EXISTS {connection.ops.quote_name(table)} CASCADE")
        yield


@contextmanager
def _draft_file() -> Iterator[None]:
    """Django cannot migrate SQLite within a transaction, so a new file takes the place of the empty one."""
    final = Path(connection.settings_dict["NAME"])
    draft = final.with_name(f"{final.name}.restoring")
    connection.close()
    _remove_database(draft)
    connection.settings_dict["NAME"] = draft
    try:
        yield
        connection.close()  # which folds the write-ahead log into the file
        _remove_database(final)
        draft.replace(final)
    finally:
        connection.close()
        connection.settings_dict["NAME"] = final
        _remove_database(draft)


def _remove_database(path: Path) -> None:
    for suffix in ("", "-wal", "-shm"):
        path.with_name(path.name + suffix).unlink(missing_ok=True)
