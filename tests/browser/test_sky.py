from playwright.sync_api import expect

from tests.sky_station import CLEAR_TIMES, GAPS_DEG, TIMES, named, near_sun_campaign


def choose(page, images):
    files = [{"name": name, "mimeType": "image/jpeg", "buffer": content} for name, content in images]
    page.get_by_label("Or choose files").set_input_files(files)
    expect(page.get_by_text(f"Sent {len(files)} of {len(files)} files.")).to_be_visible()


def test_an_engineer_sets_up_a_camera_and_sees_the_cloud_behind_a_point(demo, page, tmp_path):
    campaign = demo.load(near_sun_campaign(tmp_path))
    demo.log_in(page, "engineer")
    page.goto(f"{campaign}data/")
    page.get_by_role("link", name="Sky images").click()
    page.get_by_label("Camera's name").fill("Simulated camera")
    page.get_by_label("Camera's clock").fill("+00:00")
    page.get_by_role("button", name="Add the camera").click()
    page.get_by_label("The next ones show a clear sky").check()
    choose(page, map(named, CLEAR_TIMES))
    expect(page.locator(".sky-gallery input:checked")).to_have_count(5)
    choose(page, map(named, TIMES[:24], GAPS_DEG))
    expect(page.locator(".sky-gallery li")).to_have_count(5 + 24)

    page.get_by_role("link", name="Geometry, mask and library").click()
    page.get_by_role("link", name="Draw the mask").click()
    side = page.locator("#canvas").bounding_box()["width"] / 200
    for x, y in ((10, 90), (30, 90), (30, 110), (50, 50)):
        page.locator("#canvas").click(position={"x": (x + 0.5) * side, "y": (y + 0.5) * side})
    page.get_by_role("button", name="Undo the last corner").click()
    expect(page.get_by_label("Obstacles")).to_have_value("10,90 30,90 30,110")
    page.get_by_role("button", name="Save the mask").click()
    expect(page.locator("polygon.obstacle")).to_have_count(1)
    page.get_by_role("button", name="Process them again").click()
    expect(page.get_by_text("You can leave this page")).to_be_hidden()

    page.get_by_role("link", name="Review").click()
    page.get_by_role("button", name="Recompute").click()
    rejected = page.locator("[data-panel=deviation] .scatterlayer .trace").first.locator(".point")
    expect(rejected).to_have_count(12)
    rejected.first.hover(force=True)
    rejected.first.click(force=True)
    expect(page.locator("#sky")).to_contain_text("20250610_110000.jpg")
    expect(page.locator("#sky img")).to_have_js_property("naturalWidth", 200)
    page.get_by_role("link", name="With and without the cloud filter").click()
    page.get_by_role("button", name="Compare").click()
    expect(page.get_by_role("row", name="SIM-3")).to_contain_text("−0.")
