"""The convention that lets `verify` and `backup` know every stored file: see accounts.storage."""

import ast
import errno
import io
from pathlib import Path

import pytest
from django.apps import apps
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.db import OperationalError, transaction
from django.db.models import FileField

from accounts.storage import file_fields, new_files
from calibration.models import Result
from campaigns.services import uploads
from heliocal.upkeep import backup
from heliocal.upkeep.backup import back_up
from heliocal.upkeep.stored_files import verify_files
from tests.processes import ROOT
from tests.upload_desk import csv_file

PACKAGES = ("accounts", "api", "calibration", "campaigns", "heliocal", "instruments")


def verified():
    return verify_files(apps.get_models())


def test_files_are_saved_in_one_place_only():
    fields = {field.name for field in file_fields(apps.get_models())}

    def saves_a_file(node):
        if not (isinstance(node, ast.Attribute) and node.attr == "save"):
            return False
        owner = ast.unparse(node.value)
        return "storage" in owner or ("." in owner and owner.rpartition(".")[2] in fields)

    sources = (path for package in PACKAGES for path in (ROOT / package).rglob("*.py"))
    saving = [path for path in sources if any(map(saves_a_file, ast.walk(ast.parse(path.read_text()))))]
    assert saving == [ROOT / "accounts" / "storage.py"]


def test_a_hashed_file_is_named_in_a_file_field_of_the_one_storage():
    for model in apps.get_models():
        fields = {field.name: field for field in model._meta.local_fields}
        for name, field in fields.items():
            if f"{name}_sha256" in fields or isinstance(field, FileField):
                assert isinstance(field, FileField), field
                assert field.storage is default_storage, field


def test_every_file_of_the_small_lab_is_checked(copy_of_small):
    lab = copy_of_small()
    assert lab.run("verify") == f"Files checked: {len(lab.files())}. Damaged: 0. Spare: 0.\n"


def test_a_file_stored_outside_the_convention_counts_as_damage(result):
    name = default_storage.save("points/plain.parquet", ContentFile(b"x"))
    Result.objects.update(points=name, points_sha256="")
    assert [each.fault for each in verified().damage] == ["has no hash to be checked against"]


def test_a_recorded_hash_that_was_changed_counts_as_damage(campaign):
    campaign.imports.update(sha256="0" * 64)
    assert [each.fault for each in verified().damage] == ["differs from its hash"]


def test_a_failure_after_the_commit_keeps_the_files_that_were_recorded(result):
    def store():
        with new_files() as files:
            kept, _ = files.add("points", io.BytesIO(b"recorded")), files.add("points", io.BytesIO(b"spare"))
            with transaction.atomic():
                Result.objects.update(points=kept.name, points_sha256=kept.sha256)
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        store()
    assert (verified().damage, verified().unreferenced) == ([], [result.points.name])


def test_a_backup_starts_again_when_a_file_goes_with_its_record_meanwhile(
    transactional_db, result, monkeypatch, tmp_path
):
    copy, names = backup._copy, [result.points.name]

    def while_the_lab_moves_on(name, archive):
        """Twice, the points are replaced just before they would be copied."""
        if name == names[-1] and len(names) < 3:
            with new_files() as files:
                newer = files.add("points", io.BytesIO(name.encode()))
            Result.objects.update(points=newer.name, points_sha256=newer.sha256)
            default_storage.delete(name)
            names.append(newer.name)
        return copy(name, archive)

    monkeypatch.setattr(backup, "_copy", while_the_lab_moves_on)
    manifest, damage = back_up(tmp_path / "backup.zip")
    assert (damage, [name in manifest.files for name in names]) == ([], [False, False, True])


@pytest.mark.parametrize(
    ("error", "status", "words"),
    [
        (OSError(errno.ENOSPC, "No space left on device"), 507, "storage is full"),
        (OperationalError("connection lost"), 503, "database does not answer"),
        (RuntimeError("a secret detail"), 500, "Something went wrong"),
    ],
)
def test_an_upload_that_the_server_fails_is_told_why(
    campaign, cast, as_user, monkeypatch, error, status, words
):
    def fail(draft):
        assert Path(default_storage.path(draft.original.name)).exists()
        raise error

    monkeypatch.setattr(uploads, "enter_once", fail)
    client = as_user(cast.technician)
    client.raise_request_exception = False
    page = client.post(
        f"/campaigns/{campaign.pk}/data/upload/", {"files": ContentFile(csv_file(), "roof.csv")}
    )
    assert (page.status_code, campaign.imports.count()) == (status, 1)
    assert words in page.text
    assert str(error) not in page.text
    assert status == 503 or not verified().unreferenced
