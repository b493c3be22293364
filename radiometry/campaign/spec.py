"""Everything that a calibration depends on, apart from the measured values.

A campaign file is this in TOML. A run in the web application freezes this as JSON.
"""

from datetime import tzinfo
from enum import StrEnum
from typing import Annotated, Any, Literal, Self

from pydantic import (
    BaseModel,
    ConfigDict,
    Field,
    StrictBool,
    StrictInt,
    ValidationInfo,
    field_validator,
    model_validator,
)

from radiometry import clocks
from radiometry.campaign.consistency import check_consistency
from radiometry.campaign.fields import (
    Date,
    Key,
    Moment,
    Name,
    NotNegative,
    Number,
    Offset,
    Positive,
    ShortText,
    Text,
    ZoneName,
)
from radiometry.errors import InputError, suggest
from radiometry.quantities import IRRADIANCES, MICROVOLT, QUANTITIES, Kind, Quantity, Scale, unit_for
from radiometry.readers.table import ReadOptions
from radiometry.rsi.correction_sets import CorrectionSet

_PER_SENSOR = (*IRRADIANCES, Quantity.SENSOR_TEMPERATURE)


class Stamp(StrEnum):
    START = "start"
    MIDDLE = "middle"
    END = "end"
    INSTANT = "instant"


class RepeatRule(StrEnum):
    """Which value counts where one stamp has several that differ."""

    NEITHER = "neither"
    FIRST = "first"
    LAST = "last"
    MEAN = "mean"


class EventKind(StrEnum):
    LEVELLING = "levelling"
    REALIGNMENT = "realignment"
    MALFUNCTION = "malfunction"
    POWER_CUT = "power_cut"
    SITE_EVENT = "site_event"
    CLOCK_DEVIATION = "clock_deviation"
    NOTE = "note"


class Part(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)


class Site(Part):
    name: Name
    latitude: Annotated[Number, Field(ge=-90, le=90)]
    longitude: Annotated[Number, Field(ge=-180, le=180)]
    altitude: Annotated[Number, Field(ge=-500, le=9000)]
    timezone: ZoneName | None = None  # says where one measurement day ends and the next begins
    # Azimuth clockwise from north and elevation, in degrees; straight lines join them all the way round.
    horizon: list[tuple[Annotated[Number, Field(ge=0, le=360)], Annotated[Number, Field(ge=-10, le=90)]]] = []

    @property
    def zone(self) -> tzinfo:
        return clocks.zone_named(self.timezone or clocks.nautical_offset(self.longitude))


class Standing(Part):
    """An instrument's calibration as it stands over some period. Uncertainties are at k = 2."""

    responsivity: Positive | None = None  # µV/(W/m²)
    uncertainty_percent: NotNegative | None = None
    scale: Scale = Scale.WRR
    calibrated_on: Date | None = None
    only_year_known: StrictBool = False  # of that date
    calibrated_by: ShortText = ""
    wrr_factor: Annotated[Number, Field(gt=0.5, lt=1.5)] = 1.0
    wrr_uncertainty_percent: NotNegative | None = None

    @property
    def date_text(self) -> str:
        day = self.calibrated_on
        return str(day.year if self.only_year_known else day) if day else ""


class Change(Standing):
    """A standing that replaces the one before it, whole, during the campaign."""

    since: Moment


class Instrument(Standing):
    serial: Name
    model: Name
    kind: Kind
    id: Name | None = None  # tells apart two instruments that share a serial
    manufacturer: ShortText = ""
    levelling_deg: NotNegative | None = None  # half-width of its possible tilt
    changes: list[Change] = []

    @property
    def key(self) -> str:
        """What channels, exclusions and calibrations call it."""
        return self.id or self.serial


class VoltageAccuracy(Part):
    """Half-widths from a logger's specification or calibration."""

    reading_accuracy_percent: NotNegative | None = None
    offset_accuracy_uv: NotNegative | None = None


class Channel(VoltageAccuracy):
    column: Key
    quantity: Quantity
    unit: str
    instrument: Name | None = None
    scale: Number = 1.0
    logged_with: Positive | None = None
    corrected: StrictBool = False
    # Which of a Twin-RSI's two. Other instruments' channels are written out without the key.
    sensor: Annotated[int, Field(strict=True, ge=1, le=2)] | None = Field(
        default=None, exclude_if=lambda n: n is None
    )
    gain: Positive = 1.0  # true voltage = gain × logged voltage + offset_uv
    offset_uv: Number = 0.0

    @field_validator("unit")
    @classmethod
    def _suits_quantity(cls, unit: str, info: ValidationInfo) -> str:
        return unit_for(info.data["quantity"], unit) if "quantity" in info.data else unit

    @model_validator(mode="after")
    def _is_usable(self) -> Self:
        if self.quantity in IRRADIANCES and self.instrument is None:
            raise InputError(f'a {self.quantity} channel needs "instrument", the serial of what measured it.')
        if self.sensor and not (self.instrument and self.quantity in _PER_SENSOR):
            raise InputError('"sensor" belongs to an RSI\'s irradiance or sensor_temperature channel.')
        if self.scale == 0:
            raise InputError("a scale of 0 would erase the values.")
        is_voltage = QUANTITIES[self.quantity].units[self.unit].base_unit == MICROVOLT
        if not is_voltage and (self.gain != 1 or self.offset_uv):
            raise InputError(
                f'"gain" and "offset_uv" correct a voltage, and column "{self.column}" is in {self.unit}. '
                'Remove them, or use "scale" for a factor.'
            )
        return self


