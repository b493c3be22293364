from datetime import UTC, datetime, timedelta

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from accounts import audit
from calibration.freshness import out_of_date
from calibration.models import Result, Run
from calibration.services import recompute, start_run
from campaigns.jobs import run_queued_jobs
from campaigns.models import Channel, Cleaning, Day, Import, Logger, Participation
from radiometry import simulation as sim
from tests.calibration.review.bench import DAY, NOON, current, exclude, page, preview, pyrheliometers

MIDDAY = datetime(2025, 6, 21, 12, tzinfo=UTC)


def queued(campaign):
    return [run.calibration.instruments for run in campaign.runs.filter(state="queued").order_by("pk")]


def progress(client, result):
    return client.get(reverse("review-progress", args=[result.pk])).json()


def test_undo_restores_the_result_exactly_and_keeps_the_record(campaign, result, engineer):
    undo = exclude(engineer, result, **NOON).json()["undo"]
    changed = current(campaign)
    assert changed.data.points == result.data.points - 30
    assert f"before <span>{result.data.responsivity:.4f}</span>" in page(engineer, changed)
    assert engineer.post(undo, {"reason": ""}).status_code == 400
    engineer.post(undo, {"reason": "It was a shadow of mine"})
    run_queued_jobs()
    assert current(campaign).pk > changed.pk
    assert current(campaign).document == result.document
    assert "It was a shadow of mine" in page(engineer, current(campaign))
    assert sum("A bird" in record.action for record in audit.records_of(campaign)) == 2


def test_a_technician_may_select_and_not_exclude(result, as_user, cast):
    technician = as_user(cast.technician)
    assert "30 points" in preview(technician, result, **NOON).json()["summary"]
    assert 'id="confirm"' not in page(technician, result)
    assert exclude(technician, result, **NOON).status_code == 403


def test_only_affected_results_recompute_and_the_one_on_screen_goes_first(simulate, engineer):
    campaign = simulate(pyrheliometers(3))
    exclude(engineer, current(campaign, "SIM-3"), wait=False, **NOON)
    assert queued(campaign) == [["SIM-3"]]
    assert not progress(engineer, current(campaign, "SIM-2"))["pending"]
    run_queued_jobs()

    shown = current(campaign, "SIM-4")
    scope = f"{shown.run.snapshot.instrument_ids['SIM-1']}:all"
    response = exclude(
        engineer, shown, wait=False, start="2025-06-21T13:00", end="2025-06-21T13:10", scope=scope
    )
    assert "3 results" in response.json()["message"]
    assert queued(campaign) == [["SIM-4"], ["SIM-2", "SIM-3"]]
    assert progress(engineer, shown)["pending"]
    run_queued_jobs()
    assert progress(engineer, shown) == {
        "pending": False,
        "url": f"/results/{current(campaign, 'SIM-4').pk}/review/",
    }
    assert [current(campaign, f"SIM-{n}").data.points for n in (2, 3, 4)] == [230, 200, 230]
    assert not out_of_date(campaign, Result.objects.current())


def test_an_undo_that_overtakes_the_worker_still_wins(campaign, result, engineer):
    engineer.post(exclude(engineer, result, wait=False, **NOON).json()["undo"], {"reason": "A slip"})
    run_queued_jobs()
    assert current(campaign).document == result.document


def test_the_settings_of_a_run_on_its_way_are_kept(campaign, result, engineer, cast):
    ids = result.run.snapshot.instrument_ids
    roles = {"instrument_ids": [ids["SIM-2"]], "reference_ids": [ids["SIM-1"]]}
    start_run(campaign=campaign, method="iso9059", **roles, settings={"min_dni": 800.0}, user=cast.engineer)
    exclude(engineer, result, **NOON)
    assert current(campaign).data.settings["min_dni"] == 800
    assert not out_of_date(campaign, [current(campaign)])


def test_sending_an_exclusion_twice_records_it_once(campaign, result, engineer):
    for _ in range(2):
        assert exclude(engineer, result, **NOON).status_code == 200
    assert (campaign.exclusions.count(), campaign.runs.count()) == (1, 2)


def test_a_failed_recomputation_is_shown_and_can_be_done_again(campaign, result, engineer):
    exclude(engineer, result, wait=False, **NOON)
    Run.objects.filter(state="queued").update(state="failed", message="The disk is full.")
    assert not progress(engineer, result)["pending"]
    assert all(words in page(engineer, result) for words in ("The disk is full.", "Out of date"))
    engineer.post(reverse("review-recompute", args=[result.pk]))
    run_queued_jobs()
    assert not any(
        words in page(engineer, current(campaign)) for words in ("The disk is full.", "Out of date")
    )


def test_an_exclusion_is_kept_where_the_run_cannot_be_repeated(campaign, result, engineer):
    Channel.objects.filter(instrument__serial="SIM-1").delete()
    assert "cannot be computed again" in exclude(engineer, result, **NOON).json()["message"]
    assert campaign.exclusions.count() == 1


