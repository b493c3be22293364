from datetime import date

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from accounts import audit
from calibration.services import recompute
from calibration.studies.models import Study
from calibration.studies.services import start_study
from calibration.studies.sources import source_named
from calibration.studies.uncertainty import take_pi
from campaigns.jobs import run_queued_jobs
from instruments.models import Responsivity
from instruments.services import add_responsivity
from radiometry.errors import InputError


def study_of(*results):
    study = start_study(campaign=results[0].run.campaign, results=results, name="<b>Mine</b>", user=None)
    run_queued_jobs()
    return Study.objects.get(pk=study.pk)


def page_of(result):
    return f"{reverse('campaign-study', args=[result.run.campaign_id])}?result={result.pk}"


def take(client, result, table):
    page = client.post(reverse("result-take-pi", args=[result.pk]), {"table": table}, follow=True)
    run_queued_jobs()
    return page


def newest(result):
    return result.run.campaign.runs.first().results.get()


def outdate(result):
    reference = result.run.campaign.instruments().get(serial="SIM-B")
    entry = Responsivity(instrument=reference, value=8.08, calibrated_on=date(2024, 12, 31))
    add_responsivity(entry=entry, user=None)


def test_a_study_of_two_campaigns_finds_the_simulated_low_month(long_result, short_result, cast, as_user):
    client, campaign = as_user(cast.engineer), long_result.run.campaign
    chosen = {"name": "<b>Both</b>", "results": [long_result.pk, short_result.pk]}
    url = client.post(reverse("study-add", args=[campaign.pk]), chosen).url
    assert "Waiting for a worker" in client.get(url, headers={"HX-Request": "true"}).text
    run_queued_jobs()
    assert client.get(url, headers={"HX-Request": "true"})["HX-Refresh"]

    study = Study.objects.get()
    assert [(each.first_day, each.days) for each in study.limits.data_sets] == [
        (date(2025, 1, 1), 250),
        (date(2026, 3, 1), 30),
    ]
    long_term = 1 + (1 / 0.97 - 1) * 30 / 250
    assert study.limits.pi_max("ghi", 4, 14) == pytest.approx(100 * (1 / 0.97 / long_term - 1), abs=0.1)
    assert study.limits.pi_max("ghi", 6, 14) == pytest.approx(100 * (1 - 1 / long_term), abs=0.1)
    assert study.limits.pi_max("ghi", 10, 14) is None

    for query, title in (("", "DNI"), ("?component=dhi&set=2", "DHI"), ("?component=%00&set=-1", "DNI")):
        page = client.get(url + query).text
        assert f"Π of {title} over time" in page
        assert "spans only 30 of the 240 days" in page
        assert "<b>Both" not in page
    assert url in client.get(page_of(short_result)).text
    assert audit.records_of(campaign).first().action == f"Recorded {study}"
    rows = client.get(reverse("study-download", args=[study.pk])).getvalue().decode().splitlines()
    assert float(rows[14].split(",")[5]) == study.limits.pi_max("dni", 4, 14)
    assert "spans only 30" in take(client, short_result, f"study-{study.pk}").text


def test_a_study_gives_plans_and_pi_until_it_is_withdrawn(long_result, short_result, cast, as_user):
    client, study = as_user(cast.engineer), study_of(long_result)
    key = f"study-{study.pk}"
    plan = {"table": key, "tolerance": "2", "starts_on": "2027-04-01"}
    assert client.get("/tools/planner/", plan).context["plan"].cell.days == 60
    assert "does not cover" in client.get("/tools/planner/", plan | {"starts_on": "2027-11-01"}).text
    assert "does not cover 250 days from January" in client.get(page_of(long_result)).text

    take(client, short_result, key)
    result = newest(short_result)
    assert result.data.budget_complete
    for component, budget in result.data.factor_budgets.items():
        (pi,) = (each for each in budget.inputs if each.name == "pi")
        assert 0 <= pi.standard_uncertainty - study.limits.pi_max(component, 3, 30) < 0.01
        assert "30 days from March" in pi.origin
        assert f"simulated study {study.pk}" in pi.origin

    take(client, result, "rsi-vigking")
    assert newest(result).data.settings["pi_ghi"] is None  # the study's value does not pass as the paper's

    result = newest(result)
    result.document["simulated"] = False
    with pytest.raises(InputError, match="simulated study says nothing"):
        take_pi(result=result, source=source_named(key), user=None)

    client.post(reverse("study-withdraw", args=[study.pk]), {"reason": "The wrong sensor"})
    assert "The wrong sensor" in client.get(study.get_absolute_url()).text
    assert client.get("/tools/planner/", plan).context["form"].errors["table"]


