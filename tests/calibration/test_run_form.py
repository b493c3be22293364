from dataclasses import replace

import pytest

from calibration.roles import fitting_methods, likely_roles
from campaigns.jobs import run_queued_jobs
from radiometry import simulation as sim
from radiometry.campaign.file import read_campaign
from radiometry.methods import METHODS
from tests.calibration import method_campaigns as campaigns
from tests.calibration.test_runs import start


def test_cavities_and_their_diffuse_reference_are_ticked(tmp_path):
    described = read_campaign(campaigns.cavities(pyrheliometers=2, pyranometers=1).write(tmp_path))
    cavities = ["SIM-A501", "SIM-A502"]
    assert [method.name for method in fitting_methods(described)][:2] == ["iso9059", "iso9846-continuous"]
    assert likely_roles(described, METHODS["iso9059"]) == (["SIM-AP01", "SIM-AP02"], cavities)
    assert likely_roles(described, METHODS["iso9846-continuous"]) == (["SIM-AG01"], [*cavities, "SIM-A510"])


def test_among_equals_no_reference_is_guessed(tmp_path):
    described = read_campaign(campaigns.comparison().write(tmp_path))
    assert fitting_methods(described)[0].name == "iso9847"
    assert likely_roles(described, METHODS["iso9847"]) == ([], [])


def test_a_sensor_that_is_shaded_in_turn_gets_only_the_shade_methods(tmp_path):
    described = read_campaign(campaigns.shade("modified-shade").write(tmp_path))
    assert [method.name for method in fitting_methods(described)] == ["modified-shade", "iso9846-alternating"]
    assert likely_roles(described, METHODS["modified-shade"]) == (["SIM-S401"], ["SIM-S400", "SIM-S410"])


def test_a_raw_rsi_is_no_reason_to_offer_a_method(tmp_path):
    assert "iso9059" not in [m.name for m in fitting_methods(read_campaign(campaigns.rsi().write(tmp_path)))]


def test_cavity_settings_need_a_cavity_and_the_scale_is_not_tucked_away(
    campaign, load, tmp_path, cast, as_user
):
    client = as_user(cast.engineer)
    page = client.get(f"/campaigns/{campaign.pk}/runs/new/").text
    assert "cavity_open_seconds" not in page
    assert page.index('name="scale"') < page.index("<details")
    with_cavities = load(campaigns.cavities(pyranometers=0).write(tmp_path))
    assert "cavity_open_seconds" in client.get(f"/campaigns/{with_cavities.pk}/runs/new/").text


def test_a_preset_fills_the_form_and_is_carried_on_the_result(campaign, cast, as_user):
    start(as_user(cast.engineer), campaign, "?method=iso9059&preset=psa-whole-series", scale="SI")
    run_queued_jobs()
    data = campaign.runs.first().results.get().data
    assert {each.setting for each in data.departures} == {"outlier_action", "scale"}
    assert data.responsivity == pytest.approx(8.4 * 1.0034, rel=5e-4)


@pytest.mark.parametrize("entered", ["0", "nan", "much", ""])
def test_a_bad_setting_is_marked_at_its_field(entered, campaign, cast, as_user):
    page = start(as_user(cast.engineer), campaign, max_point_deviation=entered)
    assert list(page.context["form"].errors) == ["max_point_deviation"]
    assert campaign.runs.count() == 1


def test_a_black_and_white_pyranometer_is_chosen_from_a_list(load, tmp_path, cast, as_user):
    simulated, client = campaigns.shade("modified-shade"), as_user(cast.engineer)
    (logger,) = simulated.loggers
    along = sim.Pyranometer(serial="SIM-BW", responsivity=10.0, shade=sim.ShadeSchedule())
    simulated = replace(simulated, loggers=(replace(logger, sensors=(*logger.sensors, along)),))
    campaign = load(simulated.write(tmp_path))
    start(client, campaign, black_and_white="SIM-BW")
    run_queued_jobs()
    result = campaign.runs.first().results.get()
    assert result.data.daytime_offset.offset_w_m2 == pytest.approx(0, abs=0.5)
    assert "black-and-white pyranometer SIM-BW" in client.get(result.get_absolute_url()).text

    start(client, campaign)
    assert campaign.runs.first().calibration.references == ["SIM-S400", "SIM-S410"]
