import re

import pytest

from radiometry.campaign.file import campaign_toml, measurements_beside, read_campaign, source_paths
from radiometry.errors import InputError
from tests.radiometry.builders import RESPONSIVITY, bench, result_of

TEXT = """\
name = "Comparación"

[site]
name = "Roof"
latitude = 37.09
longitude = -2.36
altitude = 500

[[instruments]]
serial = "0807"
model = "CHP1"
kind = "pyrheliometer"

[[instruments]]
serial = "090137"
model = "CHP1"
kind = "pyrheliometer"

[[sources]]
files = ["logger*.csv"]
utc_offset = "+00:00"
stamp = "middle"
channels = [
  { column = "dni", quantity = "dni", unit = "W/m²", instrument = "0807" },
  { column = "signal", quantity = "dni", unit = "µV", instrument = "090137" },
]

[[exclusions]]
start = 2025-06-10T10:00:00+01:00
end = 2025-06-10T10:30:00+01:00
reason = "Tracker stopped"

[[calibrations]]
method = "iso9059"
instruments = ["090137"]
references = ["0807"]
settings = { min_dni = 650 }
"""
MORE = """
[[cleanings]]
time = 2025-06-10T09:14:00.5-07:00
step = 1.004
note = "\\"Dust\\"\\nand pollen"

[[exclusions]]
instrument = "0807"
quantity = "dni"
periods = [[2025-06-10T11:00:00Z, 2025-06-10T11:05:00Z]]
reason = "Bird"

[[events]]
kind = "power_cut"
time = 2025-06-10T03:00:00Z

[[days]]
date = 2025-06-11
used = false

[[instruments]]
serial = "0807"
id = "the other 0807"
model = "CMP22"
kind = "pyranometer"
scale = "SI"
calibrated_on = 2024-01-31
changes = [{ since = 2025-06-10T00:00:00Z, responsivity = 9.1 }]
"""


@pytest.fixture
def read(tmp_path):
    bench()[540:720].to_csv(tmp_path / "logger[1].csv", index_label="time")

    def run(text, encoding="utf-8"):
        (tmp_path / "campaign.toml").write_bytes(text.encode(encoding))
        return read_campaign(tmp_path / "campaign.toml")

    return run


def test_a_file_leads_to_its_result(read, tmp_path):
    result = result_of(measurements_beside(read(TEXT), tmp_path))
    assert result.responsivity == pytest.approx(RESPONSIVITY)
    assert [departure.setting for departure in result.departures] == ["min_dni"]


def test_a_campaign_survives_being_written_and_read(read):
    campaign = read(TEXT + MORE)
    assert read(campaign_toml(campaign)) == campaign
    assert type(campaign).model_validate_json(campaign.model_dump_json()) == campaign


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_file_saved_on_windows_reads_the_same(read, encoding):
    assert read(TEXT.replace("\n", "\r\n"), encoding) == read(TEXT)


