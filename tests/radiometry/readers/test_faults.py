import codecs
import gzip

import pytest

from radiometry.errors import InputError
from radiometry.readers import AmbiguousFileError
from tests.radiometry.readers.tables import stamps, values, warned

HEADER = "time,Signal [µV],Air [°C]\n"
ROWS = ["2025-06-13 12:00,7999,20.5\n", "2025-06-13 12:01,8001.25,-0.5\n", "2025-06-13 12:02,7998.5,21.5\n"]
CLEAN = HEADER + "".join(ROWS)
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")


def column_of(*cells, separator=",", end="\n"):
    rows = [f"2025-06-13 {12 + row // 60}:{row % 60:02}{separator}{cell}" for row, cell in enumerate(cells)]
    return "\n".join([f"time{separator}x", *rows]) + end


SAME_AS_CLEAN = {
    "byte-order mark": codecs.BOM_UTF8 + CLEAN.encode(),
    **{name: CLEAN.encode(name) for name in ("utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")},
    "gzip": gzip.compress(CLEAN.encode("utf-16")),
    "two encodings in a line": CLEAN.encode().replace("°".encode(), b"\xb0"),
    "windows lines": CLEAN.replace("\n", "\r\n") + "\x1a",
    "doubled returns": CLEAN.replace("\n", "\r\r\n"),
    "mac lines": CLEAN.replace("\n", "\r"),
    "no final line end": CLEAN.rstrip(),
    "decimal commas": EUROPEAN,
    "sep line": "sep=;\n" + EUROPEAN,
    "thousands points": EUROPEAN.replace("7999", "7.999").replace("8001", "8.001"),
    "thousands spaces": EUROPEAN.replace("7999", "7\u202f999").replace("8001", "8 001"),
    "thousands commas": CLEAN.replace("7999", '"7,999"').replace("8001.25", '"8,001.25"'),
    "quoted decimal commas": '"' + EUROPEAN.replace(";", '","').replace("\n", '"\n"')[:-1],
    "spaces": CLEAN.replace(",", "   "),
    "spaces and decimal commas": EUROPEAN.replace(";", " "),
    "padded cells": CLEAN.replace(",", " , "),
    "separator at the end": CLEAN.replace("\n", ",\n"),
    "typographic minus": CLEAN.replace("-0.5", "−0.5"),
    "titles": "Roof, June\n# Exported: 2025-06-14\nLatitude,37.09\nStart,2025-06-13 12:00\n\n" + CLEAN,
    "title like a row": "2025-06-14 08:00,37.09,-2.36\n" + CLEAN,
    "empty rows": CLEAN.replace("\n", "\n\n,,\n"),
    "comments": "# " + HEADER + ROWS[0] + "# cleaned\n" + "".join(ROWS[1:]),
    "wrapped header": CLEAN.replace("Signal [µV]", '"Signal\n[µV]"'),
    "group row": ",Radiation,Weather\n" + CLEAN,
    "joined files": (HEADER + ROWS[0]).encode("cp1252") + (HEADER + "".join(ROWS[1:])).encode("utf-8-sig"),
    "joined with titles": f"Roof\n{HEADER}{ROWS[0]}Roof\n{HEADER}{ROWS[1]}{ROWS[2]}",
}


@pytest.mark.parametrize("form", SAME_AS_CLEAN)
def test_a_file_as_people_save_it_reads_like_a_clean_one(read, form):
    table = read(SAME_AS_CLEAN[form])
    assert stamps(table) == [f"2025-06-13 12:0{minute}:00" for minute in range(3)]
    assert {name: values(table, name) for name in table.values} == {
        "Signal [µV]": [7999, 8001.25, 7998.5],
        "Air [°C]": [20.5, -0.5, 21.5],
    }
    assert [column.unit for column in table.summary.columns] == ["µV", "°C"]
    assert table.summary.warnings == []


@pytest.mark.parametrize(
    "text",
    [
        "time,GHI,T\n,W/m2,°C\n2025-06-13 12:00,800,20\n",
        "time;GHI;T\n[UTC];[W/m2];[°C]\n;Avg;Smp\n2025-06-13 12:00;800;20\n",
        "Date Time GHI T\nW/m2 °C\n2025-06-13 12:00 800 20\n",
        "time,GHI,T\n2025-06-13 12:00,800 W/m2,20°C\n",
    ],
)
def test_units_in_a_row_of_their_own_or_in_the_cells(read, text):
    columns = read(text).summary.columns
    assert [(each.name, each.unit, each.mean) for each in columns] == [("GHI", "W/m2", 800), ("T", "°C", 20)]


def test_a_cell_in_another_unit_is_not_a_value(read):
    table = read(column_of("7.1 mV", "7.2 mV", "0.0073 V"))
    assert values(table, "x") == [7.1, 7.2, None]
    assert warned(table, "0.0073 V", "line 4")


