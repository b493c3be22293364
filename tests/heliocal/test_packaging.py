import json
import re
import subprocess
import sys
import zipfile
from pathlib import Path

from hatchling.builders.wheel import WheelBuilder

from tests.processes import ROOT, environment

SHOW_A_PAGE = """
from heliocal.lab import open_lab
open_lab()
import heliocal
from django.test import Client
client = Client(headers={"Host": "127.0.0.1"})
print(heliocal.__file__, *(client.get(url).status_code for url in ("/setup/", "/static/css/heliocal.css")))
"""


def test_the_wheel_holds_everything_and_runs_outside_the_checkout(tmp_path, campaign_file):
    (wheel,) = WheelBuilder(str(ROOT)).build(directory=str(tmp_path), versions=["standard"])
    installed = tmp_path / "installed"
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(installed)
    for folder, packed in (
        ("templates", "heliocal/templates"),
        ("static", "heliocal/static"),
        ("calibration",) * 2,
    ):
        files = [p.relative_to(ROOT / folder) for p in (ROOT / folder).rglob("*.*") if p.suffix != ".pyc"]
        assert files
        assert [path for path in files if not (installed / packed / path).exists()] == []

    def python(*arguments):
        variables = environment(PYTHONPATH=installed, HELIOCAL_DATA_DIR=tmp_path / "lab")
        ran = subprocess.run(
            [sys.executable, *arguments], cwd=tmp_path, env=variables, capture_output=True, text=True
        )
        assert ran.returncode == 0, ran.stderr
        return ran.stdout

    assert python("-c", SHOW_A_PAGE).split() == [str(installed / "heliocal/__init__.py"), "200", "200"]
    assert (
        json.loads(python("-m", "heliocal", "calibrate", campaign_file, "--json"))["results"][0]["status"]
        == "ok"
    )


def test_the_docs_link_only_to_files_that_exist_and_every_page_is_linked():
    pages = [ROOT / "README.md", *(ROOT / "docs").rglob("*.md")]
    targets = {
        Path(page.parent, link).resolve()
        for page in pages
        for link in re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text(encoding="utf-8"))
    }
    assert [target for target in targets if not target.exists()] == []
    assert [page for page in pages[1:] if page not in targets] == []
