"""The cast of users, and a small simulated campaign."""

import os
from dataclasses import dataclass
from datetime import date

import pytest
from django.test import Client

import heliocal.celery  # noqa: F401
from accounts.models import Lab, Organisation, Role, User
from accounts.services import create_token
from calibration.loading import load_campaign
from campaigns.jobs import run_queued_jobs
from radiometry import simulation as sim
from radiometry.campaign.file import read_campaign
from tests.servers import postgres_url, redis_variables  # noqa: F401


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    report = yield
    if report.skipped and os.environ.get("CI"):
        report.outcome, report.longrepr = "failed", f"A skipped test is a failure in CI: {report.longrepr}"
    return report


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if item.get_closest_marker("django_db") or {"db", "transactional_db"} & set(item.fixturenames):
            item.add_marker("database")


@pytest.fixture(autouse=True)
def _own_files(settings, tmp_path):
    settings.MEDIA_ROOT = tmp_path / "stored-files"


@dataclass
class Cast:
    technician: User
    engineer: User
    approver: User
    administrator: User
    partner: User  # owns the instrument under test in `campaign`
    other_partner: User


@pytest.fixture
def cast(db):
    Lab.objects.create(pk=1, name="Test lab")

    def partner(name):
        return User.objects.create(
            username=name, role=Role.PARTNER, organisation=Organisation.objects.create(name=name)
        )

    return Cast(
        technician=User.objects.create(username="technician", role=Role.TECHNICIAN),
        engineer=User.objects.create(username="engineer", role=Role.ENGINEER),
        approver=User.objects.create(username="approver", role=Role.APPROVER),
        administrator=User.objects.create(username="administrator", role=Role.APPROVER, is_superuser=True),
        partner=partner("partner"),
        other_partner=partner("other_partner"),
    )


@pytest.fixture
def as_user():
    """as_user(user) gives a client that is logged in."""

    def client_of(user):
        client = Client()
        client.force_login(user)
        return client

    return client_of


@pytest.fixture
def with_token():
    """with_token(user) gives a client that sends an API token."""

    def client_of(user, read_only=False):
        secret = create_token(user=user, name="Test", read_only=read_only, valid_days=1)
        return Client(headers={"Authorization": f"Bearer {secret}"})

    return client_of


@pytest.fixture(scope="session")
def campaign_file(tmp_path_factory):
    """A clear simulated 21 June 2025: SIM-2 (truly 8.4, recorded as 8.45) beside the reference SIM-1."""
    reference = sim.Pyrheliometer(serial="SIM-1", responsivity=8.0, uncertainty_percent=0.5)
    tested = sim.Pyrheliometer(serial="SIM-2", responsivity=8.4, recorded_responsivity=8.45)
    return sim.SimulatedCampaign(
        name="Simulated comparison",
        seed=1,
        end=date(2025, 6, 21),
        skies=(sim.CLEAR,),
        loggers=(sim.Logger(name="Simulated logger", sensors=(reference, tested), weather=sim.WEATHER),),
        calibrations=(sim.Calibration("iso9059", instruments=("SIM-2",), references=("SIM-1",)),),
    ).write(tmp_path_factory.mktemp("campaign"))


@pytest.fixture
def load(cast):
    """load(path) enters a campaign file as the engineer, does its jobs and gives the campaign."""

    def loaded(path):
        campaign = load_campaign(
            described=read_campaign(path), folder=path.parent, user=cast.engineer
        ).campaign
        run_queued_jobs()
        return campaign

    return loaded


@pytest.fixture
def campaign(load, campaign_file, cast):
    """The simulated day in the lab, with one finished run."""
    loaded = load(campaign_file)
    loaded.instruments().filter(serial="SIM-2").update(owner=cast.partner.organisation)
    return loaded


@pytest.fixture
def result(campaign):
    return campaign.runs.get().results.get()