def test_aligned_columns_may_have_spaces_in_their_names(read):
    table = read("Time               GHI avg   Air temp\n2025-06-13 12:00   800.5     20.5\n")
    assert {name: values(table, name) for name in table.values} == {"GHI avg": [800.5], "Air temp": [20.5]}


def test_a_named_encoding_is_used(read):
    data = "čas,záření\n2025-06-13 12:00,1\n".encode("cp1250")
    assert list(read(data, encoding="windows-1250").values) == ["záření"]
    with pytest.raises(InputError, match="not an encoding"):
        read(data, encoding="base64")


@pytest.mark.parametrize(
    "cell",
    ["NAN", '"NAN"', "INF", "-INF", "-7999", "-6999", "-9999", "-9999.9", "-99999", "-9.9E+37", "", "#N/A"],
)
def test_sentinels_are_missing_and_counted(read, cell):
    table = read(column_of("7990", cell, "7999"))
    column = table.summary.columns[0]
    assert (values(table, "x"), table.summary.warnings) == ([7990, None, 7999], [])
    assert (column.count, column.missing, column.mean) == (2, 1, 7994.5)


def test_minus_999_is_a_value_only_among_its_like(read):
    assert values(read(column_of(800, -999, 801)), "x") == [800, None, 801]
    assert values(read(column_of(-990, -999, -1004)), "x") == [-990, -999, -1004]


def test_a_positive_over_range_code_stays_a_value_with_a_warning(read):
    table = read(column_of(800, 6999, 6999))
    assert values(table, "x") == [800, 6999, 6999]
    assert warned(table, "6999", "over range")


def test_text_among_numbers_is_reported_once(read):
    table = read(column_of(1, "ERR", "1.2.3", "1_000", "0x10", 2))
    assert values(table, "x") == [1, None, None, None, None, 2]
    assert len(table.summary.warnings) == 1
    assert warned(table, "4 cells", '"ERR" on line 3')


@pytest.mark.parametrize(
    ("cells", "separator"), [(("1,234", "987"), ";"), (("1,234",), "\t"), (("1.5", "1,5"), ";")]
)
def test_a_mark_that_could_be_either_is_asked(read, cells, separator):
    with pytest.raises(AmbiguousFileError) as raised:
        read(column_of(*cells, separator=separator))
    assert raised.value.option == "decimal"


def test_the_decimal_option_settles_it(read):
    text = column_of("1,234", "987", separator=";")
    assert values(read(text, decimal=","), "x") == [1.234, 987]
    assert values(read(text, decimal="."), "x") == [1234, 987]


@pytest.mark.usefixtures("small_blocks")
def test_decimal_commas_are_found_after_a_night_of_zeros(read):
    assert values(read(column_of(*[0] * 500, "1,234", "12,5", separator=";")), "x")[-2:] == [1.234, 12.5]


def test_commas_as_both_separator_and_decimal_mark_stop_the_file(read):
    with pytest.raises(InputError, match="both its separator and its decimal mark"):
        read(column_of("800,5", "801,25"))


def test_nul_bytes_cost_only_the_row_that_they_cut(read):
    table = read(HEADER + ROWS[0] + ROWS[1][:-3] + "\0" * 600_000 + ROWS[2])
    assert values(table, "Air [°C]") == [20.5, 21.5]
    assert table.summary.skipped_lines == 1
    assert table.summary.skipped_examples[0].startswith("line 3: NUL")


def test_a_stamp_that_lost_its_start_is_not_another_day(read):
    table = read(HEADER + ROWS[0] + "\0\0" + ROWS[1][2:] + ROWS[2])
    assert values(table, "Air [°C]") == [20.5, 21.5]


@pytest.mark.parametrize(
    "last", ["2025-06-13 12:0", "2025-06-13 12:03,79", "2025-06-13 12:03,7999,-", '"2025']
)
def test_a_cut_last_line_is_skipped_and_reported(read, last):
    table = read(CLEAN + last)
    assert (table.summary.rows, table.summary.skipped_lines) == (3, 1)
    assert warned(table, "line 5")


@pytest.mark.parametrize(
    "cells",
    [
        ("812.4", "809.1", "80"),
        (812, 809, 8),
        ("812.40", "809.15", "807.2"),
        ("812.4", "809.1", "807."),
        ("1.5E-03", "1.6E-03", "1.7E-0"),
        ("1.5E-03", "1.6E-03", "1.7"),
        ("-7999", "-7999", "-79"),
    ],
)
def test_a_cut_number_is_not_a_value(read, cells):
    assert read(column_of(*cells, end="")).summary.rows == 2
    assert read(column_of(*cells)).summary.rows == 3


