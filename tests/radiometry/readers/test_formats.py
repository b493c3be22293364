import pytest

from radiometry.errors import InputError
from radiometry.readers import AmbiguousFileError
from tests.radiometry.readers.tables import stamps, values, warned

TOA5 = (
    '"TOA5","Roof","CR1000X","0123","OS5","CPU:cal.CR1X","4411","Minute"\n'
    '"TIMESTAMP","RECORD","Slr","Tair"\n"TS","RN","W/m^2","Deg C"\n"","","Avg","Smp"\n'
)
TOA5_ROWS = '"2025-06-01 12:00:00",1,800.5,20\n"2025-06-01 12:01:00",2,"NAN",21\n'
NOON = ["2025-06-01 12:00:00", "2025-06-01 12:01:00"]


def test_toa5_gives_units_and_the_logger(read):
    table = read(TOA5 + TOA5_ROWS)
    assert (stamps(table), values(table, "Slr")) == (NOON, [800.5, None])
    column = table.summary.columns[1]
    assert (column.number, column.unit, column.count, column.missing, column.mean) == (
        3,
        "W/m^2",
        1,
        1,
        800.5,
    )
    assert table.summary.metadata["logger_serial"] == "0123"


def test_toaci1_loses_no_row(read):
    table = read('"TOACI1","Roof","Minute"\n"TMSTAMP","RECNBR","Slr","Tair"\n' + TOA5_ROWS)
    assert (table.summary.format, stamps(table)) == ("TOACI1", NOON)


def test_toa5_saved_again_by_a_spreadsheet(read):
    table = read(
        "TOA5;Roof;CR1000X;123;OS5;CPU:cal.CR1X;4411;Minute\nTIMESTAMP;RECORD;Slr;Tair;;;;\n"
        "TS;RN;W/m^2;Deg C;;;;\n;;Avg;Smp;;;;\n"
        "13.06.2025 12:00;1;800,5;20;;;;\n13.06.2025 12:01;2;801,5;21;;;;\n"
    )
    assert list(table.values) == ["RECORD", "Slr", "Tair"]
    assert (values(table, "Slr"), table.summary.warnings) == ([800.5, 801.5], [])


def test_joined_toa5_files_read_as_one(read):
    later = TOA5.replace("4411", "9") + TOA5_ROWS.replace("12:0", "13:0")
    table = read(TOA5 + TOA5_ROWS + later)
    assert (values(table, "Tair"), table.summary.warnings) == ([20, 21, 20, 21], [])


def test_a_unit_that_changes_in_joined_files_stops_the_file(read):
    with pytest.raises(InputError, match=r'"Slr" changes from "W/m\^2" to "kW/m\^2" on line 9'):
        read(TOA5 + TOA5_ROWS + TOA5.replace("W/m", "kW/m") + TOA5_ROWS)


ARRAYS = "101,2020,30,2359,1.5,7\n102,2020,30,2359,12.1,8\n101,2020,30,2400,.5,9\n101,2020,31,1,-6999,10\n"


@pytest.mark.parametrize("title", ["", "Roof logger\nJanuary\nraw\n"])
@pytest.mark.parametrize("time_columns", [(), (2, 3, 4)])
def test_the_commonest_array_is_read_and_the_others_named(read, title, time_columns):
    table = read(title + ARRAYS, time_columns=time_columns)
    assert stamps(table) == ["2020-01-30 23:59:00", "2020-01-31 00:00:00", "2020-01-31 00:01:00"]
    assert values(table, "Column 5") == [1.5, 0.5, None]
    assert warned(table, "102 (1 row)")


def test_an_array_can_be_chosen(read):
    assert values(read(ARRAYS, array_id=102), "Column 5") == [12.1]
    with pytest.raises(AmbiguousFileError, match=r"no array 7\b.*101, 102"):
        read(ARRAYS, array_id=7)


def test_a_row_counter_is_not_an_array_id(read):
    table = read("".join(f"{row},2020,30,{1200 + row},5.5\n" for row in range(1, 9)))
    assert (table.summary.rows, table.summary.format) == (8, "Delimited text")


@pytest.mark.parametrize(("factor", "warns"), [("1.000000", False), ("0.998500", True)])
def test_the_wrr_factor_of_an_ipc_file_is_never_applied(read, factor, warns):
    table = read(f"0807\nWRR {factor}\n2025 06 01 12:00:00 900.25\n2025 06 01 12:01:00 901.5\n")
    assert (stamps(table), values(table, "irradiance")) == (NOON, [900.25, 901.5])
    assert table.summary.metadata == {"serial": "0807", "wrr_factor": factor}
    assert warned(table, "WRR") is warns


def benchlink(name):
    return (
        f"Name:,{name}\nAcquisition Date:,1/06/2025 12:00:00\nScan,Time,101 <CHP1> (VDC),Alarm 101\n"
        "1,1/06/2025 12:00:00:050,7.1E-03,0\n2,1/06/2025 12:01:00:000,+9.9E+37,0\n"
    )


def test_benchlink_takes_the_order_of_its_dates_from_the_scans_name(read):
    table = read(benchlink("Data 6/1/2025 11:59:59").encode("utf-16"))
    assert table.summary.first == "2025-06-01T12:00:00.050000"
    assert values(table, "101 <CHP1> (VDC)") == [0.0071, None]
    assert warned(table, "day first")


@pytest.mark.parametrize("name", ["Roof", "Data 1/6/2025 11:59:59"])
def test_benchlink_asks_where_the_name_shows_nothing(read, name):
    with pytest.raises(AmbiguousFileError) as raised:
        read(benchlink(name))
    assert raised.value.option == "day_first"


def test_hukseflux_takes_the_order_of_its_dates_from_its_first_line(read):
    table = read(
        "Sun Jun 01 12:00:00 CEST 2025\n\n ,Sensor type and serial number, \n ,SR30-D1 1, \n\n"
        "Time stamp,Irradiance [W/m^2]\n01-06-2025 12:00:00.000,800.5\n01-06-2025 12:01:00.000,801.5\n"
    )
    assert (stamps(table), table.summary.metadata["sensor"]) == (NOON, "SR30-D1 1")


def test_midc_dates_follow_the_header_and_24_00_is_the_next_day(read):
    table = read("DATE (MM/DD/YYYY),PST,Global [W/m^2]\n03/04/2024,23:59,1\n03/04/2024,24:00,2\n")
    assert stamps(table) == ["2024-03-04 23:59:00", "2024-03-05 00:00:00"]


def test_srml_files_of_two_years_are_not_read_as_one_year(read):
    year = "94255\t{}\t1000\t0\n1\t1\t5\t12\n1\t2\t-999\t99\n"
    assert values(read(year.format(2018)), "1000") == [5, None]
    with pytest.raises(InputError, match="line 4"):
        read(year.format(2018) + year.format(2019))
