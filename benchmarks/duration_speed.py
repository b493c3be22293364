"""The duration study of 1,289 days beside pandas' rolling means."""

import io
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.figures import Figure, run
from benchmarks.measure import medians, timed
from radiometry.rsi.duration import COMPONENTS, LONGEST_WINDOW_DAYS, DataSet
from radiometry.rsi.duration_study import study_durations
from radiometry.rsi.planner import own_table

DAYS = 1289


def figures(folder: Path, scale: bool) -> Iterator[Figure]:
    stored = _simulated_points(DAYS).to_parquet()
    baseline, ours = medians(
        lambda: timed(lambda: _rolling_means(stored)), lambda: timed(lambda: _whole_study(stored)), repeats=3
    )
    yield Figure(f"Duration study, {DAYS:,} days", ours.wall_s, "s", baseline.wall_s, limit=2, ratio_limit=1)


def _simulated_points(days: int) -> pd.DataFrame:
    """Twelve hours of 10-minute means a day, a fifth of them rejected."""
    generator = np.random.default_rng(1)
    times = pd.date_range("2010-07-29 00:05", periods=144 * days, freq="10min", tz="UTC")
    times = times[(times.hour >= 6) & (times.hour < 18)]
    season = 1 + 0.01 * np.cos(2 * np.pi * times.day_of_year.to_numpy() / 365)
    tables = []
    for component in COMPONENTS:
        reference = generator.uniform(100, 1000, len(times))
        columns = {
            "component": component.value,
            "time": times,
            "reference_w_m2": reference,
            "test_w_m2": reference * generator.normal(season, 0.02),
            "rejected_by": np.where(generator.random(len(times)) < 0.2, "low", ""),
        }
        tables.append(pd.DataFrame(columns).replace({"rejected_by": {"": None}}))
    return pd.concat(tables, ignore_index=True).astype({"component": "category", "rejected_by": "category"})


def _whole_study(stored: bytes) -> None:
    """From the stored points to the JSON of all boxes and limits, and the lab's table."""
    limits, distributions = study_durations([("RSI", DataSet.of(pd.read_parquet(io.BytesIO(stored)), 0))])
    limits.model_dump_json()
    distributions.model_dump_json()
    own_table(limits)


def _rolling_means(stored: bytes) -> None:
    points = pd.read_parquet(io.BytesIO(stored))
    for _, used in points[points["rejected_by"].isna()].set_index("time").groupby("component", observed=True):
        ratio = used["reference_w_m2"] / used["test_w_m2"]
        for days in range(1, LONGEST_WINDOW_DAYS + 1):
            ratio.rolling(f"{days}D", center=True).mean()


if __name__ == "__main__":
    raise SystemExit(run(figures, __doc__))
