from datetime import date

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import IntegrityError, connection, transaction
from django.test import Client
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from accounts.storage import new_files
from campaigns.models import Import, StoredTable
from campaigns.services import uploads
from campaigns.todo.data import data_todos
from radiometry.readers import limits
from tests.shared import shared_path
from tests.upload_desk import csv_file, text_of, toa5_file, zipped


def stored_files(settings):
    return sorted(path for path in settings.MEDIA_ROOT.rglob("*") if path.is_file())


def test_every_real_format_is_read_through_the_page_and_can_be_mapped(desk):
    paths = sorted(shared_path("formats").iterdir())
    files = [SimpleUploadedFile(path.name, path.read_bytes()) for path in paths]
    desk.post("campaign-upload", desk.campaign, files=files)
    assert desk.statuses() == {path.name: ("waiting", "") for path in paths}
    for item in desk.campaign.imports.all():
        assert item.table.summary["format"] in desk.read("import", item)
        column = item.table.summary["columns"][-1]["name"]
        assert f"Quantity of {column}" in desk.read("import-map", item)
        assert "The sun" in desk.read("import-plot", item, clock="+01:00", column=column)


def test_the_same_bytes_change_nothing_under_any_name_or_in_a_zip(desk, settings):
    first = desk.drop(csv_file())
    before = stored_files(settings)
    response = desk.post("campaign-upload", desk.campaign, files=SimpleUploadedFile("copy.csv", csv_file()))
    assert "copy.csv is here already as roof.csv" in text_of(response)
    assert stored_files(settings) == before
    desk.drop(zipped(a=csv_file(), b=csv_file(22), c=csv_file(22)), "all.zip")
    assert desk.statuses() == {first.name: ("waiting", ""), "all.zip": ("unpacked", ""), "b": ("waiting", "")}
    assert "3 files, of which the campaign had 2 already" in desk.read("campaign-data", desk.campaign)
    assert len(stored_files(settings)) == len(before) + 3  # the zip, and one original with its table


def test_the_loser_of_two_simultaneous_uploads_leaves_nothing(desk, settings):
    with new_files() as files:
        late = uploads.stored_draft("late.csv", SimpleUploadedFile("late.csv", csv_file()), files)
    late.campaign, first = desk.campaign, desk.drop(csv_file())
    with pytest.raises(IntegrityError), transaction.atomic():
        Import.objects.create(campaign=desk.campaign, sha256=late.sha256, size_bytes=1)
    assert uploads.enter_once(late) == first
    assert len(stored_files(settings)) == 2


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"%PDF-1.7\n" + bytes(range(256)), "PDF"),
        (b"", "empty"),
        (zipped(), "no files"),
        (b"PK\3\4x", "unpacked"),
    ],
)
def test_an_unreadable_file_names_its_cause_and_leaves_only_its_original(desk, settings, content, cause):
    item = desk.drop(content)
    assert item.status == "failed"
    assert cause in item.message
    assert item.message in desk.read("campaign-data", desk.campaign)
    assert item.message in desk.read("import", item)
    assert not StoredTable.objects.exists()
    assert [path.read_bytes() for path in stored_files(settings)] == [content]


def test_a_zip_inside_a_zip_is_not_opened(desk):
    assert "zip inside a zip" in desk.drop(zipped(inner=zipped(a=csv_file())), "outer.zip").message


@pytest.mark.parametrize(
    ("change", "cause"),
    [({"names": '"Beam","Tair"'}, 'has no column "DNI"'), ({"units": '"kW/m^2","Deg C"'}, '"DNI" in kW/m2')],
)
def test_a_missing_column_or_changed_unit_stops_that_file_alone(desk, change, cause):
    desk.map(desk.drop(toa5_file(), "21.dat"), "DNI")
    item = desk.drop(toa5_file(22, **change), "22.dat")
    assert item.status == "failed"
    assert cause in desk.read("campaign-data", desk.campaign)
    assert len(desk.signal()) == 30
    desk.post("import-retry", item)
    assert item.status == "failed"
    assert desk.drop(toa5_file(23), "23.dat").status == "in_use"


