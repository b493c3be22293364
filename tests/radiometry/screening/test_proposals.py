from dataclasses import replace
from datetime import UTC, date, datetime, timedelta

import pytest

from radiometry import simulation as sim
from radiometry.campaign.file import measurements_beside, read_campaign
from radiometry.screening.proposals import propose_exclusions
from tests.radiometry.builders import at, bench, logger, measured, outcome_of, real_case, simulated_bench

BEAM = sim.Pyrheliometer(serial="SIM-1", responsivity=8.0)
DIFFUSE = sim.Pyranometer(serial="SIM-2", responsivity=9.0, shade=True)
BENCHES = {
    "iso9059": (sim.Pyrheliometer(serial="SIM-3", responsivity=8.4), BEAM),
    "iso9846-continuous": (
        sim.Pyranometer(
            serial="SIM-3", responsivity=8.4, cosine_error_percent=-2, tilt_deg=0.3, tilt_azimuth_deg=270
        ),
        BEAM,
        DIFFUSE,
    ),
    "rsi-vigking": (
        sim.Rsi(serial="SIM-3", ghi_factor=1.02, dhi_factor=1.03, wander_percent=0.3),
        BEAM,
        DIFFUSE,
    ),
}
SKIES = (sim.CLEAR, sim.BROKEN_CLOUD, sim.HAZY, sim.CLEAR)  # 9 to 12 June


def proposals_for(outcome):
    return propose_exclusions(outcome, UTC)


def simulated_proposals(folder, method, *faults):
    tested, *references = BENCHES[method]
    measurements = simulated_bench(folder, (replace(tested, faults=faults), *references), method, SKIES)
    return proposals_for(outcome_of(measurements))


def accepted(proposals):
    return [each.model_dump(include={"instrument", "quantity", "periods", "reason"}) for each in proposals]


def covers(proposal, time):
    return any(start <= time <= end for start, end in proposal.periods)


@pytest.mark.parametrize("drop", [True, False])
def test_accepting_the_proposals_mends_the_real_faulty_day(drop):
    settings = {"drop_stray_series": drop}
    morning, afternoon = proposals = proposals_for(outcome_of(real_case("davos-faulty-day", settings)))
    assert (morning.kind, afternoon.kind) == ("dew", "stray_series")
    assert afternoon.size_percent == pytest.approx(-15, abs=0.5)
    assert covers(morning, datetime(2025, 10, 10, 8, tzinfo=UTC))
    mended = outcome_of(real_case("davos-faulty-day", settings, exclusions=accepted(proposals)))
    assert mended.result.responsivity == pytest.approx(8.090, abs=0.001)
    assert (mended.points.rejected_by == "excluded").sum() == morning.points + afternoon.points
    assert proposals_for(mended) == []


@pytest.mark.parametrize("name", ["davos-pyrheliometer", "lyngby-pyranometer", "los-angeles-rsr"])
def test_a_clean_real_campaign_gets_none(name):
    assert proposals_for(outcome_of(real_case(name))) == []


def test_points_stored_in_single_precision_give_the_same():
    outcome = outcome_of(real_case("davos-faulty-day"))
    types = dict.fromkeys(outcome.points.select_dtypes("float64"), "float32")
    types |= dict.fromkeys(["time", "start", "end"], "datetime64[us, UTC]") | {"rejected_by": "str"}
    stored = replace(outcome, points=outcome.points.astype(types))
    assert accepted(proposals_for(stored)) == accepted(proposals_for(outcome))


@pytest.mark.parametrize("method", BENCHES)
def test_each_simulated_fault_is_found_and_nothing_else(tmp_path, method):
    assert simulated_proposals(tmp_path / "sound", method) == []
    dew = sim.Dew(gone_at_elevation_deg=30, dates=(at("00:00", 11).date(),))
    gain = sim.GainFault(at("10:00", 12), at("11:30", 12), 0.9)
    shadow, wet, step = simulated_proposals(tmp_path / "faulty", method, dew, gain, sim.Shadow(255, 260))
    assert (shadow.kind, wet.kind) == ("shadow", "dew")
    assert len(shadow.periods) == 4
    assert all(covers(shadow, at("14:45", day)) for day in (9, 10, 11, 12))
    assert all(end - start < timedelta(minutes=45) for start, end in shadow.periods)
    assert covers(wet, at("06:30", 11))
    assert not covers(wet, at("08:00", 11))
    assert step.kind == ("step" if method == "rsi-vigking" else "stray_series")
    assert step.periods == [(gain.start, gain.end)]
    assert step.size_percent == pytest.approx(-10, abs=1)
    assert (step.quantity is None) == (method == "rsi-vigking")


def test_a_step_that_lasts_for_days_is_one_proposal():
    sky = bench(days=5)
    sky.loc["2025-06-13 12:00":, "signal"] *= 0.96
    (proposal,) = proposals_for(outcome_of(measured(logger(sky, stamp="start"))))
    assert proposal.periods[0][0] == at("12:00", 13)
    assert covers(proposal, at("16:00", 14))


def test_a_short_step_is_proposed_around_what_is_already_excluded():
    sky = bench()
    sky.loc["2025-06-10 12:00":"2025-06-10 12:19", "signal"] *= 0.8
    exclusions = [{"reason": "Bird", "start": at("12:05"), "end": at("12:10")}]
    (proposal,) = proposals_for(outcome_of(measured(logger(sky, stamp="start"), exclusions=exclusions)))
    assert (proposal.kind, proposal.points) == ("step", 15)
    assert proposal.periods == [(at("12:00"), at("12:05")), (at("12:10"), at("12:20"))]


def test_a_series_just_beyond_a_tight_limit_is_proposed_with_the_rule_off():
    sky = bench()
    sky.loc["2025-06-10 12:00":"2025-06-10 12:39", "signal"] *= 1.01
    settings = {"max_series_deviation": 0.5, "drop_stray_series": False}
    (proposal,) = proposals_for(outcome_of(measured(logger(sky, stamp="start"), settings=settings)))
    assert (proposal.kind, proposal.periods) == ("stray_series", [(at("12:00"), at("12:40"))])


def test_a_shade_that_switches_at_the_same_times_every_day_is_no_shadow(tmp_path):
    path = sim.shade_campaign(seed=1, end=date(2025, 6, 21)).write(tmp_path)
    outcome = outcome_of(measurements_beside(read_campaign(path), tmp_path))
    assert proposals_for(outcome) == []
    assert proposals_for(replace(outcome, points=outcome.points.drop(columns="settled")))
