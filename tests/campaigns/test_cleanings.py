from datetime import UTC, datetime, timedelta

import pytest
from django.db import IntegrityError
from django.urls import reverse
from django.utils import timezone

from accounts import audit
from campaigns.models import Site
from campaigns.services import cleanings
from campaigns.snapshot import take_snapshot
from radiometry.errors import InputError
from radiometry.quantities import Quantity
from radiometry.screening.soiling import soiling_steps
from radiometry.settings import Settings

TEN = datetime(2025, 6, 21, 10, tzinfo=UTC)
HOUR = timedelta(hours=1)


@pytest.fixture
def pair(campaign):
    return list(campaign.instruments().order_by("serial"))


def standing(campaign):
    return list(cleanings.logged_cleanings(campaign).values_list("time", "instrument"))


def applied_steps(campaign, key):
    """The entered steps, as the soiling correction itself reads them."""
    measurements = take_snapshot(campaign).measurements()
    described = measurements.campaign
    signals = {(key, Quantity.DNI): measurements.signal_of(*described.channels_of(key)[0])}
    return [step.applied for step in soiling_steps(described, key, signals, Settings()) if step.entered]


def test_a_double_tap_logs_one_cleaning_and_undo_keeps_it_on_file(campaign, cast, as_user, pair):
    client, url = as_user(cast.technician), reverse("campaign-clean", args=[campaign.pk])
    for _ in range(2):
        page = client.post(url, {"instrument": pair[0].pk}, follow=True)
    cleaning = campaign.cleanings.get()
    assert (cleaning.instrument, cleaning.created_by) == (pair[0], cast.technician)
    assert abs(timezone.now() - cleaning.time) < timedelta(minutes=1)
    undo = reverse("cleaning-undo", args=[cleaning.pk])
    assert undo in page.text

    assert "Only your own" in as_user(cast.engineer).post(undo, follow=True).text
    client.post(undo)
    assert standing(campaign) == []
    assert "logged by mistake" in client.get(reverse("campaign-logbook", args=[campaign.pk])).text
    client.post(url, {"instrument": ""})
    assert [instrument for _, instrument in standing(campaign)] == [None]


def test_undo_without_a_reason_ends_after_a_while(campaign, cast):
    cleaning, _ = cleanings.record_cleaning(campaign=campaign, user=cast.technician)
    cleaning.created_at -= HOUR
    with pytest.raises(InputError, match="Withdraw it with a reason"):
        cleanings.undo_cleaning(cleaning=cleaning, user=cast.technician)


def test_an_unknown_instrument_never_counts_as_all(campaign, cast, as_user):
    url = reverse("campaign-clean", args=[campaign.pk])
    assert (
        "Nothing was logged" in as_user(cast.technician).post(url, {"instrument": "9" * 30}, follow=True).text
    )
    assert standing(campaign) == []


@pytest.mark.parametrize(
    ("entered", "outcome"),
    [
        ("2025-06-21T12:00", TEN),
        ("2025-01-21T11:00", TEN.replace(month=1)),
        ("2025-10-26T02:30:00+01:00", datetime(2025, 10, 26, 1, 30, tzinfo=UTC)),
        ("2025-10-26T02:30", '<option value="2025-10-26T02:30:00+01:00">'),
        ("2025-03-30T02:30", "There was no 02:30"),
        ("9999-12-31T23:59", "lies in the future"),
        ("0001-01-01T00:00", "Check the year"),
        ("2025-06-21", "time of day"),
        ("noon", "Give a date and a time"),
    ],
)
def test_an_earlier_cleaning_is_entered_in_the_sites_zone(cast, as_user, entered, outcome):
    site = Site.objects.create(name="Roof", latitude=37, longitude=-2, altitude=0, timezone="Europe/Madrid")
    campaign = site.campaigns.create(name="Summer time")
    page = as_user(cast.technician).post(
        reverse("campaign-cleaning-add", args=[campaign.pk]), {"time": entered}
    )
    if isinstance(outcome, datetime):
        assert standing(campaign) == [(outcome, None)]
    else:
        assert outcome in page.text
        assert "Time (Europe/Madrid)" in page.text
        assert standing(campaign) == []


def test_button_cleanings_follow_the_presses_and_leave_those_of_people_alone(campaign, cast, pair):
    cleanings.record_cleaning(campaign=campaign, time=TEN - HOUR, user=cast.technician)
    presses = [(TEN, None), (TEN, None), (TEN + 3 * HOUR, pair[0].pk)]
    for _ in range(2):
        cleanings.record_button_presses(campaign=campaign, presses=presses)
    assert standing(campaign) == [(TEN - HOUR, None), *presses[1:]]
    assert audit.records_of(campaign).filter(action__contains="cleaning button").count() == 1

    cleanings.record_button_presses(campaign=campaign, presses=[(TEN + HOUR, None)])
    assert standing(campaign) == [(TEN - HOUR, None), (TEN + HOUR, None)]
    assert "no longer in the data" in campaign.cleanings.get(time=TEN).withdrawal_reason
    cleanings.record_button_presses(campaign=campaign, presses=presses)
    assert standing(campaign) == [(TEN - HOUR, None), *presses[1:]]


def test_a_press_that_a_person_withdrew_stays_withdrawn_after_a_small_clock_correction(campaign, cast):
    cleanings.record_button_presses(campaign=campaign, presses=[(TEN, None)])
    cleanings.withdraw_cleaning(cleaning=campaign.cleanings.get(), reason="A test", user=cast.technician)
    for time in (TEN, TEN + timedelta(seconds=27)):
        cleanings.record_button_presses(campaign=campaign, presses=[(time, None)])
    assert standing(campaign) == []


def test_the_database_refuses_a_second_cleaning_for_one_press(campaign):
    campaign.cleanings.create(time=TEN, from_button=True)
    with pytest.raises(IntegrityError):
        campaign.cleanings.create(time=TEN, from_button=True)


def test_a_step_holds_for_one_reference_and_is_replaced_or_removed_on_file(campaign, cast, pair):
    cleaning, _ = cleanings.record_cleaning(campaign=campaign, time=TEN, user=cast.technician)

    def enter(step, of=cleaning):
        return cleanings.enter_step(
            cleaning=of, instrument=pair[0], step=step, reason="Dust", user=cast.engineer
        )

    first = enter(1.01)
    assert (applied_steps(campaign, "SIM-1"), applied_steps(campaign, "SIM-2")) == ([1.01], [])
    enter(1.02, of=first)
    assert applied_steps(campaign, "SIM-1") == [1.02]
    enter(None)
    assert applied_steps(campaign, "SIM-1") == []
    assert list(cleaning.steps.values_list("step", flat=True)) == [1.01, 1.02]
    for impossible in (12, float("nan")):
        with pytest.raises(InputError, match="after over before"):
            enter(impossible)

    enter(1.03)
    cleanings.withdraw_cleaning(cleaning=cleaning, reason="Wrong day", user=cast.technician)
    assert take_snapshot(campaign).campaign.cleanings == []


def test_overriding_a_campaign_files_step_leaves_it_for_the_other_reference(campaign, cast, pair):
    stated = campaign.cleanings.create(time=TEN, step=1.01)
    cleanings.enter_step(cleaning=stated, instrument=pair[0], step=1.02, reason="Dust", user=cast.engineer)
    assert (applied_steps(campaign, "SIM-1"), applied_steps(campaign, "SIM-2")) == ([1.02], [1.01])
    assert standing(campaign) == [(TEN, None)]
