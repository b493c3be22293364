import pytest

from calibration.models import Result
from campaigns.jobs import run_queued_jobs
from campaigns.snapshot import take_snapshot
from instruments.models import Instrument

URL = "/api/v1/exclusions/"
NOON = ["2025-06-21T14:00:00+02:00", "2025-06-21T12:30:00Z"]


@pytest.fixture
def send(with_token, cast, campaign, result):
    client = with_token(cast.engineer)
    usual = {
        "campaign": campaign.pk,
        "instrument": result.instrument_id,
        "periods": [NOON],
        "reason": "A bird",
    }
    return lambda **fields: client.post(URL, usual | fields, content_type="application/json")


def test_an_exclusion_is_recorded_recomputed_listed_and_withdrawn(send, result, with_token, cast):
    made = send().json()
    run_queued_jobs()
    assert made["periods"] == [["2025-06-21T12:00:00+00:00", "2025-06-21T12:30:00+00:00"]]
    assert Result.objects.get(run__in=made["runs"]).data.points == result.data.points - 30

    client = with_token(cast.engineer)
    assert client.post(f"{URL}{made['id']}/withdraw/", {}).status_code == 400
    withdrawn = client.post(f"{URL}{made['id']}/withdraw/", {"reason": "A slip"}).json()
    run_queued_jobs()
    assert (withdrawn["withdrawn_by"], withdrawn["withdrawal_reason"]) == ("engineer", "A slip")
    assert Result.objects.get(run__in=withdrawn["runs"]).document == result.document

    other = send(instrument=None, quantity="dni").json()
    for query, ids in (
        ({"campaign": made["campaign"]}, [made["id"], other["id"]]),
        ({"withdrawn": "true"}, [made["id"]]),
        ({"withdrawn": "false"}, [other["id"]]),
        ({"serial": "SIM-2"}, [made["id"]]),
        ({"quantity": "dni"}, [other["id"]]),
    ):
        assert [each["id"] for each in with_token(cast.technician).get(URL, query).json()["results"]] == ids


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"periods": []}, "at least 1"),
        ({"periods": [NOON[::-1]]}, "end lies before"),
        ({"periods": [NOON[:1]]}, "at least 2"),
        ({"periods": [["2025-06-21T12:00:00", NOON[1]]]}, "UTC offset"),
        ({"periods": [["0001-01-01T00:00:00+01:00", NOON[1]]]}, "between the years"),
        ({"periods": [[NOON[0], "2300-01-01T00:00:00Z"]]}, "between the years"),
        ({"periods": [[1, 2]]}, "wrong format"),
        ({"reason": " "}, "blank"),
        ({"quantity": "ghi"}, "does not measure GHI"),
        ({"quantity": "colour"}, "not a valid choice"),
    ],
)
def test_what_a_run_could_not_use_is_refused(fields, words, send, campaign):
    response = send(**fields)
    assert response.status_code == 400
    assert words in response.json()["detail"]
    assert take_snapshot(campaign).campaign.exclusions == []


def test_an_instrument_from_elsewhere_is_refused(send, result):
    stranger = Instrument.objects.create(model=result.instrument.model, serial="SIM-9")
    assert "takes no part" in send(instrument=stranger.pk).json()["detail"]


def test_the_list_makes_no_query_for_each_exclusion(send, with_token, cast, django_assert_max_num_queries):
    for n in range(6):
        send(reason=f"Bird {n}")
    client = with_token(cast.technician)
    with django_assert_max_num_queries(5):
        assert len(client.get(URL).json()["results"]) == 6
