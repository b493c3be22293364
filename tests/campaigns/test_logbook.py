import hashlib
from datetime import UTC, date, datetime, timedelta
from io import BytesIO

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse
from PIL import Image

from accounts import audit
from calibration.freshness import out_of_date
from campaigns.models import Photo, Site
from campaigns.services import cleanings, days, logbook, photos
from campaigns.todo.logbook import logbook_todos
from radiometry.errors import InputError

DAY = date(2025, 6, 21)
ENTRY = {"kind": "levelling", "time": "2025-06-21T10:00"}


@pytest.fixture
def bench(cast):
    """A campaign without data, at UTC+10:00, from Monday 2 June 2025 on."""
    site = Site.objects.create(name="Roof", latitude=-30, longitude=150, altitude=0)
    return site.campaigns.create(name="Bench", starts_on=date(2025, 6, 2))


@pytest.fixture
def write(bench, cast, as_user):
    client = as_user(cast.technician)
    return lambda **fields: client.post(reverse("campaign-entry-add", args=[bench.pk]), ENTRY | fields)


def picture(size=(60, 40), kind="JPEG", mode="RGB", colour="red", **options):
    content = BytesIO()
    Image.new(mode, size, colour).save(content, kind, **options)
    return content.getvalue()


def upload(content, name="bench.jpg"):
    return SimpleUploadedFile(name, content)


def test_an_entry_sent_twice_is_kept_once_and_stays_visible_when_withdrawn(bench, write, cast, as_user):
    for _ in range(2):
        write(note="<b>Bubble</b>", end="2025-06-21T10:20")
    entry, client = bench.log_entries.get(), as_user(cast.engineer)
    assert (entry.time, entry.end - entry.time) == (datetime(2025, 6, 21, tzinfo=UTC), timedelta(minutes=20))
    url = reverse("log-entry-withdraw", args=[entry.pk])
    assert client.post(url, {"reason": " "}).status_code == 200
    page = client.post(url, {"reason": "Wrong campaign"}, follow=True).text
    assert "&lt;b&gt;Bubble" in page
    assert "by engineer: Wrong campaign" in page
    assert audit.records_of(bench).count() == 2


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"end": "2025-06-21T09:00"}, "The end lies before the start"),
        ({"kind": "malfunction"}, "Say in the note what happened"),
        ({"kind": "clock_deviation"}, "This field is required"),
        ({"note": "a\0b"}, "Null characters"),
    ],
)
def test_a_faulty_entry_is_explained(bench, write, fields, message):
    assert message in write(**fields).text
    assert not bench.log_entries.exists()


def test_a_photo_is_shown_upright_small_and_without_metadata_and_its_original_is_kept(write, cast, as_user):
    exif = Image.Exif()
    exif[0x0112], exif[0x010F] = 6, "Phone maker"  # held upright
    original = picture((4000, 3000), exif=exif, comment=b"Private")
    write(photos=[upload(original, "bench.html"), upload(picture(kind="PNG", mode="RGBA", colour=0))])
    turned, transparent = Photo.objects.all()
    client = as_user(cast.technician)

    def fetch(route, photo):
        response = client.get(reverse(route, args=[photo.pk]))
        assert response["Content-Disposition"].startswith("attachment")
        return response["Content-Type"], response.getvalue()

    kind, shown = fetch("photo-display", turned)
    assert (kind, Image.open(BytesIO(shown)).size) == ("image/jpeg", (1500, 2000))
    assert b"Phone maker" not in shown
    assert b"Private" not in shown
    assert Image.open(BytesIO(fetch("photo-thumbnail", transparent)[1])).getpixel((0, 0)) == (255, 255, 255)
    assert fetch("photo-original", turned) == ("application/octet-stream", original)
    assert hashlib.sha256(original).hexdigest() in client.get(reverse("photo", args=[turned.pk])).text
    assert as_user(cast.partner).get(reverse("photo-display", args=[turned.pk])).status_code == 404


@pytest.mark.parametrize(
    "content",
    [b"", b"<svg xmlns='http://www.w3.org/2000/svg'/>", picture((900, 900))[:2000], picture(kind="GIF")],
)
def test_one_bad_photo_stores_nothing(bench, write, settings, content):
    page = write(photos=[upload(picture()), upload(content, "bad.jpg")]).text
    assert "bad.jpg is damaged" in page
    assert "Choose the photos again" in page
    assert not bench.log_entries.exists()
    assert not settings.MEDIA_ROOT.exists()


def test_photos_past_a_limit_are_refused():
    with pytest.raises(InputError, match="up to 10 photos"):
        photos.check_photos([upload(picture())] * 11)
    with pytest.raises(InputError, match="larger than 25 MB"):
        photos.check_photos([upload(bytes(25_000_001))])
    with pytest.raises(InputError, match="64 megapixels"):
        photos.check_photos([upload(picture((9000, 8000), "PNG", "1", 0))])


def test_a_sixteen_bit_photo_keeps_its_grey():
    (checked,) = photos.check_photos([upload(picture(kind="PNG", mode="I;16", colour=32896))])
    assert Image.open(BytesIO(checked.display)).getpixel((0, 0)) == (128, 128, 128)


