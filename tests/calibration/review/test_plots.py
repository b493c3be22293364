from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pytest
from django.urls import reverse

from calibration.review.time_axis import TimeAxis
from calibration.services import start_run
from calibration.thinning import spread
from campaigns.jobs import run_queued_jobs
from campaigns.models import Campaign, Cleaning, LogEntry
from radiometry import simulation as sim
from radiometry.arrays import HOUR_NS, MINUTE_NS, to_ns
from tests.calibration.review.bench import DAY, NOON, current, exclude, page, plotted, pyrheliometers

MIDDAY = datetime(2025, 6, 21, 12, tzinfo=UTC)
SCATTERPLOTS = ("comparison", "by_zenith", "by_irradiance", "by_temperature")


def drawn(data, panel, column):
    traces = data["panels"][panel]["data"]
    return [data["table"][column][row] for trace in traces for row in trace.get("rows", [])]


def with_fault(*faults, interval_s=60, **options):
    sensors = (
        sim.Pyrheliometer(serial="SIM-1", responsivity=8.0),
        sim.Pyrheliometer(serial="SIM-2", responsivity=8.4, faults=faults),
    )
    logger = sim.Logger(name="Simulated logger", sensors=sensors, weather=sim.WEATHER, interval_s=interval_s)
    return pyrheliometers(loggers=(logger,), **options)


@pytest.mark.parametrize("seed", range(3))
def test_every_point_left_out_has_one_of_its_kind_close_by(seed):
    generator = np.random.default_rng(seed)
    x, y = generator.random(20_000), np.clip(0.5 + 0.02 * generator.standard_cauchy(20_000), 0, 1)
    kinds = (generator.random(20_000) < 0.01).astype(np.int64)
    kept = spread(x, y, kinds, 1000, (500, 120))
    assert len(kept) < 2000
    for row in range(0, 20_000, 7):
        alike = kept[kinds[kept] == kinds[row]]
        assert np.maximum(abs(x[alike] - x[row]), abs(y[alike] - y[row])).min() <= 1 / 30


def test_one_bad_second_shows_in_every_plot_and_zooming_brings_every_point(simulate, engineer):
    fault = sim.GainFault(start=MIDDAY, end=MIDDAY + timedelta(seconds=1), factor=0.9)
    result = current(simulate(with_fault(fault, interval_s=1)))
    data = plotted(engineer, result)
    assert data["thinned"]
    for panel in ("irradiance", "deviation", *SCATTERPLOTS):
        assert min(drawn(data, panel, "deviation")) < -2, panel  # the thermopile smooths it
    close = plotted(engineer, result, **{"from": "2025-06-21T12:00:00Z", "to": "2025-06-21T12:10:00Z"})
    assert not close["thinned"]
    assert len(drawn(close, "deviation", "time_ms")) == 600


def test_the_default_scale_shows_a_fault_although_low_sun_is_wild(simulate, engineer):
    fault = sim.GainFault(start=MIDDAY, end=MIDDAY + timedelta(minutes=70), factor=0.85)
    result = current(simulate(with_fault(fault, hours=24, skies=(sim.BROKEN_CLOUD, sim.CLEAR))))
    assert result.read_points()["deviation_percent"].abs().max() > 100
    low, high = plotted(engineer, result)["panels"]["deviation"]["scale"]
    assert -25 < low < -15
    assert high < 10


def test_nights_are_folded_and_ticks_follow_the_clock_across_daylight_saving():
    mornings = [to_ns(datetime(2025, 3, day, 8, tzinfo=UTC)) for day in (29, 30)]
    times_ns = np.concatenate([np.arange(start, start + 4 * HOUR_NS + 1, MINUTE_NS) for start in mornings])
    axis = TimeAxis(times_ns, ZoneInfo("Europe/Zurich"))
    first, last = axis.positions(times_ns[[0, -1]])
    assert last - first == 8 * 3600 + 20 * 60
    layout = axis.layout((first, last))
    labels = dict(zip(layout["tickvals"], layout["ticktext"], strict=True))
    assert (labels[first], labels[last]) == ("09:00<br>29 Mar 2025", "14:00")


def test_the_filter_timeline_gives_the_shares_of_the_result(result, engineer):
    data, account = plotted(engineer, result), result.data.components["dni"]
    labels = [each["text"] for each in data["panels"]["filters"]["layout"]["annotations"]]
    assert labels[1:] == [f"{each.title} · {each.percent:.1f} %" for each in account.filters if each.removed]
    marks = [
        (trace["marker"]["color"], trace["marker"]["symbol"]) for trace in data["panels"]["deviation"]["data"]
    ]
    assert len({colour for colour, _ in marks}) == len({symbol for _, symbol in marks}) == len(marks) > 1


