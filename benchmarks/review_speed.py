"""The review page on simulated campaigns, in a lab of its own. Exits with 1 where a target is missed.

Requests pass through all of Django, and the run is done in this process, so neither the network, the wait
for a worker nor the browser's drawing is counted.
"""

import argparse
import json
import logging
import os
import statistics
import tempfile
import time
from collections.abc import Callable
from datetime import date
from itertools import count
from pathlib import Path
from typing import Any

import pandas as pd
from pvlib.solarposition import spa_python

from heliocal.lab import open_lab
from radiometry import simulation as sim
from radiometry.campaign.file import read_campaign

MAX_SECONDS = 1.0
POINTS = 200_000
RSI_DAYS = 60
_END = date(2025, 6, 21)

Timing = tuple[float, float]  # wall and CPU seconds


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=5, help="the median counts")
    repeats = parser.parse_args().repeats
    with tempfile.TemporaryDirectory() as folder:
        for name in [
            n for n in os.environ if n.startswith(("HELIOCAL_", "DATABASE_URL", "REDIS_URL", "DJANGO_"))
        ]:
            del os.environ[name]
        os.environ["HELIOCAL_DATA_DIR"] = str(Path(folder, "lab"))
        open_lab()
        logging.disable(logging.INFO)
        client = _engineer()
        met = [_serving(client, Path(folder), repeats), _recomputing(client, Path(folder), repeats)]
    return int(not all(met))


def _serving(client: Any, folder: Path, repeats: int) -> bool:
    sensors = tuple(sim.Pyrheliometer(serial=f"SIM-{n}", responsivity=8.0) for n in (1, 2))
    simulated = sim.SimulatedCampaign(
        name="Simulated seconds",
        seed=1,
        end=_END,
        skies=(sim.CLEAR, sim.BROKEN_CLOUD, sim.HAZY, sim.CLEAR),
        loggers=(sim.Logger(name="Simulated logger", sensors=sensors, weather=sim.WEATHER, interval_s=1),),
        calibrations=(sim.Calibration("iso9059", instruments=("SIM-2",), references=("SIM-1",)),),
    )
    result = _first_result(simulated.write(folder / "seconds"))
    url = f"/results/{result.pk}/review/"
    shown = _checked(client.get(f"{url}data/")).json()["shown"]
    if shown < POINTS:
        raise SystemExit(f"Only {shown} points are in view.")
    corners = [[0, -0.05], [1e6, -0.05], [1e6, -0.4], [0, -0.5]]
    pick = {
        "pick": json.dumps({"shapes": [{"view": "day=2025-06-21", "panel": "deviation", "corners": corners}]})
    }

    print(f"{shown:,} points")
    baseline = _timed(lambda: result.read_points().select_dtypes("number").to_json(orient="values"), repeats)
    _show("baseline: all their numbers by to_json", baseline, baseline)
    _show("proposals", _timed(lambda: _checked(client.get(f"{url}proposals/")), repeats), baseline)
    _show(
        "counting a lasso", _timed(lambda: _checked(client.post(f"{url}selection/", pick)), repeats), baseline
    )
    ours = _timed(lambda: _checked(client.get(f"{url}data/", headers={"Accept-Encoding": "gzip"})), repeats)
    return _show("data of all plots", ours, baseline, MAX_SECONDS)


def _recomputing(client: Any, folder: Path, repeats: int) -> bool:
    from calibration.review.recomputing import newest_result
    from campaigns.jobs import run_queued_jobs

    path = sim.rsi_campaign(seed=1, end=_END, days=RSI_DAYS).write(folder / "rsi")
    first, days = _first_result(path), count(1)
    site = first.run.campaign.site

    def exclude_a_day() -> None:
        before, day = newest_result(first), _END - pd.Timedelta(days=next(days))
        pick = json.dumps({"start": f"{day}T00:00", "end": f"{day}T23:59"})
        _checked(client.post(f"/results/{before.pk}/review/exclude/", {"pick": pick, "reason": "Benchmark"}))
        run_queued_jobs()
        if newest_result(first).data.points >= before.data.points:
            raise SystemExit("The exclusion did not reach the result.")

    def read_and_locate_the_sun() -> None:
        for file in path.parent.rglob("*"):
            if file.suffix in (".csv", ".dat"):
                pd.read_csv(file, skiprows=4, header=None)
        times = pd.date_range(end=_END, periods=RSI_DAYS * 144, freq="10min", tz="UTC")
        spa_python(times, site.latitude, site.longitude)

    print(f"An RSI on {RSI_DAYS} days of minutes")
    baseline = _timed(read_and_locate_the_sun, repeats)
    _show("baseline: read_csv and pvlib's SPA", baseline, baseline)
    return _show("exclusion to stored result", _timed(exclude_a_day, repeats), baseline, MAX_SECONDS)


def _engineer() -> Any:
    from django.test import Client

    from accounts.models import Lab, Role, User

    Lab.objects.create(pk=1, name="Simulated lab")
    client = Client(headers={"Host": "127.0.0.1"})
    client.force_login(User.objects.create(username="engineer", role=Role.ENGINEER))
    return client


def _first_result(path: Path) -> Any:
    from calibration.loading import load_campaign
    from campaigns.jobs import run_queued_jobs

    loaded = load_campaign(described=read_campaign(path), folder=path.parent, user=None)
    run_queued_jobs()
    return loaded.runs[0].results.first()


def _checked(response: Any) -> Any:
    if response.status_code != 200:
        raise SystemExit(f"A request gave {response.status_code}: {response.content[:200]!r}")
    return response


def _timed(work: Callable[[], object], repeats: int) -> Timing:
    def once() -> Timing:
        wall, cpu = time.perf_counter(), time.process_time()
        work()
        return time.perf_counter() - wall, time.process_time() - cpu

    walls, cpus = zip(*(once() for _ in range(repeats)), strict=True)
    return statistics.median(walls), statistics.median(cpus)


def _show(label: str, timing: Timing, baseline: Timing, limit: float | None = None) -> bool:
    met = limit is None or timing[0] <= limit
    verdict = "" if limit is None else f" (at most {limit:g} s) {'ok' if met else 'MISSED'}"
    ratios = f"{timing[0] / baseline[0]:.2f} and {timing[1] / baseline[1]:.2f} × baseline"
    print(f"  {label:42}{timing[0]:5.2f} s wall {timing[1]:5.2f} s CPU, {ratios}{verdict}")
    return met


if __name__ == "__main__":
    raise SystemExit(main())
