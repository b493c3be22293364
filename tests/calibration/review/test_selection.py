"""A selection is checked by what the calculation itself rejects afterwards."""

from dataclasses import replace

import numpy as np
import pytest
from matplotlib.path import Path

from calibration.models import Result
from calibration.review import drawing
from calibration.review.recomputing import newest_result
from calibration.review.selection import inside
from radiometry import simulation as sim
from tests.calibration.review.bench import DAY, NOON, box, current, exclude, plotted, preview, pyrheliometers
from tests.shared import shared_path

EVERYWHERE = (-1e9, 1e9)
REFERENCE = sim.Pyrheliometer(serial="SIM-1", responsivity=8.0)
TESTED = sim.Pyrheliometer(serial="SIM-2", responsivity=8.4)


def two_loggers(reference, tested, hours=2):
    of_reference = sim.Logger(name="Simulated A", sensors=(REFERENCE,), **reference)
    return pyrheliometers(
        loggers=(of_reference, sim.Logger(name="Simulated B", sensors=(TESTED,), **tested)), hours=hours
    )


def cavity(stamp_after_closed_phase):
    logger = sim.CavityLogger(
        name="Simulated A",
        cavity=sim.Cavity(serial="SIM-1"),
        stamp_after_closed_phase=stamp_after_closed_phase,
    )
    fast = sim.Logger(name="Simulated B", sensors=(TESTED,), interval_s=1, stamp="instant")
    simulated = pyrheliometers(loggers=(logger, fast), hours=2)
    settings = {"cavity_stamp": "end_of_closed"} if stamp_after_closed_phase else {}
    return replace(simulated, calibrations=(replace(simulated.calibrations[0], settings=settings),))


INSTANT = {"stamp": "instant"}
LOGGERS = {
    "one logger": lambda: pyrheliometers(hours=2),
    "means out of phase": lambda: two_loggers({}, {"clock_lag_s": 17}),
    "instants out of phase": lambda: two_loggers(INSTANT, {**INSTANT, "clock_lag_s": 17}),
    "instants beside means": lambda: two_loggers({}, {**INSTANT, "clock_lag_s": 17}),
    "fast instants in means": lambda: two_loggers({}, {**INSTANT, "interval_s": 2}),
    "fast means astride means": lambda: two_loggers({}, {"interval_s": 10, "clock_lag_s": 3}),
    "fast instants around instants": lambda: two_loggers(INSTANT, {**INSTANT, "interval_s": 1}),
    "a fast reference": lambda: two_loggers({**INSTANT, "interval_s": 2}, {}),
    "a cavity": lambda: cavity(False),
    "a cavity stamped late": lambda: cavity(True),
    "ten-minute means": lambda: sim.rsi_campaign(seed=1, end=DAY, days=2),
    "shade cycles": lambda: sim.shade_campaign(seed=1, end=DAY, days=1, hours=2),
}


def rows_of(result):
    points = result.read_points()
    return points[points["component"] == points["component"].iloc[0]].reset_index(drop=True)


def deviation(rows):
    return 100 * (rows["test_w_m2"].astype(float) / rows["reference_w_m2"].astype(float) - 1)


@pytest.mark.parametrize("loggers", LOGGERS)
def test_exactly_the_selected_points_are_excluded(loggers, simulate, engineer, cast):
    campaign = simulate(LOGGERS[loggers]())
    result = current(campaign)
    before = rows_of(result)
    level = float(deviation(before).median()) + 1e-7
    chosen = deviation(before) > level  # noise decides, so most have an unselected neighbour
    assert (chosen != chosen.shift()).sum() > 8
    ids = result.run.snapshot.instrument_ids
    for scope in (result.instrument_id, ids[result.run.calibration.references[0]], "all"):
        pick = {"shapes": [box("deviation", EVERYWHERE, (level, 1e9))], "scope": f"{scope}:all"}
        summary = preview(engineer, result, **pick).json()["summary"]
        assert f"<strong>{chosen.sum()} points" in summary
        assert "also reaches" not in summary
        done = exclude(engineer, result, **pick).json()
        assert list(rows_of(current(campaign))["rejected_by"] == "excluded") == list(chosen), scope
        engineer.post(done["undo"], {"reason": "Next scope"})


def test_neighbours_that_share_samples_are_counted_beforehand(simulate, engineer):
    # Readings 4 s apart stand for ±5 s of the faster channel, so their windows overlap.
    campaign = simulate(two_loggers({**INSTANT, "interval_s": 4}, {**INSTANT, "interval_s": 1}, hours=1))
    result = current(campaign)
    pick = {"shapes": [box("deviation", (399, 401), EVERYWHERE)]}
    summary = preview(engineer, result, **pick).json()["summary"]
    exclude(engineer, result, **pick)
    lost = (rows_of(current(campaign))["rejected_by"] == "excluded").sum()
    assert lost > 1
    assert "<strong>1 point</strong>" in summary
    assert f"also reaches {lost - 1} unselected" in summary


