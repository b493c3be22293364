import json
import re
from concurrent.futures import ThreadPoolExecutor
from urllib.request import Request, urlopen

from PIL import Image
from playwright.sync_api import expect

_TAPS_JUST_AFTER_LOADING = """bench => {
  const [pause] = bench.getAnimations();
  pause.currentTime = 300;
  return getComputedStyle(bench.querySelector("button")).pointerEvents;
}"""


def fits(page):
    return page.evaluate("document.documentElement.scrollWidth <= window.innerWidth")


def test_a_technician_keeps_the_logbook_on_a_phone(demo, page, campaign_file, tmp_path):
    address = demo.load(campaign_file)
    page.set_viewport_size({"width": 360, "height": 740})
    demo.log_in(page, "technician")
    page.goto(f"{address}logbook/")

    page.get_by_role("link", name="Cleaned now").click()
    page.get_by_role("button", name="All instruments").dblclick()
    expect(page.get_by_role("button", name=re.compile("SIM-1.*Cleaned"))).to_be_visible()
    assert fits(page)
    assert page.locator(".bench").evaluate(_TAPS_JUST_AFTER_LOADING) == "none"
    page.get_by_role("button", name="Undo").click()
    expect(page.get_by_role("button", name=re.compile("SIM-1.*Not cleaned"))).to_be_visible()
    page.get_by_role("link", name="Done").click()
    expect(page.get_by_text("Cleaned · all instruments")).to_have_count(1)

    page.get_by_role("link", name="New entry").click()
    expect(page.get_by_label("Off by (s)")).to_be_hidden()
    page.get_by_label("Clock deviation").check()
    page.get_by_label(re.compile(r"^Time \(UTC")).fill("2025-06-21T15:00")
    page.get_by_label("Off by (s)").fill("27")
    page.get_by_label("ahead").check()
    page.get_by_label("off by this much all the time").check()
    Image.new("RGB", (800, 600), "grey").save(tmp_path / "display.jpg")
    page.get_by_label("Photos").set_input_files(tmp_path / "display.jpg")
    assert fits(page)
    page.get_by_role("button", name="Add to the logbook").click()

    day = page.get_by_role("region", name="2025-06-21")
    expect(day).to_contain_text("Simulated logger was 27 s ahead")
    expect(day).to_contain_text("its stamps move 27 s earlier")
    expect(day.get_by_role("img")).to_have_js_property("naturalWidth", 360)
    day.get_by_role("button", name="Mark data as checked").click()
    expect(day).to_contain_text("Checked by technician")
    assert fits(page)


def test_people_who_write_at_the_same_instant_lose_and_double_nothing(demo, campaign_file):
    campaign = int(demo.load(campaign_file).split("/")[-2])
    day = {"campaign": campaign, "date": "2025-06-21"}

    def call(path, body=None, role="engineer"):
        headers = {
            "Authorization": f"Bearer {demo.access[role]['token']}",
            "Content-Type": "application/json",
        }
        with urlopen(
            Request(f"{demo.url}/api/v1/{path}", body and json.dumps(body).encode(), headers)
        ) as answer:
            return json.load(answer)

    writes = [
        (path, body, role)
        for role in ("technician", "engineer", "approver")
        for path, body in [
            ("cleanings/", {"campaign": campaign}),
            ("day-checks/", day),
            ("days/", day | {"comment": "Clear"}),
            ("logbook-entries/", {"campaign": campaign, "kind": "levelling", "time": "2025-06-21T08:00Z"}),
        ]
    ]
    with ThreadPoolExecutor(len(writes)) as pool:
        list(pool.map(lambda write: call(*write), writes))
    counts = [call(f"{path}?campaign={campaign}")["count"] for path, _, _ in writes[:4]]
    assert counts == [1, 1, 1, 3]
