import hashlib
import io
from datetime import UTC, datetime, timedelta

import pytest
from django.core.files.storage import default_storage
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse
from PIL import ExifTags, Image

from campaigns.jobs import run_queued_jobs
from campaigns.models import StoredTable
from campaigns.sky import batches
from campaigns.sky.models import ReplacedTable, SkyImage
from campaigns.todo.data import data_todos
from radiometry import sky
from tests.sky_station import named, photo
from tests.upload_desk import csv_file, text_of, zipped

NOON, LATER = "2025-06-10 12:00", "2025-06-10 12:01"


def test_broken_and_oversized_images_are_reported_and_the_rest_go_on(desk, monkeypatch):
    monkeypatch.setattr(batches, "IMAGES_A_BATCH", 2)
    monkeypatch.setattr(sky, "MAX_IMAGE_BYTES", 100_000)
    members = {"cut_20250610_120200.jpg": photo(NOON)[:900], "notes.txt": b"<b>", "huge.jpg": bytes(100_001)}
    archive = ("day.zip", zipped(**members, **dict([named(NOON, 25), named(LATER, 25)])))
    response = desk.drop(archive, ("large.jpg", bytes(100_001)), ("undated.jpg", photo(NOON)))
    assert "large.jpg is larger than" in text_of(response)
    assert desk.feed.images.filter(status="done").count() == 2
    page = desk.read(day="failed")
    for words in ("damaged or cut short", "not a readable", "has no time", "huge.jpg is larger than"):
        assert words in page

    desk.drop(archive, named(NOON, 25), ("20250610_120300.jpg", photo(NOON)))  # the last gains its time
    assert desk.feed.images.count() == 5
    assert desk.campaign.imports.get().table.rows == 3


def test_a_batch_leaves_the_images_to_one_that_is_running_and_a_failure_can_be_mended(desk):
    running = desk.feed.batches.create(state="running")
    desk.drop(named(NOON, 25))
    assert desk.feed.images.get().status == "waiting"
    desk.feed.batches.filter(pk=running.pk).update(state="failed", message="No space left.")
    assert "not up to date. No space left." in desk.read()
    desk.post("sky-judge")
    assert "No space left." not in desk.read()
    assert desk.campaign.imports.get().table.rows == 1


def test_a_script_sends_an_image_timed_by_exif_and_may_repeat_itself(desk, cast, with_token):
    exif, content = Image.Exif(), io.BytesIO()
    exif[ExifTags.Base.DateTime] = "2025:06:10 12:00:00"
    Image.open(io.BytesIO(photo(NOON, 25))).save(content, "JPEG", exif=exif, quality=92)
    client, url = with_token(cast.technician), reverse("api-sky-image-list")

    def send(data):
        return client.post(url, {"campaign": desk.campaign.pk, "file": SimpleUploadedFile("now.jpg", data)})

    assert [send(content.getvalue()).status_code for _ in range(2)] == [201, 200]
    assert "one image a call" in send(zipped(a=b"a")).json()["detail"]
    run_queued_jobs()
    (image,) = client.get(url, {"campaign": desk.campaign.pk, "status": "done"}).json()["results"]
    assert (image["time"], image["basis"]) == ("2025-06-10T12:00:00Z", "threshold")
    assert image["sun_cloud_angle_deg"] == pytest.approx(25, abs=2)

    client.post(reverse("api-sky-image-withdraw", args=[image["id"]]), {"reason": "Dew"})
    assert send(content.getvalue()).json()["withdrawal_reason"] == "Dew"
    run_queued_jobs()
    assert desk.campaign.imports.get().status == "withdrawn"
    desk.post("sky-use-again", SkyImage.objects.get())
    assert desk.campaign.imports.filter(withdrawn_at=None).get().table.rows == 1


