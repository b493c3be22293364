import pytest

from tests.calibration.certificates import bench


@pytest.fixture
def enter(load, tmp_path_factory):
    """enter(simulated) loads a simulated campaign; `edit` may change its file's text first."""

    def entered(simulated, edit=lambda text: text):
        path = simulated.write(tmp_path_factory.mktemp("campaign"))
        path.write_text(edit(path.read_text()))
        return load(path)

    return entered


@pytest.fixture
def campaign(enter, cast):
    """Each partner has an instrument in it, with a result that can be certified."""
    entered = enter(bench.comparison())
    entered.instruments().filter(serial="SIM-MINE-2").update(owner=cast.partner.organisation)
    entered.instruments().filter(serial="SIM-THEIRS-3").update(owner=cast.other_partner.organisation)
    return entered


@pytest.fixture
def result(campaign):
    return bench.result_of(campaign, "SIM-MINE-2")


@pytest.fixture
def other_result(campaign):
    return bench.result_of(campaign, "SIM-THEIRS-3")


@pytest.fixture
def certificate(result, cast):
    return bench.certify(result, cast)
