"""First guesses at what a file's columns mean, for a person to confirm. All rules here are ours.

A guess is left open rather than made on weak evidence: an open field is noticed, a plausible one is not.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from radiometry.quantities import IRRADIANCES, MEASURED_BY, QUANTITIES, Kind, Quantity, known_unit
from radiometry.readers.table import Column, FileSummary

_SHORTEST_SERIAL = 4  # a shorter one turns up in names by chance
_WORD = re.compile(r"[mukµ]V|[hk]Pa|[A-Z]+(?![a-z])|[A-Z]?[a-z]+|\d+")
_NOT_A_READING = re.compile(
    r"\b(std|stdev|sd|dev|min|max|peak|gust|flag|alarm|accumulated|tot|samples|batt?|battery|power|record|uva|uvb|par)\b"
)
_TEMPERATURE = r"(temp|temperature|t)"
# The first pattern that is found among a name's words decides.
_QUANTITY_WORDS = (
    (
        rf"\b(air|ambient|amb|dry bulb) {_TEMPERATURE}\b|\b{_TEMPERATURE} (air|amb)\b|\btair\b",
        "air_temperature",
    ),
    (rf"\b(sensor|body|case) {_TEMPERATURE}\b|\b{_TEMPERATURE} (sensor|body)\b", "sensor_temperature"),
    (r"\b(temp|temperature)\b", None),
    (r"\b(dhi|dif|diffuse)\b", "dhi"),
    (r"\b(dni|direct|beam)\b", "dni"),
    (r"\b(ghi|global|dw solar)\b", "ghi"),
    (r"\b(pyrgeometer net|net ir|net infrared)\b", "net_infrared"),
    (r"\b(pressure|baro|bp)\b", "pressure"),
    (r"\b(humidity|rh)\b", "humidity"),
    (r"\b(wind dir|wind direction|winddir|wd)\b", "wind_direction"),
    (r"\b(wind speed|windspeed|windspd|ws)\b", "wind_speed"),
    (r"\bcloud cover\b", "cloud_cover"),
    (r"\bshaded\b", "shaded"),
    (r"\b(cleaning|button)\b", "cleaning_button"),
)


@dataclass(frozen=True)
class KnownInstrument:
    key: str
    serial: str
    kind: Kind


@dataclass(frozen=True)
class Guess:
    quantity: Quantity | None = None
    unit: str | None = None
    instrument: str | None = None  # a KnownInstrument's key


def guess_columns(summary: FileSummary, instruments: Sequence[KnownInstrument]) -> dict[str, Guess]:
    """By column name. No quantity is given twice to one instrument, or twice to the site."""
    by_serial: dict[str, list[KnownInstrument]] = {}
    for instrument in instruments:
        if len(serial := "".join(_pieces(instrument.serial))) >= _SHORTEST_SERIAL:
            by_serial.setdefault(serial, []).append(instrument)
    guesses, taken = {}, set()
    for column in summary.columns:
        named = _named_in(column.name, by_serial) or _named_in(_stated_serial(summary, column), by_serial)
        guess = _guess(column, named)
        if guess.quantity and (guess.quantity, guess.instrument) in taken:
            guess = Guess(unit=guess.unit, instrument=guess.instrument)
        elif guess.instrument or guess.quantity not in IRRADIANCES:
            taken.add((guess.quantity, guess.instrument))
        guesses[column.name] = guess
    return guesses


def _guess(column: Column, instrument: KnownInstrument | None) -> Guess:
    words = " ".join(_WORD.findall(column.name)).lower()
    unit = known_unit(column.unit) if column.unit else _unit_in(column.name)
    if not column.count or _NOT_A_READING.search(words):
        return Guess(unit=unit)
    name = next((name for pattern, name in _QUANTITY_WORDS if re.search(pattern, words)), None)
    quantity = Quantity(name) if name else None
    if instrument and quantity is None:
        is_temperature = unit in QUANTITIES[Quantity.SENSOR_TEMPERATURE].units
        if is_temperature or re.search(rf"\b{_TEMPERATURE}\b", words):
            quantity = Quantity.SENSOR_TEMPERATURE
        elif instrument.kind != Kind.RSI:
            quantity = MEASURED_BY[instrument.kind][0]
    if quantity is None:
        return Guess(unit=unit, instrument=instrument.key if instrument else None)
    units = QUANTITIES[quantity].units
    if unit and unit not in units:
        return Guess(unit=unit)
    if unit is None and not column.unit and len(units) == 1:
        unit = next(iter(units))
    return Guess(quantity, unit, instrument.key if instrument else None)


def _unit_in(name: str) -> str | None:
    """A unit among the later words of a name, as in CHP1_mV. One letter alone is too often something else."""
    words = [word for word in re.split(r"[\s_]+", name)[1:] if len(word) > 1 and word != "UV"]
    return next(filter(None, map(known_unit, words)), None)


def _stated_serial(summary: FileSummary, column: Column) -> str:
    """From the metadata: that of the column's channel, or of the one sensor that the file is from."""
    keys = (f"{column.name.split(' ')[0]} serial", "serial", "sensor")
    return next(filter(None, map(summary.metadata.get, keys)), "")


def _named_in(text: str, by_serial: dict[str, list[KnownInstrument]]) -> KnownInstrument | None:
    """The one instrument whose whole serial stands in the text, with or without its dashes."""
    pieces = _pieces(text)[:30]
    runs = {"".join(pieces[first:stop]) for stop in range(len(pieces) + 1) for first in range(stop)}
    serials = [run for run in runs if run in by_serial]
    found = [each for s in serials if not any(s in t for t in serials if t != s) for each in by_serial[s]]
    return found[0] if len(found) == 1 else None


def _pieces(text: str) -> list[str]:
    return re.findall(r"\d+|[^\W\d_]+", text.casefold())
