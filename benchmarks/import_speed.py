"""Import of 1,289 days of minutes beside `pandas.read_csv`, as whole processes."""

from collections.abc import Iterator
from pathlib import Path

from benchmarks.figures import SCALE, Figure, run
from benchmarks.measure import Measurement, medians, python
from benchmarks.rsr_file import DAYS, write_rsr_file

_BASELINE = "import sys, pandas; print(len(pandas.read_csv(sys.argv[1])))"
_IMPORT = (
    "import sys, pathlib; from radiometry.readers import write_parquet; "
    "print(write_parquet(sys.argv[1], pathlib.Path(sys.argv[2])).rows)"
)


def figures(folder: Path, scale: bool) -> Iterator[Figure]:
    text, parquet = folder / "rsr.csv", folder / "rsr.parquet"
    rows = write_rsr_file(text, DAYS)
    baseline, ours = medians(
        lambda: _read(_BASELINE, rows, text), lambda: _read(_IMPORT, rows, text, parquet), repeats=3
    )
    title = f"Import, {DAYS:,} days"
    yield Figure(f"{title}: time", ours.wall_s, "s", baseline.wall_s, ratio_limit=2)
    yield Figure(f"{title}: CPU time", ours.cpu_s, "s", baseline.cpu_s, ratio_limit=2)
    yield Figure(f"{title}: memory", ours.peak_mb, "MB", baseline.peak_mb, limit=1000)
    if scale:
        long = _read(_IMPORT, write_rsr_file(text, SCALE * DAYS), text, parquet)
        title = f"The same on {SCALE * DAYS:,} days"
        yield Figure(f"{title}: time", long.wall_s, "s", ours.wall_s, ratio_limit=1.3 * SCALE)
        yield Figure(f"{title}: memory", long.peak_mb, "MB", ours.peak_mb, ratio_limit=1.25)


def _read(code: str, rows: int, *paths: Path) -> Measurement:
    measured = python("-c", code, *paths)
    if int(measured.output) != rows:
        raise SystemExit(f"{measured.output.strip()} rows were read of {rows}.")
    return measured


if __name__ == "__main__":
    raise SystemExit(run(figures, __doc__))
