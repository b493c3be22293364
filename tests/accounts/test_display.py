import csv
import io
import re
from datetime import UTC, date, datetime
from zoneinfo import ZoneInfo

import openpyxl
import pytest

from accounts import plots, spreadsheets
from accounts.templatetags.display import as_on_forms, number, signed, when
from radiometry import readers
from radiometry.errors import InputError

TYPED = ["=1+1", "+49 30", "-x", "@SUM(A1)", "090137", "35818E6", "https://example.org", 'a,"b"\nc']


@pytest.mark.parametrize(
    ("shown", "expected"),
    [
        (number(8.08753, 4), "8.0875"),
        (number(-0.001, 2), "0.00"),
        (number(1234), "1234"),
        (number(12345), "12\u202f345"),
        (number(None), "–"),
        (signed(0.214), "+0.21"),
        (signed(-0.214), "−0.21"),
        (signed(0.001), "0.00"),
    ],
)
def test_numbers_are_written_one_way(shown, expected):
    assert shown == expected


def test_a_time_carries_the_offset_of_its_own_season():
    madrid = ZoneInfo("Europe/Madrid")
    assert when(datetime(2025, 7, 1, 10, tzinfo=UTC), madrid) == "2025-07-01 12:00\u00a0UTC+02:00"
    assert when(datetime(2025, 1, 1, 10, tzinfo=UTC), madrid) == "2025-01-01 11:00\u00a0UTC+01:00"


def test_words_in_a_plot_are_neither_markup_nor_a_template():
    assert "<" not in plots.text("<a href='x'>")
    assert "%{" not in plots.text("%{x}")


def test_text_in_a_workbook_stays_text():
    content = spreadsheets.as_xlsx({"sheet": [["heading"], [*TYPED, -1.5, date(2025, 6, 3)]]})
    cells = openpyxl.load_workbook(io.BytesIO(content)).active[2]
    assert [cell.value for cell in cells] == [*TYPED, -1.5, datetime(2025, 6, 3)]
    assert {cell.data_type for cell in cells[: len(TYPED)]} == {"s"}


def test_text_in_a_csv_is_no_formula_and_reads_back():
    (cells,) = csv.reader(io.StringIO(spreadsheets.as_csv([[*TYPED, -1.5]]).decode("utf-8-sig"), newline=""))
    assert not any(cell.startswith(("=", "+", "-", "@")) for cell in cells[:-1])
    assert [spreadsheets.from_csv_cell(cell) for cell in cells] == [*TYPED, "-1.5"]


@pytest.mark.parametrize(
    ("content", "options", "remedy"),
    [
        ("time,x\n03/04/2025 12:00,1\n03/04/2025 12:01,2\n", {}, "the month first. Say which."),
        (
            "time,x\n23/04/2025 12:00,1\n23/04/2025 12:01,2\n",
            {"day_first": False},
            "Correct the order in a date",
        ),
        ("time;x\n2025-04-03 12:00;1,234\n2025-04-03 12:01;1.235\n", {}, "which is the decimal mark."),
        ("a,x\n0.5,1\n0.7,2\n", {}, "Say where they are under “Time columns”"),
        ("a,x\n0.5,1\n0.7,2\n", {"time_columns": ["a"]}, "The time columns of"),
    ],
)
def test_a_readers_remedy_is_put_in_the_words_of_the_form(content, options, remedy, tmp_path):
    (path := tmp_path / "day_first.csv").write_text(content)
    with pytest.raises(InputError) as refusal:
        readers.inspect_file(path, readers.ReadOptions(**options))
    shown = as_on_forms(str(refusal.value))
    assert remedy in shown
    assert "day_first.csv" in shown
    assert not re.search("[_=]", shown.replace("day_first.csv", ""))
