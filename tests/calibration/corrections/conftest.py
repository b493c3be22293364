from datetime import date

import pytest

from calibration.corrections.fits import start_fit
from campaigns.jobs import run_queued_jobs
from radiometry import simulation as sim
from tests.calibration.corrections.rsi_bench import TWIN, rsi_campaign


@pytest.fixture(scope="session")
def rsi_file(tmp_path_factory):
    rsi = sim.Rsi(serial="SIM-RSI", ghi_factor=1.02, dhi_factor=1.04)
    return rsi_campaign(rsi, days=8, end=date(2025, 6, 21)).write(tmp_path_factory.mktemp("rsi"))


@pytest.fixture(scope="session")
def twin_file(tmp_path_factory):
    return rsi_campaign(TWIN, days=3, end=date(2025, 6, 21)).write(tmp_path_factory.mktemp("twin"))


@pytest.fixture
def result(load, rsi_file):
    """By VigKing, with a complete budget."""
    return load(rsi_file).runs.get().results.get()


@pytest.fixture
def fitted(result, cast):
    fit = start_fit(name="Roof <b>2025", form="dlr", results=[result], user=cast.engineer)
    run_queued_jobs()
    return type(fit).objects.get(pk=fit.pk)
