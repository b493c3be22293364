"""Makes the backup of a small simulated lab that every later release must restore and open.

    python -m tests.operations.stored_lab [FILE [DATA_DIR]]

Run it once for each release that changes the database, and commit what it writes. Never replace an older one.
"""

import io
import os
import sys
from datetime import UTC, date, datetime, timedelta
from pathlib import Path
from tempfile import TemporaryDirectory

from django.core.files.uploadedfile import SimpleUploadedFile
from PIL import Image

from heliocal.lab import open_lab
from radiometry import __version__
from tests.processes import environment

STORED_LABS = Path(__file__).parent / "stored_labs"
NOON = datetime(2025, 6, 21, 12, tzinfo=UTC)


def fill_lab(folder):
    """Gives the engineer's API token."""
    from accounts.models import Lab
    from accounts.services import create_token
    from calibration.certificates import services as certificates
    from calibration.loading import load_campaign
    from campaigns.jobs import run_queued_jobs
    from heliocal.demo.people import create_people
    from radiometry.campaign.file import read_campaign
    from tests.calibration.certificates import bench

    Lab.objects.create(pk=1, name="Simulated lab, µ ± ☀", is_demo=True)
    people = create_people()
    engineer = people["engineer"]
    path = bench.comparison(tested=(bench.MINE,)).write(folder)
    campaign = load_campaign(described=read_campaign(path), folder=folder, user=engineer).campaign
    campaign.instruments().filter(serial=bench.MINE.serial).update(owner=people["partner"].organisation)
    run_queued_jobs()

    submission = certificates.submit(result=bench.result_of(campaign, bench.MINE.serial), user=engineer)
    certificates.approve_all(
        campaign=campaign, submissions=[submission], user=people["approver"], address="https://lab.example"
    )
    run_queued_jobs()
    assert campaign.certificates.count() == 1
    _keep_the_books(campaign, engineer)
    _use_the_other_apps(campaign, engineer)
    run_queued_jobs()
    return create_token(user=engineer, name="Simulated script", read_only=False, valid_days=None)


def _keep_the_books(campaign, user):
    from accounts import audit
    from campaigns.models.logger import VoltageCalibration
    from campaigns.services import cleanings, days, exclusions, logbook, photos, site_files
    from campaigns.services.clock_corrections import Deviation
    from instruments import services as instruments
    from instruments.models import Responsivity, WrrFactor

    evening, logger, instrument = NOON + timedelta(hours=8), campaign.loggers.get(), campaign.instruments()[0]
    entry = {"campaign": campaign, "time": evening, "note": "Simulated.", "user": user}
    checked = photos.check_photos([_picture("simulated.png")])
    logbook.record_entry(kind="note", instruments=[instrument], photos=checked, **entry)
    logbook.record_entry(kind="clock_deviation", deviation=Deviation(logger, ahead_seconds=1), **entry)
    cleanings.record_cleaning(**entry)
    days.change_day(campaign=campaign, date=NOON.date(), comment="Simulated: clear.", user=user)
    days.sign_off(campaign=campaign, date=NOON.date(), user=user)
    periods = [(NOON, NOON + timedelta(minutes=2, microseconds=123456))]
    exclusions.exclude(campaign=campaign, periods=periods, reason="Simulated shadow", user=user)
    upload = _picture("simulated.png")
    site_files.add_site_files(site=campaign.site, uploads=[upload], caption="Simulated", user=user)
    voltage = VoltageCalibration(logger=logger, column=logger.channels.first().column, gain=1.0001)
    audit.add_entry(entry=voltage, subject=campaign, user=user)

    spare = instruments.register_instrument(
        model=instrument.model, serial="SIM-009", user=user, is_simulated=True
    )
    instruments.add_responsivity(
        entry=Responsivity(instrument=spare, value=8.1, calibrated_on=date(2024, 5, 1)),
        document=SimpleUploadedFile("simulated.txt", b"A simulated certificate."),
        user=user,
    )
    instruments.add_wrr_factor(
        entry=WrrFactor(instrument=spare, value=1.0002, determined_on=date(2024, 5, 1)), user=user
    )


def _use_the_other_apps(campaign, user):
    from calibration.fleet import services as fleet
    from calibration.stations import services as stations
    from calibration.stations.models import Deployment
    from campaigns.sky import services as sky

    fleet.start_report(campaign=campaign, user=user)
    feed = sky.add_camera(campaign=campaign, name="Simulated camera", clock="+00:00", user=user)
    sky.add_image(feed=feed, content=_picture("simulated_20250621_200000.png"), user=user)
    station = stations.add_station(name="Simulated station", site=campaign.site, user=user, is_simulated=True)
    instrument = campaign.instruments()[0]
    deployment = Deployment(
        station=station, instrument=instrument, quantity="dni", starts_on=date(2025, 7, 1), logged_with=8
    )
    stations.add_deployment(deployment=deployment, user=user)


def _picture(name):
    picture = io.BytesIO()
    Image.new("RGB", (64, 48), "skyblue").save(picture, "PNG")
    return SimpleUploadedFile(name, picture.getvalue())


def main(target=STORED_LABS / f"heliocal-{__version__}.zip", data_dir=None):
    target = Path(target)
    if target.exists():
        sys.exit(f"{target} exists. A released one is never replaced.")
    with TemporaryDirectory() as folder:
        isolated = environment(HELIOCAL_DATA_DIR=data_dir or Path(folder, "lab"))
        os.environ.clear()
        os.environ.update(isolated)
        open_lab()
        from heliocal.upkeep.backup import back_up

        token = fill_lab(Path(folder, "campaign"))
        target.parent.mkdir(exist_ok=True)
        manifest, damage = back_up(target)
    assert not damage
    filled = sum(table.rows > 0 for table in manifest.tables.values())
    print(f"{target}: {manifest}, in {filled} of {len(manifest.tables)} tables", file=sys.stderr)
    print(token)


if __name__ == "__main__":
    main(*sys.argv[1:])