class ClockCorrection(Part):
    """Seconds added to the stamps from `start` to `end`, both as the uncorrected clock gives them."""

    shift_seconds: Annotated[Number, Field(ge=-86400, le=86400)]
    start: Moment | None = None
    end: Moment | None = None
    drift: StrictBool = False  # the shift grows from nothing at `start` to its full size at `end`

    @model_validator(mode="after")
    def _has_a_period(self) -> Self:
        if self.start and self.end and self.end <= self.start:
            raise InputError("the end must lie after the start.")
        if self.drift and not (self.start and self.end):
            raise InputError("a drift needs both a start and an end.")
        return self


class Source(VoltageAccuracy):
    """The files of one logger, and what their columns mean."""

    name: Name | None = None
    files: list[str] = Field(min_length=1)
    utc_offset: Offset | None = None
    timezone: ZoneName | None = None
    stamp: Stamp
    interval_seconds: Annotated[Number, Field(ge=0.001, le=86400)] | None = None
    repeated_stamps: RepeatRule = RepeatRule.NEITHER
    clock_corrections: list[ClockCorrection] = []
    channels: list[Channel] = Field(min_length=1)
    time_columns: list[Key] = []
    day_first: StrictBool | None = None
    decimal: Literal[".", ","] | None = None
    array_id: StrictInt | None = None
    sheet: str | None = None
    encoding: str | None = None

    @model_validator(mode="after")
    def _has_one_clock(self) -> Self:
        if (self.utc_offset is None) == (self.timezone is None):
            raise InputError('give either "utc_offset" or "timezone": a logger\'s clock is never assumed.')
        return self

    @property
    def title(self) -> str:
        return self.name or self.files[0]

    @property
    def zone(self) -> tzinfo:
        return clocks.zone_named(self.timezone or str(self.utc_offset))

    @property
    def read_options(self) -> ReadOptions:
        return ReadOptions(**{name: getattr(self, name) for name in ReadOptions.__dataclass_fields__})


class Cleaning(Part):
    time: Moment
    instrument: Name | None = None  # None for every instrument
    step: Annotated[Number, Field(gt=0.5, lt=2)] | None = None  # signal after over before; overrides ours
    note: Text = ""


class Exclusion(Part):
    """Times not to use: from `start` to `end`, or in each of `periods`."""

    reason: Annotated[Text, Field(min_length=1)]
    instrument: Name | None = None  # None for every instrument
    quantity: Quantity | None = None  # None for every channel
    start: Moment | None = None
    end: Moment | None = None
    periods: list[tuple[Moment, Moment]] = []

    @model_validator(mode="after")
    def _has_periods(self) -> Self:
        if (self.start is None) != (self.end is None) or not self.all_periods:
            raise InputError('give "start" and "end", or "periods".')
        if any(end < start for start, end in self.all_periods):
            raise InputError("the end lies before the start.")
        return self

    @property
    def all_periods(self) -> list[tuple[Moment, Moment]]:
        return [(self.start, self.end), *self.periods] if self.start and self.end else self.periods


class Event(Part):
    """A logbook entry. It changes no number."""

    kind: EventKind
    time: Moment
    end: Moment | None = None
    instruments: list[Name] = []
    note: Text = ""


class Day(Part):
    date: Date
    used: StrictBool = True
    comment: Text = ""


class Calibration(Part):
    method: str
    instruments: list[Name] = Field(min_length=1)
    references: list[Name] = Field(min_length=1)
    preset: str | None = None
    correction_set: Name | None = None  # one of the campaign's, by name
    settings: dict[str, Any] = {}


class Campaign(Part):
    name: Name
    simulated: StrictBool = False
    site: Site
    instruments: list[Instrument]
    sources: list[Source]
    cleanings: list[Cleaning] = []
    exclusions: list[Exclusion] = []
    events: list[Event] = []
    days: list[Day] = []
    correction_sets: list[CorrectionSet] = []
    calibrations: list[Calibration] = []

    def instrument(self, key: str) -> Instrument:
        for instrument in self.instruments:
            if instrument.key == key:
                return instrument
        keys = [instrument.key for instrument in self.instruments]
        raise InputError(f'there is no instrument "{key}". {suggest(key, keys)}')

    def channels_of(self, key: str | None) -> list[tuple[Source, Channel]]:
        return [(s, channel) for s in self.sources for channel in s.channels if channel.instrument == key]

    def irradiances_of(self, key: str) -> list[Quantity]:
        logged = {channel.quantity for _, channel in self.channels_of(key)}
        return [quantity for quantity in IRRADIANCES if quantity in logged]

    def sensors_of(self, key: str) -> list[int]:
        """The sensor numbers on its irradiance channels; none for an instrument with one sensor."""
        return sorted({c.sensor for _, c in self.channels_of(key) if c.sensor and c.quantity in IRRADIANCES})

    def correction_set(self, name: str) -> CorrectionSet:
        named = [each for each in self.correction_sets if each.name == name]
        if not named:
            names = [each.name for each in self.correction_sets]
            raise InputError(f'there is no correction set "{name}". {suggest(name, names)}')
        if len(named) > 1:
            raise InputError(f'two correction sets are called "{name}". Rename one.')
        return named[0]

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        check_consistency(self)
        return self
