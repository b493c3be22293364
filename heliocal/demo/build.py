"""Fills an empty lab. The campaigns enter it the way that any campaign file does."""

from datetime import timedelta
from pathlib import Path
from tempfile import TemporaryDirectory

from django.utils import timezone

from accounts.models import Lab, User
from calibration.loading import Loaded, load_campaign
from calibration.models import Result
from calibration.studies.services import start_study
from campaigns.jobs import run_queued_jobs
from heliocal.demo import thermopiles
from heliocal.demo.certificates import add_certificates
from heliocal.demo.corrections import add_corrections
from heliocal.demo.logbook import add_logbook
from heliocal.demo.people import create_people
from heliocal.demo.published import add_published_histories
from heliocal.demo.sky import add_sky
from heliocal.demo.stations import add_stations
from instruments.models import Instrument
from radiometry import simulation
from radiometry.campaign.file import read_campaign


def build_demo_lab(address: str = "http://127.0.0.1:8000") -> None:
    """`address` is where it will be served, for the certificates' QR codes."""
    Lab.objects.create(pk=1, name="Simulated calibration lab", is_demo=True)
    people = create_people()
    yesterday = timezone.now().date() - timedelta(days=1)
    engineer = people["engineer"]

    pyranometers = _load(
        simulation.pyranometer_campaign(seed=2, end=yesterday - timedelta(days=45)), engineer
    )
    rsis = _load(simulation.rsi_campaign(seed=3, end=yesterday - timedelta(days=10)), engineer)
    _load(thermopiles.cavity_campaign(end=yesterday - timedelta(days=9)), engineer)
    _load(thermopiles.shade_campaign(end=yesterday - timedelta(days=7)), engineer)
    pyrheliometers = _load(simulation.pyrheliometer_campaign(seed=1, end=yesterday), engineer)
    pyrheliometers.campaign.ends_on = yesterday + timedelta(days=7)  # still running, so that Home has work
    pyrheliometers.campaign.save()

    for loaded in (pyranometers, rsis, pyrheliometers):
        run = loaded.runs[0]
        for position, key in enumerate(run.calibration.instruments):
            owner = people["other_partner" if position % 2 else "partner"].organisation
            Instrument.objects.filter(pk=run.snapshot.instrument_ids[key]).update(owner=owner)
    campaigns = {
        "pyranometers": pyranometers.campaign,
        "rsis": rsis.campaign,
        "pyrheliometers": pyrheliometers.campaign,
    }
    add_logbook(campaigns, people)
    run_queued_jobs()
    add_certificates(campaigns, people, address)
    add_corrections(rsis.campaign, engineer)
    studied = Result.objects.current().filter(run__campaign=rsis.campaign, run__method="rsi-vigking")
    start_study(campaign=rsis.campaign, results=list(studied), name="Simulated month", user=engineer)
    add_sky(campaigns, people)
    add_stations(people)
    add_published_histories()
    run_queued_jobs()


def _load(campaign: simulation.SimulatedCampaign, user: User) -> Loaded:
    with TemporaryDirectory() as folder:
        path = campaign.write(Path(folder))
        described = thermopiles.with_cavity_histories(read_campaign(path))
        return load_campaign(described=described, folder=path.parent, user=user)
