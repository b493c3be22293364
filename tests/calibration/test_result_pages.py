import csv
import io
import re
from datetime import UTC

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from python_calamine import CalamineWorkbook

from calibration import services
from calibration.figures.points import points_and_series
from calibration.models import Result
from calibration.views import exports
from calibration.views.budgets import significant
from campaigns.jobs import run_queued_jobs
from radiometry import simulation as sim
from radiometry.campaign.compute import calibrate
from radiometry.campaign.file import measurements_beside, read_campaign
from tests.calibration import method_campaigns as campaigns
from tests.calibration.test_runs import start

SECTIONS = {
    "iso9059": {"points"},
    "iso9846-continuous": {"points", "angular"},
    "iso9846-alternating": {"phases", "angular"},
    "modified-shade": {"phases", "regressions", "angular"},
    "iso9847": {"points", "angular", "offset", "wind"},
    "rsi-vigking": {"points"},
}


def documents(run):
    return [result.document for result in run.results.order_by("instrument")]


def content(response):
    return b"".join(response.streaming_content)


def csv_rows(response):
    return list(csv.DictReader(io.StringIO(content(response).decode("utf-8-sig"))))


def link(page, words):
    return re.search(rf'href="([^"]+)">{words}', page.text)[1].replace("&amp;", "&")


@pytest.fixture
def engineer(cast, as_user):
    return as_user(cast.engineer)


@pytest.fixture
def compared(load, tmp_path):
    return load(campaigns.comparison().write(tmp_path)).runs.get().results.get(instrument__serial="SIM-2")


@pytest.mark.parametrize("method", campaigns.CAMPAIGNS)
def test_the_file_the_form_and_the_api_give_one_result(method, load, tmp_path, cast, engineer, with_token):
    simulated = campaigns.CAMPAIGNS[method]()
    campaign = load(simulated.write(tmp_path))
    from_file = campaign.runs.get()
    ids, calibration = from_file.snapshot.instrument_ids, from_file.calibration
    roles = {part: [ids[key] for key in getattr(calibration, part)] for part in ("instruments", "references")}
    assert start(engineer, campaign, f"?method={method}").status_code == 302
    api = with_token(cast.engineer)
    asked = {"campaign": campaign.pk, "method": method, **roles}
    assert api.post("/api/v1/runs/", asked, content_type="application/json").status_code == 201
    run_queued_jobs()

    from_api, from_form, _ = campaign.runs.all()
    assert documents(from_api) == documents(from_form) == documents(from_file)
    result = from_form.results.order_by("instrument").first()
    data, truth = result.data, simulated.truth[result.data.instrument]
    assert data.responsivity == (None if data.factors else pytest.approx(truth.responsivity, rel=0.005))
    assert data.factors is None or data.factors["ghi"] == pytest.approx(truth.factors["ghi"], rel=0.005)
    page = engineer.get(result.get_absolute_url())
    assert {part.name for part in page.context["parts"]} >= {"uncertainty", "filters", *SECTIONS[method]}
    listed = api.get(f"/api/v1/results/{result.pk}/").json()
    assert listed["expanded_uncertainty"] == (data.budget.expanded_uncertainty if data.budget else None)
    assert len(csv_rows(engineer.get(f"/results/{result.pk}/points.csv"))) == len(result.read_points())


@pytest.mark.parametrize("method", campaigns.CAMPAIGNS)
def test_a_result_without_a_value_says_why(method, load, tmp_path, engineer):
    campaign = load(campaigns.CAMPAIGNS[method]().write(tmp_path))
    beyond_reach = "min_ghi" if method in ("iso9847", "rsi-vigking") else "min_dni"
    start(engineer, campaign, **{beyond_reach: "1400"})
    run_queued_jobs()
    result = campaign.runs.first().results.first()
    assert "Insufficient data" in engineer.get(result.get_absolute_url()).text
    assert "Why there is no value" in engineer.get(f"/campaigns/{campaign.pk}/results/").text


