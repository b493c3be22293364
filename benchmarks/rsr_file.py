"""A long file for benchmarks: one real month of a rotating shadowband radiometer, repeated.

Only the dates change, so the values do not follow the seasons. Use it for speed, never for accuracy.
"""

import datetime as dt
from itertools import cycle, groupby
from pathlib import Path

from benchmarks.figures import CannotRunError

MONTH = Path(__file__).resolve().parents[2] / "shared/cases/los-angeles-rsr/lmu_2012_07.csv"
DAYS = 1289
FIRST_DAY = dt.date(2012, 7, 1)


def write_rsr_file(destination: Path, days: int, month: Path = MONTH) -> int:
    """Write `days` days of minutes from FIRST_DAY on, in the month's own MIDC format. Gives the rows."""
    if not month.exists():
        raise CannotRunError(f"The RSR benchmarks need {month.name}, real data that cannot be redistributed")
    header, *lines = month.read_bytes().splitlines(keepends=True)
    rows = (line.split(b",", 3) for line in lines)  # station, year, day of year, the rest
    month_days = [[row[3] for row in day] for _, day in groupby(rows, key=lambda row: row[2])]
    written = 0
    with destination.open("wb") as file:
        file.write(header)
        for offset, minutes in zip(range(days), cycle(month_days)):
            start = f"0,{FIRST_DAY + dt.timedelta(days=offset):%Y,%j},".encode()
            file.write(start + start.join(minutes))
            written += len(minutes)
    return written