def test_an_accepted_proposal_removes_the_fault_and_is_not_proposed_again(simulate, engineer):
    fault = sim.GainFault(start=MIDDAY, end=MIDDAY + timedelta(minutes=40), factor=0.85)
    sensors = (
        sim.Pyrheliometer(serial="SIM-1", responsivity=8.0),
        sim.Pyrheliometer(serial="SIM-2", responsivity=8.4, faults=(fault,)),
    )
    campaign = simulate(
        pyrheliometers(loggers=(sim.Logger(name="Simulated logger", sensors=sensors),), hours=6)
    )

    def proposed():
        return engineer.get(reverse("review-proposals", args=[current(campaign).pk])).text

    assert "% low" in proposed()
    exclude(engineer, current(campaign), proposal=0)
    rows = current(campaign).read_points()
    assert list(rows["rejected_by"] == "excluded") == list(rows["deviation_percent"] < -1)
    assert "data-proposal" not in proposed()


def test_a_soiling_step_can_be_overridden_and_restored(simulate, engineer):
    campaign = simulate(sim.rsi_campaign(seed=3, end=DAY, days=4))
    result = current(campaign)
    row = engineer.get(reverse("result-review", args=[result.pk])).context["soiling"][-1]
    url = reverse("review-step", args=[result.pk, row["cleaning"].pk])
    fields = {"instrument": row["instrument_id"], "reason": "Dust storm"}
    assert "Step" in engineer.post(url, {**fields, "step_percent": "500"}).json()["error"]

    engineer.post(url, {**fields, "step_percent": "3"})
    run_queued_jobs()
    entered = [step for step in current(campaign).data.soiling if step.entered]
    assert [(step.time, step.applied) for step in entered] == [(row["step"].time, 1.03)]
    assert current(campaign).data.factors["ghi"] > result.data.factors["ghi"]
    assert page(engineer, current(campaign)).count("Entered</span>") == 1

    engineer.post(url, fields)
    run_queued_jobs()
    assert current(campaign).data.factors == result.data.factors


def test_the_page_makes_no_query_for_each_exclusion(campaign, result, engineer):
    counts = []
    for minutes in (["01"], ["02", "03", "04"]):
        for minute in minutes:
            exclude(engineer, result, start=f"2025-06-21T12:{minute}", end=f"2025-06-21T12:{minute}:30")
        shown = current(campaign)
        with CaptureQueriesContext(connection) as queries:
            page(engineer, shown)
            engineer.get(reverse("review-data", args=[shown.pk]))
        counts.append(len(queries))
    assert counts[0] == counts[1]


def compared(client, campaign, **runs):
    response = client.get(reverse("run-compare", args=[campaign.pk]), runs)
    assert response.status_code == 200
    return response


def test_two_runs_are_compared_in_words(campaign, result, engineer, cast):
    assert "Nothing to compare" in compared(engineer, campaign).text
    exclude(engineer, result, **NOON)
    assert [topic for topic, _ in compared(engineer, campaign).context["differences"]] == ["Exclusions"]

    Cleaning.objects.create(campaign=campaign, time=MIDDAY + timedelta(hours=2))
    Day.objects.create(campaign=campaign, date=DAY - timedelta(days=1), used=False)
    Channel.objects.filter(instrument__serial="SIM-2").update(scale=1.01)
    Logger.objects.update(stamp="start")
    Participation.objects.filter(instrument__serial="SIM-1").update(stated_standing={"responsivity": 8.1})
    ids = result.run.snapshot.instrument_ids
    roles = {"instrument_ids": [ids["SIM-2"]], "reference_ids": [ids["SIM-1"]]}
    run = start_run(
        campaign=campaign, method="iso9059", **roles, settings={"min_dni": 750.0}, user=cast.engineer
    )
    run_queued_jobs()
    Run.objects.filter(pk=run.pk).update(software_version="9.9")
    response = compared(engineer, campaign, before=result.run_id, after=run.pk)
    said = {topic: " ".join(sentences) for topic, sentences in response.context["differences"]}
    for topic, words in {
        "Settings": "went from 700 to 750 W/m²",
        "Loggers and mapping": "as DNI of SIM-2: scale went from 1 to 1.01",
        "Instruments and standings": "SIM-1: responsivity (µV/(W/m²)) went from 8 to 8.1",
        "Cleanings": "Added: all instruments at 2025-06-21 14:00",
        "Exclusions": "Added: SIM-2 from 2025-06-21 12:00",
        "Days not used": "Added: 2025-06-20",
        "Software": "became 9.9",
    }.items():
        assert words in said.pop(topic)
    assert not said
    (pair,) = response.context["pairs"]
    assert pair["values"][0].change_percent == pytest.approx(100 * (1.01 * 8.1 / 8 - 1), abs=0.05)
    assert '"Excluded" now removes 30 points, and 0 before.' in pair["remarks"]


def test_a_comparison_names_files_and_survives_an_unfinished_or_unknown_run(campaign, result, engineer, cast):
    table = Import.objects.get().table
    type(table).objects.update(name="later.csv", parquet_sha256="f" * 64)
    recompute(run=result.run, user=cast.engineer)
    text = compared(engineer, campaign, before="x", after="9" * 40).text
    assert all(
        words in text
        for words in ("no such run", "Added: later.csv", f"Removed: {table.name}", "not finished")
    )
