import pytest


@pytest.fixture
def engineer(as_user, cast):
    return as_user(cast.engineer)


@pytest.fixture
def simulate(load, tmp_path):
    return lambda simulated: load(simulated.write(tmp_path / "simulated"))
