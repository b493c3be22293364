from io import BytesIO

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse
from PIL import Image

from accounts import audit
from accounts.spreadsheets import as_xlsx
from calibration.freshness import out_of_date
from calibration.services import start_run
from campaigns.jobs import run_queued_jobs
from campaigns.models import Site
from campaigns.services.site_checklist import latest_checks
from campaigns.services.site_horizon import profile_of, rows_of_text
from radiometry.errors import InputError
from tests.upload_desk import text_of

PROFILE = [[0, 2], [90.5, 12.25], [180, -1]]


@pytest.fixture
def site(cast):
    return Site.objects.create(name="Roof", latitude=-33.9, longitude=18.4, altitude=30)


@pytest.fixture
def post(cast, as_user):
    client = as_user(cast.engineer)

    def posted(route, record, **data):
        response = client.post(reverse(route, args=[record.pk]), data, follow=True)
        record.refresh_from_db()
        return text_of(response)

    return posted


def photo(name="view.png", tail=b""):
    content = BytesIO()
    Image.new("RGB", (40, 30), "blue").save(content, "PNG")
    return SimpleUploadedFile(name, content.getvalue() + tail)


@pytest.mark.parametrize(
    "text",
    [
        "0 2\n90.5 12.25\n180 -1",
        "\ufeffAzimuth;Elevation\r\n180;−1\r\n\r\n90,5;12,25;\r\n0;2\r\n360;2\r\n",
        "azimuth (0 to 360), elevation\n0,2\n90.5, 12.25\n180,-1",
        '0°\t2°\n90,5\t12,25\n"180"\t"-1"',
    ],
)
def test_a_horizon_list_is_read_as_people_save_it(text):
    assert profile_of(rows_of_text(text)) == PROFILE


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("0 2\n-90 4", "Row 2: the azimuth runs"),
        ("2 180", "columns swapped"),
        ("0 2\n360 3", "two elevations"),
        ("90,5,12,5", "two numbers"),
        ("0 2\n90 nan", "Row 2"),
        ("9O 4\n100 2", "Row 1"),
        ("\n".join(f"{n / 20} 1" for n in range(3601)), "up to 3600"),
    ],
    ids=range(7),
)
def test_a_faulty_horizon_list_is_refused_with_its_row(text, message):
    with pytest.raises(InputError, match=message):
        profile_of(rows_of_text(text))


@pytest.mark.parametrize(
    "entries",
    [
        lambda: {"azimuth": ["180", "", "0", "90,5"], "elevation": ["-1", "", "2", "12.25"]},
        lambda: {"azimuth": ["5"], "elevation": ["5"], "points": "0 2\n90.5 12.25\n180 -1"},
        lambda: {"file": SimpleUploadedFile("h.txt", "0\t2\n90.5\t12.25\n180\t-1".encode("utf-16"))},
        lambda: {"file": SimpleUploadedFile("h.xlsx", as_xlsx({"h": [["Azimuth", "Elevation"], *PROFILE]}))},
    ],
)
def test_a_horizon_is_entered_by_table_list_or_file_and_audited(site, post, entries):
    assert "Saved the horizon with 3 points" in post("site-horizon", site, **entries())
    assert site.horizon == PROFILE
    assert audit.records_of(site).get().changes[0][2] == "0/2, 90.5/12.25, 180/-1"


def test_a_horizon_is_not_lost_to_a_stale_page_or_an_empty_list(site, post):
    post("site-horizon", site, points="0 5", seen_revision=0)
    page = post("site-horizon", site, points="0 9", seen_revision=0)
    assert "Someone else saved" in page
    assert 'name="seen_revision" value="1"' in page
    assert "holds no points" in post("site-horizon", site, points="Azimuth Elevation")
    assert "Saved" not in post("site-horizon", site, file=photo())
    assert site.horizon == [[0, 5]]
    post("site-horizon", site, azimuth=[""], elevation=[""], seen_revision=1)
    assert site.horizon == []


def test_a_horizon_outdates_results_and_removes_the_points_behind_it(campaign, result, post, cast):
    assert not out_of_date(campaign, [result])
    post("site-horizon", campaign.site, points="0 0\n59.9 0\n60 40\n120 40\n120.1 0")
    assert out_of_date(campaign, [result]) == {result.pk}
    reference_id = campaign.instruments().get(serial="SIM-1").pk
    roles = {"instrument_ids": [result.instrument_id], "reference_ids": [reference_id]}
    run = start_run(campaign=campaign, method="iso9059", user=cast.engineer, **roles)
    run_queued_jobs()
    before, after = result.read_points(), run.results.get().read_points()
    behind = after.azimuth_deg.between(60, 120) & (after.zenith_deg > 50)
    assert before.rejected_by[behind].isna().sum() > 30
    assert after.rejected_by[behind].notna().all()
    assert not (after.rejected_by[(after.azimuth_deg > 121) & (after.zenith_deg < 89)] == "horizon").any()


def test_photos_are_encoded_anew_and_documents_are_only_downloaded(site, post, cast, as_user):
    page = SimpleUploadedFile("plan.html", b"<script>1</script>")
    assert "Added 2 files" in post(
        "site-files-add", site, uploads=[photo(tail=b"<script>"), page], caption="N"
    )
    assert "had 1 already" in post("site-files-add", site, uploads=[photo("same.png", b"<script>")])
    (picture, document), client = site.files.all(), as_user(cast.technician)
    shown = client.get(reverse("site-photo", args=[picture.pk]))
    assert shown["Content-Type"] == "image/jpeg"
    assert b"<script>" not in b"".join(shown.streaming_content)
    saved = client.get(reverse("site-file", args=[document.pk]))
    assert saved["Content-Type"] == "application/octet-stream"
    assert "attachment" in saved["Content-Disposition"]
    assert b"".join(saved.streaming_content) == b"<script>1</script>"
    assert client.get(reverse("site-photo", args=[document.pk])).status_code == 404
    assert as_user(cast.partner).get(reverse("site-file", args=[picture.pk])).status_code == 404
    assert "Withdrawn" in post("site-file-withdraw", picture, reason="Another site")
    assert site.files.count() == 2
    assert picture.withdrawn_by == cast.engineer


def test_one_damaged_photo_stores_none(site, post):
    assert "is damaged" in post("site-files-add", site, uploads=[photo(), SimpleUploadedFile("b.jpg", b"no")])
    assert "Choose 1 to 10" in post("site-files-add", site)
    assert not site.files.exists()


def test_the_checklist_keeps_each_items_last_state_with_who_and_when(site, post, cast):
    post("site-checklist", site, levelling="not_met", levelling_note="0.4° off", clock="met")
    assert "Choose the state" in post("site-checklist", site, power_note="New battery")
    assert "at least one item" in post("site-checklist", site, power="")
    post("site-checklist", site, levelling="met")
    checks = {key: (check.state, check.created_by) for key, check in latest_checks(site).items()}
    assert checks == {"levelling": ("met", cast.engineer), "clock": ("met", cast.engineer)}
    assert audit.records_of(site)[0].changes == [["Levelling", "Not met (0.4° off)", "Met"]]
