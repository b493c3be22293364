from math import sqrt

import pytest

from accounts import audit
from calibration import services
from calibration.freshness import out_of_date
from campaigns.jobs import run_queued_jobs
from campaigns.models import VoltageCalibration
from tests.calibration import method_campaigns as campaigns


@pytest.fixture
def technician(cast, as_user):
    return as_user(cast.technician)


def again(result):
    run = services.recompute(run=result.run, user=None)
    run_queued_jobs()
    return run.results.get(instrument=result.instrument).data


def inputs(data):
    return {each.title: each for each in data.budget.inputs}


def last_change(campaign):
    return audit.records_of(campaign).first()


def test_a_loggers_accuracy_enters_the_budget(campaign, result, technician):
    entered = {"reading_accuracy_percent": 0.3, "offset_accuracy_uv": 6}
    technician.post(f"/loggers/{campaign.loggers.get().pk}/voltage/accuracy/", entered)
    assert len(last_change(campaign).changes) == 2
    assert out_of_date(campaign, [result]) == {result.pk}
    data = again(result)
    assert data.responsivity == result.data.responsivity
    assert inputs(data)["Logger gain, SIM-2"].contribution == pytest.approx(8.4 * 0.003 / sqrt(3), rel=1e-3)
    assert inputs(data)["Logger offset, SIM-2"].standard_uncertainty == pytest.approx(6 / sqrt(3))


def test_a_channels_calibration_reaches_the_number_until_it_is_withdrawn(campaign, result, technician):
    logger = campaign.loggers.get()
    url, channel = f"/loggers/{logger.pk}/voltage/", logger.channels.get(instrument=result.instrument)
    for gain in (1.002, 1.01):
        entered = {"channel": channel.pk, "gain": gain, "offset_uv": 0, "reading_accuracy_percent": 0.02}
        page = technician.post(f"{url}new/", entered, follow=True)
    assert ("In force" in page.text, "Replaced" in page.text) == (True, True)
    assert "gain 1.01" in last_change(campaign).action
    assert "gain 1.01" in technician.get(campaign.get_absolute_url()).text
    data = again(result)
    assert data.responsivity == pytest.approx(1.01 * result.data.responsivity, rel=1e-9)
    assert inputs(data)["Logger gain, SIM-2"].standard_uncertainty == pytest.approx(0.02 / sqrt(3))

    newest = logger.voltage_calibrations.last()
    page = technician.post(f"/voltage-calibrations/{newest.pk}/withdraw/", {"reason": "A typo"}, follow=True)
    assert "A typo" in page.text
    assert again(result).responsivity == pytest.approx(1.002 * result.data.responsivity, rel=1e-9)


def test_only_a_voltage_can_be_calibrated(campaign, technician):
    logger = campaign.loggers.get()
    entered = {"channel": logger.channels.get(quantity="pressure").pk, "gain": 1.01, "offset_uv": 0}
    assert "channel" in technician.post(f"/loggers/{logger.pk}/voltage/new/", entered).context["form"].errors


def test_levelling_enters_the_budget_and_can_be_set_for_all(load, tmp_path, technician):
    campaign = load(campaigns.comparison(levelling_deg=0.02).write(tmp_path))
    result = campaign.runs.get().results.get(instrument__serial="SIM-2")
    own = campaign.participations.get(instrument=result.instrument)
    technician.post(f"/participations/{own.pk}/levelling/", {"levelling_deg": 0.1, "for_the_others": "on"})
    entered = dict(campaign.participations.values_list("instrument__serial", "levelling_deg"))
    assert entered == {"SIM-1": 0.02, "SIM-2": 0.1, "SIM-3": 0.1}
    assert sum("Changed participation" in each.action for each in audit.records_of(campaign)) == 2
    data = again(result)
    assert inputs(data)["Levelling, SIM-2"].standard_uncertainty == pytest.approx(0.1 / sqrt(3))
    assert data.budget.expanded_uncertainty > result.data.budget.expanded_uncertainty


def test_an_engineer_switches_from_the_files_values_to_the_history(
    campaign, campaign_file, load, cast, as_user, tmp_path
):
    for file in campaign_file.parent.iterdir():
        changed = file.read_bytes().replace(b"responsivity = 8.0\n", b"responsivity = 8.08\n")
        (tmp_path / file.name).write_bytes(changed)
    second, client = load(tmp_path / campaign_file.name), as_user(cast.engineer)
    result = second.runs.get().results.get()
    assert result.data.responsivity == pytest.approx(8.4 * 1.01, rel=5e-4)
    url = f"/participations/{second.participations.get(instrument__serial='SIM-1').pk}/history/"
    assert url in client.get(second.get_absolute_url()).text
    assert "<td>8.08</td><td>8.0</td>" in client.get(url).text
    assert out_of_date(second, [result]) == set()

    client.post(url)
    client.post(url)
    assert last_change(second).changes == [["responsivity (µV/(W/m²))", "8.08", "8.0"]]
    assert again(result).responsivity == pytest.approx(8.4, rel=5e-4)


def test_the_api_records_and_withdraws_a_voltage_calibration(campaign, result, cast, with_token):
    api, url, logger = with_token(cast.technician), "/api/v1/voltage-calibrations/", campaign.loggers.get()
    entered = {"logger": logger.pk, "column": logger.channels.get(instrument=result.instrument).column}
    for wrong in (
        {"column": "Nothing"},
        {"column": ["a"]},
        {"gain": 1000},
        {"gain": "nan"},
        {"logger": 10**30},
    ):
        assert api.post(url, entered | wrong, content_type="application/json").status_code == 400
    assert not VoltageCalibration.objects.exists()

    added = api.post(url, entered | {"offset_uv": 45}, content_type="application/json").json()
    mean_dni = result.data.conditions["dni"].mean
    assert again(result).responsivity - result.data.responsivity == pytest.approx(45 / mean_dni, rel=0.02)
    api.post(f"{url}{added['id']}/withdraw/", {"reason": "Wrong sign"}, content_type="application/json")
    (listed,) = api.get(url, {"campaign": campaign.pk, "withdrawn": True}).json()["results"]
    assert listed["withdrawal_reason"] == "Wrong sign"
    assert out_of_date(campaign, [result]) == set()
