"""`backup`, `restore` and `verify`, as commands."""

import json
import zipfile

import pytest

from heliocal.upkeep.backup import back_up
from heliocal.upkeep.restore import restore
from radiometry.errors import InputError
from tests.operations.labs import Lab
from tests.operations.stored_lab import STORED_LABS

TABLES = "SELECT count(*) FROM pg_tables WHERE schemaname = 'public'"


def contents(backup):
    """Parsed, as PostgreSQL reorders the keys of JSON."""
    with zipfile.ZipFile(backup) as archive:
        return {
            name: [json.loads(line) for line in archive.open(name)]
            if name.startswith("tables/")
            else archive.read(name)
            for name in archive.namelist()
            if name != "manifest.json"
        }


def altered(backup, target, change):
    with zipfile.ZipFile(backup) as source, zipfile.ZipFile(target, "w") as copy:
        for name in source.namelist():
            copy.writestr(name, change(name, source.read(name)))
    return target


def test_the_stored_lab_of_every_release_restores_opens_and_repeats_its_certified_run(small, tmp_path):
    assert small.backup.stat().st_size < 500_000
    backups = sorted(STORED_LABS.glob("*.zip"))
    assert backups
    for backup in backups:
        lab = Lab(tmp_path / backup.stem)
        lab.run("restore", backup)
        assert "Repeated certificate CAL-" in lab.module("tests.operations.tour")


def test_a_lab_moves_to_postgresql_and_back_unchanged(small, postgres_url, tmp_path):
    server, laptop = Lab(tmp_path / "server", DATABASE_URL=postgres_url), Lab(tmp_path / "laptop")
    server.run("restore", small.backup)
    server.run("backup", tmp_path / "server.zip")
    laptop.run("restore", tmp_path / "server.zip")
    assert contents(tmp_path / "server.zip") == contents(small.backup)

    original = Lab(small.folder)
    for query in (  # independent of the code that writes backups
        "SELECT time, action FROM accounts_auditrecord ORDER BY id",
        "SELECT number, issued_at, document, pdf FROM certificates_certificate",
        "SELECT value, created_at FROM instruments_responsivity ORDER BY id",
    ):
        assert laptop.sql(query) == original.sql(query) != []
    assert {path.read_bytes() for path in laptop.files()} == {path.read_bytes() for path in original.files()}
    assert (laptop.folder / "secret-key").read_text() != (server.folder / "secret-key").read_text()


@pytest.fixture(scope="module")
def old_backup(tmp_path_factory):
    """Of a lab that has had only the first migration of one app."""
    old = Lab(tmp_path_factory.mktemp("old") / "lab")
    old.run("migrate", "accounts", "0001", "--skip-checks")
    row = {name: "" for (name,) in old.sql("SELECT name FROM pragma_table_info('accounts_organisation')")}
    row |= {"id": 7, "revision": 0, "name": "Old"}
    with old.connect() as connection:
        connection.execute(f"INSERT INTO accounts_organisation VALUES (:{', :'.join(row)})", row)
    old.run("backup", old.folder / "old.zip")
    assert not old.sql("SELECT * FROM django_migrations WHERE app = 'campaigns'")
    return old.folder / "old.zip"


def test_a_backup_of_an_earlier_schema_is_loaded_and_then_migrated(small, old_backup, postgres_url, tmp_path):
    new = Lab(tmp_path / "new", DATABASE_URL=postgres_url)
    with_nul = altered(
        old_backup, tmp_path / "nul.zip", lambda _, data: data.replace(b'"Old"', rb'"O\u0000"')
    )
    assert "refuses a record of accounts.organisation" in new.run("restore", with_nul, expect=2)
    assert new.one(TABLES) == 0

    new.run("restore", old_backup)
    migrations = "SELECT app, name FROM django_migrations"
    assert set(new.sql(migrations)) == set(Lab(small.folder).sql(migrations))
    assert new.sql("SELECT id, name FROM accounts_organisation") == [(7, "Old")]
    assert new.one("SELECT nextval(pg_get_serial_sequence('accounts_organisation', 'id'))") == 8


def test_a_restore_that_fails_leaves_the_lab_empty(small, old_backup, tmp_path):
    lab = Lab(tmp_path / "lab")
    spoilt = altered(small.backup, tmp_path / "a.zip", lambda name, data: data + b"!" * name.endswith(".xml"))
    assert "differs from its hash" in lab.run("restore", spoilt, expect=2)
    short = altered(
        old_backup, tmp_path / "b.zip", lambda name, data: b"" if "organisation" in name else data
    )
    assert "Nothing was restored" in lab.run("restore", short, expect=2)
    assert (lab.sql("SELECT name FROM sqlite_master"), lab.files()) == ([], set())
    assert not list(lab.folder.glob("*restoring*"))


def test_verify_and_backup_name_damage_and_verify_lists_spare_files(copy_of_small, tmp_path):
    lab = copy_of_small()
    pdf, thumbnail = (
        lab.one("SELECT pdf FROM certificates_certificate"),
        lab.one("SELECT thumbnail FROM campaigns_photo"),
    )
    points = lab.one("SELECT points FROM calibration_result")
    for name in (pdf, thumbnail):
        path = lab.folder / "files" / name
        path.write_bytes(path.read_bytes()[:-1] + b"?")
    (lab.folder / "files" / points).rename(lab.folder / "files" / "stray")

    *lines, spare, total = lab.run("verify", expect=1).splitlines()
    assert set(lines) == {
        f"Damaged: {pdf} (pdf of certificate 1) differs from its hash.",
        f"Damaged: {thumbnail} (thumbnail of photo 1) differs from its hash.",
        f"Damaged: {points} (points of result 1) is missing.",
    }
    assert spare == "Nothing refers to stray"
    assert total == f"Files checked: {len(lab.files())}. Damaged: 3. Spare: 1."
    assert lab.run("backup", tmp_path / "damaged.zip", expect=1).count("Damaged in the lab") == 3
    assert f"files/{pdf}" in contents(tmp_path / "damaged.zip")


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"format": 2}, "later release"),
        ({"migrations": [["accounts", "9999_future"]]}, "later release"),
        ({"tables": None}, "damaged"),
        ({}, "not empty"),
    ],
)
def test_restore_refuses_before_it_changes_anything(cast, small, tmp_path, change, cause):

    def changed(name, data):
        return json.dumps(json.loads(data) | change) if name == "manifest.json" else data

    with pytest.raises(InputError, match=cause):
        restore(altered(small.backup, tmp_path / "other.zip", changed))
    cast.engineer.refresh_from_db()


def test_a_backup_cut_short_is_no_backup_and_none_is_written_over(small, tmp_path):

    (tmp_path / "cut.zip").write_bytes(small.backup.read_bytes()[:50_000])
    with pytest.raises(InputError, match="damaged"):
        restore(tmp_path / "cut.zip")
    with pytest.raises(InputError, match="exists already"):
        back_up(tmp_path / "cut.zip")