def test_the_headline_rounds_the_value_to_its_uncertainty(result, engineer):
    # The reference's 0.5 % at k = 2 is all but the whole budget: 8.4 × 0.005.
    page = engineer.get(result.get_absolute_url()).text
    assert re.search(r"8\.(399|400|401) ± 0\.042 ", page)
    assert "k = 2" in page
    assert "± 0.5 % (k = 2), from its calibration" in page


def test_an_incomplete_budget_states_no_uncertainty_and_leads_to_each_record(load, tmp_path, engineer):
    campaign = load(campaigns.comparison(uncertainty_percent=None).write(tmp_path))
    page = engineer.get(campaign.runs.get().results.first().get_absolute_url())
    assert "Expanded uncertainty" not in page.text
    assert (
        link(page, "Enter it in its history") == campaign.instruments().get(serial="SIM-1").get_absolute_url()
    )
    assert "Levelling of" in engineer.get(link(page, "Enter the levelling")).text
    assert "Voltage accuracy of Bench" in engineer.get(link(page, "Enter the accuracy")).text
    assert ">incomplete<" in engineer.get(f"/campaigns/{campaign.pk}/results/").text


def test_an_rsis_budgets_are_completed_through_their_link(load, tmp_path, engineer):
    campaign = load(campaigns.rsi().write(tmp_path))
    first = campaign.runs.get()
    url = link(engineer.get(first.results.first().get_absolute_url()), "Enter it and run again")
    entered = {"pi_ghi": "0", "pi_dhi": "3", "pi_dni": "2.25", "pi_origin": "<i>Table 4</i>"}
    start(engineer, campaign, url[url.index("?") : url.index("#")], **entered)
    run_queued_jobs()
    result = campaign.runs.first().results.first()
    assert result.data.budget_complete
    assert result.run.follows == first
    page = engineer.get(result.get_absolute_url()).text
    assert page.count("Expanded uncertainty") == 3
    assert "&lt;i&gt;Table 4" in page


def test_the_cavities_deviation_and_the_fallback_are_shown(load, tmp_path, engineer):
    result = load(campaigns.cavities(pyranometers=0).write(tmp_path)).runs.get().results.get()
    page = engineer.get(result.get_absolute_url()).text
    assert re.search(r"SIM-A502 reads −0\.4\d\d % from SIM-A501", page)
    assert re.search(r"SIM-A502 has no usable reading at \d+ of", page)


def test_choosing_the_stated_value_starts_a_run_for_that_instrument(compared, engineer):
    engineer.post(f"/results/{compared.pk}/state/", {"stated_value": "at_45"})
    run_queued_jobs()
    following = compared.run.followers.get()
    data = following.results.get().data
    assert data.responsivity == pytest.approx(compared.data.angular_response.at_45.both.responsivity)
    assert data.responsivity != pytest.approx(compared.data.responsivity, rel=1e-4)
    assert (
        f"?before={compared.run_id}&amp;after={following.pk}" in engineer.get(f"/runs/{following.pk}/").text
    )

    # Recomputing from its neighbour's page leaves the choice alone.
    engineer.post(f"/runs/{compared.run_id}/recompute/", {"only_current": "1"})
    run_queued_jobs()
    assert Result.objects.current().get(instrument=compared.instrument).data.stated_value == "at_45"


def test_a_value_that_a_result_lacks_cannot_be_stated(result, engineer):
    page = engineer.post(f"/results/{result.pk}/state/", {"stated_value": "at_45"}, follow=True)
    assert "no such value" in page.text
    assert not result.run.followers.exists()


def test_a_photodiode_shows_its_daily_totals(compared, engineer):
    photodiode = compared.run.results.get(instrument__serial="SIM-3")
    page = engineer.get(photodiode.get_absolute_url()).text
    assert f"{photodiode.data.daily_totals.responsivity:.4f}" in page


