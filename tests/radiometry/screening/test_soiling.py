import numpy as np
import pandas as pd
import pytest

from tests.radiometry.builders import (
    INSTRUMENTS,
    RESPONSIVITY,
    at,
    bench,
    logger,
    measured,
    real_case,
    real_table,
    result_of,
)
from tests.shared import shared_path

CLEANED = [at("09:00", 11), at("15:30", 12)]
SECOND = {"serial": "2", "model": "R", "kind": "pyrheliometer"}


def sawtooth(stamps, cleanings, loss=0.02):
    factors, previous = np.ones(len(stamps)), stamps[0]
    for time in (pd.Timestamp(each).tz_localize(None) for each in cleanings):
        dirty = (stamps >= previous) & (stamps < time)
        factors[dirty] = 1 - loss * ((stamps[dirty] - previous) / (time - previous))
        previous = time
    return factors


def soiled(loss=0.02, unsteady=False, seconds=60):
    sky = bench(days=3, seconds=seconds)
    if unsteady:
        haze = np.random.default_rng(1).uniform(0.9, 1, len(sky))
        sky[["dni", "signal"]] = sky[["dni", "signal"]].mul(haze, axis=0)
        sky["ghi"] = sky.dhi + (sky.ghi - sky.dhi) * haze
    return sky.assign(clean=sky.dni, dni=sky.dni * sawtooth(sky.index, CLEANED, loss))


def calibrated(sky, cleanings=None, **options):
    source = logger(sky, channels={"clean": {"quantity": "dni", "unit": "W/m2", "instrument": "2"}})
    cleanings = cleanings or [{"time": time, "instrument": "ref"} for time in CLEANED]
    return result_of(measured(source, cleanings=cleanings, instruments=[*INSTRUMENTS, SECOND], **options))


@pytest.mark.parametrize("seconds", [10, 60, 180])
def test_a_sawtooth_is_measured_against_the_suns_course_and_removed(seconds):
    result = calibrated(soiled(seconds=seconds))
    assert [step.measured for step in result.soiling] == pytest.approx([1 / 0.98] * 2, abs=0.0002)
    assert {step.basis for step in result.soiling} == {"against the clear-sky trend"}
    assert result.responsivity == pytest.approx(RESPONSIVITY, rel=0.0002)
    assert any("soiled by more than 1 % at 2 of 2" in text for text in result.warnings)


def test_slight_soiling_gives_no_warning_and_the_correction_can_be_switched_off():
    assert calibrated(soiled(0.009)).warnings == []
    result = calibrated(soiled(), settings={"soiling_correction": False})
    assert result.soiling == []
    assert result.responsivity > RESPONSIVITY * 1.005


def test_under_an_unsteady_sky_nothing_is_corrected_even_beside_unrelated_instruments():
    result = calibrated(soiled(unsteady=True))
    assert [(step.measured, step.applied) for step in result.soiling] == [(None, 1)] * 2
    assert (
        result.responsivity
        == calibrated(soiled(unsteady=True), settings={"soiling_correction": False}).responsivity
    )
    assert any("not measurable at 2 of 2" in text for text in result.warnings)


@pytest.mark.parametrize("witnesses", [["2"], ["global", "diffuse"]])
def test_an_uncleaned_reference_is_a_witness_under_any_sky(witnesses):
    steps = calibrated(soiled(unsteady=True), references=["ref", *witnesses]).soiling
    assert [step.measured for step in steps] == pytest.approx([1 / 0.98] * 2, abs=0.0002)
    assert steps[0].basis == f"against {' and '.join(witnesses)}"


def test_a_reference_cleaned_at_the_same_time_is_no_witness():
    sky = soiled()
    result = calibrated(
        sky.assign(clean=sky.dni), [{"time": time} for time in CLEANED], references=["ref", "2"]
    )
    assert result.responsivity == pytest.approx(RESPONSIVITY, rel=0.0002)


def test_an_entered_step_wins_and_a_cleaning_logged_twice_counts_once():
    cleanings = [{"time": time, "instrument": "ref", "step": 1 / 0.98} for time in CLEANED]
    result = calibrated(soiled(unsteady=True), [{"time": at("08:59", 11)}, *cleanings])
    assert [step.entered for step in result.soiling] == [True, False, True]
    assert result.responsivity == pytest.approx(RESPONSIVITY, rel=0.0003)


@pytest.mark.parametrize("loss", [-0.03, 0.2])
def test_a_step_that_soiling_cannot_explain_is_shown_but_not_applied(loss):
    result = calibrated(soiled(loss))
    assert (result.soiling[0].measured, result.soiling[0].applied) == pytest.approx(
        (1 / (1 - loss), 1), abs=0.002
    )
    assert any("soiling does not explain" in text for text in result.warnings)


def test_a_cleaning_at_night_is_not_measurable_and_a_cavity_has_no_window():
    assert calibrated(soiled(), [{"time": at("23:00")}]).soiling[0].measured is None
    instruments = [INSTRUMENTS[0] | {"kind": "cavity"}, *INSTRUMENTS[1:]]
    assert (
        result_of(
            measured(logger(bench()), cleanings=[{"time": at("12:00")}], instruments=instruments)
        ).soiling
        == []
    )


@pytest.mark.parametrize("every", [1, 2, 3, 4])
@pytest.mark.parametrize("seed", [0, 1])
def test_a_sawtooth_on_real_data_is_undone(seed, every):
    """Cleanings at random clear minutes, on every first to fourth day that has one."""
    table = real_table(shared_path("cases", "lyngby-pyranometer", "dtu_2025_03.csv"))
    dni = pd.Series(table.values["DNI"], pd.DatetimeIndex(table.stamps))
    around = {"window": 25, "center": True}
    clear = dni.index[(dni.rolling(**around).min() > 600) & (dni.diff().abs().rolling(**around).max() < 6)]
    generator = np.random.default_rng(seed)
    days = sorted(set(clear.date))[::-every][::-1]
    times = [pd.Timestamp(generator.choice(clear[clear.date == day]), tz="UTC") for day in days]
    cleanings = [{"time": time.to_pydatetime(), "instrument": "140049"} for time in times]

    def dirty(_):
        return {"DNI": dni.to_numpy() * sawtooth(dni.index, times)}

    clean = result_of(real_case("lyngby-pyranometer")).responsivity
    assert result_of(real_case("lyngby-pyranometer", change=dirty)).responsivity > clean * 1.004
    corrected = result_of(real_case("lyngby-pyranometer", change=dirty, cleanings=cleanings))
    assert corrected.responsivity == pytest.approx(clean, rel=0.002)


def test_a_step_entered_beside_its_cleaning_does_not_count_as_another_cleaning():
    logged = [{"time": time} for time in CLEANED]
    result = calibrated(soiled(), [*logged, {"time": CLEANED[0], "instrument": "ref", "step": 1.03}])
    assert [(step.time, step.entered) for step in result.soiling] == [(CLEANED[0], True), (CLEANED[1], False)]
    assert result.soiling[0].applied == 1.03
    assert any("at 2 of 2 cleanings" in text for text in result.warnings)
