import re
from dataclasses import replace
from datetime import UTC, date, datetime, timedelta

import pytest
from django.urls import reverse

from calibration.certificates import services
from calibration.certificates.issuing import issue
from calibration.certificates.models import Certificate, Submission
from calibration.models import Result
from calibration.services import recompute
from campaigns.jobs import run_queued_jobs
from campaigns.models import ClockResolution
from instruments.models import InstrumentModel, Responsivity, WrrFactor
from instruments.services import add_responsivity, add_wrr_factor
from radiometry import simulation as sim
from radiometry.errors import InputError
from tests.calibration.certificates import bench


def recomputed(result):
    recompute(run=result.run, user=None)
    run_queued_jobs()
    return bench.result_of(result.run.campaign, result.instrument.serial)


def with_reference(enter, **changes):
    campaign = enter(bench.comparison(replace(bench.REFERENCE, **changes), (bench.MINE,)))
    return bench.result_of(campaign, "SIM-MINE-2")


def test_a_result_that_goes_out_of_date_after_submission_is_not_issued(result, cast):
    submission = services.submit(result=result, user=cast.engineer)
    result.run.campaign.cleanings.create(time=result.data.start)
    with pytest.raises(InputError, match="out of date"):
        issue(submission=submission, user=cast.approver, address="http://testserver")
    assert not Certificate.objects.exists()

    newer = recomputed(result)
    assert "newer result" in bench.reasons_against(result)
    services.submit(result=newer, user=cast.engineer)
    assert [each.state for each in Submission.objects.all()] == ["waiting", "returned"]


def test_an_incomplete_budget_is_named_and_gives_no_draft(enter, cast, as_user):
    result, engineer = with_reference(enter, uncertainty_percent=None), as_user(cast.engineer)
    page = engineer.post(reverse("result-submit", args=[result.pk])).text
    assert "budget is incomplete. The DNI reference SIM-REF-1 has no calibration uncertainty" in page
    assert "Submit for approval" not in page
    assert not Submission.objects.exists()
    assert "A draft needs" in engineer.get(reverse("result-draft", args=[result.pk]), follow=True).text


def test_a_result_with_no_value_has_pages_that_say_so(enter, cast, as_user):
    campaign = enter(replace(bench.comparison(), skies=(sim.OVERCAST,)))
    result = bench.result_of(campaign, "SIM-MINE-2")
    for route, pk in (("result-certify", result.pk), ("campaign-certificates", campaign.pk)):
        assert "no value to certify" in as_user(cast.engineer).get(reverse(route, args=[pk])).text


def test_a_clock_warning_stands_in_the_way_until_it_is_resolved(enter, cast):
    def an_hour_off(text):
        return re.sub(r'utc_offset = "[^"]*"', 'utc_offset = "+01:00"', text)

    campaign = enter(replace(bench.comparison(tested=(bench.MINE,)), hours=24), an_hour_off)
    result = bench.result_of(campaign, "SIM-MINE-2")
    assert "A clock warning is open" in bench.reasons_against(result)
    for finding in result.data.clock_findings:
        ClockResolution.objects.create(logger=campaign.loggers.get(), kind=finding.kind, reason="Checked")
    assert "clock was queried" in bench.certify(result, cast).content.observations[-1]


def test_data_from_the_future_is_refused(result, monkeypatch):
    monkeypatch.setattr("django.utils.timezone.now", lambda: datetime(2025, 6, 21, 12, tzinfo=UTC))
    assert "in the future" in bench.reasons_against(result)


@pytest.mark.parametrize(
    ("calibrated_on", "cause"),
    [(date(2023, 6, 21), ""), (date(2023, 6, 20), "ran out on 2025-06-20"), (date(2025, 7, 1), "later than")],
)
def test_a_reference_is_valid_for_its_models_interval(enter, calibrated_on, cause):
    result = with_reference(enter, calibrated_on=calibrated_on)
    assert cause in bench.reasons_against(result)
    assert bool(cause) == bool(bench.reasons_against(result))
    InstrumentModel.objects.update(recalibration_months=36)
    assert "ran out" not in bench.reasons_against(result)


def test_an_undated_reference_is_refused_until_its_calibration_is_recorded(enter):
    result = with_reference(enter, calibrated_on=None)
    assert "has no date" in bench.reasons_against(result)
    reference = result.run.campaign.instruments().get(serial="SIM-REF-1")
    entry = Responsivity(
        instrument=reference, value=8, uncertainty_percent=0.5, calibrated_on=date(2025, 1, 1)
    )
    add_responsivity(entry=entry, user=None)
    assert bench.reasons_against(recomputed(result)) == ""


def test_a_reference_that_runs_out_during_the_measurement_is_refused(enter):
    simulated = bench.comparison(replace(bench.REFERENCE, calibrated_on=date(2023, 6, 20)), (bench.MINE,))
    campaign = enter(replace(simulated, skies=(sim.CLEAR, sim.CLEAR)))
    assert "ran out on 2025-06-20" in bench.reasons_against(bench.result_of(campaign, "SIM-MINE-2"))


def test_a_cavity_needs_a_dated_wrr_factor(enter, cast):
    cavity = sim.Cavity(serial="SIM-CAVITY", uncertainty_percent=0.3)
    simulated = replace(
        bench.comparison(),
        loggers=(
            sim.Logger(name="Simulated logger", sensors=(bench.MINE,), interval_s=5),
            sim.CavityLogger(name="Simulated cavity", cavity=cavity),
        ),
        calibrations=(sim.Calibration("iso9059", ("SIM-MINE-2",), ("SIM-CAVITY",)),),
    )
    result = Result.objects.get(run__campaign=enter(simulated))
    assert "no WRR factor" in bench.reasons_against(result)

    instrument = result.run.campaign.instruments().get(serial="SIM-CAVITY")
    day = bench.DAY - timedelta(days=200)
    factor = WrrFactor(instrument=instrument, value=1.0, comparison="Simulated comparison", determined_on=day)
    add_wrr_factor(entry=factor, user=None)
    (reference,) = bench.certify(recomputed(result), cast).content.references
    assert (reference.source_text, reference.calibrated_on) == ("Comparison Simulated comparison", str(day))
