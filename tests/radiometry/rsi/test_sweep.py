import numpy as np
import pytest
import xlsxwriter

from radiometry.errors import InputError
from radiometry.rsi.sweep import NoWellError, analyse_sweep
from radiometry.rsi.sweep_file import read_sweep
from radiometry.simulation.sweep import SimulatedSweep

SAMPLES = np.round(SimulatedSweep().samples_w_m2(), 2)


@pytest.mark.parametrize("seed", range(40))
def test_a_simulated_sweep_gives_its_truth(seed):
    draw = np.random.default_rng(seed).uniform
    truth = SimulatedSweep(
        seed=seed,
        dni_w_m2=draw(300, 1000),
        dhi_w_m2=draw(50, 300),
        zenith_deg=draw(0, 70),
        samples=int(draw(200, 2000)),
        sun_at_deg=draw(-60, 60),
        band_half_width_deg=draw(6, 12),
    )
    sweep = analyse_sweep(truth.samples_w_m2(), truth.zenith_deg)
    assert sweep.ghi_w_m2 == pytest.approx(truth.ghi_w_m2, abs=0.5)
    assert sweep.dhi_w_m2 == pytest.approx(truth.dhi_w_m2, abs=3)
    assert sweep.dni_w_m2 == pytest.approx(truth.dni_w_m2, rel=0.01)


def test_a_sweep_of_straight_lines_gives_the_value_worked_by_hand():
    samples = np.interp(
        np.arange(201), [20, 40, 85, 95, 105, 115, 160, 180], [800, 790, 790, 90, 90, 786, 786, 800]
    )
    sweep = analyse_sweep(samples, 60)
    assert [sweep.left_shoulder.value_w_m2, sweep.right_shoulder.value_w_m2] == pytest.approx([790, 786])
    assert [sweep.ghi_w_m2, sweep.dhi_w_m2, sweep.dni_w_m2] == pytest.approx([800, 90 + 800 - 788, 1396])
    assert not sweep.warnings


def test_a_spike_changes_nothing():
    spiked = np.where(np.arange(len(SAMPLES)) == 60, 0, SAMPLES)
    assert analyse_sweep(spiked, 40).dhi_w_m2 == analyse_sweep(SAMPLES, 40).dhi_w_m2


@pytest.mark.parametrize(
    ("samples", "message"),
    [
        (SimulatedSweep(dni_w_m2=0, dhi_w_m2=300).samples_w_m2(), "no well"),
        (SimulatedSweep(dni_w_m2=0, dhi_w_m2=300, noise_w_m2=0).samples_w_m2(), "no well"),
        (np.full(100, 500.0), "no well"),
        (np.zeros(100), "no well"),
        (np.linspace(100, 900, 100), "no well"),
        (SAMPLES[:220], "no well"),
        (SAMPLES[::10], "samples wide"),
        (np.tile(SAMPLES, 2), "2 dips"),
    ],
)
def test_no_single_well_is_said_and_gives_no_numbers(samples, message):
    with pytest.raises(NoWellError, match=message):
        analyse_sweep(samples, 40)


@pytest.mark.parametrize(
    ("samples", "zenith_deg", "warning"),
    [
        (SAMPLES * np.linspace(1, 0.9, len(SAMPLES)), 40, "during the rotation"),
        (SAMPLES - 200, 40, "offset"),
        (SAMPLES, 70, "more than the sun gives"),
        (SimulatedSweep(dni_w_m2=300, dhi_w_m2=20, zenith_deg=86, noise_w_m2=0).samples_w_m2(), 86, "so low"),
        (SimulatedSweep(dni_w_m2=80, dhi_w_m2=300).samples_w_m2(), 40, "beam is weak"),
    ],
)
def test_a_doubtful_sweep_warns(samples, zenith_deg, warning):
    (only,) = analyse_sweep(samples, zenith_deg).warnings
    assert warning in only


@pytest.mark.parametrize(
    ("samples", "zenith_deg", "message"),
    [
        (SAMPLES, 90, "not up"),
        (SAMPLES, np.nan, "not up"),
        (SAMPLES[:9], 40, "has 9"),
        (SAMPLES * 80, 40, "unit"),
    ],
)
def test_bad_input_is_refused(samples, zenith_deg, message):
    with pytest.raises(InputError, match=message):
        analyse_sweep(samples, zenith_deg)


def test_random_signals_give_a_sweep_or_a_message():
    generator, outcomes = np.random.default_rng(1), set()
    for _ in range(300):
        walk = 500 + np.cumsum(generator.normal(0, 10, generator.integers(30, 300)))
        first = generator.integers(len(walk))
        walk[first : first + generator.integers(40)] -= generator.uniform(0, 500)
        try:
            sweep = analyse_sweep(walk, 30)
            outcomes.add(
                sweep.left_shoulder.position < sweep.minimum.position < sweep.right_shoulder.position
            )
        except NoWellError:
            outcomes.add("no well")
    assert outcomes == {True, "no well"}


def lines(template, header="", mark="."):
    rows = (template.format(n=n, t=n / 1000, v=v).replace(".", mark) for n, v in enumerate(SAMPLES))
    return header + "\r\n".join(rows) + "\r\n"


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (lines("{v}"), "utf-8"),
        (lines("{v:.3f}"), "utf-8"),
        (lines("{v}", "GHI\n", ","), "utf-8-sig"),
        (lines("{v:.3f}", mark=","), "utf-8"),
        (lines("{n},{v}", "point,signal\n"), "utf-8"),
        (lines("{t:.4f};{v};21", "Zeit;Signal;T\ns;W/m²;°C\n", ","), "cp1252"),
        (lines("12:00:00\t{v}", "time\tsignal\n"), "utf-16"),
        (",".join(map(str, SAMPLES)), "utf-8"),
    ],
    ids=range(8),
)
def test_a_file_as_people_save_it_gives_the_same_samples(tmp_path, text, encoding):
    (tmp_path / "burst").write_bytes(text.encode(encoding))
    np.testing.assert_array_equal(read_sweep(tmp_path / "burst"), SAMPLES)


def test_a_workbook_gives_the_same_samples(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "burst.xlsx") as workbook:
        workbook.add_worksheet().write_column(0, 0, ["Signal", *SAMPLES])
    np.testing.assert_array_equal(read_sweep(tmp_path / "burst.xlsx"), SAMPLES)


def test_of_two_signals_one_must_be_named(tmp_path):
    path = tmp_path / "twin.csv"
    path.write_text("east,west\n" + "".join(f"{v + 5},{v}\n" for v in SAMPLES))
    with pytest.raises(InputError, match="Columns 1, 2"):
        read_sweep(path)
    with pytest.raises(InputError, match='Did you mean "west"'):
        read_sweep(path, column="wets")
    for column in ("West", "2"):
        np.testing.assert_array_equal(read_sweep(path, column=column), SAMPLES)


@pytest.mark.parametrize("hole", ["", "NAN", "-9999", "error"])
def test_a_gap_is_refused_with_its_row(tmp_path, hole):
    (tmp_path / "burst").write_text("".join(f"{n},{hole if n == 99 else v}\n" for n, v in enumerate(SAMPLES)))
    with pytest.raises(InputError, match="Row 100"):
        read_sweep(tmp_path / "burst")
