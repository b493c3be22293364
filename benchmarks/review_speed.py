"""The review page on simulated campaigns. The network, the wait for a worker and the browser do not count."""

import json
from collections.abc import Iterator
from datetime import timedelta
from functools import partial
from itertools import count
from pathlib import Path
from typing import Any

import pandas as pd
from pvlib.solarposition import spa_python

from benchmarks import lab
from benchmarks.figures import Figure, run
from benchmarks.lab import LAST_DAY, checked
from benchmarks.measure import medians, timed
from radiometry import simulation as sim

MAX_SECONDS = 1.0
POINTS = 200_000
RSI_DAYS = 60


def figures(folder: Path, scale: bool) -> Iterator[Figure]:
    client = lab.client_of(lab.open_scratch_lab(folder))
    yield from _serving(client, folder)
    yield _recomputing(client, folder)


def _serving(client: Any, folder: Path) -> Iterator[Figure]:
    sensors = tuple(sim.Pyrheliometer(serial=f"SIM-{n}", responsivity=8.0) for n in (1, 2))
    simulated = sim.SimulatedCampaign(
        name="Simulated seconds",
        seed=1,
        end=LAST_DAY,
        skies=(sim.CLEAR, sim.BROKEN_CLOUD, sim.HAZY, sim.CLEAR),
        loggers=(sim.Logger(name="Simulated logger", sensors=sensors, weather=sim.WEATHER, interval_s=1),),
        calibrations=(sim.Calibration("iso9059", instruments=("SIM-2",), references=("SIM-1",)),),
    )
    result = lab.first_result(simulated.write(folder / "seconds"))
    url = f"/results/{result.pk}/review/"
    shown = checked(client.get(f"{url}data/")).json()["shown"]
    if shown < POINTS:
        raise SystemExit(f"Only {shown} points are in view.")
    corners = [[0, -0.05], [1e6, -0.05], [1e6, -0.4], [0, -0.5]]
    pick = json.dumps({"shapes": [{"view": f"day={LAST_DAY}", "panel": "deviation", "corners": corners}]})
    works = (
        lambda: result.read_points().select_dtypes("number").to_json(orient="values"),
        lambda: checked(client.get(f"{url}data/", headers={"Accept-Encoding": "gzip"})),
        lambda: checked(client.get(f"{url}proposals/")),
        lambda: checked(client.post(f"{url}selection/", {"pick": pick})),
    )
    baseline, plots, proposals, lasso = (each.wall_s for each in medians(*(partial(timed, w) for w in works)))
    title = f"Review of {shown:,} points"
    yield Figure(f"{title}: data of all plots", plots, "s", baseline, limit=MAX_SECONDS)
    yield Figure(f"{title}: proposals", proposals, "s", baseline)
    yield Figure(f"{title}: counting a lasso", lasso, "s", baseline)


def _recomputing(client: Any, folder: Path) -> Figure:
    path = sim.rsi_campaign(seed=1, end=LAST_DAY, days=RSI_DAYS).write(folder / "rsi")
    first, days = lab.first_result(path), (LAST_DAY - timedelta(days=n) for n in count(1))
    site = first.run.campaign.site

    def read_and_locate_the_sun() -> None:
        for file in path.parent.rglob("*"):
            if file.suffix in (".csv", ".dat"):
                pd.read_csv(file, skiprows=4, header=None)
        times = pd.date_range(end=LAST_DAY, periods=RSI_DAYS * 144, freq="10min", tz="UTC")
        spa_python(times, site.latitude, site.longitude)

    baseline, ours = medians(
        lambda: timed(read_and_locate_the_sun),
        lambda: timed(lambda: lab.exclude_a_day(client, first, next(days))),
    )
    title = f"Exclusion to stored result, {RSI_DAYS} days"
    return Figure(title, ours.wall_s, "s", baseline.wall_s, limit=MAX_SECONDS)


if __name__ == "__main__":
    raise SystemExit(run(figures, __doc__))
