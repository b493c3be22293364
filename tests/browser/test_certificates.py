import hashlib
import json
import urllib.request
from dataclasses import replace

from playwright.sync_api import expect
from pypdf import PdfReader

from tests.calibration.certificates import bench
from tests.processes import wait_for


def test_the_demo_has_certificates_for_both_partners(demo):
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    statuses = set()
    for role in ("partner", "other_partner"):
        headers = {"Authorization": f"Token {demo.access[role]['token']}"}
        with direct.open(
            urllib.request.Request(f"{demo.url}/api/v1/certificates/", headers=headers)
        ) as answer:
            certificates = json.load(answer)["results"]
        assert {"iso9846-continuous", "rsi-vigking"} <= {each["method"] for each in certificates}
        assert all(each["demo"] and each["simulated"] for each in certificates)
        statuses |= {each["status"] for each in certificates}
    assert {"issued", "superseded"} <= statuses


def test_from_a_result_to_a_partners_download(demo, page, tmp_path):
    reference, tested = (
        replace(bench.REFERENCE, serial="SIM-CERT-1"),
        replace(bench.MINE, serial="SIM-CERT-2"),
    )
    campaign_url = demo.load(bench.comparison(reference, (tested,)).write(tmp_path))
    name = "Simulated pyrheliometer SIM-CERT-2"

    def open_step(title):
        page.goto(campaign_url)
        page.get_by_label("Steps of the campaign").get_by_role("link", name=title).click()

    demo.log_in(page, "engineer")
    page.goto(f"{demo.url}/instruments/?q=SIM-CERT-2")
    page.get_by_role("link", name="SIM-CERT-2").first.click()
    page.get_by_role("link", name="Edit", exact=True).click()
    page.get_by_label("Owner").select_option(label="Simulated partner A")
    page.get_by_role("button", name="Save").click()

    def has_a_result():
        open_step("Certificates")
        return page.get_by_text("Ready to submit").count()

    wait_for(has_a_result, "the result")
    page.get_by_role("link", name=name).click()
    page.get_by_role("link", name="The result in full").click()
    page.get_by_role("link", name="Certificate", exact=True).click()
    page.get_by_label("Remarks").fill("Window cleaned on arrival")
    page.get_by_role("button", name="Submit for approval").click()
    expect(page.get_by_role("heading", name="Waiting for approval")).to_be_visible()

    demo.log_in(page, "approver")
    open_step("Certificates")
    page.get_by_role("button", name="Approve and issue the ticked").click()
    expect(page.get_by_text("Issued", exact=True)).to_be_visible()

    demo.log_in(page, "partner")
    page.goto(f"{demo.url}/certificates/")
    page.get_by_role("row").filter(has_text=name).get_by_role("link").first.click()
    with page.expect_download() as download:
        page.get_by_role("link", name="Download PDF").click()
    pdf = download.value.path().read_bytes()
    text = " ".join(bench.pages_of(pdf))
    assert "8.400 ± 0.042" in text
    assert "Window cleaned on arrival" in text

    page.context.clear_cookies()
    page.goto(PdfReader(download.value.path()).pages[0]["/Annots"][0].get_object()["/A"]["/URI"])
    expect(page.get_by_text(hashlib.sha256(pdf).hexdigest())).to_be_visible()
