import pytest

from radiometry.guessing import Guess, KnownInstrument, guess_columns
from radiometry.quantities import Kind
from radiometry.readers import Column, FileSummary, inspect_file
from tests.shared import shared_path

LAB = [
    KnownInstrument("chp", "090137", Kind.PYRHELIOMETER),
    KnownInstrument("shp", "185163", Kind.PYRHELIOMETER),
    KnownInstrument("short", "1", Kind.PYRANOMETER),
    KnownInstrument("cmp", "7777", Kind.PYRANOMETER),
    KnownInstrument("namesake", "7777", Kind.PYRHELIOMETER),
]


def guesses(*headings):
    columns = [Column(name=name, unit=unit, number=n, count=5) for n, (name, unit) in enumerate(headings, 2)]
    summary = FileSummary(name="a.csv", format="Delimited text", rows=5, first="", last="", columns=columns)
    return list(guess_columns(summary, LAB).values())


@pytest.mark.parametrize(
    ("name", "unit", "expected"),
    [
        ("CHP1_090137_mV", None, Guess("dni", "mV", "chp")),
        ("T_090137", "Deg C", Guess("sensor_temperature", "degC", "chp")),
        ("DNI_0901370", "W/m^2", Guess("dni", "W/m2")),
        ("GHI_1", None, Guess("ghi")),
        ("GHI_7777", None, Guess("ghi")),
        ("Diffuse Horizontal [W/m^2]", "W/m^2", Guess("dhi", "W/m2")),
        ("Direct (stdev) [W/m^2]", "W/m^2", Guess(unit="W/m2")),
        ("Global", "kWh/m2", Guess("ghi")),
        ("AirPressure_Avg", "mbar", Guess("pressure", "hPa")),
        ("PTemp_C", "Deg C", Guess(unit="degC")),
        ("WindSpeed", None, Guess("wind_speed", "m/s")),
        ("WindSpeed", "mph", Guess("wind_speed")),
    ],
)
def test_a_heading_gives_what_it_shows_and_no_more(name, unit, expected):
    assert guesses((name, unit)) == [expected]


def test_weather_is_guessed_once_but_irradiance_for_every_column():
    found = guesses(("RH", "%"), ("RH2", "%"), ("GHI_a", None), ("GHI_b", None))
    assert [guess.quantity for guess in found] == ["humidity", None, "ghi", "ghi"]


def test_a_serial_in_the_metadata_belongs_to_its_channel_alone():
    found = guess_columns(inspect_file(shared_path("formats/kipp-smartexplorer.csv")), LAB)
    assert {name: guess for name, guess in found.items() if guess.quantity} == {
        "Ch.1 Radiation": Guess("dni", "W/m2", "shp"),
        "Ch.1 Temperature": Guess("sensor_temperature", "K", "shp"),
    }