def day_page(client, campaign):
    """Opens the day's form now, and gives a function that saves it later."""
    url = f"{reverse('campaign-day', args=[campaign.pk])}?date={DAY}"
    seen = client.get(url).context["form"].initial
    return lambda **fields: client.post(url, seen | fields)


def test_two_people_who_change_different_fields_of_a_day_both_keep_their_change(bench, cast, as_user):
    days.change_day(campaign=bench, date=DAY, comment="Cloudy", user=cast.engineer)
    engineer, technician = (day_page(as_user(user), bench) for user in (cast.engineer, cast.technician))
    technician(comment="Cloudy, and windy")
    engineer(used=False)
    assert list(bench.days.values_list("used", "comment")) == [(False, "Cloudy, and windy")]


def test_the_second_of_two_comments_is_shown_beside_the_first_before_it_replaces_it(bench, cast, as_user):
    first, second = (day_page(as_user(user), bench) for user in (cast.engineer, cast.technician))
    first(comment="Haze")
    page = second(comment="Wind")
    assert "It is now “Haze”" in page.text
    assert "Wind</textarea>" in page.text
    assert bench.days.get().comment == "Haze"
    second(comment="Haze. Wind", seen_comment=page.context["form"]["seen_comment"].value())
    assert audit.records_of(bench).first().changes == [["comment", "Haze", "Haze. Wind"]]


def test_only_an_engineer_takes_a_day_out_and_must_say_why(campaign, result, cast, as_user):
    day_page(as_user(cast.technician), campaign)(used=False, comment="Clear")
    days.sign_off(campaign=campaign, date=DAY, user=cast.technician)
    assert campaign.days.get().used
    assert not out_of_date(campaign, [result])
    save = day_page(as_user(cast.engineer), campaign)
    assert "Say in the comment why" in save(used=False, comment="").text
    save(used=False, comment="System trial")
    assert out_of_date(campaign, [result]) == {result.pk}


def test_the_first_sign_off_stands_until_it_is_withdrawn(bench, cast, as_user):
    url = reverse("campaign-day-check", args=[bench.pk])
    for user in (cast.technician, cast.engineer):
        page = as_user(user).post(url, {"date": DAY}, follow=True)
    assert "✓ Checked by technician" in page.text
    client = as_user(cast.engineer)
    client.post(reverse("day-check-withdraw", args=[bench.day_checks.get().pk]), {"reason": "Wrong day"})
    assert "✓ Checked by engineer" in client.post(url, {"date": DAY}, follow=True).text
    assert "has not begun" in client.post(url, {"date": "2999-01-01"}, follow=True).text
    assert "Say which day" in client.post(url, {"date": "x"}, follow=True).text


def test_a_page_of_days_costs_the_same_queries_however_much_it_holds(campaign, cast, as_user):
    client, url = as_user(cast.engineer), reverse("campaign-logbook", args=[campaign.pk])
    instruments = list(campaign.instruments())

    def queries_after_adding(day):
        common = {"campaign": campaign, "user": cast.technician}
        time, shots = datetime(2025, 6, day, 9, tzinfo=UTC), photos.check_photos([upload(picture())])
        cleanings.record_cleanings(instruments=instruments, time=time, note="", **common)
        logbook.record_entry(kind="levelling", time=time, instruments=instruments, photos=shots, **common)
        days.sign_off(date=time.date(), **common)
        with CaptureQueriesContext(connection) as queries:
            client.get(url)
        return len(queries)

    counts = {queries_after_adding(day) for day in range(1, 5)}
    assert len(counts) == 1
    assert counts.pop() <= 22


@pytest.mark.parametrize("query", ["page=x", "page=999999", "date=x", "date=0001-01-01", "date=%00"])
def test_a_malformed_query_still_shows_days(bench, cast, as_user, query):
    page = as_user(cast.technician).get(f"{reverse('campaign-logbook', args=[bench.pk])}?{query}")
    assert 0 < len(page.context["days"]) <= 14


def test_home_sums_up_what_a_running_campaign_lacks_by_the_sites_days(bench, cast, monkeypatch):
    # Tuesday 10 June at the site, and still Monday in UTC.
    monkeypatch.setattr("django.utils.timezone.now", lambda: datetime(2025, 6, 9, 23, tzinfo=UTC))
    common = {"campaign": bench, "user": cast.engineer}

    def texts():
        return [todo.text for todo in logbook_todos(bench, cast.technician)]

    assert texts() == [
        "No cleaning is logged today.",
        "No cleaning is logged on 6 weekdays between 2025-06-02 and 2025-06-09.",
        "The data of 8 days between 2025-06-02 and 2025-06-09 is not checked.",
    ]
    for day in (2, 3, 4, 10):
        cleanings.record_cleaning(time=datetime(2025, 6, day, 8, tzinfo=bench.zone), **common)
    days.change_day(date=date(2025, 6, 5), used=False, comment="Rain", **common)
    for day in (2, 3, 4, 6, 7, 8):
        days.sign_off(date=date(2025, 6, day), **common)
    assert texts() == [
        "No cleaning is logged on 2025-06-06 and 2025-06-09.",
        "The data of 2025-06-09 is not checked.",
    ]
    bench.ends_on = date(2025, 6, 9)
    assert texts() == []
