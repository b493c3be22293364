"""The faulty day at Davos, reviewed with a real mouse and keyboard."""

import re

import pytest
from playwright.sync_api import expect

from tests.shared import shared_path

# Where on the screen a wall-clock time and a deviation lie, read off the marks that are drawn.
PLACE = """([clock, percent]) => {
  const plot = document.querySelector("[data-panel=deviation]");
  const marks = plot.data.flatMap((trace) => trace.x.map((x, n) => [trace.customdata[n][0], x]));
  const [, x] = marks.sort().find(([time]) => time >= clock);
  const frame = plot.querySelector(".nsewdrag").getBoundingClientRect();
  const share = (value, [low, high]) => (value - low) / (high - low);
  return [frame.left + share(x, plot.layout.xaxis.range) * frame.width,
          frame.bottom - share(percent, plot.layout.yaxis.range) * frame.height];
}"""


def settle(page):
    expect(page.locator("#plots")).to_have_attribute("aria-busy", "false")


def test_a_lasso_over_the_fault_mends_the_result_and_undo_restores_it(demo, page):
    campaign_url = demo.load(shared_path("cases/davos-faulty-day/campaign.toml"))
    demo.log_in(page, "engineer")
    page.goto(f"{campaign_url}runs/new/")
    page.get_by_text("Settings", exact=True).click()
    page.get_by_label("Drop stray series").uncheck()
    page.get_by_role("button", name="Run the calibration").click()
    expect(page.get_by_role("cell", name=re.compile(r"7\.98\d\d"))).to_be_visible()
    page.get_by_role("navigation", name="Steps").get_by_role("link", name="Review").click()

    now = page.locator("#result .now")
    faulty, first_url = now.inner_text(), page.url
    assert float(faulty) == pytest.approx(7.986, rel=5e-4)
    expect(page.locator("#proposals")).to_contain_text(re.compile(r"15\.\d % low from 2025-10-10 13:"))
    settle(page)
    (_, sound), (_, low) = (page.evaluate(PLACE, ["2025-10-10 13:30", percent]) for percent in (0, -15))
    assert low - sound > 50  # pixels, with the default axes
    assert low < page.viewport_size["height"]

    page.keyboard.press("ArrowLeft")
    expect(page.get_by_label("Day", exact=True)).to_have_value("2025-10-10")
    settle(page)
    page.keyboard.press("l")
    corners = [("13:00", -7), ("14:35", -7), ("14:35", -24), ("13:00", -24), ("13:00", -8)]
    start, *path = (page.evaluate(PLACE, [f"2025-10-10 {clock}", percent]) for clock, percent in corners)
    page.mouse.move(*start)
    page.mouse.down()
    for corner in path:
        page.mouse.move(*corner, steps=6)
    page.mouse.up()
    expect(page.locator("#selection")).to_contain_text(re.compile(r"4\d points"))
    page.get_by_label("Reason", exact=True).fill("Reads 15 % low")
    page.get_by_role("button", name="Exclude", exact=True).click()

    expect(now).not_to_have_text(faulty)
    assert float(now.inner_text()) == pytest.approx(8.090, rel=5e-4)
    expect(page.locator("#result .before")).to_contain_text(faulty)
    expect(page.locator("#legend")).to_contain_text("Excluded")
    assert page.url.endswith("?day=2025-10-10")
    assert not page.url.startswith(first_url)

    page.get_by_role("button", name="Undo").click()
    expect(now).to_have_text(faulty)
    expect(page.locator("#exclusions .withdrawn")).to_contain_text("Reads 15 % low")
    before, after = (
        page.request.get(f"{demo.url}/api/v1/results/{url.split('/')[4]}/").json()["responsivity"]
        for url in (first_url, page.url)
    )
    assert after == before

    page.locator(".proposal", has_text="Stray series").get_by_role("button", name="Accept").click()
    expect(now).not_to_have_text(faulty)
    assert float(now.inner_text()) == pytest.approx(8.090, rel=5e-4)
    page.get_by_role("link", name="What changed").click()
    expect(page.get_by_text(re.compile("Added: 090137|Added: DNI of 090137"))).to_be_visible()
