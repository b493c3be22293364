"""Import of 1,289 days of minutes beside `pandas.read_csv`. Exits with 1 where a target is missed."""

import argparse
import tempfile
from pathlib import Path

from benchmarks.measure import Measurement, measure_python
from benchmarks.rsr_file import write_rsr_file

MAX_TIME_RATIO = 2.0
MAX_MEGABYTES = 1000.0
SCALE = 10
MAX_SCALED_TIME_RATIO = 1.3 * SCALE
MAX_SCALED_MEMORY_RATIO = 1.25

_BASELINE = "import sys, pandas; print(len(pandas.read_csv(sys.argv[1])))"
_IMPORT = (
    "import sys, pathlib; from radiometry.readers import write_parquet; "
    "print(write_parquet(sys.argv[1], pathlib.Path(sys.argv[2])).rows)"
)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--days", type=int, default=1289)
    parser.add_argument("--repeats", type=int, default=3, help="the fastest run counts")
    parser.add_argument("--scale", action="store_true", help="also ten times the rows; needs 4 GB of disk")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        text, parquet = Path(folder, "rsr.csv"), Path(folder, "rsr.parquet")
        rows = write_rsr_file(text, arguments.days)
        print(f"{rows:,} rows, {text.stat().st_size / 1e6:.0f} MB; each run is a whole process")
        runs = [
            (_run(_BASELINE, rows, text), _run(_IMPORT, rows, text, parquet))
            for _ in range(arguments.repeats)
        ]
        baseline, ours = (min(each, key=lambda run: run.wall_seconds) for each in zip(*runs, strict=True))
        print(f"pandas.read_csv {baseline}")
        print(f"write_parquet   {ours}, {parquet.stat().st_size / 1e6:.0f} MB stored")
        checks = [
            ("wall time over pandas", ours.wall_seconds / baseline.wall_seconds, MAX_TIME_RATIO),
            ("CPU time over pandas", ours.cpu_seconds / baseline.cpu_seconds, MAX_TIME_RATIO),
            ("peak memory in MB", ours.peak_megabytes, MAX_MEGABYTES),
        ]
        if arguments.scale:
            large = _run(_IMPORT, write_rsr_file(text, arguments.days * SCALE), text, parquet)
            print(f"{SCALE} times the rows {large}")
            checks += [
                ("growth of CPU time", large.cpu_seconds / ours.cpu_seconds, MAX_SCALED_TIME_RATIO),
                ("growth of memory", large.peak_megabytes / ours.peak_megabytes, MAX_SCALED_MEMORY_RATIO),
            ]
    for label, value, limit in checks:
        print(f"{label}: {value:.2f} (at most {limit:g}) {'ok' if value <= limit else 'MISSED'}")
    return int(any(value > limit for _, value, limit in checks))


def _run(code: str, rows: int, *paths: Path) -> Measurement:
    run = measure_python(code, *paths)
    if int(run.output) != rows:
        raise SystemExit(f"{run.output.strip()} rows were read of {rows}.")
    return run


if __name__ == "__main__":
    raise SystemExit(main())
