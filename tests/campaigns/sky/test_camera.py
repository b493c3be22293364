from datetime import UTC, datetime

import pytest

from campaigns.forms.uploads import LoggerChoiceForm
from campaigns.jobs import run_queued_jobs
from campaigns.models import Campaign, ClockCorrection, Site
from campaigns.services.clock_corrections import add_correction
from radiometry.errors import InputError
from tests.sky_station import CLEAR_TIMES, SITE, SkyDesk, named
from tests.upload_desk import text_of

NOON = "2025-06-10 12:00"


def test_clear_images_give_the_geometry_its_residuals_and_the_library(desk):
    camera = desk.drop_clear().feed.camera
    fit = camera.setup.camera_fit
    assert fit.camera.mirrored
    assert fit.camera.rotation_deg == pytest.approx(140, abs=0.5)
    assert fit.camera.pixels_per_degree == pytest.approx(0.94 * 200 / 180, rel=0.01)
    page = desk.read("sky-camera", camera)
    assert all(f"{each.residual_deg:.2f}°" in page for each in fit.sightings)
    assert "5 images" in page
    assert "° to 90° of elevation" in page


def test_a_new_library_marks_the_images_and_one_button_judges_them_again(desk):
    desk.drop(named(NOON, 25), *map(named, CLEAR_TIMES))
    images = desk.feed.images.order_by("pk")
    assert images[0].basis == "threshold"
    ids = list(images.values_list("pk", flat=True))
    desk.post("sky-mark", shown=ids, clear=[*ids[1:], "x"])
    assert "6 images were judged before" in desk.read()

    desk.post("sky-judge")
    assert images[0].basis == "library"
    assert images[0].sun_cloud_angle_deg == pytest.approx(25, abs=1.5)
    desk.post("sky-fit", desk.feed.camera)  # the same fit outdates nothing
    assert "judged before" not in desk.read()


def test_a_masked_obstacle_no_longer_counts_as_cloud(desk):
    desk.drop_clear().drop(named(NOON, 25))
    camera, image = desk.feed.camera, desk.feed.images.last()
    x, y = camera.setup.camera_fit.camera.pixel(21, 355)  # the cloud lies beyond the zenith
    square = " ".join(
        f"{x + dx:.0f}, {y + dy:.0f}" for dx, dy in ((-16, -16), (16, -16), (16, 16), (-16, 16))
    )
    assert image.cloud_cover_percent > 1

    desk.post("sky-mask", camera, horizon_elevation_deg=12, obstacles=f"\n{square}\r\n", seen_revision=0)
    assert desk.feed.outdated_images().count() == 6
    assert square.replace(", ", ",") in desk.read("sky-mask", camera)
    desk.post("sky-judge")
    image.refresh_from_db()
    assert (image.cloud_cover_percent, image.sun_cloud_angle_deg) == (0, 180)

    for text in ("1,2 3,4", "1,2 3,4 nan,5", "1,2 3,4 999999,5"):
        refused = desk.post("sky-mask", camera, horizon_elevation_deg=12, obstacles=text, seen_revision=1)
        assert "Line 1 needs 3 to" in text_of(refused)
    desk.post("sky-mask", camera, horizon_elevation_deg=12, obstacles="", seen_revision=1)
    assert desk.feed.camera.setup.camera_fit.camera.obstacles == ()


def test_a_corrected_clock_moves_the_images_the_fit_and_the_channels(desk):
    desk.drop_clear(clock_ahead="3h40s").drop(named("2025-06-10 22:00", clock_ahead="3h40s"))
    assert {item.name for item in desk.campaign.imports.all()} == {"sky-2025-06-09.csv", "sky-2025-06-11.csv"}

    desk.post("sky-clock", clock="+03:00", shift_seconds=-40, seen_revision=0)
    desk.post("sky-judge")
    feed = desk.feed
    assert feed.images.first().time == datetime(2025, 6, 9, 8, tzinfo=UTC)
    assert feed.camera.setup.camera_fit.camera.rotation_deg == pytest.approx(140, abs=0.5)
    standing = desk.campaign.imports.filter(withdrawn_at=None)
    assert {item.name for item in standing} == {"sky-2025-06-09.csv", "sky-2025-06-10.csv"}
    assert (feed.images.last().basis, feed.images.last().sun_cloud_angle_deg) == ("", None)  # night


def test_a_fit_that_fails_says_why(desk):
    desk.drop(named("2025-06-10 23:00"), clear="on")
    assert desk.feed.camera.setup is None
    assert "No image shows the sun" in desk.read()
    assert "No image shows the sun" in desk.read("sky-camera", desk.feed.camera)


def test_the_next_campaign_at_the_site_uses_the_same_library(desk):
    desk.drop_clear()
    later = SkyDesk(desk.client, Campaign.objects.create(name="Later", site=desk.campaign.site))
    assert "Simulated camera" in later.read()
    later.add_camera().drop(named(NOON, 25))
    assert later.feed.images.get().basis == "library"


def test_a_corrected_site_has_the_camera_fitted_again_and_no_image_stays_current(desk):
    site, (latitude, longitude, altitude) = desk.campaign.site, SITE
    place = {"name": site.name, "latitude": latitude, "longitude": longitude, "altitude": altitude}
    Site.objects.update(longitude=-longitude)
    wrong = desk.drop_clear().feed.camera.setup
    desk.client.post(f"/sites/{site.pk}/edit/", place)
    assert set(desk.feed.images.values_list("status", flat=True)) == {"waiting"}
    run_queued_jobs()
    assert desk.feed.camera.setup.sha256 != wrong.sha256
    assert desk.feed.camera.setup.camera_fit.camera.rotation_deg == pytest.approx(140, abs=0.5)

    elsewhere = Site.objects.create(**place | {"latitude": 0})
    assert "Its sky camera stands at Roof" in desk.post("campaign-edit", name="Trial", site=elsewhere.pk).text


def test_a_cameras_logger_is_offered_nowhere_and_takes_no_clock_correction(desk, cast):
    desk.drop(named(NOON, 25))
    logger = desk.feed.logger
    assert not LoggerChoiceForm(None, campaign=desk.campaign).fields["logger"].queryset.exists()
    assert f"/loggers/{logger.pk}/" not in desk.read("campaign")
    assert logger.name not in desk.read("campaign-entry-add")
    with pytest.raises(InputError, match="on the Sky page"):
        add_correction(correction=ClockCorrection(logger=logger, shift_seconds=60), user=cast.technician)
