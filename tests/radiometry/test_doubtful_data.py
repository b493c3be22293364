"""Data that would give a wrong number: it is mended, refused or warned of."""

import numpy as np
import pandas as pd
import pytest

from tests.radiometry.builders import INSTRUMENTS, RESPONSIVITY, bench, logger, measured, removed, result_of
from tests.radiometry.rsi.benches import rsi_bench, sky

SECOND = {"serial": "2", "model": "R", "kind": "pyrheliometer"}
TWO = {"two": {"quantity": "dni", "unit": "W/m2", "instrument": "2"}}


def warns(result, words):
    return any(words in text for text in result.warnings)


def against_two(*loggers):
    return result_of(measured(*loggers, instruments=[*INSTRUMENTS, SECOND], references=["ref", "2"]))


def corrected_rsi(frame, method="rsi-vigking", settings=None):
    """An RSI that reads the truth unless the frame has its g and d."""
    frame = frame if "g" in frame else frame.assign(g=frame.ghi, d=frame.dhi)
    return result_of(rsi_bench(frame, method, corrected=True, settings=settings))


def test_sound_data_gives_no_warning():
    assert result_of(measured(logger(bench()))).warnings == []
    assert corrected_rsi(sky(14)).warnings == []


@pytest.mark.parametrize("seconds", [60, 300, 600])
def test_the_sun_is_placed_with_means_that_straddle_the_ten_minute_blocks(seconds):
    frame = bench(seconds=seconds).assign(air=20.0, head=25.0)  # centred on 12:00, not on 12:05
    result = corrected_rsi(frame[frame.index.hour < 12])
    assert result.factors == pytest.approx({"ghi": 1, "dhi": 1, "dni": 1}, abs=0.0005)


def test_a_dead_reference_leaves_the_other_to_serve():
    frame = bench()
    result = against_two(logger(frame.assign(two=frame.dni.where(frame.index.hour < 12, 0.3)), channels=TWO))
    assert result.responsivity == pytest.approx(RESPONSIVITY)
    assert result.points == result_of(measured(logger(frame))).points
    assert warns(result, "the reference 2 shows no DNI")


@pytest.mark.parametrize(("ratio", "warned"), [(1.015, False), (1.05, True)])
def test_references_that_disagree_warn(ratio, warned):
    result = against_two(logger(bench().assign(two=lambda frame: ratio * frame.dni), channels=TWO))
    assert warns(result, "above ref, and the result rests on their mean") == warned


def test_a_faster_reference_takes_over_from_a_slower_one():
    slow, fast = bench(), bench(seconds=20)
    result = against_two(
        logger(slow.assign(dni=slow.dni.where(slow.index.hour < 12))),
        logger(fast.loc[fast.index.hour >= 12, ["dni"]].rename(columns={"dni": "two"}), channels=TWO),
    )
    assert result.responsivity == pytest.approx(RESPONSIVITY, rel=1e-4)
    assert result.points == pytest.approx(result_of(measured(logger(slow))).points, abs=1)


@pytest.mark.parametrize("method", ["iso9846-continuous", "rsi-kern"])
def test_a_dead_diffuse_reference_gives_no_value(method):
    frame = bench(days=2).assign(dhi=-0.5)
    own = {"quantity": "ghi", "unit": "W/m2", "instrument": "test", "corrected": True}
    photodiode = {"serial": "test", "model": "T", "kind": "photodiode", "responsivity": 80.0}
    job = {"method": method, "instruments": ["test"], "references": ["ref", "diffuse"]}
    result = result_of(
        measured(
            logger(frame[["dni", "dhi", "ghi"]], channels={"ghi": own}),
            instruments=[photodiode, *(each for each in INSTRUMENTS if each["serial"] != "test")],
            calibrations=[job | {"settings": {"max_variation": 9.0} if method == "rsi-kern" else {}}],
        )
    )
    assert result.status == "insufficient data"
    assert "Dead diffuse reference" in result.message


@pytest.mark.parametrize(
    ("column", "offset", "words"),
    [("signal", 20 * RESPONSIVITY, "DNI of test reads +19."), ("dni", -20, "DNI of ref reads -20.0 W/m²")],
)
def test_an_offset_at_night_warns(column, offset, words):
    frame = bench()
    assert warns(result_of(measured(logger(frame.assign(**{column: frame[column] + offset})))), words)
    assert not result_of(measured(logger(frame.assign(**{column: frame[column] + offset / 10})))).warnings


def test_an_rsis_offset_is_judged_by_its_own_component():
    frame = bench().assign(air=20.0, head=25.0)
    result = corrected_rsi(frame.assign(g=frame.ghi + 4.5, d=frame.dhi + 4.5))
    assert warns(result, "the DHI of test reads +4.5 W/m²")
    assert not warns(result, "the GHI of test reads")


@pytest.mark.parametrize(("hpa", "warned"), [(970.0, False), (1020.0, True)])
def test_a_pressure_that_does_not_fit_the_altitude_warns(hpa, warned):
    channels = {"p": {"quantity": "pressure", "unit": "hPa"}}
    assert warns(result_of(measured(logger(bench().assign(p=hpa), channels=channels))), "sea level") == warned


def test_a_series_rule_that_drops_most_points_warns():
    frame = bench()
    gain = np.where((frame.index.hour >= 10) & (frame.index.hour < 14), 1, 1 + (frame.index.hour - 12) / 40)
    result = result_of(measured(logger(frame.assign(signal=gain * frame.signal))))
    assert removed(result)["max_series_deviation"]
    assert warns(result, "may agree by chance")


def test_a_deviation_limit_that_cuts_into_the_bulk_warns():
    frame = sky()
    gain = 1.25 + 0.05 * np.sin(np.arange(len(frame)))
    result = corrected_rsi(frame.assign(g=gain * frame.ghi, d=frame.dhi))
    assert result.factors["ghi"] > 1.02 / 1.25
    assert warns(result, "lie over 25 % from the reference and are left out")


def test_a_clock_that_the_daylight_check_cannot_fault_shows_between_the_halves_of_the_day():
    late = sky().set_axis(sky().index + pd.Timedelta(minutes=20))
    assert warns(corrected_rsi(late), "lower in the morning than in the afternoon")
    assert warns(corrected_rsi(sky()[sky().index.hour < 11]), "on the morning alone")


@pytest.mark.parametrize(("seconds", "tested"), [(2, True), (60, False)])
def test_slow_data_is_not_tested_for_jumps(seconds, tested):
    result = result_of(measured(logger(bench("2025-06-10 11:00", days=1 / 24, seconds=seconds))))
    assert ("jump" not in result.not_tested) == tested


def test_data_too_slow_for_a_series_says_what_to_set():
    assert "holds only 4: raise series_minutes" in result_of(measured(logger(bench(seconds=600)))).message


def test_a_signal_of_nothing_is_named():
    assert "DNI of test never changes" in result_of(measured(logger(bench().assign(signal=0.0)))).message
