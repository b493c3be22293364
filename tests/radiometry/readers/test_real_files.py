"""Real files against pvlib's readers, or against plain string handling that shares nothing with ours."""

import csv
import datetime as dt
import math

import numpy as np
import pandas as pd
import pytest
from pvlib import iotools

from radiometry.readers import ReadOptions, read_table
from tests.radiometry.readers.tables import warned
from tests.shared import shared_path


def year_day_hhmm(row):
    hours, minutes = divmod(int(row[3]), 100)
    return dt.datetime(int(row[1]), 1, 1) + dt.timedelta(days=int(row[2]) - 1, hours=hours, minutes=minutes)


def first_cell(row):
    return dt.datetime.fromisoformat(row[0])


def by_format(pattern, start, end):
    return lambda row: dt.datetime.strptime(" ".join(row[start:end]), pattern)


# file: format, rows, column, its index, separator, lines above the data, tag, stamp of a row
FILES = {
    "formats/toa5-cr1000.dat": ("TOA5", 1151, "ShortwaveRadiationIn_Avg", 10, ",", 4, None, first_cell),
    "formats/toa5-cr1000x-nan.dat": ("TOA5", 500, "SWUpper", 12, ",", 4, None, first_cell),
    "formats/cr10x-mixed-arrays.dat": ("Campbell array", 1016, "Column 9", 8, ",", 0, "101", year_day_hhmm),
    "formats/cr10x-repeated-stamps.dat": ("Campbell array", 272, "Column 5", 4, ",", 0, None, year_day_hhmm),
    "formats/hukseflux-sensor-manager.csv": (
        "Hukseflux Sensor Manager",
        1898,
        "Irradiance [W/m^2]",
        1,
        ",",
        6,
        None,
        by_format("%d-%m-%Y %H:%M:%S.%f", 0, 1),
    ),
    "formats/keysight-benchlink.csv": (
        "Keysight BenchLink",
        13,
        "102 (C)",
        4,
        ",",
        31,
        None,
        by_format("%d/%m/%Y %H:%M:%S:%f", 1, 2),
    ),
    "formats/kipp-smartexplorer.csv": (
        "Kipp & Zonen SmartExplorer",
        430,
        "Ch.1 Radiation",
        4,
        ";",
        0,
        ".data",
        by_format("%Y-%m-%d %H:%M:%S", 1, 3),
    ),
    "formats/midc-export.txt": (
        "NREL MIDC export",
        1440,
        "Global PSP [W/m^2]",
        2,
        ",",
        1,
        None,
        by_format("%m/%d/%Y %H:%M", 0, 2),
    ),
    "formats/midc-raw-short-header.txt": (
        "NREL MIDC raw",
        1440,
        "Global Horizontal [W/m^2]",
        9,
        ",",
        1,
        None,
        year_day_hhmm,
    ),
    "cases/davos-pyrheliometer/SHP1-185163_25-10-08_0806.dat": (
        "IPC",
        26091,
        "irradiance",
        4,
        " ",
        2,
        None,
        by_format("%Y %m %d %H:%M:%S", 0, 4),
    ),
    "cases/salem-photodiode/sao_2021-09.prn": (
        "Campbell array",
        43200,
        "Column 7",
        6,
        ",",
        0,
        None,
        year_day_hhmm,
    ),
    "cases/los-angeles-rsr/lmu_2012_07.csv": (
        "NREL MIDC raw",
        44640,
        "Global (uncorrected) [W/m^2]",
        14,
        ",",
        1,
        None,
        year_day_hhmm,
    ),
    "cases/lyngby-pyranometer/dtu_2025_03.csv": ("Delimited text", 44640, "DNI", 2, ",", 1, None, first_cell),
    "cases/patras-comparison/solar1min_20230509.csv": (
        "Delimited text",
        1300,
        "GHI_Avg",
        6,
        ",",
        1,
        None,
        first_cell,
    ),
}


@pytest.mark.parametrize("file", FILES)
def test_every_stamp_and_one_column_match_a_plain_reading(file):
    kind, count, column, index, separator, above, tag, stamp = FILES[file]
    path = shared_path(file)
    lines = path.read_text("utf-16" if "keysight" in file else "utf-8").splitlines()[above:]
    rows = [row for row in csv.reader(lines, delimiter=separator) if tag in (None, row[0])]
    times = [stamp(row) for row in rows]
    missing = ("", "NAN", "-7999", "-99999", "-9.9E+37")

    table = read_table(path)

    summary = table.summary
    assert (summary.format, summary.rows, summary.skipped_lines) == (kind, count, 0)
    assert (summary.first, summary.last) == (min(times).isoformat(), max(times).isoformat())
    assert table.stamps.astype("datetime64[us]").tolist() == times
    expected = [math.nan if row[index] in missing else float(row[index]) for row in rows]
    np.testing.assert_array_equal(table.values[column], expected)


def test_srml_matches_pvlib_with_bad_flags_missing():
    path = shared_path("formats/srml-eugene.txt")
    expected = iotools.read_srml(path, map_variables=False)
    table = read_table(path)
    assert (table.summary.format, table.summary.rows) == ("Oregon SRML", 1440)
    assert (table.summary.first, table.summary.last) == ("2018-01-01T00:01:00", "2018-01-02T00:00:00")
    # pvlib moves each stamp to the start of its interval.
    np.testing.assert_array_equal(table.stamps, expected.index.tz_localize(None) + pd.Timedelta("1min"))
    assert expected["2010"].isna().any()
    for name in ("1000", "2010", "2011", "7008"):
        np.testing.assert_array_equal(table.values[name], expected[name])


def test_surfrad_matches_pvlib_in_every_column():
    path = shared_path("formats/surfrad-alamosa.dat")
    expected, _ = iotools.read_surfrad(path, map_variables=False)
    table = read_table(path)
    assert (table.summary.format, table.summary.rows, len(table.values)) == ("NOAA SURFRAD", 1440, 41)
    assert (table.summary.first, table.summary.last) == ("2016-01-01T00:00:00", "2016-01-01T23:59:00")
    np.testing.assert_array_equal(table.stamps, expected.index.tz_localize(None))
    for name, column in table.values.items():
        np.testing.assert_array_equal(column, expected[name], err_msg=name)


def test_midc_export_matches_pvlib():
    path = shared_path("formats/midc-export.txt")
    expected, table = iotools.read_midc(path), read_table(path)
    np.testing.assert_array_equal(table.stamps, expected.index.tz_localize(None))
    np.testing.assert_array_equal(
        table.values["Temperature @ 2m [deg C]"], expected["Temperature @ 2m [deg C]"]
    )


def test_mixed_arrays_name_the_others_and_the_changes_of_program():
    path = shared_path("formats/cr10x-mixed-arrays.dat")
    table = read_table(path)
    assert warned(table, "102 (483 rows)", "103 (1 row)", "array_id")
    assert warned(table, "11 cells", "line 50")
    battery = read_table(path, ReadOptions(array_id=102))
    assert (battery.summary.rows, battery.values["Column 5"][0], battery.summary.warnings) == (483, 12.05, [])


def test_repeated_stamps_are_kept_and_reported():
    table = read_table(shared_path("formats/cr10x-repeated-stamps.dat"))
    assert table.summary.repeated_stamps == 136
    assert warned(table, "136 stamps", "2021-04-09 11:31:00")


def test_columns_of_text_in_a_real_file_raise_no_warning():
    assert read_table(shared_path("formats/toa5-cr1000.dat")).summary.warnings == []
