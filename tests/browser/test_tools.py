from playwright.sync_api import expect


def test_the_tools_follow_each_entry_without_leaving_the_page(demo, page):
    demo.log_in(page, "technician")
    page.get_by_role("link", name="Tools").click()
    page.get_by_role("link", name="Uncertainty calculator").click()
    page.get_by_label("Their standard deviation").fill("1")
    expect(page.locator("#standard")).to_have_text("0.00651")
    expect(page.get_by_label("Their standard deviation")).to_be_focused()

    page.goto(f"{demo.url}/tools/levelling/")
    page.get_by_label("Sky", exact=True).select_option(label="Simulated pyranometer campaign")
    expect(page.get_by_label("Day", exact=True)).to_be_visible()
    expect(page.locator("#outcome .js-plotly-plot")).to_have_count(2)
    expect(page.get_by_label("Linke turbidity")).to_be_hidden()


def test_selecting_all_leaves_out_the_reference(demo, page):
    demo.log_in(page, "engineer")
    page.goto(f"{demo.url}/campaigns/")
    page.get_by_role("link", name="Simulated pyrheliometer campaign").click()
    page.get_by_label("Steps of the campaign").get_by_role("link", name="Results").click()
    page.get_by_role("link", name="Run a calibration").click()
    ticked = page.locator("input[name=instruments]:checked")
    page.get_by_role("button", name="Clear").click()
    expect(ticked).to_have_count(0)
    page.get_by_role("button", name="Select all").click()
    expect(ticked).to_have_count(5)
    expect(page.locator("input[name=instruments]")).to_have_count(6)
