"""The main pages pass axe and fit the screen. The `page` fixture fails a test on any console error."""

from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

PHONE = {"width": 390, "height": 844}
UNDRAWN = "[data-figure]:not(.js-plotly-plot), #plots[aria-busy=true]"
FADES_ENDED = "Promise.allSettled(document.getAnimations().map((animation) => animation.finished))"
WITHOUT_PLOTTED_MARKS = {"exclude": [".js-plotly-plot .main-svg"]}  # thousands of nodes, and Plotly's own


def check(page):
    page.wait_for_load_state()
    expect(page.locator(UNDRAWN)).to_have_count(0)
    page.evaluate(FADES_ENDED)  # a card has less contrast while it fades in
    found = Axe().run(page, context=WITHOUT_PLOTTED_MARKS)
    assert not found.violations_count, f"{page.url}\n{found.generate_report()}"
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth"), page.url


def walk(page, *links):
    for name in links:
        page.get_by_role("main").get_by_role("link", name=name, exact=True).first.click()
        check(page)


def test_an_engineers_way_from_the_data_to_a_certificate(demo, page):
    demo.log_in(page, "engineer")
    page.goto(f"{demo.url}/campaigns/")
    walk(page, "Simulated campaign with a sky camera", "Data", "Review", "Results")
    walk(page, "Simulated pyranometer SIM-C501", "Certificate")


def test_a_technicians_day_on_a_phone(demo, page):
    page.set_viewport_size(PHONE)
    demo.log_in(page, "technician")
    check(page)
    page.goto(f"{demo.url}/campaigns/")
    walk(page, "Simulated pyrheliometer campaign", "Logbook", "New entry")


def test_a_partners_visit_on_a_phone(demo, page):
    page.set_viewport_size(PHONE)
    page.goto(f"{demo.url}/login/")
    check(page)
    demo.log_in(page, "partner")
    check(page)
    walk(page, page.get_by_role("cell").get_by_role("link").first.inner_text())
    page.goto(f"{demo.url}/instruments/")
    check(page)
