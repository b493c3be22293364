from datetime import UTC, date, datetime

import numpy as np
import pytest

from radiometry import simulation as sim

IDEAL = {"responsivity": 10.0, "noise_w_m2": 0, "time_constant_s": 0, "unit": "W/m2"}
START, END = datetime(2025, 6, 10, 10, tzinfo=UTC), datetime(2025, 6, 10, 11, tzinfo=UTC)


@pytest.fixture
def faulty(simulate):
    """Two days of a sound and a faulty sensor, with their ratio."""

    def run(fault, kind=sim.Pyrheliometer, file_format="csv", **options):
        sensors = (
            kind(serial="SIM-SOUND", **IDEAL, **options),
            kind(serial="SIM-FAULTY", faults=(fault,), **IDEAL, **options),
        )
        logger = sim.Logger(name="Simulated", sensors=sensors, stamp="instant", file_format=file_format)
        files = simulate(logger, skies=(sim.CLEAR, sim.CLEAR), hours=13)
        table = files.table()
        table["during"] = (table.index >= START) & (table.index < END)
        return table.assign(ratio=table.SIM_FAULTY / table.SIM_SOUND), files

    return run


def test_soiling_grows_until_a_cleaning_that_dips_and_is_logged(faulty):
    cleaning = datetime(2025, 6, 10, 12, tzinfo=UTC)
    table, files = faulty(sim.Soiling(1.0, (cleaning,)))
    times = [
        "2025-06-09 12:00",
        "2025-06-10 11:59",
        "2025-06-10 12:00",
        "2025-06-10 12:01",
        "2025-06-10 18:00",
    ]
    assert list(table.ratio[times]) == pytest.approx([0.995, 0.985, 0.2, 1, 0.9975], abs=2e-5)
    assert files.document["cleanings"] == [{"instrument": "SIM-FAULTY", "time": cleaning}]


def test_a_gain_fault_is_steady_over_its_period(faulty):
    table, _ = faulty(sim.GainFault(START, END, 0.85))
    np.testing.assert_allclose(table.ratio, np.where(table.during, 0.85, 1), atol=1e-5)


@pytest.mark.parametrize("file_format", ["csv", "toa5"])
def test_a_dropout_leaves_missing_values(faulty, file_format):
    table, _ = faulty(sim.Dropout(START, END), file_format=file_format)
    assert table.SIM_FAULTY.isna().equals(table.during)
    assert table.SIM_SOUND.notna().all()


def test_a_stuck_sensor_repeats_one_value(faulty):
    table, _ = faulty(sim.Stuck(START, END))
    assert set(table.SIM_FAULTY[table.during]) == {table.SIM_SOUND[START]}
    assert (table.ratio[~table.during] == 1).all()


def test_dew_fades_during_the_morning_of_its_dates(faulty):
    table, _ = faulty(sim.Dew(dates=(date(2025, 6, 10),)))
    assert table.ratio["2025-06-10 05:30"] == pytest.approx(0.75, abs=1e-4)
    assert 0.76 < table.ratio["2025-06-10 06:30"] < 0.99
    assert (table.ratio["2025-06-10 07:30":] == 1).all()
    assert (table.ratio["2025-06-09"] == 1).all()


def test_a_shadow_falls_at_the_same_azimuth_every_day(faulty):
    table, files = faulty(sim.Shadow(250, 255))
    behind = files.sun(table.index).azimuth.between(250, 255)
    assert behind.groupby(table.index.day).any().all()
    np.testing.assert_allclose(table.ratio, np.where(behind, 0.6, 1), atol=1e-5)


def test_a_stopped_tracker_darkens_the_pyrheliometer_and_unshades_the_diffuse(faulty):
    beam, _ = faulty(sim.TrackerOff(START, END))
    diffuse, _ = faulty(sim.TrackerOff(START, END), sim.Pyranometer, shade=True)
    assert (beam.ratio == np.where(beam.during, 0, 1)).all()
    assert (diffuse.ratio > 5).equals(diffuse.during)


def test_a_period_without_a_time_zone_is_refused():
    with pytest.raises(ValueError, match="time zone"):
        sim.Dropout(START.replace(tzinfo=None), END)
