import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from campaigns.jobs import run_queued_jobs
from campaigns.models import Campaign
from tests.upload_desk import csv_file

UPLOADS, LOGGERS = "/api/v1/uploads/", "/api/v1/loggers/"
JSON = "application/json"


@pytest.fixture
def api(cast, with_token):
    return with_token(cast.technician)


@pytest.fixture
def send(api, desk):
    def sent(content, **more):
        data = {"campaign": desk.campaign.pk, "file": SimpleUploadedFile("roof.csv", content), **more}
        response = api.post(UPLOADS, data)
        run_queued_jobs()
        return response

    return sent


@pytest.fixture
def mapping(desk):
    channel = {
        "column": "DNI [W/m2]",
        "quantity": "dni",
        "unit": "W/m²",
        "instrument": desk.instruments[0].pk,
    }
    return {
        "campaign": desk.campaign.pk,
        "name": "Roof",
        "clock": "UTC+1",
        "stamp": "end",
        "channels": [channel],
    }


def test_a_script_maps_a_file_then_appends_daily_files_and_may_repeat_itself(api, send, mapping, desk):
    first = send(csv_file())
    assert (first.status_code, first.json()["status"]) == (201, "reading")
    logger = api.post(LOGGERS, mapping | {"upload": first.json()["id"]}, JSON).json()
    assert (logger["clock"], logger["channels"][0]["unit"]) == ("+01:00", "W/m2")
    second, again = send(csv_file(22, minutes=range(20))), send(csv_file(22, minutes=range(20)))
    assert (again.status_code, again.json()["id"]) == (200, second.json()["id"])
    assert (again.json()["logger"], again.json()["report"]["rows"]) == (logger["id"], 20)
    assert len(desk.signal()) == 50
    withdrawn = api.post(f"{UPLOADS}{again.json()['id']}/withdraw/", {"reason": "Test run"}, JSON)
    assert withdrawn.json()["status"] == "withdrawn"
    listed = api.get(UPLOADS, {"campaign": desk.campaign.pk, "status": "in_use"}).json()["results"]
    assert [each["id"] for each in listed] == [first.json()["id"]]


def test_a_logger_made_first_reads_its_files_with_its_options(api, send, mapping):
    logger = api.post(LOGGERS, mapping | {"read_options": {"day_first": False}}, JSON).json()
    url = f"{UPLOADS}{send(csv_file(3, date='{:02}/06/2025'), logger=logger['id']).json()['id']}/"
    assert api.get(url).json()["first"] == "2025-03-06T12:00:00"
    assert (
        api.patch(f"{LOGGERS}{logger['id']}/", {"read_options": {"day_first": True}}, JSON).status_code == 200
    )
    run_queued_jobs()
    assert api.get(url).json()["first"] == "2025-06-03T12:00:00"


def test_a_script_answers_a_question_and_assigns_the_file(api, send, mapping):
    url = f"{UPLOADS}{send(csv_file(3, date='{:02}/06/2025')).json()['id']}/"
    assert api.get(url).json()["question"] == "day_first"
    api.post(f"{url}read/", {"read_options": {"day_first": True}}, JSON)
    run_queued_jobs()
    logger = api.post(LOGGERS, mapping, JSON).json()
    assert api.post(f"{url}assign/", {"logger": logger["id"]}, JSON).json()["status"] == "in_use"


def test_a_change_on_an_old_revision_is_refused(api, mapping):
    url = f"{LOGGERS}{api.post(LOGGERS, mapping, JSON).json()['id']}/"
    changed = api.patch(url, {"stamp": "start", "revision": 0}, JSON).json()
    assert (changed["stamp"], changed["revision"], len(changed["channels"])) == ("start", 1, 1)
    assert api.patch(url, {"stamp": "middle", "revision": 0}, JSON).status_code == 409


@pytest.mark.parametrize(
    "fault",
    [
        {"clock": "Mars"},
        {"interval_seconds": 0},
        {"channels": []},
        {"channels": [{"unit": "K"}]},
        {"channels": [{"column": [1], "quantity": "shaded", "unit": "1"}]},
        {"channels": [{"column": "a\0", "quantity": "shaded", "unit": "1"}]},
        {"read_options": {"stamp": "end"}},
        {"read_options": {"decimal": ";"}},
        {"upload": 10**30},
    ],
)
def test_a_faulty_logger_is_refused_whole(api, mapping, fault):
    assert api.post(LOGGERS, mapping | fault, JSON).status_code == 400
    created = api.post(LOGGERS, mapping, JSON).json()
    url = f"{LOGGERS}{created['id']}/"
    assert api.patch(url, {"read_options": {"day_first": True}} | fault, JSON).status_code == 400
    assert api.get(url).json() == created


def test_a_logger_of_another_campaign_is_refused(api, send, mapping, desk):
    other = Campaign.objects.create(name="Other", site=desk.campaign.site)
    logger = api.post(LOGGERS, mapping | {"campaign": other.pk}, JSON).json()
    assert "another campaign" in send(csv_file(), logger=logger["id"]).json()["detail"]
    assert not desk.campaign.imports.exists()


def test_the_list_costs_the_same_queries_for_any_number_of_files(api, send, django_assert_max_num_queries):
    for day in range(1, 7):
        send(csv_file(day))
    with django_assert_max_num_queries(5):
        assert len(api.get(UPLOADS).json()["results"]) == 6