def test_a_selection_takes_points_that_were_thinned_away_and_merges_them(simulate, engineer):
    campaign = simulate(two_loggers({"interval_s": 1}, {"interval_s": 1}))
    result = current(campaign)
    traces = plotted(engineer, result)["panels"]["deviation"]["data"]
    assert sum(len(trace["rows"]) for trace in traces) <= drawing._MOST_IN_TIME
    exclude(engineer, result, shapes=[box("deviation", (999.5, 5999.5), EVERYWHERE)])
    assert (rows_of(current(campaign))["rejected_by"] == "excluded").sum() == 5000
    assert len(campaign.exclusions.get().periods) == 1


def test_a_selection_keeps_to_the_day_and_the_filters_in_view(simulate, engineer):
    result = current(simulate(pyrheliometers(skies=(sim.CLEAR, sim.BROKEN_CLOUD))))
    rows = rows_of(result)
    wanted = (rows["time"].dt.date == DAY) & rows["rejected_by"].notna() & np.isfinite(deviation(rows))
    shape = box("by_zenith", EVERYWHERE, EVERYWHERE, view="day=2025-06-21&hide=used")
    summary = preview(engineer, result, shapes=[shape]).json()["summary"]
    assert 0 < wanted.sum() < len(rows) / 2
    assert f"<strong>{wanted.sum()} points</strong>, 0 of them" in summary


def test_points_beyond_the_scale_are_selected_where_they_are_drawn(campaign, result, engineer):
    view = {"deviation.y": "-1,0"}
    panel = plotted(engineer, result, **view)["panels"]["deviation"]
    shape = box("deviation", EVERYWHERE, (panel["scale"][1], 0), view="deviation.y=-1,0")
    above = (deviation(rows_of(result)) > panel["scale"][1]).sum()
    assert f"{above} above" in panel["note"]
    assert f"<strong>{above} points" in preview(engineer, result, shapes=[shape]).json()["summary"]


def test_a_typed_range_is_on_the_clock_of_the_site(campaign, engineer):
    campaign.site.timezone = "Europe/Madrid"
    campaign.site.save()
    exclude(engineer, current(campaign), **NOON)
    assert campaign.exclusions.get().periods == [["2025-06-21T10:00:00+00:00", "2025-06-21T10:30:00+00:00"]]
    assert (rows_of(current(campaign))["rejected_by"] == "excluded").sum() == 30


@pytest.mark.parametrize("seed", range(5))
def test_the_lasso_agrees_with_matplotlib(seed):
    generator = np.random.default_rng(seed)
    corners, points = generator.random((12, 2)), generator.random((3000, 2))
    assert list(inside(*points.T, corners)) == list(Path(corners).contains_points(points))


@pytest.mark.parametrize(
    ("pick", "words"),
    [
        ({}, "both a start and an end"),
        ({"start": NOON["end"], "end": NOON["start"]}, "end lies before"),
        ({"start": "0001-01-01T00:00", "end": "9999-01-01T00:00"}, "between the years"),
        ({**NOON, "scope": "999:dni"}, "from the list"),
        ({**NOON, "reason": "  "}, "Give a reason"),
        ({**NOON, "reason": "a\0b"}, "plain text"),
        ({"proposal": 40}, "no such proposal"),
        ({"shapes": [box("nowhere", (0, 1), (0, 1))]}, "another plot"),
        ({"shapes": [box("deviation", (0, float("nan")), (0, 1))]}, "cannot be read"),
        ({"shapes": [box("deviation", (-9, -8), (0, 1))]}, "No point"),
    ],
)
def test_a_faulty_selection_is_refused_and_stores_nothing(pick, words, campaign, result, engineer):
    response = exclude(engineer, result, **pick)
    assert response.status_code == 400
    assert words in response.json()["error"]
    assert (campaign.exclusions.count(), campaign.runs.count()) == (0, 1)


@pytest.mark.parametrize(
    "case", ["davos-faulty-day", "lyngby-pyranometer", "los-angeles-rsr", "golden-li200"]
)
def test_exactly_the_selected_points_of_a_real_campaign_are_excluded(case, load, engineer):
    campaign = load(shared_path(f"cases/{case}/campaign.toml"))
    for result in list(Result.objects.current()):
        assert plotted(engineer, result)["shown"]
        before = rows_of(result)
        level = float(deviation(before)[before["rejected_by"].isna()].quantile(0.8)) + 1e-7
        chosen = (deviation(before) > level) & np.isfinite(deviation(before))
        done = exclude(engineer, result, shapes=[box("deviation", EVERYWHERE, (level, 1e9))]).json()
        assert list(rows_of(newest_result(result))["rejected_by"] == "excluded") == list(chosen)
        engineer.post(done["undo"], {"reason": "Next result"})
    assert campaign.exclusions.exists()
