"""Workbooks, zips, Parquet, previews and limits."""

import datetime as dt
import gzip
import io
import subprocess
import sys
import zipfile

import pytest

from radiometry.errors import InputError
from radiometry.readers import (
    AmbiguousFileError,
    FileSummary,
    first_lines,
    inspect_file,
    limits,
    open_parquet,
    preview,
    read_parquet,
    read_table,
    unpack,
    write_parquet,
)
from tests.radiometry.readers.tables import stamps, values, workbook

TIMES = [dt.datetime(2025, 6, 1, 23, 58) + dt.timedelta(minutes=minute) for minute in range(4)]
SHEET = [["time", "mV"], *([time, 7.123] for time in TIMES)]
LONG = "time,a,b,note\n" + "".join(
    f"{dt.datetime(2025, 6, 1) + dt.timedelta(minutes=row)},{row / 7},{'NAN' if row % 9 else -0.0},ok\n"
    for row in range(200)
)


def zipped(members):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return data.getvalue()


@pytest.mark.parametrize(
    "rows",
    [
        SHEET,
        [["Roof"], [], *([None, *row] for row in SHEET)],
        [["Date", "Time", "mV"], *([time.date(), time.time(), 7.123] for time in TIMES)],
        [["time", "mV"], *([time, "7,1230" if time.minute else 7.123] for time in TIMES)],
        [["time;mV"], *([f"{time};7,123"] for time in TIMES)],
    ],
    ids=["plain", "set in", "date and time cells", "numbers typed as text", "csv in one column"],
)
def test_workbooks_read_like_text(read, rows):
    table = read(workbook(Notes=[["Cleaned daily"]], Data=rows))
    assert (stamps(table), list(table.values)) == (list(map(str, TIMES)), ["mV"])
    assert values(table, "mV") == [7.123] * 4
    assert (table.summary.format, table.summary.metadata["sheet"]) == ("Excel workbook", "Data")


def test_two_sheets_of_data_are_asked_about(read):
    data = workbook(June=SHEET, July=SHEET[:3])
    with pytest.raises(AmbiguousFileError, match=r"June.*July") as raised:
        read(data)
    assert raised.value.option == "sheet"
    assert read(data, sheet="july").summary.rows == 2
    with pytest.raises(InputError, match='Did you mean "July"'):
        read(data, sheet="Juli")


def test_a_stray_cell_far_away_is_refused_before_the_sheet_is_loaded(read):
    with zipfile.ZipFile(io.BytesIO(workbook(Data=SHEET))) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    stray = b'<row r="1000000"><c r="Z1000000"><v>1</v></c></row></sheetData>'
    parts["xl/worksheets/sheet1.xml"] = parts["xl/worksheets/sheet1.xml"].replace(b"</sheetData>", stray)
    with pytest.raises(InputError, match="limit"):
        read(zipped(parts))


def test_a_zip_gives_its_files_in_a_folder_that_goes_away(save):
    members = {"june/b.csv": "2", "june/": "", "../../a.csv": "1", "__MACOSX/._b.csv": "", ".DS_Store": ""}
    with unpack(save(zipped(members))) as files:
        assert [(name, path.read_text()) for name, path in files] == [("a.csv", "1"), ("june/b.csv", "2")]
        assert len({path.parent for _, path in files}) == 1
    assert not files[0][1].parent.exists()


@pytest.mark.parametrize("content", [LONG, workbook(Data=SHEET)], ids=["text", "xlsx"])
def test_any_other_file_unpacks_to_itself(save, content):
    path = save(content)
    with unpack(path, name="roof") as files:
        assert files == [("roof", path)]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (zipped({"a": "0" * 2001}), "limit of 2 kB"),
        (zipped(dict.fromkeys("abc", "")), "limit of 2 files"),
        (zipped({}), "no files"),
        (zipped({"a": "0"})[:-30], "cannot be unpacked"),
    ],
    ids=["large", "many", "empty", "cut"],
)
def test_zips_past_a_limit_or_damaged_are_refused(save, monkeypatch, content, message):
    monkeypatch.setattr(limits, "MAX_FILE_BYTES", 2000)
    monkeypatch.setattr(limits, "MAX_ZIP_MEMBERS", 2)
    with pytest.raises(InputError, match=message), unpack(save(content)):
        pass


def test_files_past_a_limit_are_refused(read, monkeypatch):
    with pytest.raises(InputError, match="2,001 columns"):
        read("time" + ",x" * 2000 + "\n")
    with pytest.raises(InputError, match=r"Line 202 .* longer"):
        read(LONG + "x" * 600_000 + "\n")
    monkeypatch.setattr(limits, "MAX_FILE_BYTES", 5000)
    for content in (LONG, gzip.compress(LONG.encode())):
        with pytest.raises(InputError, match="limit of 5 kB"):
            read(content)


def test_a_file_at_the_limit_of_columns_is_read(read):
    table = read(
        "time" + "".join(f",x{i}" for i in range(1999)) + "\n2025-06-01 12:00" + ",1.5" * 1999 + "\n"
    )
    assert values(table, "x1998") == [1.5]


@pytest.mark.usefixtures("small_blocks")
def test_parquet_gives_back_the_same_bits(save, tmp_path):
    path, stored, fractions = save(LONG + "cut\n"), tmp_path / "stored", []
    summary = write_parquet(path, stored, progress=fractions.append)
    direct = read_table(path)
    assert FileSummary.model_validate_json(summary.model_dump_json()) == direct.summary == inspect_file(path)
    assert len(fractions) > 10
    assert (fractions, fractions[-1]) == (sorted(fractions), 1)
    again = read_parquet(stored, summary)
    assert (again.stamps.dtype, again.stamps.tobytes()) == (direct.stamps.dtype, direct.stamps.tobytes())
    assert {n: v.tobytes() for n, v in again.values.items()} == {
        n: v.tobytes() for n, v in direct.values.items()
    }
    on_disk = open_parquet(stored, summary)
    assert [(n, v.tobytes()) for n, v in on_disk.values.items()] == [
        (n, v.tobytes()) for n, v in direct.values.items()
    ]
    with stored.open("rb") as file:
        chosen = read_parquet(file, summary, [3, "A"])
    assert list(chosen.values) == list(read_table(path, columns=[3, "A"]).values) == ["b", "a"]


@pytest.mark.usefixtures("small_blocks")
def test_a_file_that_fails_half_way_leaves_no_parquet(save, tmp_path):
    path = save(LONG + "time,a,c,note\n")
    with pytest.raises(InputError, match='"b"'):
        write_parquet(path, tmp_path / "stored")
    assert list(tmp_path.iterdir()) == [path]


def test_a_preview_holds_the_first_rows(save):
    table = preview(save(LONG), max_rows=5)
    assert (values(table, "a"), table.summary.last) == ([row / 7 for row in range(5)], "2025-06-01T00:04:00")


def test_first_lines_show_text_and_nothing_else(save):
    assert first_lines(save(gzip.compress("a\x1b°\r\nb\r\nc".encode("utf-16"))), 2) == ["a °", "b"]
    assert first_lines(save(workbook(Data=SHEET)))[0].split() == ["time", "mV"]
    assert first_lines(save(b"%PDF-1.7")) == []


def test_importing_the_readers_loads_no_heavy_library():
    code = "import sys, radiometry.readers; print(sorted({'pvlib', 'scipy', 'django'} & set(sys.modules)))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[]"
