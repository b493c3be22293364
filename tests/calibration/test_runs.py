from datetime import UTC, date, datetime

import numpy as np
import pytest
from django.db.models import ProtectedError

from calibration import services
from calibration.freshness import out_of_date
from calibration.thinning import extremes
from campaigns.jobs import run_queued_jobs
from instruments.models import Responsivity
from instruments.services import add_responsivity


def start(client, campaign, query="", **changes):
    """Sends the run form as a browser would, with the values that it opened with."""
    url = f"/campaigns/{campaign.pk}/runs/new/{query}"
    form = client.get(url).context["form"]
    values = {
        field.name: field.value()
        for field in form
        if field.value() is not None and field.value() is not False
    }
    return client.post(url, {name: value for name, value in (values | changes).items() if value is not None})


def recalibrate_reference(campaign, day, in_force_from=None):
    reference = campaign.instruments().get(serial="SIM-1")
    entry = Responsivity(instrument=reference, value=8.08, calibrated_on=day, in_force_from=in_force_from)
    add_responsivity(entry=entry, user=None)


def test_the_result_recovers_the_simulated_truth_and_says_that_it_is_simulated(result, cast, as_user):
    assert result.data.responsivity == pytest.approx(8.4, rel=5e-4)
    page = as_user(cast.technician).get(result.get_absolute_url())
    for expected in (f"{result.data.responsivity:.4f}", "8.4500", "Simulated", "Low DNI", "Cloud cover"):
        assert expected in page.text


def test_the_form_left_as_it_is_departs_from_no_default(campaign, result, cast, as_user):
    client = as_user(cast.engineer)
    assert "Waiting for a worker" in client.get(start(client, campaign).url).text
    run_queued_jobs()
    assert campaign.runs.first().results.get().document == result.document


def test_a_changed_setting_is_carried_on_the_result(campaign, cast, as_user):
    start(as_user(cast.engineer), campaign, min_dni="650", drop_stray_series=None)
    run_queued_jobs()
    departures = campaign.runs.first().results.get().data.departures
    assert {each.setting: each.value for each in departures} == {"min_dni": 650, "drop_stray_series": False}


def test_no_usable_data_names_the_filter_on_the_page(campaign, cast, as_user):
    client = as_user(cast.engineer)
    start(client, campaign, min_dni="1500")
    run_queued_jobs()
    page = client.get(campaign.runs.first().results.get().get_absolute_url())
    assert "Insufficient data" in page.text
    assert "min_dni" in page.text


def test_an_instrument_cannot_be_its_own_reference(campaign, result, cast, as_user):
    page = start(as_user(cast.engineer), campaign, references=[result.instrument_id])
    assert "SIM-2 cannot be its own reference" in page.text
    assert campaign.runs.count() == 1


def test_a_run_computes_from_what_it_froze(campaign, result, cast):
    run = services.recompute(run=result.run, user=cast.engineer)
    recalibrate_reference(campaign, date(2025, 6, 1))
    run_queued_jobs()
    frozen = run.results.get()
    assert frozen.data.responsivity == result.data.responsivity
    assert out_of_date(campaign, [frozen]) == {frozen.pk}

    fresh = services.recompute(run=run, user=cast.engineer)
    run_queued_jobs()
    assert fresh.results.get().data.responsivity == pytest.approx(
        result.data.responsivity * 8.08 / 8.0, rel=2e-4
    )


def test_a_calibration_after_the_measurements_changes_nothing(campaign, result):
    recalibrate_reference(campaign, date(2025, 7, 1))
    assert out_of_date(campaign, [result]) == set()


def test_a_calibration_during_the_campaign_holds_from_its_moment_on(campaign, result, cast):
    noon = datetime(2025, 6, 21, 12, tzinfo=UTC)
    recalibrate_reference(campaign, noon.date(), noon)
    run = services.recompute(run=result.run, user=cast.engineer)
    run_queued_jobs()
    for series in run.results.get().data.series_table:
        assert series.responsivity == pytest.approx(8.4 * (1.01 if series.start >= noon else 1), rel=2e-3)


def test_an_instruments_own_later_calibration_does_not_outdate_its_result(campaign, result):
    noon = datetime(2025, 6, 21, 12, tzinfo=UTC)
    add_responsivity(
        entry=Responsivity(instrument=result.instrument, value=8.4, in_force_from=noon), user=None
    )
    assert out_of_date(campaign, [result]) == set()
    earlier = Responsivity(instrument=result.instrument, value=8.3, calibrated_on=date(2025, 6, 1))
    add_responsivity(entry=earlier, user=None)
    assert out_of_date(campaign, [result]) == {result.pk}


def test_what_a_run_rests_on_cannot_be_deleted(campaign, result):
    campaign.imports.all().delete()
    for record in (result.run.tables.first(), result.instrument, campaign):
        with pytest.raises(ProtectedError):
            record.delete()


def test_thinning_keeps_the_outliers():
    values = np.random.default_rng(1).normal(size=100_000)
    values[[17, 55_555]], values[3] = (40, -40), np.nan
    rows = extremes(values, 500)
    assert len(rows) <= 500
    assert {17, 55_555} <= set(rows)


def test_a_page_left_open_cannot_put_its_settings_back_over_a_newer_result(result, cast, as_user):
    services.recompute(run=result.run, user=None, changed_settings={"scale": "SI"})
    run_queued_jobs()
    client = as_user(cast.engineer)
    again = client.post(f"/runs/{result.run_id}/recompute/", {"only_current": "1"}, follow=True)
    stated = client.post(f"/results/{result.pk}/state/", {"stated_value": "series_mean"}, follow=True)
    assert "Nothing was recomputed" in again.text
    assert "Choose the value to state there" in stated.text
    assert result.run.campaign.runs.count() == 2