def test_pictures_are_encoded_anew_and_need_permission(desk, cast, as_user):
    name, content = named(NOON, 25)
    desk.drop((f"<i>{name}", content + b"<script>"), ("page.html", b"<script>"))
    good, bad = desk.feed.images.order_by("pk")
    for route in ("sky-thumbnail", "sky-picture", "sky-overlay"):
        response = desk.client.get(reverse(route, args=[good.pk]))
        assert Image.open(io.BytesIO(response.content)).format == "JPEG"
        assert response["Content-Type"] == "image/jpeg"
        assert b"<script>" not in response.content
        assert desk.client.get(reverse(route, args=[bad.pk])).status_code == 404
        assert as_user(cast.partner).get(reverse(route, args=[good.pk])).status_code == 404
    assert b"<i>" not in desk.client.get(good.get_absolute_url()).content
    assert "not a readable" in desk.read("sky-image", bad)


def test_thousands_of_images_make_a_small_page_that_keeps_the_one_cloud(desk, django_assert_max_num_queries):
    feed, start = desk.feed, datetime(2025, 6, 10, 6, tzinfo=UTC)
    found = {"feed": feed, "size_bytes": 1, "status": "done", "basis": "library", "cloud_cover_percent": 1}
    SkyImage.objects.bulk_create(
        SkyImage(
            sha256=str(n),
            time=start + timedelta(seconds=10 * n),
            sun_cloud_angle_deg=3.3 if n == 1501 else 90,
            **found,
        )
        for n in range(3000)
    )
    with django_assert_max_num_queries(27):
        response = desk.client.get(feed.get_absolute_url(), {"day": "2025-13-\0", "page": "x"})
    angles = response.context["figure"]["data"][0]["y"]
    assert (len(angles), min(angles), len(response.context["tiles"])) == (720, 3.3, 48)


def test_a_days_file_names_each_image_and_is_replaced_when_they_change(desk):
    desk.drop(named(NOON, 25))
    first = desk.campaign.imports.get().table
    desk.drop(named(LATER, 25))
    item = desk.campaign.imports.get()
    assert f",threshold,{hashlib.sha256(photo(LATER, 25)).hexdigest()}," in item.original.read().decode()
    assert (first.rows, item.table.rows) == (1, 2)

    desk.post("sky-judge")
    assert desk.campaign.imports.get().table == item.table
    assert default_storage.exists(first.parquet.name)
    ReplacedTable.objects.update(replaced_at=datetime(2025, 1, 1, tzinfo=UTC))
    desk.post("sky-judge")
    assert list(StoredTable.objects.all()) == [item.table]


def test_the_cameras_logger_takes_no_other_file_and_no_other_mapping(desk):
    desk.drop(named(NOON, 25), named(LATER, 25))
    logger, generated = desk.feed.logger, desk.campaign.imports.get()
    alike = generated.original.read().replace(b"06-10", b"06-11")
    desk.post("campaign-upload", files=[SimpleUploadedFile("a.csv", alike)])
    desk.post("campaign-upload", files=[SimpleUploadedFile("b.csv", csv_file())], logger=logger.pk)
    other = desk.campaign.imports.get(name="a.csv")
    desk.post("import-assign", other, logger=logger.pk)
    desk.post("import-read", generated, decimal=",")
    assert list(logger.imports.all()) == [generated]
    assert desk.feed.logger.read_options == {}
    for page in (desk.read("campaign-data"), desk.read("import", other)):
        assert f'<option value="{logger.pk}"' not in page
    assert "Save the mapping" not in desk.read("logger-edit", logger)

    desk.post("import-withdraw", generated, reason="Dew")
    desk.post("sky-judge")
    assert not logger.imports.filter(withdrawn_at=None)
    desk.post("import-use-again", generated)
    assert logger.imports.get(withdrawn_at=None).status == "in_use"


def test_a_camera_that_sends_only_dark_images_has_not_gone_quiet(desk, cast):
    desk.campaign.starts_on = datetime(2025, 6, 1).date()
    desk.drop(named(NOON, 25))
    assert "gone quiet" in str(list(data_todos(desk.campaign, cast.technician)))
    desk.drop((f"{datetime.now(UTC):%Y%m%d_%H%M%S}.jpg", photo("2025-06-10 23:00")))
    assert not list(data_todos(desk.campaign, cast.technician))
