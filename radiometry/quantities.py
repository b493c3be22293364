"""The glossary: kinds of instrument, quantities and their units."""

import re
import unicodedata
from dataclasses import dataclass
from enum import StrEnum

from radiometry.errors import InputError, suggest


class Kind(StrEnum):
    CAVITY = "cavity"
    PYRHELIOMETER = "pyrheliometer"
    PYRANOMETER = "pyranometer"
    PHOTODIODE = "photodiode"
    RSI = "rsi"
    PYRGEOMETER = "pyrgeometer"


class Quantity(StrEnum):
    GHI = "ghi"
    DNI = "dni"
    DHI = "dhi"
    NET_INFRARED = "net_infrared"
    AIR_TEMPERATURE = "air_temperature"
    SENSOR_TEMPERATURE = "sensor_temperature"
    PRESSURE = "pressure"
    HUMIDITY = "humidity"
    WIND_SPEED = "wind_speed"
    WIND_DIRECTION = "wind_direction"
    CLOUD_COVER = "cloud_cover"
    SUN_CLOUD_ANGLE = "sun_cloud_angle"
    SHADED = "shaded"
    CLEANING_BUTTON = "cleaning_button"
    SERIES_NUMBER = "series_number"


class Scale(StrEnum):
    WRR = "WRR"
    SI = "SI"


# An irradiance on the World Radiometric Reference is this much above its SI value (CHMI, after Suter 2010).
WRR_PER_SI = 1.0034

IRRADIANCES = (Quantity.GHI, Quantity.DNI, Quantity.DHI)
MICROVOLT = "uV"
WATT_PER_M2 = "W/m2"

KIND_TITLES = {
    Kind.CAVITY: "Absolute cavity",
    Kind.PYRHELIOMETER: "Pyrheliometer",
    Kind.PYRANOMETER: "Pyranometer",
    Kind.PHOTODIODE: "Photodiode",
    Kind.RSI: "Rotating shadowband",
    Kind.PYRGEOMETER: "Pyrgeometer",
}

MEASURED_BY: dict[Kind, tuple[Quantity, ...]] = {
    Kind.CAVITY: (Quantity.DNI,),
    Kind.PYRHELIOMETER: (Quantity.DNI,),
    Kind.PYRANOMETER: (Quantity.GHI, Quantity.DHI),
    Kind.PHOTODIODE: (Quantity.GHI, Quantity.DHI),
    Kind.RSI: IRRADIANCES,
    Kind.PYRGEOMETER: (Quantity.NET_INFRARED,),
}


@dataclass(frozen=True)
class Conversion:
    """Value in `base_unit` = logged value × factor + offset."""

    base_unit: str
    factor: float = 1.0
    offset: float = 0.0


@dataclass(frozen=True)
class QuantityInfo:
    title: str
    units: dict[str, Conversion]
    plausible: tuple[float, float] | None = None  # in the base unit; ours, just beyond world records


_RADIATION = {
    "W/m2": Conversion(WATT_PER_M2),
    "kW/m2": Conversion(WATT_PER_M2, 1e3),
    "V": Conversion(MICROVOLT, 1e6),
    "mV": Conversion(MICROVOLT, 1e3),
    "uV": Conversion(MICROVOLT),
}
_TEMPERATURE = {"degC": Conversion("degC"), "K": Conversion("degC", offset=-273.15)}
_PRESSURE = {"hPa": Conversion("hPa"), "Pa": Conversion("hPa", 0.01), "kPa": Conversion("hPa", 10)}
_FRACTION = {"%": Conversion("%"), "1": Conversion("%", 100)}
_ANGLE = {"deg": Conversion("deg")}
_NUMBER = {"1": Conversion("1")}

QUANTITIES = {
    Quantity.GHI: QuantityInfo("GHI", _RADIATION),
    Quantity.DNI: QuantityInfo("DNI", _RADIATION),
    Quantity.DHI: QuantityInfo("DHI", _RADIATION),
    Quantity.NET_INFRARED: QuantityInfo("Net infrared", _RADIATION),
    Quantity.AIR_TEMPERATURE: QuantityInfo("Air temperature", _TEMPERATURE, (-90, 60)),
    Quantity.SENSOR_TEMPERATURE: QuantityInfo("Sensor temperature", _TEMPERATURE, (-90, 90)),
    Quantity.PRESSURE: QuantityInfo("Pressure", _PRESSURE, (300, 1100)),
    Quantity.HUMIDITY: QuantityInfo("Humidity", _FRACTION, (0, 105)),
    Quantity.WIND_SPEED: QuantityInfo("Wind speed", {"m/s": Conversion("m/s")}, (0, 115)),
    Quantity.WIND_DIRECTION: QuantityInfo("Wind direction", _ANGLE, (-180, 360)),
    Quantity.CLOUD_COVER: QuantityInfo("Cloud cover", _FRACTION, (0, 100)),
    Quantity.SUN_CLOUD_ANGLE: QuantityInfo("Sun–cloud angle", _ANGLE, (0, 180)),
    Quantity.SHADED: QuantityInfo("Shaded (1 or 0)", _NUMBER),
    Quantity.CLEANING_BUTTON: QuantityInfo("Cleaning button", _NUMBER),
    Quantity.SERIES_NUMBER: QuantityInfo("Cavity run number", _NUMBER),
}

UNIT_SYMBOLS = {"W/m2": "W/m²", "kW/m2": "kW/m²", "uV": "µV", "degC": "°C", "deg": "°"}

# Keys are folded by `known_unit`: lower case, with no spaces, carets, dots or brackets.
_SPELLINGS = {
    "V": ("v", "volt", "volts", "vdc"),
    "mV": ("mv", "millivolt", "millivolts", "mvolt", "mvolts", "mvdc"),
    "uV": ("uv", "μv", "microvolt", "microvolts"),
    "W/m2": ("w/m2", "wm-2", "wm2", "w/sqm", "watt/m2", "watts/m2", "watts/meter2"),
    "kW/m2": ("kw/m2", "kwm-2", "kwm2"),
    "degC": ("degc", "°c", "oc", "c", "celsius", "degreec", "degreesc", "degrcels", "degreescelsius"),
    "K": ("k", "kelvin", "degk", "°k"),
    "hPa": ("hpa", "mbar", "mb", "millibar", "millibars"),
    "Pa": ("pa", "pascal"),
    "kPa": ("kpa",),
    "m/s": ("m/s", "ms-1", "m/sec", "meters/second", "metres/second"),
    "deg": ("deg", "°", "degree", "degrees", "degfromn"),
    "%": ("%", "percent", "pct", "%rh"),
    "1": ("1", "-", "none", "unitless", "fraction"),
}
_UNIT_BY_SPELLING = {spelling: unit for unit, spellings in _SPELLINGS.items() for spelling in spellings}


def known_unit(spelling: str) -> str | None:
    """Our spelling of a unit, or None for one that is not known."""
    folded = unicodedata.normalize("NFKC", spelling).lower().replace("−", "-")
    return _UNIT_BY_SPELLING.get(re.sub(r"[\s^*·._()\[\]]", "", folded))


def unit_for(quantity: Quantity, spelling: str) -> str:
    """Our spelling of a unit that suits the quantity."""
    units = QUANTITIES[quantity].units
    unit = known_unit(spelling)
    if unit is None or unit not in units:
        raise InputError(f'"{spelling}" is not a unit of {quantity}. {suggest(spelling, units)}')
    return unit


def unit_symbol(unit: str) -> str:
    return UNIT_SYMBOLS.get(unit, unit)