def test_the_published_table_gives_dni_alone(short_result, cast, as_user):
    client = as_user(cast.engineer)
    assert "Use this Π" not in as_user(cast.technician).get(page_of(short_result)).text
    assert "Use this Π" in client.get(page_of(short_result)).text
    assert "table of this result" in take(client, short_result, "rsi-dlr2008").text
    assert "There is no table" in take(client, short_result, "study-9").text
    take(client, short_result, "rsi-vigking")

    result = newest(short_result)
    assert result.run.follows == short_result.run
    assert result.data.factors == short_result.data.factors
    assert [result.data.settings[f"pi_{each}"] for each in ("dni", "ghi", "dhi")] == [1.0, None, None]
    assert "(PSA) only" in result.data.settings["pi_origin"]
    assert {name for name, budget in result.data.factor_budgets.items() if budget.complete} == {"dni"}
    assert "newer result" in take(client, short_result, "rsi-vigking").text

    assert "Take it again" not in client.get(page_of(result)).text
    settings = result.run.inputs["campaign"]["calibrations"][0]["settings"]
    settings["pi_origin"] = settings["pi_origin"].replace("30 days", "20 days")
    result.run.save()
    assert "Take it again" in client.get(page_of(result)).text


def test_a_study_is_out_of_date_when_its_results_are(short_result, cast, as_user):
    client, study = as_user(cast.engineer), study_of(short_result)
    pages, repeat = (
        (study.get_absolute_url(), page_of(short_result)),
        reverse("study-repeat", args=[study.pk]),
    )
    assert not any("Out of date" in client.get(url).text for url in pages)
    outdate(short_result)
    assert all("Out of date" in client.get(url).text for url in pages)
    assert "study is out of date" in client.get("/tools/planner/", {"table": f"study-{study.pk}"}).text
    assert "Recompute it first" in client.post(repeat, follow=True).text
    assert "Recompute it first" in take(client, short_result, "rsi-vigking").text

    recompute(run=short_result.run, user=None)
    run_queued_jobs()
    url = client.post(repeat).url
    run_queued_jobs()
    assert "Out of date" not in client.get(url).text
    with pytest.raises(InputError, match="same measurements"):
        study_of(short_result, newest(short_result))


def test_a_campaign_without_factors_says_what_to_do(result, cast, as_user):
    client = as_user(cast.engineer)
    assert "No calibration factors yet" in client.get(page_of(result)).text
    assert client.get(reverse("study-add", args=[result.run.campaign_id])).status_code == 302
    assert "no factors" in take(client, result, "rsi-vigking").text
    with pytest.raises(InputError, match="no calibration factors"):
        study_of(result)


def test_more_studies_cost_no_more_queries(short_result, cast, as_user):
    client, counts = as_user(cast.technician), []
    for _ in range(2):
        start_study(campaign=short_result.run.campaign, results=[short_result], name="Queued", user=None)
        with CaptureQueriesContext(connection) as queries:
            assert "Queued" in client.get(page_of(short_result)).text
            assert "Queued" in client.get("/api/v1/studies/").text
        counts.append(len(queries))
    assert counts[0] == counts[1]


def test_the_api_starts_a_study_and_takes_pi(short_result, cast, with_token):
    client = with_token(cast.engineer)

    def post(path, **body):
        return client.post(f"/api/v1/{path}/", body, content_type="application/json")

    assert post("studies", name="API", results=[10**30]).status_code == 400
    path = f"studies/{post('studies', name='API', results=[short_result.pk]).json()['id']}"
    assert client.get(f"/api/v1/{path}/findings/").status_code == 400
    run_queued_jobs()
    assert client.get(f"/api/v1/{path}/findings/").json()["data_sets"][0]["days"] == 30
    assert client.get(f"/api/v1/studies/?result={short_result.pk}").json()["results"][0]["state"] == "done"
    assert (
        post("take-pi", result=short_result.pk, table="rsi-vigking").json()["follows"] == short_result.run_id
    )
    assert post(f"{path}/withdraw", reason="A trial").json()["withdrawn_at"]
