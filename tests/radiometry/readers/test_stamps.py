import datetime as dt

import pytest

from radiometry.errors import InputError
from radiometry.readers import AmbiguousFileError
from tests.radiometry.readers.tables import stamps, values, warned

TIMES = [dt.datetime(2025, 3, 13, 23, 58) + dt.timedelta(minutes=minute) for minute in range(4)]
EXPECTED = [str(time) for time in TIMES]


def table_of(*times):
    return "time,ghi\n" + "".join(f"{time},{800 + row}\n" for row, time in enumerate(times))


@pytest.mark.parametrize(
    ("header", "pattern"),
    [
        ("time", "%Y-%m-%dT%H:%M:%S.000"),
        ("time", "%Y/%m/%d %H:%M"),
        ("time", "%d.%m.%Y %H.%M.%S"),
        ("time", "%m/%d/%Y %I:%M:%S %p"),
        ("time", "%d-%b-%y %H:%M"),
        ("time", '"%A, %B %d, %Y %I:%M %p"'),
        ("time", "%a %b %d %H:%M:%S %Y"),
        ("time", "%d. März %Y %H:%M"),
        ("time", "%H:%M %d/%m/%Y"),
        ("time", "%Y%m%dT%H%M%S"),
        ("TIMESTAMP_END", "%Y%m%d%H%M"),
        ("time", "%Y-%m-%d_%H-%M-%S"),
        ("Date,Time", "%d/%m/%Y,%H:%M"),
        ("Time,Date", "%H:%M:%S,%Y-%m-%d"),
        ("Date,Time", "%Y-%m-%d 00:00:00,1899-12-30 %H:%M:%S"),
        ("Date,Time", "%Y%m%d,%H%M"),
        ("Date,Time", "%Y-%m-%d,%H%M%S"),
        ("Date,Time,AM/PM", "%m/%d/%Y,%I:%M,%p"),
        ("Date,Hour,Minute", "%Y-%m-%d,%H,%M"),
        ("Year,Month,Day,Hour,Minute", "%Y,%m,%d,%H,%M"),
        ("DD,MM,YYYY,hh,mm,ss", "%d,%m,%Y,%H,%M,%S"),
        ("Year,Day,Time", "%Y,%j,%H%M"),
        ("Year_RTM,Day_RTM,Hour_Minute_RTM", "%Y,%j,%H%M"),
        ("year,doy,time", "%Y,%j,%H:%M"),
    ],
)
@pytest.mark.parametrize("time_first", [True, False])
def test_spellings_of_the_time_give_the_same_stamps(read, header, pattern, time_first):
    rows = [(header, "ghi"), *((time.strftime(pattern), "800.5") for time in TIMES)]
    table = read("".join(",".join(row if time_first else row[::-1]) + "\n" for row in rows))
    assert (stamps(table), list(table.values), table.summary.warnings) == (EXPECTED, ["ghi"], [])


@pytest.mark.parametrize(
    ("pattern", "columns"),
    [
        ("%Y-%m-%d %H:%M", (1,)),
        ("%d/%m/%Y,%H:%M", (1, 2)),
        ("%Y,%j,%H%M", (1, 2, 3)),
        ("%Y,%m,%d,%H,%M", (1, 2, 3, 4, 5)),
        ("%Y,%m,%d,%H:%M", (1, 2, 3, 4)),
    ],
)
@pytest.mark.parametrize("told", [True, False])
def test_files_with_no_header_keep_their_first_row(read, pattern, columns, told):
    table = read("".join(f"{time:{pattern}},800.5\n" for time in TIMES), time_columns=columns if told else ())
    assert (stamps(table), list(table.values)) == (EXPECTED, [f"Column {len(columns) + 1}"])


def test_year_day_hour_and_minute_are_not_taken_for_hhmm(read):
    text = "".join(f"2025,100,{hour},{minute},800.5\n" for hour in (11, 12) for minute in (0, 20, 40))
    with pytest.raises(AmbiguousFileError):
        read(text)


def test_seconds_after_hhmm_are_read_when_named(read):
    table = read("101,2025,72,2358,0,1.5\n101,2025,72,2358,30,2.5\n", time_columns=(2, 3, 4, 5))
    assert stamps(table) == ["2025-03-13 23:58:00", "2025-03-13 23:58:30"]


def test_spreadsheet_days_are_rounded_to_the_second(read):
    days = [f"{(time - dt.datetime(1899, 12, 30)) / dt.timedelta(days=1):.5f}" for time in TIMES]
    assert stamps(read(table_of(*days))) == EXPECTED


@pytest.mark.parametrize("factor", [1, 1000])
def test_unix_time_is_utc(read, factor):
    text = table_of(*(int(time.replace(tzinfo=dt.UTC).timestamp()) * factor for time in TIMES))
    table = read(text.replace("time", "epoch"))
    assert (stamps(table), table.summary.stated_utc_offset_minutes) == (EXPECTED, 0)
    with pytest.raises(AmbiguousFileError) as raised:
        read(text.replace("time", "counter"))
    assert raised.value.option == "time_columns"


def test_dates_with_no_time_of_day_are_refused(read):
    with pytest.raises(InputError, match="No date and time"):
        read(table_of(*["2025-06-01"] * 5))


