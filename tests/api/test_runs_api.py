import pytest
from drf_spectacular.generators import SchemaGenerator

from campaigns.jobs import run_queued_jobs


@pytest.fixture
def engineer(cast, with_token):
    return with_token(cast.engineer)


@pytest.fixture(scope="module")
def schema():
    return SchemaGenerator().get_schema(public=True)


def post(client, path, body):
    return client.post(f"/api/v1/{path}/", body, content_type="application/json")


def run_of(campaign, **more):
    ids = dict(campaign.instruments().values_list("serial", "id"))
    return {
        "campaign": campaign.pk,
        "method": "iso9059",
        "instruments": [ids["SIM-2"]],
        "references": [ids["SIM-1"]],
        **more,
    }


def test_a_script_starts_a_run_and_reads_its_result(campaign, engineer):
    started = post(engineer, "runs", run_of(campaign, settings={"min_dni": 650}))
    assert (started.status_code, started.json()["state"]) == (201, "queued")
    run_queued_jobs()
    run = engineer.get(f"/api/v1/runs/{started.json()['id']}/").json()
    result = engineer.get(f"/api/v1/results/{run['results'][0]}/").json()
    assert result["responsivity"] == pytest.approx(8.4, rel=5e-4)
    assert (result["serial"], result["simulated"], result["out_of_date"]) == ("SIM-2", True, False)
    assert result["details"]["settings"]["min_dni"] == 650
    assert [each["id"] for each in engineer.get("/api/v1/results/?current=true").json()["results"]] == run[
        "results"
    ]


def test_a_misspelt_setting_is_named_with_the_nearest_one(campaign, engineer):
    refused = post(engineer, "runs", run_of(campaign, settings={"min_dmi": 650}))
    assert refused.status_code == 400
    assert 'Did you mean "min_dni"' in refused.json()["detail"]


def test_a_read_only_token_starts_nothing(campaign, cast, with_token):
    assert post(with_token(cast.engineer, read_only=True), "runs", run_of(campaign)).status_code == 403


def test_a_result_says_when_it_is_out_of_date(campaign, engineer):
    campaign.site.altitude += 100
    campaign.site.save()
    assert engineer.get("/api/v1/results/").json()["results"][0]["out_of_date"]


def test_lists_are_filtered_and_paginated(campaign, engineer):
    page = engineer.get("/api/v1/instruments/?page_size=1").json()
    assert (page["count"], len(page["results"])) == (2, 1)
    assert engineer.get(page["next"]).json()["results"][0]["serial"] == "SIM-2"
    counts = [
        engineer.get(f"/api/v1/results/?{query}").json()["count"]
        for query in ("serial=SIM-2", "serial=SIM-1", "status=failed")
    ]
    assert counts == [1, 0, 0]


def test_a_script_registers_an_instrument_and_sets_up_a_campaign(engineer):
    calibration = {"responsivity": 8.08, "date": "2020-05-01", "calibrated_by": "Maker"}
    instrument = {"serial": "090137", "model": "CHP1", "kind": "pyrheliometer", "calibration": calibration}
    (entry,) = post(engineer, "instruments", instrument).json()["history"]
    assert calibration.items() <= entry.items()
    assert "registered already" in post(engineer, "instruments", instrument).json()["detail"]

    site = post(engineer, "sites", {"name": "Roof", "latitude": 37, "longitude": -2, "altitude": 500}).json()
    assert post(engineer, "campaigns", {"name": "June", "site": site["id"]}).status_code == 201


def test_every_method_lists_its_settings(engineer):
    methods = {method["name"]: method for method in engineer.get("/api/v1/methods/").json()}
    assert {each["name"]: each["default"] for each in methods["iso9059"]["settings"]}["min_dni"] == 700


@pytest.mark.parametrize(
    ("path", "body"),
    [
        ("sites", {"name": "Roof", "latitude": "NaN", "longitude": 9.8, "altitude": 1558}),
        (
            "instruments",
            {"model": "CHP1", "kind": "pyrheliometer", "serial": "1", "calibration": {"responsivity": "NaN"}},
        ),
        ("sweeps", {"samples_w_m2": [1, "NaN"], "zenith_deg": 40}),
    ],
)
def test_nan_passes_for_no_number(path, body, engineer):
    response = post(engineer, path, body)
    assert response.status_code == 400
    assert "A valid number is required" in response.json()["detail"]


@pytest.mark.parametrize(
    ("path", "method", "status"),
    [("runs/", "post", "415"), ("uploads/", "post", "413"), ("loggers/{id}/", "patch", "409")],
)
def test_the_schema_lists_the_errors_that_only_some_calls_give(path, method, status, schema):
    assert status in schema["paths"][f"/api/v1/{path}"][method]["responses"]
    assert status not in schema["paths"][f"/api/v1/{path}"]["get"]["responses"]
