"""A real Chromium against real `heliocal` processes. Any console error or outside request fails the test."""

import json
import os
import shutil
from dataclasses import dataclass
from pathlib import Path

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.processes import heliocal, serving, wait_for

_QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]


@pytest.fixture(scope="module")
def browser():
    """One a module: while Playwright runs in a thread, Django refuses that thread its database."""
    names = (os.environ.get("CHROMIUM", ""), "chromium", "chromium-browser", "google-chrome")
    with sync_playwright() as playwright:
        path = next(filter(None, map(shutil.which, names)), playwright.chromium.executable_path)
        if not Path(path).exists():
            pytest.skip("Chromium is not installed")
        expect.set_options(timeout=60_000)
        yield playwright.chromium.launch(executable_path=path, args=_QUIET)


@pytest.fixture
def page(browser):
    context = browser.new_context(viewport={"width": 1366, "height": 900})
    context.set_default_timeout(60_000)
    page, faults = context.new_page(), []
    page.on("pageerror", lambda error: faults.append(str(error)))
    page.on("console", lambda message: message.type == "error" and faults.append(message.text))
    page.on(
        "request", lambda r: r.url.startswith(("http://127.0.0.1", "data:", "blob:")) or faults.append(r.url)
    )
    yield page
    context.close()
    assert not faults


@dataclass
class DemoLab:
    url: str
    folder: Path
    access: dict

    def log_in(self, page, role):
        page.context.clear_cookies()
        page.goto(f"{self.url}/login/")
        page.get_by_label("Username").fill(self.access[role]["username"])
        page.get_by_label("Password").fill(self.access[role]["password"])
        page.get_by_role("button", name="Log in").click()
        expect(page.get_by_role("button", name="Log out")).to_be_visible()

    def load(self, campaign_file):
        """Enter a campaign file, as `heliocal load` does for a user; gives the campaign's address."""
        loaded = heliocal("load", campaign_file, "--data-dir", self.folder)
        assert loaded.returncode == 0, loaded.stderr
        return self.url + loaded.stdout.splitlines()[0].rsplit(" ", 1)[1]


@pytest.fixture(scope="session")
def demo(tmp_path_factory):
    """One running demo lab for all tests. A test that changes things loads a campaign of its own."""
    folder = tmp_path_factory.mktemp("demo") / "lab"
    with serving("demo", folder) as url:
        wait_for((folder / "demo-access.json").exists, "the demo's logins")
        yield DemoLab(url, folder, json.loads((folder / "demo-access.json").read_text()))
