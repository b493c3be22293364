from datetime import date

from playwright.sync_api import expect

from radiometry import simulation as sim
from tests.processes import wait_for


def test_an_engineer_studies_a_campaign_and_takes_pi_for_its_budget(demo, page, tmp_path):
    url = demo.load(sim.rsi_campaign(seed=7, end=date(2025, 6, 16), days=16).write(tmp_path))
    demo.log_in(page, "engineer")
    factors = page.get_by_role("heading", name="Π for its uncertainty")
    wait_for(lambda: page.goto(f"{url}duration/") and factors.count(), "the calibration")
    page.get_by_role("link", name="Start a study").click()
    page.get_by_role("button", name="Start the study").click()
    expect(page.locator("[data-figure=by-duration] .box").first).to_be_attached()
    expect(page.get_by_text("The data covers no starting month")).to_be_visible()

    page.get_by_role("link", name="All studies").click()
    page.get_by_role("button", name="Use this Π: VigKing").click()
    expect(page.get_by_role("heading", name="Frozen inputs")).to_be_visible()
    expect(page.get_by_role("progressbar")).to_have_count(0)
    page.goto(f"{url}duration/")
    expect(page.get_by_role("row", name="In use now")).to_contain_text("from June")
