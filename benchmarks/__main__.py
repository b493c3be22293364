"""Every benchmark, each in a process of its own, in one table. Exits with 1 where a target is missed."""

import argparse
import json
import os
import platform
import re
import subprocess
import sys
import tempfile
from datetime import date
from importlib.metadata import version
from pathlib import Path

from benchmarks.figures import SCALE_HELP, Figure, table

BENCHMARKS = (
    "calibrate_speed",
    "campaign_speed",
    "import_speed",
    "workers_speed",
    "api_speed",
    "review_speed",
    "fleet_speed",
    "duration_speed",
    "sky_speed",
)
ROOT = Path(__file__).resolve().parents[1]
PAGE = ROOT / "docs/performance.md"
_MARKED = re.compile(r"(?<=<!-- figures -->\n).*(?=<!-- end of figures -->)", re.DOTALL)


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("--scale", action="store_true", help=SCALE_HELP)
    parser.add_argument("--write", action="store_true", help=f"put the table into docs/{PAGE.name}")
    options = parser.parse_args()
    figures = [figure for name in BENCHMARKS for figure in _figures_of(name, options.scale)]
    command = "python -m benchmarks" + " --scale" * options.scale
    text = f"`{command}` on {date.today()}: {_machine()}.\n\n{table(figures)}\n"
    print(text, end="")
    if options.write:
        write_into(PAGE, text)
    return int(any(each.missed for each in figures))


def write_into(page: Path, text: str) -> None:
    filled, places = _MARKED.subn(lambda _: text, page.read_text(encoding="utf-8"))
    if not places:
        raise SystemExit(f"{page} has lost the comments that mark the place of the table.")
    page.write_text(filled, encoding="utf-8")


def _figures_of(name: str, scale: bool) -> list[Figure]:
    print(f"Running {name}", file=sys.stderr)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "figures.json")
        command = [sys.executable, "-m", f"benchmarks.{name}", "--json", str(path), *["--scale"] * scale]
        subprocess.run(command, cwd=ROOT, check=False)
        if not path.exists():
            return [Figure(f"{name} stopped on a fault", None, limit=0)]
        return [Figure(**fields) for fields in json.loads(path.read_text())]


def _machine() -> str:
    about = Path("/proc/cpuinfo")
    named = re.search(r"model name\s*: (.+)", about.read_text()) if about.exists() else None
    gibibytes = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") / 2**30
    libraries = ", ".join(f"{name} {version(name)}" for name in ("numpy", "pandas", "pyarrow", "pvlib"))
    return (
        f"{os.cpu_count()} cores ({named[1] if named else platform.machine()}), {gibibytes:.0f} GiB, "
        f"{platform.system()}, Python {platform.python_version()}, {libraries}"
    )


if __name__ == "__main__":
    raise SystemExit(main())