def test_an_rsi_shows_each_component_at_each_stage(simulate, engineer):
    result = current(simulate(sim.rsi_campaign(seed=1, end=DAY, days=2)))
    for component, account in result.data.components.items():
        for stage, agreement in account.agreement.items():
            hidden = ",".join(each.name for each in account.filters)
            data = plotted(engineer, result, component=component.value, stage=stage, hide=hidden)
            bias = np.mean(drawn(data, "deviation", "test")) - np.mean(drawn(data, "deviation", "reference"))
            assert bias == pytest.approx(agreement.bias_w_m2, abs=0.01)
    assert (data["components"], data["stages"]) == (["ghi", "dni", "dhi"], ["raw", "corrected", "calibrated"])


@pytest.mark.parametrize("method", ["iso9846-alternating", "modified-shade"])
def test_a_shade_method_shows_its_shaded_points_too(method, simulate, engineer):
    result = current(simulate(sim.shade_campaign(seed=1, end=DAY, method=method, days=1, hours=2)))
    data = plotted(engineer, result)
    assert len(drawn(data, "signal", "signal")) == len(result.read_points())
    assert 0 < len(drawn(data, "deviation", "signal")) < len(result.read_points()) / 2
    assert "Responsivity" in page(engineer, result)


def test_the_daily_switches_of_a_shade_are_not_proposed_as_shadows(simulate, engineer):
    result = current(simulate(sim.shade_campaign(seed=1, end=DAY)))
    assert "No stray series" in engineer.get(reverse("review-proposals", args=[result.pk])).text


def test_a_result_with_insufficient_data_shows_its_points_and_why(campaign, result, engineer, cast):
    ids = result.run.snapshot.instrument_ids
    roles = {"instrument_ids": [ids["SIM-2"]], "reference_ids": [ids["SIM-1"]]}
    start_run(campaign=campaign, method="iso9059", **roles, settings={"min_dni": 1300.0}, user=cast.engineer)
    run_queued_jobs()
    assert "Insufficient data" in page(engineer, current(campaign))
    assert len(drawn(plotted(engineer, current(campaign)), "deviation", "deviation")) > 500


def test_a_result_without_points_says_so(result, engineer):
    type(result).objects.update(points="")
    assert "No points to show" in page(engineer, result)
    assert plotted(engineer, result) == {"panels": {}}
    assert engineer.get(reverse("review-proposals", args=[result.pk])).status_code == 200
    assert exclude(engineer, result, **NOON).status_code == 400


def test_records_lie_on_the_time_axis_as_plain_text(campaign, result, engineer):
    words = "<a href=x>crane</a> %{x}"
    LogEntry.objects.create(campaign=campaign, kind="site_event", time=MIDDAY, note=words)
    Cleaning.objects.create(campaign=campaign, time=MIDDAY + timedelta(hours=1))
    Cleaning.objects.create(campaign=campaign, time=MIDDAY, withdrawn_at=MIDDAY)
    exclude(engineer, result, reason=words, **NOON)
    data = plotted(engineer, current(campaign))
    entry, cleaning, exclusion = (each for each in data["panels"]["records"]["data"] if "text" in each)
    assert cleaning["x"] == pytest.approx([entry["x"][0] + 3600])
    assert exclusion["x"] == entry["x"]
    for text in (entry["text"][0], exclusion["text"][0], data["legend"], page(engineer, current(campaign))):
        assert "&gt;crane&lt;" in text
        assert ">crane<" not in text


def test_an_odd_address_still_gives_plots(result, engineer):
    for view in (
        {"day": "yesterday", "component": "\0", "stage": "raw", "deviation.y": "nan,1", "by_zenith.x": "3"},
        {"day": "9999-12-31"},
        {"day": "2020-01-01"},
        {"from": "1900-01-02T00:00Z", "to": "2199-01-01T00:00Z"},
        {"from": "2025-06-21T12:00:00Z", "to": "2025-06-21T12:00:00.001Z"},
        {"from": "2025-06-21T12:00", "to": "0001-01-01T00:00+01:00"},
        {"hide": "used,min_dni", "deviation.y": "-1e11,1e11", "by_zenith.x": "0,1e-8"},
    ):
        low, high = plotted(engineer, result, **view)["span"]
        assert low < high


def test_the_review_step_opens_a_result_or_says_what_to_do(campaign, result, engineer):
    assert engineer.get(reverse("campaign-review", args=[campaign.pk])).url == f"/results/{result.pk}/review/"
    empty = Campaign.objects.create(name="Empty", site=campaign.site)
    assert "Upload a logger" in engineer.get(reverse("campaign-review", args=[empty.pk])).text
