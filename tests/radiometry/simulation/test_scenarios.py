import ast
from datetime import date
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from radiometry import simulation as sim

WINTER, SUMMER = date(2025, 12, 21), date(2025, 6, 21)
SMALL_PSA = partial(sim.psa_campaign, days=1, hours=2, pyrheliometers=2, pyranometers=2)
SCENARIOS = [
    sim.pyrheliometer_campaign,
    sim.pyranometer_campaign,
    partial(sim.rsi_campaign, days=2),
    partial(sim.shade_campaign, days=1, method="modified-shade"),
    SMALL_PSA,
    partial(sim.twin_rsi_campaign, days=1),
    partial(sim.seasonal_rsi_campaign, days=2),
]


def irradiance(files, serial, source=0):
    """W/m² by the true responsivity."""
    return 1000 * files.table(source)[serial.replace("-", "_")] / files.campaign.truth[serial].responsivity


def test_the_simulator_shares_no_code_with_what_it_judges():
    for path in Path(sim.__file__).parent.glob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import | ast.ImportFrom):
                assert "radiometry" not in ast.unparse(node)
                assert getattr(node, "level", 0) < 2


def test_a_seed_fixes_every_byte(tmp_path):
    def files(seed, name):
        folder = SMALL_PSA(seed, SUMMER).write(tmp_path / name).parent
        return [path.read_bytes() for path in sorted(folder.iterdir())]

    first = files(1, "a")
    assert files(1, "b") == first
    assert files(1, "a") == first
    assert not set(files(2, "c")) & set(first)


@pytest.mark.parametrize("scenario", SCENARIOS)
def test_the_campaign_file_is_labelled_and_describes_its_files(written, scenario):
    files = written(scenario(1, WINTER))
    document = files.document
    assert document["simulated"] is True
    assert "simulation parameters" in files.path.read_text(encoding="utf-8")
    assert {each["serial"] for each in document["instruments"]} == set(files.campaign.truth)
    logged = set()
    for number, source in enumerate(document["sources"]):
        assert source["name"].startswith("Simulated")
        assert {each["column"] for each in source["channels"]} == set(files.table(number)) - {"RECORD"}
        logged |= {each.get("instrument") for each in source["channels"]}
    calibrated = {
        serial for each in document["calibrations"] for serial in each["instruments"] + each["references"]
    }
    assert calibrated == logged - {None} == set(files.campaign.truth)


def test_no_serial_is_in_two_scenarios():
    serials = [serial for scenario in SCENARIOS for serial in scenario(1, WINTER).truth]
    assert len(serials) == len(set(serials))


@pytest.mark.parametrize("end", [WINTER, SUMMER])
def test_pyrheliometers_give_their_truth_and_show_their_faults_in_any_season(written, end):
    files = written(sim.pyrheliometer_campaign(1, end))
    dni = irradiance(files, "SIM-P100")
    strong = dni > 700
    assert strong.sum() / 120 > 15
    ratios = {n: (irradiance(files, f"SIM-P10{n}") / dni)[strong] for n in range(1, 6)}
    assert [ratio.median() for ratio in ratios.values()] == pytest.approx([1] * 5, abs=5e-4)
    low_minutes = {n: ratio.between(0.55, 0.97).sum() / 2 for n, ratio in ratios.items()}
    cleaning_minutes = len(files.document["cleanings"]) / 6
    assert max(low_minutes[1], low_minutes[2]) <= cleaning_minutes
    assert 119 <= low_minutes[3] <= 121 + cleaning_minutes
    assert min(low_minutes[4], low_minutes[5]) > 30
    assert all(each["time"].weekday() < 5 for each in files.document["cleanings"])


def test_sound_pyranometers_give_their_truth_against_the_component_sum(written):
    files = written(sim.pyranometer_campaign(1, WINTER))
    dni = irradiance(files, "SIM-G200")
    dni = dni[dni > 500].iloc[::5]
    zenith = files.sun(dni.index - pd.Timedelta(seconds=30)).apparent_zenith.to_numpy()
    ghi = dni * np.cos(np.radians(zenith)) + irradiance(files, "SIM-G210")[dni.index]
    ratios = {n: irradiance(files, f"SIM-G20{n}")[dni.index] / ghi for n in range(1, 5)}
    assert [ratios[1].median(), ratios[2].median()] == pytest.approx([1, 1], abs=5e-4)
    assert ratios[3].median() < 0.99
    assert ratios[4].between_time("08:00", "10:00").median() > 1.005
    assert ratios[4].between_time("14:00", "16:00").median() < 0.995


def test_settled_shade_phases_give_the_truth(written):
    files = written(sim.shade_campaign(1, SUMMER, days=1))
    shaded = files.table().SIM_S401_shaded
    zenith = files.sun(shaded.index - pd.Timedelta(seconds=5)).apparent_zenith.to_numpy()
    beam = irradiance(files, "SIM-S400") * np.cos(np.radians(zenith))
    share = (irradiance(files, "SIM-S401") - irradiance(files, "SIM-S410")) / beam
    settled = shaded.rolling(6).std() == 0
    assert share[settled].groupby(shaded).mean().to_dict() == pytest.approx({0: 1, 1: 0}, abs=5e-4)
    assert (share[shaded.diff() == -1] < 0.6).all()


def test_the_second_cavity_lacks_its_factor_and_drops_out(written):
    files = written(SMALL_PSA(1, SUMMER))
    first, second = (files.table(source).DNI.resample("2min").first() for source in (1, 2))
    assert (first / second).mean() == pytest.approx(1.0045, abs=2e-4)
    assert (len(files.table(1)), len(files.table(2))) == (60, 50)
    assert files.document["instruments"][-1]["wrr_factor"] == 1.0
    assert SMALL_PSA(1, SUMMER, factor_declared=True).instruments[-1].entry()["wrr_factor"] == 1.0045
    bench = irradiance(files, "SIM-AP01").rolling(10).mean()[files.table(1).index]
    assert bench.sum() / files.table(1).DNI.sum() == pytest.approx(1, abs=1e-3)
