import json
import shutil
import subprocess
import sys
import zipfile

import pytest

from heliocal.cli import main
from heliocal.commands.output import print_json
from tests.processes import environment, heliocal
from tests.shared import shared_path

CASES = [
    "davos-pyrheliometer",
    "davos-faulty-day",
    "lyngby-pyranometer",
    "los-angeles-rsr",
    "patras-comparison",
    "salem-photodiode",
]
TABLE = "time,DNI [W/m2]\n2025-06-03 10:00,800\n2025-06-03 10:01,-9999\n2025-06-03 10:02,802\n"


@pytest.fixture
def command(capsys):
    def run(*arguments):
        return main([str(argument) for argument in arguments]), *capsys.readouterr()

    return run


@pytest.fixture
def copy(campaign_file, tmp_path):
    return shutil.copytree(campaign_file.parent, tmp_path / "copy") / campaign_file.name


@pytest.mark.parametrize("case", CASES)
def test_a_real_case_meets_its_expected_figures_and_the_lab_gives_the_same(case, command, load):
    folder = shared_path("cases", case)
    code, out, _ = command("calibrate", folder / "campaign.toml", "--json")
    results = json.loads(out)["results"]
    assert code == 0
    for result, expected in zip(
        results, json.loads((folder / "expected.json").read_text())["results"], strict=True
    ):
        name = "factors" if "factors" in expected else "responsivity"
        assert result[name] == pytest.approx(expected[name], rel=expected["tolerance_percent"] / 100)
    runs = load(folder / "campaign.toml").runs.order_by("id")
    assert [run.results.get().document for run in runs] == results


def test_calibrate_starts_no_django(campaign_file):
    script = "import sys; from heliocal.cli import main; main(sys.argv[1:]); print('django' in sys.modules)"
    ran = subprocess.run(
        [sys.executable, "-c", script, "calibrate", campaign_file],
        env=environment(),
        capture_output=True,
        text=True,
    )
    assert "(simulated data)" in ran.stdout
    assert ran.stdout.endswith("False\n")


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('"SIM_2"', '"SIM_22"', 'has no column "SIM_22". Did you mean "SIM_2"?'),
        ("latitude", "lattitude", 'site: unknown key "lattitude". Did you mean "latitude"?'),
        ('"iso9059"', '"iso9095"', 'Did you mean "iso9059"?'),
        ("[site]", "[site", "is not valid TOML"),
    ],
)
def test_bad_input_is_one_message_and_exit_2(command, copy, old, new, cause):
    copy.write_text(copy.read_text().replace(old, new))
    code, out, err = command("calibrate", copy, "--json")
    assert (code, out, err.count("\n")) == (2, "", 1)
    assert cause in err


def test_an_unreadable_logger_file_is_named(command, copy):
    logger_file = next(path for path in copy.parent.iterdir() if path != copy)
    logger_file.write_bytes(b"\x89PNG\r\n\x1a\n" + bytes(100))
    code, _, err = command("calibrate", copy)
    assert code == 2
    assert logger_file.name in err
    assert "image" in err


def test_no_usable_data_is_exit_1_and_names_the_filter(command, copy):
    everything = (
        '\n[[exclusions]]\nstart = 2025-01-01T00:00:00Z\nend = 2026-01-01T00:00:00Z\nreason = "Test"\n'
    )
    copy.write_text(copy.read_text() + everything)
    code, out, err = command("calibrate", copy, "--json")
    assert (code, json.loads(out)["results"][0]["status"]) == (1, "insufficient data")
    assert '"Excluded"' in err


def test_json_holds_no_number_that_is_not_finite(capsys):
    print_json({"values": [float("nan"), float("inf"), 8.08], "unit": "µV"})
    printed = capsys.readouterr().out
    assert printed.isascii()
    assert json.loads(printed) == {"values": [None, None, 8.08], "unit": "µV"}


def test_inspect_says_what_a_file_holds(command, tmp_path):
    (tmp_path / "day.csv").write_text(TABLE)
    held = json.loads(command("inspect", tmp_path / "day.csv", "--json")[1])
    assert (held["rows"], held["first"], held["last"]) == (3, "2025-06-03T10:00:00", "2025-06-03T10:02:00")
    assert {"name": "DNI [W/m2]", "unit": "W/m2", "count": 2, "mean": 801}.items() <= held["columns"][
        0
    ].items()
    assert "801" in command("inspect", tmp_path / "day.csv")[1]


def test_inspect_takes_the_members_of_a_zip_together(command, tmp_path):
    with zipfile.ZipFile(tmp_path / "days.zip", "w") as archive:
        archive.writestr("a.csv", TABLE)
        archive.writestr("b.csv", TABLE.replace("06-03", "06-04").replace(",80", ",90"))
    held = json.loads(command("inspect", tmp_path / "days.zip", "--json")[1])
    assert (held["rows"], held["last"], held["columns"][0]["mean"]) == (6, "2025-06-04T10:02:00", 851)


def test_inspect_asks_for_the_order_of_day_and_month_by_its_flag(command, tmp_path):
    (tmp_path / "day.csv").write_text(TABLE.replace("2025-06-03", "03/06/2025"))
    code, _, err = command("inspect", tmp_path / "day.csv")
    assert code == 2
    assert "--day-first" in err
    assert "2025-03-06" in command("inspect", tmp_path / "day.csv", "--month-first")[1]


def test_the_demo_refuses_a_folder_that_holds_a_real_lab(tmp_path):
    (tmp_path / "heliocal.sqlite3").write_bytes(b"precious")
    refused = heliocal("demo", "--data-dir", tmp_path)
    assert refused.returncode == 2
    assert "holds a real lab" in refused.stderr
    assert (tmp_path / "heliocal.sqlite3").read_bytes() == b"precious"