@pytest.mark.parametrize(
    "cells",
    [(101, 100, 95), ("812.4", "809.1", "807"), ("12.25", "12.5", "13"), (3, 1, 0), (812, 809, "NAN"), (5,)],
)
def test_a_whole_last_line_without_its_line_end_is_kept(read, cells):
    assert values(read(column_of(*cells, end="")), "x") == values(read(column_of(*cells)), "x")


@pytest.mark.parametrize("place", [0, 1, 3])
@pytest.mark.parametrize(
    "row", ["2025-06-1x 12:00,1,2\n", "2025-06-13 12:05,1\n", "2025-06-13 12:05,1,2,3\n"]
)
def test_a_damaged_row_is_reported_wherever_it_is(read, place, row):
    table = read(HEADER + "".join([*ROWS[:place], row, *ROWS[place:]]))
    assert values(table, "Air [°C]") == [20.5, -0.5, 21.5]
    assert warned(table, "Skipped 1 line", f"line {place + 2}")


def test_a_row_of_totals_is_not_data(read):
    table = read(CLEAN + "Total,23998.75,41.5\n")
    assert table.summary.rows == 3
    assert warned(table, "Total")


def test_similar_repeated_and_empty_names_are_kept_apart(read):
    table = read('time,DNI [mV],DNI [W/m2],"GHI, ventilated",T,T,,T (2)\n2025-06-13 12:00,1,2,3,4,5,6,7,8\n')
    names = ["DNI [mV]", "DNI [W/m2]", "GHI, ventilated", "T", "T (3)", "Column 7", "T (2)", "Column 9"]
    assert {name: values(table, name)[0] for name in table.values} == dict(
        zip(names, range(1, 9), strict=True)
    )
    assert warned(table, "8 names for 9 columns")


def test_repeated_names_take_the_group_above_them(read):
    table = read(",GHI,,DNI,\ntime,avg,std,avg,std\n2025-06-13 12:00,1,2,3,4\n")
    assert list(table.values) == ["GHI avg", "GHI std", "DNI avg", "DNI std"]


def test_names_stay_over_their_columns_beside_unnamed_row_numbers(read):
    assert values(read('"time","ghi"\n"1",2025-06-13 12:00,800\n'), "ghi") == [800]


@pytest.mark.parametrize("columns", [None, ["a"]])
@pytest.mark.parametrize(
    "later", ["time,b,a\n{},20,10\n", "b,a,time\n20,10,{}\n", "TIME,new,a,b\n{},99,10,20\n"]
)
def test_moved_and_added_columns_are_matched_by_name(read, later, columns):
    header, row = later.splitlines(keepends=True)
    rows = "".join(row.format(f"2025-06-13 12:0{minute}") for minute in range(1, 6))
    table = read("time,a,b\n2025-06-13 12:00,1,2\n" + header + rows, columns)
    assert values(table, "a") == [1, *[10] * 5]
    assert warned(table, "line 3", "matched by name")


def test_a_renamed_column_stops_the_file_and_is_named(read):
    with pytest.raises(InputError, match=r'line 3 .*"Slr_W".*"Slr_kW"'):
        read("time,Slr_W\n2025-06-13 12:00,800\ntime,Slr_kW\n2025-06-13 12:01,0.8\n")


def test_rows_that_grow_with_no_new_header_stop_the_file(read):
    with pytest.raises(InputError, match="From line 5"):
        read(CLEAN + "".join(row.replace(",", ",1,", 1) for row in ROWS))


def test_a_missing_column_names_the_nearest(read):
    with pytest.raises(InputError, match=r'roof\.csv has no column "Signal \[uV\]".*Signal \[µV\]'):
        read(CLEAN, columns=["Signal [uV]"])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "empty"),
        (b"\0" * 5000, "empty"),
        (HEADER, "no rows"),
        ("time,x\n12:00,800\n", "no dates"),
        ('"TOA5","Roof"\n"TIMESTAMP","x"\n"TS",""\n"","Avg"\n', "no rows"),
        (b"%PDF-1.7\n", "PDF"),
        (b"\x89PNG\r\n\x1a\n", "PNG image"),
        (b"\xff\xd8\xff\xe0", "JPEG image"),
        (b'"TOB3","Roof","CR1000"\r\n', "CardConvert"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", r"\.xls"),
        (b"<!DOCTYPE html><title>404</title>", "web page"),
        (bytes(range(256)) * 8, "binary"),
        (gzip.compress(CLEAN.encode())[:-12], "gzip"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 12 else "",
)
def test_a_file_with_no_data_is_named_for_what_it_is(read, content, message):
    with pytest.raises(InputError, match=rf"roof\.csv.*{message}"):
        read(content)
