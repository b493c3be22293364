"""`heliocal calibrate` on 1,289 days of RSR minutes, and its recomputation, beside the plain script."""

import json
from collections.abc import Iterator
from datetime import timedelta
from pathlib import Path
from statistics import median

from benchmarks import lab
from benchmarks.figures import Figure, run
from benchmarks.measure import Measurement, medians, python
from benchmarks.rsr_file import DAYS, FIRST_DAY, MONTH, write_rsr_file

PLAIN_SCRIPT = Path(__file__).with_name("plain_script.py")


def figures(folder: Path, scale: bool) -> Iterator[Figure]:
    data, screened, unscreened = folder / MONTH.name, folder / "screened.toml", folder / "unscreened.toml"
    write_rsr_file(data, DAYS)
    screened.write_text(MONTH.with_name("campaign.toml").read_text())
    unscreened.write_text(f"{screened.read_text()}\nsettings = {{ screening = false }}\n")

    plain, ours = medians(lambda: python(PLAIN_SCRIPT, data), lambda: _calibrate(screened))
    title = f"`calibrate`, {DAYS:,} days"
    yield Figure(f"{title}: time", ours.wall_s, "s", plain.wall_s, ratio_limit=0.5)
    yield Figure(f"{title}: CPU time", ours.cpu_s, "s", plain.cpu_s)
    yield Figure(f"{title}: memory", ours.peak_mb, "MB", plain.peak_mb, ratio_limit=0.5)
    theirs, alike = json.loads(plain.output), _factors(_calibrate(unscreened))
    difference = max(abs(alike[name] / factor - 1) for name, factor in theirs.items())
    yield Figure("Its factors from the plain script's, screening off", 1e6 * difference, "ppm", limit=10)

    yield from _recomputing(folder, screened, _factors(ours), data)


def _recomputing(folder: Path, path: Path, factors: dict[str, float], data: Path) -> Iterator[Figure]:
    client, first = lab.client_of(lab.open_scratch_lab(folder)), lab.first_result(path)
    if first.data.factors != factors:
        raise SystemExit("`load` and `calibrate` give different factors.")
    steps, baselines_s = [], []
    for n in range(1, 6):  # by turns, so that a busy spell of the machine falls on both
        baselines_s.append(python(PLAIN_SCRIPT, data).wall_s)
        steps.append(lab.exclude_a_day(client, first, FIRST_DAY + timedelta(days=n)))
    plain_s = median(baselines_s)
    recomputing_s, whole_s = median(run_s for _, run_s in steps), median(map(sum, steps))
    yield Figure("Its recomputation after an exclusion", recomputing_s, "s", plain_s, ratio_limit=0.1)
    yield Figure("The same with the request that excludes", whole_s, "s", plain_s)


def _calibrate(path: Path) -> Measurement:
    return python("-m", "heliocal", "calibrate", path, "--json")


def _factors(calibrated: Measurement) -> dict[str, float]:
    return dict(json.loads(calibrated.output)["results"][0]["factors"])


if __name__ == "__main__":
    raise SystemExit(run(figures, __doc__))
