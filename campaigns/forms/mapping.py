"""The mapping page's form. Its rows are plain objects: Django's fields are too slow for 2,000 columns."""

import json
import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cache, lru_cache
from typing import Any
from zoneinfo import available_timezones

from django import forms
from django.utils.html import format_html_join
from django.utils.safestring import SafeString

from campaigns.models import Channel, Logger
from campaigns.models.logger import QUANTITY_CHOICES, REPEAT_CHOICES, STAMP_CHOICES
from campaigns.services.mapping import check_channel
from instruments.models import Instrument
from radiometry import clocks
from radiometry.errors import InputError
from radiometry.guessing import Guess, KnownInstrument, guess_columns
from radiometry.quantities import IRRADIANCES, QUANTITIES, Kind, Quantity, unit_symbol
from radiometry.readers import limits
from radiometry.readers.table import Column, ColumnKey, FileSummary, find_column

_ODD_OFFSETS_MINUTES = (-570, -210, 210, 270, 330, 345, 390, 525, 570, 630, 765)
_UNITS = dict.fromkeys(unit for info in QUANTITIES.values() for unit in info.units)
_QUANTITY_OPTIONS = (("", "Not used"), *QUANTITY_CHOICES)
_UNIT_OPTIONS = (("", "Unit…"), *((unit, unit_symbol(unit)) for unit in _UNITS))
_SENSOR_OPTIONS = (("", "–"), ("1", "1"), ("2", "2"))
_TYPED = ("quantity", "unit", "instrument", "scale", "logged_with", "corrected", "sensor")


@cache
def clock_choices() -> list[Any]:
    offsets = map(clocks.offset_text, sorted({*range(-720, 841, 60), *_ODD_OFFSETS_MINUTES}))
    zones = sorted(name for name in available_timezones() if "/" in name and not name.startswith("Etc/"))
    return [
        ("", "Choose…"),
        ("The same offset all year", [(offset, f"UTC{offset}".replace("-", "−")) for offset in offsets]),
        ("Follows daylight saving in", [(name, name) for name in zones]),
    ]


class LoggerForm(forms.Form):
    name = forms.CharField(label="Name of the logger", max_length=200)
    clock = forms.ChoiceField(
        label="The logger's clock",
        help_text="Most loggers keep one UTC offset all year; a PC follows its zone.",
    )
    stamp = forms.ChoiceField(
        label="A stamp marks",
        choices=[("", "Choose…"), *STAMP_CHOICES],
        help_text="The logger's program or manual says which.",
    )
    repeated_stamps = forms.ChoiceField(label="Repeated stamps that differ", choices=REPEAT_CHOICES)
    interval_seconds = forms.FloatField(
        label="Interval (s)",
        required=False,
        min_value=0.001,
        max_value=86400,
        help_text="Of averaging, where that is not the step between stamps.",
    )
    seen_revision = forms.IntegerField(widget=forms.HiddenInput)

    def __init__(self, data: Any, *, logger: Logger) -> None:
        initial = {name: getattr(logger, name, None) for name in self.base_fields}
        super().__init__(data, initial=initial | {"seen_revision": logger.revision})
        choices = clock_choices()
        listed = {value for _, group in choices[1:] for value, _ in group}
        own = [(logger.clock, logger.clock)] if logger.clock and logger.clock not in listed else []
        self.fields["clock"].choices = choices + own  # type: ignore[attr-defined]


class InstrumentNames:
    """The lab's instruments by what a person may type: model and serial, or the serial alone."""

    def __init__(self) -> None:
        self.all = list(Instrument.objects.at_hand().select_related("model"))
        self._by_text: dict[str, list[Instrument]] = {}
        for each in self.all:
            for text in {str(each), self._in_full(each), each.serial}:
                self._by_text.setdefault(_folded(text), []).append(each)

    def label(self, instrument: Instrument) -> str:
        is_unique = len(self._by_text.get(_folded(str(instrument)), [])) <= 1
        return str(instrument) if is_unique else self._in_full(instrument)

    def labels(self) -> list[str]:
        return [self.label(each) for each in self.all]

    def find(self, text: str) -> Instrument:
        found = self._by_text.get(_folded(text), [])
        if len(found) > 1:
            raise InputError(
                f"“{text}” could be {' or '.join(map(self.label, found))}. Choose from the list."
            )
        if not found:
            raise InputError(f"No instrument is registered as “{text}”. Register it, then save again.")
        return found[0]

    @staticmethod
    def _in_full(instrument: Instrument) -> str:
        return f"{instrument} ({instrument.model.kind})"


