from io import BytesIO

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from PIL import Image

TIME = "2025-06-21T10:00:00+02:00"


@pytest.fixture
def client(with_token, cast):
    return with_token(cast.technician)


def post(client, path, **body):
    return client.post(f"/api/v1/{path}/", body, content_type="application/json")


def listed(client, path, **query):
    return client.get(f"/api/v1/{path}/", query).json()["results"]


def test_a_cleaning_is_recorded_once_filtered_and_withdrawn(campaign, client):
    first, again = (post(client, "cleanings", campaign=campaign.pk, time=TIME) for _ in range(2))
    assert (first.status_code, again.status_code, first.json()) == (201, 200, again.json())
    assert (first.json()["time"], first.json()["created_by"]) == ("2025-06-21T08:00:00Z", "technician")
    assert len(listed(client, "cleanings", since=TIME, withdrawn=False)) == 1
    assert listed(client, "cleanings", before=TIME) == []
    assert post(client, f"cleanings/{first.json()['id']}/withdraw", reason="Slip").json()["withdrawn_at"]
    assert listed(client, "cleanings", withdrawn=False) == []


@pytest.mark.parametrize(
    ("time", "message"),
    [
        ("2025-06-21T10:00:00", "UTC offset"),
        ("2999-01-01T00:00:00Z", "future"),
        ("0001-01-01T00:00+05:00", "range"),
    ],
)
def test_an_unclear_time_is_refused(campaign, client, time, message):
    response = post(client, "cleanings", campaign=campaign.pk, time=time)
    assert response.status_code == 400
    assert message in response.json()["detail"]


def test_a_clock_deviation_brings_its_correction_and_takes_it_away(campaign, client):
    deviation = {"logger": campaign.loggers.get().pk, "ahead_seconds": 27, "mending": "constant"}
    body = {"campaign": campaign.pk, "kind": "clock_deviation", "time": TIME, "deviation": deviation}
    entry = post(client, "logbook-entries", **body).json()
    (correction,) = listed(client, "clock-corrections", campaign=campaign.pk)
    assert (correction["shift_seconds"], [correction["id"]]) == (-27, entry["corrections"])
    post(client, f"logbook-entries/{entry['id']}/withdraw", reason="Misread")
    assert listed(client, "clock-corrections", withdrawn=False) == []


def test_a_correction_is_checked_and_made_once(campaign, client):
    body = {"logger": campaign.loggers.get().pk, "shift_seconds": 5, "reason": "GPS"}
    for fault in (
        {"drift": True},
        {"shift_seconds": "nan"},
        {"shift_seconds": 1e6},
        {"start": TIME, "end": TIME},
    ):
        assert post(client, "clock-corrections", **body | fault).status_code == 400
    (made,) = {post(client, "clock-corrections", **body).json()["id"] for _ in range(2)}
    assert (
        post(client, f"clock-corrections/{made}/withdraw", reason="Slip").json()["withdrawal_reason"]
        == "Slip"
    )


def test_an_entry_takes_photos_as_multipart(campaign, client):
    content, instrument = BytesIO(), campaign.instruments().first()
    Image.new("RGB", (8, 8)).save(content, "PNG")
    body = {"campaign": campaign.pk, "kind": "levelling", "time": TIME, "instruments": [instrument.pk]}
    client.post(
        "/api/v1/logbook-entries/", body | {"photos": [SimpleUploadedFile("a.png", content.getvalue())]}
    )
    (entry,) = listed(client, "logbook-entries", instrument=instrument.pk, kind="levelling")
    original = client.get(f"/api/v1/logbook-photos/{entry['photos'][0]['id']}/original/")
    assert original.getvalue() == content.getvalue()


def test_a_day_changes_only_in_the_fields_given(campaign, client, with_token, cast):
    day = {"campaign": campaign.pk, "date": "2025-06-21"}
    assert "Only an engineer" in post(client, "days", **day, used=False, comment="Rain").json()["detail"]
    engineer = with_token(cast.engineer)
    post(engineer, "days", **day, used=False, comment="Rain")
    assert post(client, "days", **day, comment="Hail", seen_comment="").status_code == 400
    engineer.post("/api/v1/days/", day | {"comment": "Hail"})
    assert [each["comment"] for each in listed(client, "days", used=False)] == ["Hail"]
    engineer.post("/api/v1/days/", day | {"used": True})
    engineer.post("/api/v1/days/", day | {"comment": "Sun"})
    assert campaign.days.get().used

    check = post(client, "day-checks", **day).json()
    assert listed(client, "day-checks", since="2025-06-21") == [check]
    assert (
        post(client, f"day-checks/{check['id']}/withdraw", reason="Slip").json()["withdrawn_by"]
        == "technician"
    )
