"""From an empty lab to a result on real data, by forms and upload alone."""

import json
import secrets

import pytest
from playwright.sync_api import expect

from tests.processes import serving
from tests.shared import shared_path

DROP = """([name, text]) => {
    const dataTransfer = new DataTransfer();
    dataTransfer.items.add(new File([text], name));
    document.querySelector("#upload").dispatchEvent(new DragEvent("drop", {dataTransfer, bubbles: true}));
}"""
SOLAR_NOON = """() => {
    const sun = document.querySelector("#sun-plot").data?.find((trace) => trace.name === "The sun");
    return sun?.x[sun.y.indexOf(Math.max(...sun.y))].slice(11, 13);
}"""


def fill(page, entries):
    for label, value in entries.items():
        page.get_by_label(label).first.fill(value)


def press(page, name):
    page.get_by_role("button", name=name).click()


def follow(page, name):
    page.get_by_role("link", name=name, exact=True).first.click()


def register(page, model, serial, responsivity):
    page.get_by_label("Kind").select_option("pyrheliometer")
    fill(page, {"Model": model, "Serial number": serial, "Responsivity": responsivity})
    press(page, "Register")
    expect(page.get_by_role("heading", name=f"{model} {serial}")).to_be_visible()


def start_mapping(page, file_name):
    page.get_by_role("row", name=file_name).get_by_role("link", name="Map its columns").click()
    expect(page.get_by_label("The logger's clock")).to_have_value("")
    page.get_by_label("A stamp marks").select_option("instant")
    for offset, hour in (("+04:00", "15"), ("+01:00", "12")):
        page.get_by_label("The logger's clock").select_option(offset)
        page.wait_for_function(f"() => ({SOLAR_NOON})() === '{hour}'")


def test_davos_from_an_empty_lab_to_the_result(page, tmp_path):
    case = shared_path("cases/davos-pyrheliometer")
    expected = json.loads((case / "expected.json").read_text())["results"][0]
    (reference_file,), (logger_file,) = case.glob("SHP1*.dat"), case.glob("IPC*.dat")
    with serving("serve", tmp_path / "lab") as url:
        page.goto(url)
        password = secrets.token_urlsafe()
        fill(page, {"Name of the lab": "Test lab", "Username": "administrator", "Password": password})
        fill(page, {"Password confirmation": password})
        press(page, "Create the administrator")

        follow(page, "Instruments")
        page.get_by_role("link", name="Register an instrument").first.click()
        register(page, "SHP1", "185163", "8.52")
        follow(page, "Record a WRR factor")
        page.locator("[name=value]").fill("0.997")
        page.locator("main button.primary").click()

        follow(page, "Campaigns")
        follow(page, "New campaign")
        fill(page, {"Campaign name": "Davos", "Starts on": "2025-10-08", "Ends on": "2025-10-08"})
        fill(page, {"Site name": "Davos", "Latitude": "46.8143", "Longitude": "9.8458", "Altitude": "1558"})
        press(page, "Create the campaign")
        follow(page, "Upload files")

        page.get_by_label("Or choose files").set_input_files(reference_file)
        page.wait_for_load_state()  # a drop needs the page's script; a chosen file waits for it
        page.evaluate(DROP, [logger_file.name, logger_file.read_text()])
        expect(page.get_by_role("link", name="Map its columns")).to_have_count(2)

        start_mapping(page, reference_file.name)
        expect(page.get_by_label("Instrument of irradiance")).to_have_value("SHP1 185163")
        press(page, "Save the mapping")

        start_mapping(page, logger_file.name)
        page.get_by_label("Quantity of DNI").select_option("")
        page.get_by_label("Quantity of Vraw_mV_Adam").select_option("dni")
        page.get_by_label("Unit of Vraw_mV_Adam").select_option("uV")
        page.get_by_label("Instrument of Vraw_mV_Adam").fill("090137")
        press(page, "Save the mapping")
        expect(page.get_by_role("alert")).to_contain_text("No instrument is registered as “090137”")
        with page.context.expect_page() as opened:
            follow(page, "Register it in a new tab")
        register(opened.value, "CHP1", "090137", "8.08")
        opened.value.close()
        press(page, "Save the mapping")

        expect(page.get_by_role("rowheader", name="DNI 090137")).to_be_visible()
        expect(page.locator("[data-figure=coverage] .heatmaplayer image")).to_be_visible()
        follow(page, "Run a calibration")
        press(page, "Run the calibration")
        page.get_by_role("link", name="CHP1 090137").first.click()
        shown = float(page.locator("#responsivity").inner_text())
    assert shown == pytest.approx(expected["responsivity"], rel=expected["tolerance_percent"] / 100)
