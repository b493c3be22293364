import csv
import io
from datetime import UTC, date, datetime
from zoneinfo import ZoneInfo

import openpyxl
import pytest

from accounts import plots, spreadsheets
from accounts.templatetags.display import number, signed, when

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