def test_stray_series_show_at_the_edge_and_nights_are_cut_out(tmp_path):
    path = sim.pyrheliometer_campaign(seed=1, end=campaigns.JUNE).write(tmp_path)
    described = read_campaign(path)
    faulty = described.calibrations[0].model_copy(update={"instruments": ["SIM-P103"]})
    (outcome,) = calibrate(measurements_beside(described, tmp_path), faulty)
    figure = points_and_series(outcome.result, outcome.points, UTC)
    low, high = figure["layout"]["yaxis"]["range"]
    edge = next(trace for trace in figure["data"] if trace["name"] == "Series dropped, off scale")
    assert all(low < y < high for y in edge["y"])
    assert edge["customdata"] == pytest.approx([0.88 * outcome.result.responsivity] * 3, rel=0.005)
    dusk, dawn = figure["layout"]["xaxis"]["rangebreaks"][0]["bounds"]
    hours = {int(time[11:13]) for trace in figure["data"] for time in trace["x"]}
    assert (min(hours), max(hours)) == (dawn, dusk - 1)


def test_the_columns_follow_the_factors_whatever_their_names(result, engineer):
    document = result.document | {"responsivity": None, "budget": None, "factors": {"dni_slope": 1.0123}}
    Result.objects.filter(pk=result.pk).update(document=document)
    page = engineer.get(f"/campaigns/{result.run.campaign_id}/results/").text
    assert "DNI slope" in page
    assert "1.0123" in page
    assert "Previous" not in page


def test_the_list_takes_no_more_queries_for_more_runs(compared, engineer, cast):
    def queries():
        with CaptureQueriesContext(connection) as captured:
            engineer.get(f"/campaigns/{compared.run.campaign_id}/results/")
        return len(captured)

    before = queries()
    services.recompute(run=compared.run, user=cast.engineer, instrument_ids=[compared.instrument_id])
    run_queued_jobs()
    assert queries() == before


def test_exported_results_are_unrounded_and_keep_text_as_text(result, engineer):
    type(result.instrument).objects.filter(pk=result.instrument_id).update(serial="=007")
    url = f"/campaigns/{result.run.campaign_id}/results"
    (row,) = csv_rows(engineer.get(f"{url}.csv"))
    assert float(row["responsivity_uv_per_w_m2"]) == result.data.responsivity
    assert float(row["expanded_uncertainty"]) == result.data.budget.expanded_uncertainty
    assert (row["serial"], row["simulated"]) == ("'=007", "True")
    workbook = CalamineWorkbook.from_filelike(io.BytesIO(content(engineer.get(f"{url}.xlsx"))))
    assert workbook.get_sheet_by_index(0).to_python()[1][1] == "=007"
    assert engineer.get(f"{url}.pdf").status_code == 404


def test_exported_points_agree_in_both_formats(result, engineer, monkeypatch):
    url = f"/results/{result.pk}/points"
    rows = csv_rows(engineer.get(f"{url}.csv"))
    workbook = CalamineWorkbook.from_filelike(io.BytesIO(content(engineer.get(f"{url}.xlsx"))))
    header, *cells = workbook.get_sheet_by_index(0).to_python()
    assert sum(not row["rejected_by"] for row in rows) == result.data.points
    assert rows[0]["time"].endswith("Z")
    column = header.index("signal_uv")
    assert [row[column] for row in cells] == pytest.approx(
        [float(row["signal_uv"]) for row in rows], rel=1e-6
    )
    monkeypatch.setattr(exports, "MOST_WORKBOOK_POINTS", 10)
    assert "Download them as CSV" in engineer.get(f"{url}.xlsx", follow=True).text


def test_a_runs_campaign_file_gives_its_result_again(compared, engineer, tmp_path):
    path = tmp_path / "exported.toml"
    path.write_bytes(content(engineer.get(f"/runs/{compared.run_id}/campaign.toml")))
    described = read_campaign(path)
    outcome = next(iter(calibrate(measurements_beside(described, tmp_path), described.calibrations[0])))
    assert outcome.result.responsivity == compared.data.responsivity
    assert outcome.result.budget.expanded_uncertainty == compared.data.budget.expanded_uncertainty


@pytest.mark.parametrize(
    ("value", "text"),
    [(0.09996, "0.100"), (-0.005914, "−0.00591"), (1234.5, "1234"), (0.0, "0"), (2.0, "2.00")],
)
def test_significant_digits(value, text):
    assert significant(value) == text
