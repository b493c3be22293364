"""Seeded tables in random dialects, whole and damaged."""

import csv
import datetime as dt
import gzip
import io
import random

import pytest

from radiometry.errors import InputError
from tests.radiometry.readers.tables import stamps, values, workbook

PATTERNS = [
    ["%Y-%m-%d %H:%M:%S"],
    ["%Y-%m-%dT%H:%M"],
    ["%d.%m.%Y %H:%M"],
    ["%m/%d/%Y %I:%M %p"],
    ["%d-%b-%y %H:%M"],
    ["%d/%m/%Y", "%H:%M:%S"],
    ["%Y", "%j", "%H%M"],
    ["%Y", "%m", "%d", "%H", "%M"],
]
TIME_NAMES = {1: ["Stamp"], 2: ["Date", "Time"], 3: ["Year", "DOY", "hhmm"]}
TIME_NAMES[5] = ["Year", "Month", "Day", "Hour", "Minute"]
NAMES = ["GHI", "DNI [W/m²]", "Signal (µV)", "T °C", "GHI, ventilated", 'Dome 2"', "a;b"]


def random_table(rng):
    """Text in a random dialect, with the stamps and values that were written into it."""
    start = dt.datetime(rng.randint(2000, 2040), rng.randint(1, 12), rng.randint(13, 28), rng.randint(0, 23))
    step = dt.timedelta(minutes=rng.choice([1, 5, 60]))
    times = [start + row * step for row in range(rng.choice([2, 5, 40]))]
    columns = {
        name: [
            None if row and rng.random() < 0.1 else rng.randint(-9999, 999_999) / 100
            for row in range(len(times))
        ]
        for name in rng.sample(NAMES, rng.randint(1, 5))
    }
    decimal, missing = rng.choice(".,"), rng.choice(["", "NAN", "-9999", "#N/A"])
    style, patterns, place = (
        rng.choice([".2f", ",.2f", ".6e"]),
        rng.choice(PATTERNS),
        rng.randint(0, len(columns)),
    )
    marks = str.maketrans(".,", ",.") if decimal == "," else {}

    def with_time(cells, time_cells):
        return [*cells[:place], *time_cells, *cells[place:]]

    rows = [*rng.choice([[], [["Roof station"], []], [["Site", "Roof"]] * 2 + [["Notes"]]])]
    rows.append(with_time(list(columns), TIME_NAMES[len(patterns)]))
    for row, time in enumerate(times):
        numbers = [column[row] for column in columns.values()]
        cells = [missing if each is None else format(each, style).translate(marks) for each in numbers]
        rows.append(with_time(cells, [time.strftime(pattern) for pattern in patterns]))
    text = io.StringIO()
    dialect = {"delimiter": rng.choice(",;\t|"), "lineterminator": rng.choice(["\n", "\r\n", "\r"])}
    csv.writer(text, quoting=rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]), **dialect).writerows(rows)
    return text.getvalue(), list(map(str, times)), columns


@pytest.mark.usefixtures("small_blocks")
@pytest.mark.parametrize("seed", range(150))
def test_any_dialect_gives_back_what_was_written(read, seed):
    rng = random.Random(seed)
    text, times, columns = random_table(rng)
    data = text.encode(rng.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"]))
    table = read(gzip.compress(data) if rng.random() < 0.2 else data)
    assert stamps(table) == times
    assert {name: values(table, name) for name in table.values} == columns
    assert table.summary.warnings == []


@pytest.mark.usefixtures("small_blocks")
@pytest.mark.parametrize("seed", range(150))
def test_damage_among_the_rows_is_reported_and_changes_no_value(read, seed):
    """Damage that turns one digit into another cannot be seen by any reader, so it is left out."""
    rng = random.Random(seed)
    text, times, columns = random_table(rng)
    data = text.encode()
    header_end = max(data.index(name.replace('"', '""').encode()) for name in columns) + 50
    start = rng.randrange(min(header_end, len(data) - 1), len(data))
    junk = rng.choice([b"\0" * 50, b"\xff\xfe\x81", b"\x07x", b"\x1fx"])
    try:
        table = read(data[:start] + junk + data[start + rng.choice([0, 1, 3]) :])
    except InputError as error:
        assert "roof.csv" in str(error)  # noqa: PT017 (either outcome is right)
        return
    kept = stamps(table)
    assert set(kept) <= set(times)
    lost = len(kept) < len(times)
    for name, column in columns.items():
        written = dict(zip(times, column, strict=True))
        for time, value in zip(kept, values(table, name), strict=True):
            assert value in (None, written[time])
            lost |= value != written[time]
    assert table.summary.warnings or not lost


SEEDS_FOR_NOISE = [
    b'"TOA5","a","b"\n"TIMESTAMP","RECORD","x"\n"TS","RN","mV"\n"","","Avg"\n'
    + b'"2025-06-01 12:00:00",1,2.5\n' * 4,
    b"101,2020,30,2359,1.5\n102,2020,30,2359,12\n101,2020,30,2400,1.5\n",
    b"0807\nWRR 1.0\n2025 06 01 12:00:00 900.25\n2025 06 01 12:01:00 901.5\n",
    b"94255\t2018\t1000\t0\n1\t1\t5\t12\n1\t2\t6\t99\n",
    b".data.hdr;Channels;#;Ch.1\n.data.hdr;Date;Time;I\n.data.hdr;;;I (W/m2)\n"
    b".data;2025-06-01;12:00:00;1.5\n",
    b" A\n 37.7 105.9 2317 m version 1\n 2016 1 1 1 0 0 0.0 91.6" + b" 1.5 0" * 20 + b"\n",
    b",Year,DOY,PST,x\n0,2012,183,0,1.5\n0,2012,183,1,2.5\n",
    b"Name:,6/1/2025\nAcquisition Date:,x\nScan,Time,1 (V)\n1,1/06/2025 12:00:00:050,1\n",
    b"Sun Jun 01 12:00:00 UTC 2025\n,Sensor type and serial number\nTime stamp,x\n01-06-2025 12:00,1\n",
    workbook(Data=[["time", "x"], [dt.datetime(2025, 6, 1, 12), 1.5]]),
]


@pytest.mark.parametrize("seed", range(40))
def test_any_bytes_give_rows_or_a_clear_error(read, seed):
    rng = random.Random(seed)
    for original in [*SEEDS_FOR_NOISE, random_table(rng)[0].encode(rng.choice(["utf-8", "utf-16"]))]:
        data = bytearray(original)
        for _ in range(rng.randint(1, 4)):
            start = rng.randrange(len(data) + 1)
            noise = rng.choice([rng.randbytes(3), b"", b"\n", b'"', b",", b" ", b"9", data[:start]])
            data[start : start + rng.choice([0, 1, 8, 500])] = noise
        try:
            table = read(bytes(data))
        except InputError as error:
            assert "roof.csv" in str(error)  # noqa: PT017 (either outcome is right)
        else:
            assert {len(column) for column in table.values.values()} == {table.summary.rows}