@dataclass
class Row:
    """One column, with its entries as text."""

    key: ColumnKey
    column: Column | None  # None where the file shown lacks it
    quantity: str = ""
    unit: str = ""
    instrument: str = ""
    scale: str = ""
    logged_with: str = ""
    corrected: str = ""
    sensor: str = ""
    is_guessed: bool = False
    error: str = ""
    first_values: list[str] = field(default_factory=list)

    @property
    def key_json(self) -> str:
        return json.dumps(self.key)

    @property
    def is_irradiance(self) -> bool:
        return self.quantity in IRRADIANCES

    @property
    def quantity_options(self) -> SafeString:
        return _options(_QUANTITY_OPTIONS, self.quantity)

    @property
    def unit_options(self) -> SafeString:
        return _options(_UNIT_OPTIONS, self.unit)

    @property
    def sensor_options(self) -> SafeString:
        return _options(_SENSOR_OPTIONS, self.sensor)

    def channel(self, instruments: InstrumentNames) -> Channel:
        if self.quantity not in QUANTITIES:
            raise InputError("Choose a quantity from the list.")
        if not self.unit:
            units = ", ".join(map(unit_symbol, QUANTITIES[Quantity(self.quantity)].units))
            raise InputError(f"Choose the unit in which it was logged: {units}.")
        if self.sensor not in dict(_SENSOR_OPTIONS):
            raise InputError("A Twin-RSI's sensor is 1 or 2.")
        channel = Channel(
            column=self.key,
            quantity=self.quantity,
            unit=self.unit,
            instrument=instruments.find(self.instrument) if self.instrument else None,
            scale=_number(self.scale or "1", "The scale"),
            logged_with=_number(self.logged_with, "“Logged with”") if self.logged_with else None,
            corrected=bool(self.corrected),
            sensor=int(self.sensor) if self.sensor else None,
        )
        check_channel(channel)
        return channel


def guessed_rows(summary: FileSummary, instruments: InstrumentNames) -> list[Row]:
    known = [KnownInstrument(instruments.label(i), i.serial, Kind(i.model.kind)) for i in instruments.all]
    guesses = guess_columns(summary, known)
    return [_guessed_row(column, guesses[column.name]) for column in summary.columns]


def saved_rows(channels: Iterable[Channel], summary: FileSummary | None, names: InstrumentNames) -> list[Row]:
    """The mapped columns, then the file's others."""
    rows = [
        Row(
            channel.column,
            _column_of(summary, channel.column),
            channel.quantity,
            channel.unit,
            names.label(channel.instrument) if channel.instrument else "",
            scale=repr(channel.scale) if channel.scale != 1 else "",
            logged_with=repr(channel.logged_with) if channel.logged_with else "",
            corrected="on" if channel.corrected else "",
            sensor=str(channel.sensor or ""),
        )
        for channel in channels
    ]
    mapped = {row.column.name for row in rows if row.column}
    others = [row for row in guessed_rows(summary, names) if row.key not in mapped] if summary else []
    return rows + [Row(row.key, row.column, unit=row.unit) for row in others]


def posted_rows(data: Mapping[str, Any], summary: FileSummary | None) -> list[Row]:
    by_name: dict[ColumnKey, Column] = {column.name: column for column in summary.columns} if summary else {}
    rows = []
    for index in range(2 * limits.MAX_COLUMNS):
        try:
            key = json.loads(data[f"column-{index}"][:2000])
        except (KeyError, ValueError, RecursionError):
            continue
        if isinstance(key, str | int):
            typed: dict[str, Any] = {name: data.get(f"{name}-{index}", "").strip()[:500] for name in _TYPED}
            rows.append(Row(key, by_name.get(key) or _column_of(summary, key), **typed))
    return rows


def channels_from(rows: Iterable[Row], instruments: InstrumentNames) -> list[Channel]:
    """The channels of the rows in use. A row that gives none gets its `error`."""
    channels = []
    for row in (row for row in rows if row.quantity):
        try:
            channels.append(row.channel(instruments))
        except InputError as error:
            row.error = str(error)
    return channels


def _guessed_row(column: Column, guess: Guess) -> Row:
    entries = (guess.quantity or "", guess.unit or "", guess.instrument or "")
    return Row(column.name, column, *entries, is_guessed=guess.quantity is not None)


def _column_of(summary: FileSummary | None, key: ColumnKey) -> Column | None:
    try:
        return find_column(summary.columns, key, summary.name) if summary else None
    except InputError:
        return None


def _number(text: str, what: str) -> float:
    try:
        if math.isfinite(value := float(text.replace("−", "-"))):
            return value
    except ValueError:
        pass
    raise InputError(f"{what} must be a number with a decimal point, such as 8.52.")


@lru_cache(maxsize=64)
def _options(choices: tuple[tuple[str, str], ...], chosen: str) -> SafeString:
    options = ((value, " selected" if value == chosen else "", title) for value, title in choices)
    return format_html_join("", '<option value="{}"{}>{}</option>', options)


def _folded(text: str) -> str:
    return " ".join(text.split()).casefold()