def test_offsets_are_put_on_the_first_one(read):
    table = read(table_of("2025-10-26T02:59:00+02:00", "2025-10-26T02:00:00+0100", "2025-10-26T01:01:00Z"))
    assert stamps(table) == ["2025-10-26 02:59:00", "2025-10-26 03:00:00", "2025-10-26 03:01:00"]
    assert (table.summary.stated_utc_offset_minutes, table.summary.warnings) == (120, [])


def test_a_negative_half_hour_offset(read):
    assert read(table_of("2025-06-01 12:00-03:30")).summary.stated_utc_offset_minutes == -210


def test_midnight_as_24_00_crosses_a_leap_day_and_a_year(read):
    table = read(table_of("02/28/2024 24:00", "12/31/2024 24:00:00", "12/31/2024 24:01"))
    assert (stamps(table), table.summary.skipped_lines) == (["2024-02-29 00:00:00", "2025-01-01 00:00:00"], 1)


def test_day_366_of_a_common_year_is_skipped(read):
    table = read("Year,DOY,MST,ghi\n2023,365,1200,1\n2023,366,1200,2\n2023,365,1260,3\n")
    assert (values(table, "ghi"), table.summary.skipped_lines) == ([1], 2)


def test_an_order_that_the_file_does_not_show_is_asked(read):
    text = table_of("03/04/2023 12:00", "03/04/2023 12:01")
    with pytest.raises(AmbiguousFileError, match="03/04/2023") as raised:
        read(text)
    assert raised.value.option == "day_first"
    assert stamps(read(text, day_first=True))[0] == "2023-04-03 12:00:00"
    assert stamps(read(text, day_first=False))[0] == "2023-03-04 12:00:00"


@pytest.mark.usefixtures("small_blocks")
@pytest.mark.parametrize("pattern", ["%d/%m/%Y %H:%M", "%m/%d/%Y %H:%M"])
def test_the_last_row_of_a_long_file_decides_the_order(read, pattern):
    times = [dt.datetime(2023, 4, 3) + dt.timedelta(minutes=10 * row) for row in range(1441)]
    assert stamps(read(table_of(*(f"{time:{pattern}}" for time in times)))) == list(map(str, times))


def test_dates_that_read_the_same_both_ways_need_no_answer(read):
    assert stamps(read(table_of("05/05/2023 12:00"))) == ["2023-05-05 12:00:00"]


def test_dotted_dates_have_the_day_first_and_say_so(read):
    table = read(table_of("03.04.2023 12:00"))
    assert stamps(table) == ["2023-04-03 12:00:00"]
    assert warned(table, "day first")


def test_both_orders_in_one_file_stop_it(read):
    with pytest.raises(InputError, match=r"13/04/2023.*04/14/2023"):
        read(table_of("13/04/2023 12:00", "04/14/2023 12:00"))


def test_an_answer_that_the_file_contradicts_stops_it(read):
    with pytest.raises(InputError, match=r"04/13/2023.*line 2.*day first"):
        read(table_of("04/13/2023 12:00", "04/13/2023 12:01"), day_first=True)


def test_daylight_saving_is_named_and_rows_keep_their_order(read):
    times = ["2025-10-26 02:58:00", "2025-10-26 02:59:00", "2025-10-26 02:00:00", "2025-10-26 02:01:00"]
    table = read(table_of(*times))
    assert (stamps(table), table.summary.first) == (times, "2025-10-26T02:00:00")
    assert warned(table, "back one hour", "02:59", "daylight saving")
    spring = read(table_of("2025-03-30 01:58", "2025-03-30 01:59", "2025-03-30 03:00", "2025-03-30 03:01"))
    assert warned(spring, "forward one hour", "daylight saving")


def test_repeats_warn_only_where_values_differ(read):
    same = read(
        "time,ghi\n2025-06-01 12:00,800\n2025-06-01 12:00,800.0\n2025-06-01 12:01,NAN\n2025-06-01 12:01,\n"
    )
    assert (same.summary.rows, same.summary.repeated_stamps, same.summary.warnings) == (4, 2, [])
    other = read(table_of("2025-06-01 12:01", "2025-06-01 12:00", "2025-06-01 12:01", "2025-06-01 12:00"))
    assert warned(other, "2 stamps", "different values", "2025-06-01 12:00:00")
    assert warned(other, "out of order")


def test_gaps_are_listed_longest_first(read):
    summary = read(table_of(*(f"2025-06-01 12:{minute:02}" for minute in (0, 1, 2, 5, 6, 7, 20, 21)))).summary
    assert (summary.interval_seconds, summary.gap_count) == (60, 2)
    assert [(gap.after[11:16], gap.until[11:16], gap.rows_missing) for gap in summary.gaps] == [
        ("12:07", "12:20", 12),
        ("12:02", "12:05", 2),
    ]


@pytest.mark.usefixtures("small_blocks")
def test_repeats_and_gaps_are_found_across_blocks_and_sorting_windows(read, monkeypatch):
    monkeypatch.setattr("radiometry.readers.timeline.WINDOW_ROWS", 3000)
    minutes = [*range(300, 600), *range(200), *range(150, 250)]
    summary = read(table_of(*(dt.datetime(2025, 6, 1) + dt.timedelta(minutes=m) for m in minutes))).summary
    assert (summary.repeated_stamps, summary.gap_count, summary.gaps[0].rows_missing) == (50, 1, 50)
