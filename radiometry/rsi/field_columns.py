"""From a field station's logger files to the frame that `apply_calibration` takes."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import pandas as pd

from radiometry.arrays import SECOND_NS
from radiometry.campaign.measurements import is_voltage
from radiometry.campaign.spec import Channel, Source
from radiometry.campaign.timeline import INTERVALS_TO_MIDDLE, join_tables
from radiometry.errors import InputError
from radiometry.guessing import Guess, KnownInstrument, guess_columns
from radiometry.quantities import QUANTITIES, Kind, Quantity
from radiometry.readers.table import FileSummary, Table
from radiometry.rsi.apply import THERMOPILE_COLUMN
from radiometry.rsi.field_calibration import FieldCalibration
from radiometry.rsi.forms import DHI, DNI, GHI

CALIBRATED, THERMOPILE = "calibrated", "thermopile"  # stand for the instruments in a field source
_RAW_WORDS = re.compile(r"raw|uncorr", re.IGNORECASE)


@dataclass(frozen=True)
class Input:
    """A column that a calibration can use."""

    quantity: Quantity
    instrument: str | None = CALIBRATED
    sensor: int | None = None
    required: bool = False

    @classmethod
    def of(cls, channel: Channel) -> Self:
        return cls(channel.quantity, channel.instrument, channel.sensor)

    @property
    def name(self) -> str:
        if self.instrument == THERMOPILE:
            return THERMOPILE_COLUMN
        return f"{self.quantity}_{self.sensor}" if self.sensor else self.quantity.value

    @property
    def title(self) -> str:
        title = QUANTITIES[self.quantity].title
        if self.instrument == THERMOPILE:
            return f"{title} of the thermopile"
        return f"{title}, sensor {self.sensor}" if self.sensor else title

    def channel(self, column: str, unit: str) -> Channel:
        return Channel(
            column=column, quantity=self.quantity, unit=unit, instrument=self.instrument, sensor=self.sensor
        )


@dataclass(frozen=True)
class FieldData:
    frame: pd.DataFrame
    interval_seconds: float
    warnings: list[str]


def inputs_of(calibration: FieldCalibration, kind: Kind) -> list[Input]:
    own = (GHI, *((DHI, DNI) if kind == Kind.RSI else ()), Quantity.SENSOR_TEMPERATURE)
    return [
        *(Input(q, sensor=sensor, required=q == GHI) for sensor in calibration.by_sensor for q in own),
        *([Input(GHI, THERMOPILE, required=True)] if calibration.needs_thermopile else []),
        Input(Quantity.AIR_TEMPERATURE, None),
        Input(Quantity.PRESSURE, None),
    ]


def guess_inputs(
    summary: FileSummary, inputs: Sequence[Input], calibration: FieldCalibration, serial: str
) -> dict[str, tuple[str, str | None]]:
    """Column and unit by the input's name, where the names single one column out. All rules are ours."""
    known = [KnownInstrument(CALIBRATED, serial, Kind.RSI)]
    guesses: dict[str, Guess] = {}
    for column in summary.columns:  # one by one, as two sensors may have the same quantity
        guesses |= guess_columns(summary.model_copy(update={"columns": [column]}), known)
    found = {}
    for each in (each for each in inputs if each.instrument != THERMOPILE):
        names = [name for name, guess in guesses.items() if guess.quantity == each.quantity]
        names = [name for name in names if guesses[name].instrument] or names
        is_raw = each.quantity not in calibration.corrected_by_logger
        names = [name for name in names if bool(_RAW_WORDS.search(name)) == is_raw] or names
        if each.sensor and (len(names) > 1 or each.quantity != Quantity.SENSOR_TEMPERATURE):
            names = [name for name in names if _last_number(name) == each.sensor]
        if len(names) == 1:
            found[each.name] = (names[0], guesses[names[0]].unit)
    return found


def field_data(source: Source, tables: Sequence[Table], responsivity: float | None) -> FieldData:
    """Stamps in UTC, at their own place in the interval. `responsivity`, in µV/(W/m²), converts a voltage."""
    timeline = join_tables(source, tables)
    columns, warnings = {}, list(timeline.warnings) + [jump.message for jump in timeline.clock_jumps]
    for channel, signal in zip(source.channels, timeline.signals, strict=True):
        meaning, values = Input.of(channel), signal.values
        if is_voltage(channel):
            if not responsivity or channel.instrument != CALIBRATED:
                raise InputError(
                    f'"{channel.column}" is a voltage, and this calibration holds no constant for it. '
                    "Give it in W/m²."
                )
            values = values / responsivity
            warnings.append(f"Voltages are divided by {responsivity:g} µV/(W/m²), as in the calibration.")
        stamps_ns = signal.times_ns - round(INTERVALS_TO_MIDDLE[source.stamp] * signal.interval_ns)
        columns[meaning.name] = pd.Series(values, pd.DatetimeIndex(stamps_ns.view("M8[ns]"), tz="UTC"))
    frame = pd.DataFrame(columns)
    if frame.empty:
        raise InputError(" ".join(["The chosen columns hold no values.", *timeline.warnings]))
    return FieldData(frame, timeline.signals[0].interval_ns / SECOND_NS, list(dict.fromkeys(warnings)))


def _last_number(name: str) -> int | None:
    """Before any unit in brackets."""
    numbers = re.findall(r"\d{1,9}", re.split(r"[\[(]", name)[0])
    return int(numbers[-1]) if numbers else None
