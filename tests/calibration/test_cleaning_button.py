"""A button's presses are cleanings at the command line, in the lab and in an audit bundle alike."""

import io
import shutil
import zipfile

import pytest

from calibration.certificates.bundle import audit_bundle
from calibration.freshness import out_of_date
from calibration.services import recompute
from campaigns.jobs import run_queued_jobs
from campaigns.services.cleanings import withdraw_cleaning
from radiometry.campaign.compute import calibrate
from radiometry.campaign.file import measurements_beside, read_campaign
from tests.calibration.certificates import bench

BUTTON = """
[[sources]]
files = ["button.csv"]
utc_offset = "+00:00"
stamp = "instant"
channels = [{ column = "button", quantity = "cleaning_button", unit = "1" }]
"""
PRESSED = ("10:15", "13:45")


@pytest.fixture
def path(tmp_path):
    path = bench.comparison(tested=(bench.MINE,)).write(tmp_path / "campaign")
    shutil.copy(path, path.with_name("no-button.toml"))
    times = [f"{hour:02}:{minute:02}" for hour in range(24) for minute in range(60)]
    rows = [f"2025-06-21 {time},{int(time in PRESSED)}\n" for time in times]
    path.with_name("button.csv").write_text("time,button\n" + "".join(rows))
    path.write_text(path.read_text() + BUTTON)
    return path


def computed(path):
    described = read_campaign(path)
    (outcome,) = calibrate(measurements_beside(described, path.parent), described.calibrations[0])
    return outcome.result


def test_the_command_and_a_loaded_campaign_both_leave_out_the_minutes_around_a_press(path, load):
    campaign = load(path)
    result = campaign.runs.get().results.get()
    assert [f"{each.time:%H:%M}" for each in campaign.cleanings.order_by("time")] == list(PRESSED)
    assert result.data == computed(path)
    assert result.data.points < computed(path.with_name("no-button.toml")).points
    assert not out_of_date(campaign, [result])


def test_a_bundle_does_not_bring_back_a_press_that_was_withdrawn(path, load, cast, tmp_path):
    campaign = load(path)
    withdraw_cleaning(cleaning=campaign.cleanings.first(), reason="Leaned on it", user=cast.technician)
    recompute(run=campaign.runs.get(), user=None)
    run_queued_jobs()
    result = bench.result_of(campaign, bench.MINE.serial)
    packed = b"".join(audit_bundle(bench.certify(result, cast)))
    zipfile.ZipFile(io.BytesIO(packed)).extractall(tmp_path / "bundle")
    again = computed(tmp_path / "bundle/campaign.toml")
    assert (again.responsivity, again.points) == (result.data.responsivity, result.data.points)
    assert again.points > computed(path).points
