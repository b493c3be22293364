"""A simulated campaign of PSA's size from stored data, beside pandas reading its Parquet files."""

import shutil
from collections.abc import Iterator
from pathlib import Path

from benchmarks import lab
from benchmarks.figures import SCALE, Figure, run
from benchmarks.measure import Measurement, medians, python

DAYS, INSTRUMENTS = 10, 40
MAX_MEGABYTES = 1500

# Each step is a process of its own, so that its memory is its own.
_SIMULATE = """
import pathlib, sys
from benchmarks.lab import LAST_DAY
from radiometry.simulation import psa_campaign
psa_campaign(1, LAST_DAY, days=int(sys.argv[2]), hours=24).write(pathlib.Path(sys.argv[1]))
"""
_CALIBRATE = """
import logging
from heliocal.startup import start_django
start_django()
logging.disable(logging.INFO)
from calibration.models import Result, Run
from calibration.services import recompute
from campaigns.jobs import perform
runs = [recompute(run=first, user=None) for first in Run.objects.filter(follows=None)]
for each in runs:
    perform(Run._meta.label, each.pk)
print(Result.objects.filter(run__in=runs, status="ok").count())
"""
_BASELINE = "import sys, pandas; pandas.concat([pandas.read_parquet(path) for path in sys.argv[1:]])"


def figures(folder: Path, scale: bool) -> Iterator[Figure]:
    stored = _store(folder / "usual", DAYS)
    baseline, ours = medians(lambda: python("-c", _BASELINE, *stored), _calibrate, repeats=3)
    title = f"{INSTRUMENTS} instruments, {DAYS} days at 1 s"
    yield Figure(f"{title}: time", ours.wall_s, "s", baseline.wall_s, limit=10)
    yield Figure(f"{title}: memory", ours.peak_mb, "MB", baseline.peak_mb, limit=MAX_MEGABYTES)
    if scale:
        _store(folder / "long", SCALE * DAYS)
        long, title = _calibrate(), f"The same on {SCALE * DAYS} days"
        yield Figure(f"{title}: time", long.wall_s, "s", ours.wall_s, ratio_limit=1.3 * SCALE)
        yield Figure(f"{title}: memory", long.peak_mb, "MB", ours.peak_mb, limit=MAX_MEGABYTES)


def _store(folder: Path, days: int) -> list[Path]:
    lab.name_scratch_lab(folder)
    python("-c", _SIMULATE, folder / "files", str(days))
    python("-m", "heliocal", "load", folder / "files/campaign.toml")
    shutil.rmtree(folder / "files")
    return sorted(folder.rglob("*.parquet"))


def _calibrate() -> Measurement:
    measured = python("-c", _CALIBRATE)
    if int(measured.output) != INSTRUMENTS:
        raise SystemExit(f"Only {measured.output.strip()} of {INSTRUMENTS} instruments have a result.")
    return measured


if __name__ == "__main__":
    raise SystemExit(run(figures, __doc__))