def test_the_report_counts_rows_skips_missing_values_gaps_and_overlaps(desk):
    logger = desk.map(desk.drop(csv_file(), "first.csv"))
    same = desk.drop(csv_file(minutes=range(25, 40)), "same.csv")
    assert "The same" in desk.read("import", same)
    content = csv_file(level=700, minutes=[*range(4), *range(45, 55)]) + b"2025-06-21 12:55,NAN,20\nrubbish\n"
    page = desk.read("import", desk.drop(content, "other.csv", logger=logger.pk))
    for title, count in {"Rows read": 15, "Lines skipped": 1, "Values missing": 1, "Gaps": 1}.items():
        assert f"<dt>{title}</dt><dd>{count}</dd>" in page
    assert "Differ at 4 stamps" in page


def test_a_withdrawn_file_stays_out_until_a_person_wants_it_back(desk):
    desk.map(desk.drop(csv_file()))
    item = desk.drop(csv_file(22))
    desk.post("import-withdraw", item, reason="Tracker off")
    assert desk.drop(csv_file(22)) == item
    assert len(desk.signal()) == 30
    assert b"".join(desk.client.get(reverse("import-original", args=[item.pk]))) == csv_file(22)
    for _ in range(2):
        desk.post("import-use-again", item)
    assert (len(desk.signal()), desk.campaign.imports.count()) == (60, 3)


def test_withdrawing_a_zip_withdraws_its_files(desk):
    archive = desk.drop(zipped(a=csv_file(), b=csv_file(22)), "all.zip").archive
    desk.post("import-withdraw", archive, reason="Wrong campaign")
    assert {status for status, _ in desk.statuses().values()} == {"withdrawn"}


def test_an_upload_past_the_limit_is_refused_unread_and_others_still_need_their_csrf_token(desk, cast):
    client, url = Client(enforce_csrf_checks=True), reverse("campaign-upload", args=[desk.campaign.pk])
    client.force_login(cast.technician)
    client.get(reverse("campaign-data", args=[desk.campaign.pk]))
    for address in (url, "/api/v1/uploads/"):
        # The test client raises an error on any attempt to read more than was sent.
        response = client.post(address, {}, CONTENT_LENGTH=str(2 * limits.MAX_FILE_BYTES))
        assert (response.status_code, "limit of 5 GB" in text_of(response)) == (413, True)
    assert client.post(url, {"files": SimpleUploadedFile("a.csv", csv_file())}).status_code == 403


def test_the_data_page_costs_the_same_queries_for_any_number_of_files(desk):
    def queries():
        with CaptureQueriesContext(connection) as captured:
            desk.read("campaign-data", desk.campaign, status="nonsense", page="x")
        return len(captured)

    desk.map(desk.drop(csv_file()))
    few = queries()
    desk.drop(zipped(**{f"day{day}": csv_file(day) for day in range(1, 9)}), "all.zip")
    assert queries() == few <= 16


def test_home_lists_failed_and_unmapped_files_and_quiet_loggers(desk, cast):
    desk.map(desk.drop(csv_file()))
    desk.drop(b"")
    desk.drop(toa5_file())
    expected = ["1 file could not be imported.", "1 file not mapped yet."]
    assert [todo.text for todo in data_todos(desk.campaign, cast.technician)] == expected
    desk.campaign.starts_on = date(2025, 6, 1)
    quiet = list(data_todos(desk.campaign, cast.technician))[-1].text
    assert "Roof has gone quiet: its last row is of 2025-06-21 12:29" in quiet
    desk.drop(csv_file(date=str(date.today())))
    assert [todo.text for todo in data_todos(desk.campaign, cast.technician)] == expected
