"""The duration study of 1,289 days beside pandas' rolling means. Exits with 1 where a target is missed."""

import argparse
import io
import time
from collections.abc import Callable

import numpy as np
import pandas as pd

from radiometry.rsi.duration import COMPONENTS, LONGEST_WINDOW_DAYS, DataSet
from radiometry.rsi.duration_study import study_durations
from radiometry.rsi.planner import own_table

MAX_SECONDS = 2.0
MAX_TIME_RATIO = 1.0


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--days", type=int, default=1289)
    parser.add_argument("--repeats", type=int, default=3, help="the fastest run counts")
    arguments = parser.parse_args()
    points = _simulated_points(arguments.days)
    stored = points.to_parquet()
    print(f"{len(points):,} simulated points, windows of 1 to {LONGEST_WINDOW_DAYS} days, three components")
    baseline, ours = (_fastest(work, stored, arguments.repeats) for work in (_rolling_means, _whole_study))
    print(f"pandas' rolling means alone {baseline[0]:6.2f} s wall {baseline[1]:6.2f} s CPU")
    print(f"the whole study             {ours[0]:6.2f} s wall {ours[1]:6.2f} s CPU")
    checks = [
        ("wall time in s", ours[0], MAX_SECONDS),
        ("CPU time over pandas", ours[1] / baseline[1], MAX_TIME_RATIO),
    ]
    for label, value, limit in checks:
        print(f"{label}: {value:.2f} (at most {limit:g}) {'ok' if value <= limit else 'MISSED'}")
    return int(any(value > limit for _, value, limit in checks))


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


def _fastest(work: Callable[[bytes], None], stored: bytes, repeats: int) -> tuple[float, float]:
    """Wall and CPU seconds."""
    runs = []
    for _ in range(repeats):
        wall, cpu = time.perf_counter(), time.process_time()
        work(stored)
        runs.append((time.perf_counter() - wall, time.process_time() - cpu))
    return min(runs)


if __name__ == "__main__":
    raise SystemExit(main())
