from datetime import UTC, datetime

import numpy as np
import pytest
from django.urls import reverse

from calibration.services import recompute
from campaigns.jobs import run_queued_jobs
from campaigns.models import ClockCorrection, JobState
from campaigns.services.clock_warnings import open_warnings, still_open
from campaigns.services.survey import request_survey
from campaigns.snapshot import take_snapshot
from campaigns.todo.logbook import logbook_todos
from radiometry.screening.findings import ClockFinding


def times_s(campaign):
    measurements = take_snapshot(campaign).measurements()
    return measurements.timeline(measurements.campaign.sources[0]).signals[0].times_ns / 1e9


def at(hour):
    return datetime(2025, 6, 21, hour, tzinfo=UTC)


@pytest.fixture
def deviate(campaign, cast, as_user):
    """Logs that the logger was 27 s ahead at 14:00 UTC."""
    client, url = as_user(cast.technician), reverse("campaign-entry-add", args=[campaign.pk])
    usual = {"kind": "clock_deviation", "time": at(14).isoformat(), "logger": campaign.loggers.get().pk}
    usual |= {"seconds": 27, "direction": 1, "mending": "constant"}
    return lambda **fields: client.post(url, usual | fields, follow=True)


@pytest.fixture
def misdeclared(campaign, cast):
    """The logger's offset is declared three hours too far east, and both screening and result say so."""
    true_s, logger = times_s(campaign), campaign.loggers.get()
    logger.clock = f"+{logger.zone.utcoffset(None).seconds // 3600 + 3:02}:00"
    logger.save()
    request_survey(campaign)
    recompute(run=campaign.runs.get(), user=cast.engineer)
    run_queued_jobs()
    assert campaign.runs.first().results.get().data.clock_findings
    return true_s


@pytest.mark.parametrize(("direction", "words", "shift_s"), [(1, "27 s ahead", -27), (-1, "27 s behind", 27)])
def test_a_clock_that_is_ahead_has_its_stamps_moved_earlier(campaign, deviate, direction, words, shift_s):
    before_s = times_s(campaign)
    deviate(direction=direction)
    assert f"was {words}" in deviate(direction=direction).text  # the second tap adds nothing
    assert np.all(times_s(campaign) - before_s == shift_s)
    assert campaign.surveys.first().state == JobState.QUEUED


@pytest.mark.parametrize(("clock_was_set", "afterwards_s"), [(True, 0), (False, -27)])
def test_a_drift_grows_from_when_the_clock_was_right(campaign, deviate, clock_was_set, afterwards_s):
    shown_s = times_s(campaign)
    deviate(mending="drift", since=at(10).isoformat(), clock_was_set=clock_was_set)
    right_s, found_s = at(10).timestamp(), at(14).timestamp()
    true_s = np.where(
        shown_s > found_s + 27,
        shown_s + afterwards_s,
        np.minimum(shown_s, right_s + (shown_s - right_s) / (1 + 27 / (found_s - right_s))),
    )
    np.testing.assert_allclose(times_s(campaign), true_s, rtol=0, atol=1e-3)


def test_withdrawing_the_entry_restores_the_stamps(campaign, deviate, cast, as_user):
    before_s, client = times_s(campaign), as_user(cast.technician)
    deviate(mending="drift", since=at(10).isoformat())
    client.post(reverse("log-entry-withdraw", args=[campaign.log_entries.get().pk]), {"reason": "Misread"})
    assert np.array_equal(times_s(campaign), before_s)
    assert client.get(reverse("campaign-clocks", args=[campaign.pk])).text.count("Misread") == 2


def test_two_entries_never_correct_the_same_hours(campaign, deviate):
    deviate(clock_was_set=True)
    later = {"time": at(16).isoformat(), "seconds": 30}
    assert "the two would add up" in deviate(**later).text
    assert campaign.log_entries.count() == 1
    deviate(**later, mending="drift", since=at(14).isoformat(), clock_was_set=True)
    assert ClockCorrection.objects.count() == 2


def test_a_deviation_can_be_noted_without_a_correction(campaign, deviate):
    assert "say when the clock was last right" in deviate(mending="drift").text
    assert "before the deviation was found" in deviate(since=at(15).isoformat()).text
    assert "The stamps are not corrected" in deviate(mending="none").text
    assert not ClockCorrection.objects.exists()


def test_a_proposed_correction_is_applied_once_and_mends_the_clock(campaign, misdeclared, cast, as_user):
    (warning,) = open_warnings(campaign)
    assert [todo.urgent for todo in logbook_todos(campaign, cast.technician)] == [True]
    client, url = as_user(cast.technician), reverse("campaign-clock-apply", args=[campaign.pk])
    page = client.get(reverse("campaign-clocks", args=[campaign.pk])).text
    assert "Apply this correction" in page
    assert "Resolve with a reason" not in page
    client.post(url, {"warning": warning.key})
    assert "Nothing was changed" in client.post(url, {"warning": warning.key}, follow=True).text
    assert np.array_equal(times_s(campaign), misdeclared)

    progress = reverse("campaign-clocks-progress", args=[campaign.pk])
    assert "HX-Refresh" not in client.get(progress)
    run_queued_jobs()
    assert "HX-Refresh" in client.get(progress)
    assert [(each.is_current, each.correction) for each in open_warnings(campaign)] == [(False, None)]
    assert list(logbook_todos(campaign, cast.technician)) == []
    recompute(run=campaign.runs.first(), user=cast.engineer)
    run_queued_jobs()
    assert open_warnings(campaign) == []


def test_a_resolution_needs_a_reason_and_covers_only_that_fault(campaign, misdeclared, cast, as_user):
    (warning,) = open_warnings(campaign)
    client, url = as_user(cast.engineer), reverse("campaign-clock-resolve", args=[campaign.pk])
    assert "Say why" in client.post(url, {"warning": warning.key}, follow=True).text
    assert "A wall" in client.post(url, {"warning": warning.key, "reason": "A wall"}, follow=True).text
    assert open_warnings(campaign) == []
    another = ClockFinding(**warning.finding.model_dump() | {"shift_seconds": -3600})
    assert still_open(campaign, [warning.finding, another]) == [another]

    resolution = warning.logger.clock_resolutions.get()
    client.post(reverse("clock-resolution-withdraw", args=[resolution.pk]), {"reason": "No wall"})
    assert open_warnings(campaign) == [warning]