@pytest.mark.parametrize(
    ("right", "wrong", "message"),
    [
        ("latitude", "lattitude", 'site: unknown key "lattitude". Did you mean "latitude"?'),
        ("[[exclusions]]", "[[exclusion]]", 'unknown key "exclusion". Did you mean "exclusions"?'),
        ('unit = "µV"', 'units = "µV"', 'sources[1].channels[2]: unknown key "units". Did you mean "unit"?'),
        ('"090137"\nmodel', "90137\nmodel", "instruments[2].serial: must be text in quotes"),
        ("37.09", '"37.09"', "site.latitude: must be a number"),
        ("37.09", "137.09", "site.latitude: must be less than or equal to 90"),
        (
            "37.09",
            "37,09",
            "not valid TOML: Expected newline or end of document after a statement (at line 5",
        ),
        ('"middle"', '"midle"', 'sources[1].stamp: "midle" is not known. Did you mean "middle"?'),
        ('stamp = "middle"', "", 'sources[1]: "stamp" is missing.'),
        ('utc_offset = "+00:00"', "", 'sources[1]: give either "utc_offset" or "timezone"'),
        ('utc_offset = "+00:00"', 'timezone = "Europe/Madird"', 'Did you mean "Europe/Madrid"?'),
        ('"µV"', '"degC"', 'sources[1].channels[2].unit: "degC" is not a unit of dni.'),
        ('"dni", unit = "µV"', '"ghi", unit = "µV"', "is a pyrheliometer, which does not measure ghi"),
        ("10:00:00+01:00", "10:00:00", "exclusions[1].start: must carry its UTC offset"),
        ("10:30:00", "09:30:00", "exclusions[1]: the end lies before the start."),
        (
            '["090137"]',
            '["90137"]',
            'calibrations[1]: there is no instrument "90137". Did you mean "090137"?',
        ),
        ('["090137"]', '["0807"]', "calibrations[1]: 0807 cannot be its own reference."),
        ("iso9059", "iso-9059", 'calibrations[1]: there is no method "iso-9059". Did you mean "iso9059"?'),
        ("min_dni", "min_dn", 'calibrations[1]: settings: unknown key "min_dn". Did you mean "min_dni"?'),
        ('column = "signal"', 'column = "signl"', 'has no column "signl". Did you mean "signal"?'),
        ("logger*", "loger*", 'No file matches "loger*.csv"'),
        (TEXT, " \n", "the file is empty."),
        (TEXT, "time,dni\n", "Is it a logger file?"),
        ('"Roof"', "“Roof”", 'name = “Roof”. Use straight quotes (").'),
        ('"Roof"', "Roof", "Text needs quotes."),
        ('"0807"\nmodel', "0807\nmodel", "serial = 0807. A serial is text"),
        ("10:00:00+01:00", "10:00+01:00", "A time needs its seconds"),
        ("2025-06-10T10:00:00+01:00", '"20250610"', "exclusions[1].start: must be written like 2025-06-03"),
        ("500", "9" * 5000, "a number is too long"),
        ("500", "[" * 2000, "brackets nest too deep"),
        ("500", "500\nhorizon = [[90]]", "site.horizon[1]: must be a pair"),
        ("[[sources]]", "[sources]", "sources: each must start with [[sources]]"),
        (
            'utc_offset = "+00:00"',
            'timezone = "CEST"',
            'not a time zone. Give a name such as "Europe/Madrid"',
        ),
        ('utc_offset = "+00:00"', 'timezone = "localtime"', "is not a time zone"),
        ("logger*", "data\\logger*", "Write a path with / in place of \\."),
        ("logger*", "data\\raw*", "In double quotes, \\ starts an escape"),
        ("logger*", "data/logger*", "There is no folder"),
        ("logger*.csv", ".", "It is a folder"),
        ("logger*.csv", "logger[1].txt", 'Did you mean "logger[1].csv"?'),
        ('column = "dni"', "column = 9", "sources[1]: logger[1].csv has no values in column 9"),
    ],
    ids=lambda value: value[:20],
)
def test_a_mistake_is_named_with_its_place(read, tmp_path, right, wrong, message):
    with pytest.raises(InputError, match=re.escape(message)):
        result_of(measurements_beside(read(TEXT.replace(right, wrong)), tmp_path))


@pytest.mark.parametrize(
    ("right", "wrong", "message"),
    [
        (
            '"CMP22"\nkind = "pyranometer"',
            '"chp1"\nkind = "pyrheliometer"',
            "serial and the model of instruments[1]",
        ),
        (
            "9.1 }",
            "9.1 }, { since = 2025-06-10T02:00:00+02:00 }",
            'changes[2]: it has the "since" of changes[1]',
        ),
        ("used = false", "used = false\n[[days]]\ndate = 2025-06-11", "days[2]: it has the date of days[1]"),
        ("T03:00:00Z", "T03:00:00Z\nend = 2025-06-10T02:00:00Z", "events[1]: the end lies before its time"),
    ],
    ids=["instrument", "change", "day", "event"],
)
def test_records_that_contradict_each_other_are_refused(read, right, wrong, message):
    with pytest.raises(InputError, match=re.escape(message)):
        read(TEXT + MORE.replace(right, wrong))


@pytest.mark.parametrize("files", ["'data\\*.csv'", '"**/*"'])
def test_a_glob_takes_windows_paths_and_passes_over_what_is_no_loggers(read, tmp_path, files):
    (tmp_path / "data").mkdir()
    logged = (tmp_path / "logger[1].csv").rename(tmp_path / "data" / "day.csv")
    (tmp_path / "data" / "~$day.csv").write_text("open in a spreadsheet")
    (source,) = read(TEXT.replace('"logger*.csv"', files)).sources
    assert source_paths(source, tmp_path) == [logged]


def test_a_column_chosen_by_number_must_keep_its_name(read, tmp_path):
    for name, columns in (("logger[1].csv", ["dni", "signal"]), ("logger2.csv", ["signal", "dni"])):
        bench()[540:720][columns].to_csv(tmp_path / name, index_label="time")
    with pytest.raises(InputError, match=r'Column 2 is "dni" in logger.*, but "signal" in logger2.csv'):
        result_of(measurements_beside(read(TEXT.replace('column = "dni"', "column = 2")), tmp_path))


def test_what_the_reader_assumed_reaches_the_result_once(read, tmp_path):
    for name, rows in (("logger[1].csv", slice(540, 630)), ("logger2.csv", slice(630, 720))):
        bench()[rows].to_csv(tmp_path / name, index_label="time", date_format="%d.%m.%Y %H:%M:%S")
    warnings = result_of(measurements_beside(read(TEXT), tmp_path)).warnings
    (assumed,) = [text for text in warnings if "day first" in text]
    assert "1 more file" in assumed
