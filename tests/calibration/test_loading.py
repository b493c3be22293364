import shutil
from pathlib import Path

import pytest

from campaigns.models import Campaign, Import
from campaigns.snapshot import take_snapshot
from instruments.models import Instrument
from radiometry.campaign.compute import calibrate
from radiometry.campaign.file import measurements_beside, read_campaign
from radiometry.errors import InputError

RECORDS = """
[[cleanings]]
instrument = "SIM-1"
time = 2025-06-21T09:14:00+01:00
step = 1.004

[[exclusions]]
start = 2025-06-21T10:00:00+01:00
end = 2025-06-21T10:30:00+01:00
reason = "Tracker stopped"

[[events]]
kind = "levelling"
time = 2025-06-21T08:00:00Z
instruments = ["SIM-2"]

[[days]]
date = 2025-06-20
used = false
"""


@pytest.fixture
def edited(campaign_file, tmp_path):
    def edit(change):
        path = Path(shutil.copytree(campaign_file.parent, tmp_path / "copy")) / campaign_file.name
        path.write_text(change(path.read_text()))
        return path

    return edit


def computed(path):
    described = read_campaign(path)
    (outcome,) = calibrate(measurements_beside(described, path.parent), described.calibrations[0])
    return outcome.result.model_dump(mode="json")


def test_the_files_records_enter_the_lab_and_give_the_same_result(load, edited):
    path = edited(lambda text: text.replace("cleanings = []", "") + RECORDS)
    campaign = load(path)
    assert campaign.runs.get().results.get().document == computed(path)
    described = take_snapshot(campaign).campaign
    assert [len(getattr(described, name)) for name in ("cleanings", "exclusions", "events", "days")] == [
        1,
        1,
        1,
        1,
    ]


def test_a_file_that_disagrees_with_the_history_holds_for_its_campaign_alone(campaign, load, edited):
    path = edited(lambda text: text.replace("responsivity = 8.0\n", "responsivity = 8.16\n"))
    second = load(path).runs.get().results.get()
    assert second.document == computed(path)
    assert second.data.responsivity == pytest.approx(8.4 * 1.02, rel=1e-3)
    assert [entry.value for entry in Instrument.objects.get(serial="SIM-1").responsivities.all()] == [8.0]


def test_a_missing_column_leaves_nothing_stored(load, edited, settings):
    with pytest.raises(InputError, match='has no column "SIM_3"'):
        load(edited(lambda text: text.replace('"SIM_2"', '"SIM_3"')))
    assert not any(model.objects.exists() for model in (Campaign, Import, Instrument))
    assert not [path for path in Path(settings.MEDIA_ROOT).rglob("*") if path.is_file()]
