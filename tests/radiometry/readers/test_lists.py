import datetime as dt

import pytest

from radiometry.errors import InputError
from radiometry.readers import (
    AmbiguousFileError,
    decode_text,
    detect_decimal,
    parse_dates,
    parse_number,
    read_rows,
)
from tests.radiometry.readers.tables import workbook


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_list_keeps_its_text_and_line_numbers(save, encoding):
    text = 'sep=;\r\nSerial;µV;Note\r\n\r\n090137;8,08;"two\r\nlines; a ""quote"""\r\n="007";9\r\n'
    assert read_rows(save(text.encode(encoding))) == [
        (2, ["Serial", "µV", "Note"]),
        (4, ["090137", "8,08", 'two\nlines; a "quote"']),
        (6, ["007", "9", ""]),
    ]


@pytest.mark.parametrize("separator", [",", ";", "\t", "|"])
def test_the_separator_of_a_list_is_found(save, separator):
    rows = [["Serial", "Model"], ["01", '"CMP11, ventilated; old"'], ["02", "CHP 1"]]
    found = read_rows(save("Our instruments\n" + "\n".join(map(separator.join, rows))))
    assert [cells for _, cells in found[2:]] == [["01", "CMP11, ventilated; old"], ["02", "CHP 1"]]


def test_a_workbook_keeps_zeros_that_only_a_format_shows(save):
    rows = [[], [None, 90137, "007", 8.08, dt.date(2024, 4, 3)], [None, 90138, "x", 9, None]]
    assert read_rows(save(workbook({"B2": "000000"}, List=rows, Notes=[["x"]]))) == [
        (2, ["", "090137", "007", "8.08", "2024-04-03"]),
        (3, ["", "90138", "x", "9", ""]),
    ]


def test_an_empty_list_is_refused(save):
    with pytest.raises(InputError, match="empty"):
        read_rows(save("\n,,\n"))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_text_is_decoded_however_it_was_saved(encoding):
    assert decode_text('unit = "µV"\r\n# °C\r\n'.encode(encoding)) == 'unit = "µV"\n# °C\n'


@pytest.mark.parametrize(
    ("text", "decimal", "number"),
    [
        ("8,08", ",", 8.08),
        ("1.234,5", ",", 1234.5),
        ("1'234.5", ".", 1234.5),
        ("(1.5)", ".", -1.5),
        ("1.5-", ".", -1.5),
        (" +.5e1 ", ".", 5),
        ("8,08", ".", None),
        ("0.125", ",", None),
        ("nan", ".", None),
        ("", ".", None),
    ],
)
def test_numbers(text, decimal, number):
    assert parse_number(text, decimal) == number


def test_the_decimal_mark_comes_from_all_cells():
    assert detect_decimal(["8,123", "9,5", "CMP11"]) == ","


def test_dates_take_their_order_from_each_other():
    day = dt.date(2024, 4, 3)
    texts = ["03/04/2024", "2024-04-03 00:00:00", "3 Apr 2024", "45385", "13/04/2024", "soon", ""]
    assert parse_dates(texts) == [day, day, day, day, dt.date(2024, 4, 13), None, None]
    assert parse_dates(texts[:1], False) == [dt.date(2024, 3, 4)]
    with pytest.raises(AmbiguousFileError):
        parse_dates(texts[:4])
