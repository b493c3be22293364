"""Loggers: which moments become rows, and how those are stamped."""

import re
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pyarrow as pa

from .chance import Array
from .sensors import Cavity, Sensor
from .sky import Day
from .traces import MICROVOLTS_PER, Trace

WEATHER = ("air_temperature", "pressure", "wind_speed", "wind_direction")
SKY_CAMERA = ("cloud_cover", "sun_cloud_angle")
_WEATHER_UNITS = {
    "air_temperature": "degC",
    "pressure": "hPa",
    "wind_speed": "m/s",
    "wind_direction": "deg",
    "net_infrared": "W/m2",
    "cloud_cover": "%",
    "sun_cloud_angle": "deg",
}
# Where an interval starts and ends, in intervals after its stamp.
_SPAN = {"start": (0.0, 1.0), "middle": (-0.5, 0.5), "end": (-1.0, 0.0), "instant": (0.0, 0.0)}


@dataclass(frozen=True)
class Record:
    """One day of one logger: a time column, then a column for each trace."""

    traces: list[Trace]
    table: pa.Table


@dataclass(frozen=True, kw_only=True)
class Source(ABC):
    name: str
    utc_offset_hours: float = 0.0
    clock_lag_s: float = 0.0  # a fault: the stamps are this much too early
    file_format: Literal["csv", "toa5"] = "csv"
    daily_files: bool = False
    daylight_only: bool = False

    @property
    @abstractmethod
    def instruments(self) -> tuple[Sensor, ...]: ...

    @property
    @abstractmethod
    def period_s(self) -> int:
        """The time from one row to the next."""

    @property
    @abstractmethod
    def step_s(self) -> int:
        """The coarsest time grid on which the sky can be simulated for this logger."""

    @abstractmethod
    def record(self, day: Day, from_s: float, to_s: float) -> Record: ...

    @property
    def file_stem(self) -> str:
        return re.sub(r"\W+", "_", self.name.lower()).strip("_")

    def entry(self) -> dict[str, object]:
        """Its entry in a campaign file without files and channels, with None for what is not declared."""
        hours, minutes = divmod(round(abs(self.utc_offset_hours) * 60), 60)
        sign = "-" if self.utc_offset_hours < 0 else "+"
        return {"name": self.name, "utc_offset": f"{sign}{hours:02}:{minutes:02}", "stamp": "instant"}

    @property
    def _clock_ahead_s(self) -> float:
        return round(self.utc_offset_hours * 3600) - self.clock_lag_s

    def _ticks(self, day: Day, from_s: float, to_s: float) -> Array:
        """The true times in [from_s, to_s) at which the logger's clock shows a whole period."""
        first, last = np.ceil((np.array([from_s, to_s]) + self._clock_ahead_s) / self.period_s)
        ticks_s = np.arange(first, last) * self.period_s - self._clock_ahead_s
        if not self.daylight_only:
            return ticks_s
        return ticks_s[np.interp(ticks_s + self.period_s / 2, day.unix_s, day.zenith_deg) < 90]

    def _table(self, stamped_s: Array, columns: dict[str, Array]) -> pa.Table:
        stamps = np.round(stamped_s + self._clock_ahead_s).astype(np.int64).astype("datetime64[s]")
        return pa.table({"time": stamps, **columns})


@dataclass(frozen=True, kw_only=True)
class Logger(Source):
    """Logs true interval means, or samples where `stamp` is "instant"."""

    sensors: tuple[Sensor, ...] = ()
    weather: tuple[str, ...] = ()
    interval_s: int = 60
    stamp: Literal["start", "middle", "end", "instant"] = "end"
    coarsest_step_s: int = 10  # of the sky behind the means
    gain_error_percent: float = 0.0  # faults of the voltage channels
    offset_error_uv: float = 0.0
    reading_accuracy_percent: float | None = None  # declared in the file (half-widths); they change no signal
    offset_accuracy_uv: float | None = None

    def __post_init__(self) -> None:
        if self.interval_s < 1:
            raise ValueError("A logger's interval is a whole number of seconds, 1 or more.")
        if unknown := set(self.weather) - set(_WEATHER_UNITS):
            raise ValueError(f"No weather called {sorted(unknown)}. Choose from {list(_WEATHER_UNITS)}.")

    @property
    def instruments(self) -> tuple[Sensor, ...]:
        return self.sensors

    @property
    def period_s(self) -> int:
        return self.interval_s

    @property
    def step_s(self) -> int:
        steps = range(1, min(self.interval_s // 6, self.coarsest_step_s) + 1)
        return max((step for step in steps if self.interval_s % step == 0), default=1)

    def entry(self) -> dict[str, object]:
        return super().entry() | {
            "stamp": self.stamp,
            "reading_accuracy_percent": self.reading_accuracy_percent,
            "offset_accuracy_uv": self.offset_accuracy_uv,
        }

    def record(self, day: Day, from_s: float, to_s: float) -> Record:
        before, after = _SPAN[self.stamp]
        stamped_s = self._ticks(day, from_s, to_s) + int(-before * self.interval_s)
        starts_s, ends_s = stamped_s + before * self.interval_s, stamped_s + after * self.interval_s
        middles_s = (starts_s + ends_s) / 2
        traces = [trace for sensor in self.sensors for trace in sensor.traces(day)]
        traces += [
            Trace(name, name, _WEATHER_UNITS[name], getattr(day, name), averaged=name != "wind_direction")
            for name in self.weather
        ]
        columns = {
            trace.column: trace.logged(day, middles_s, self._read(trace, trace.over(day, starts_s, ends_s)))
            for trace in traces
        }
        return Record(traces, self._table(stamped_s, columns))

    def _read(self, trace: Trace, values: Array) -> Array:
        if trace.unit not in MICROVOLTS_PER:
            return values
        return (
            values * (1 + self.gain_error_percent / 100) + self.offset_error_uv / MICROVOLTS_PER[trace.unit]
        )


@dataclass(frozen=True, kw_only=True)
class CavityLogger(Source):
    """One reading per open and closed phase: the mean over the open phase's end (Nouri et al. 2016, 3.2)."""

    cavity: Cavity
    open_s: int = 60
    closed_s: int = 60
    measuring_s: int = 10
    stamp_after_closed_phase: bool = False  # otherwise at the end of the open phase
    jitter_s: int = 1  # each stamp is late by 0 to this many whole seconds
    readings_per_run: int | None = None  # adds a column of run numbers: 1001, 1002, ... on the first day

    @property
    def instruments(self) -> tuple[Sensor, ...]:
        return (self.cavity,)

    @property
    def period_s(self) -> int:
        return self.open_s + self.closed_s

    @property
    def step_s(self) -> int:
        return 1

    def record(self, day: Day, from_s: float, to_s: float) -> Record:
        closing_s = self._ticks(day, from_s, to_s) + self.open_s
        traces = self.cavity.traces(day)
        dni = traces[0]
        readings = dni.logged(day, closing_s, dni.over(day, closing_s - self.measuring_s, closing_s))
        columns = {dni.column: readings}
        if self.readings_per_run:
            earlier_runs = np.arange(readings.size) // self.readings_per_run
            runs = (1000 * (day.index + 1) + 1 + earlier_runs).astype(float)
            traces.append(Trace("Run", "series_number", "1", runs, self.cavity.serial, averaged=False))
            columns["Run"] = runs
        generator = day.chance.generator(f"jitter {self.cavity.serial} {day.index}")
        late_s = generator.integers(0, self.jitter_s, readings.size, endpoint=True)
        stamped_s = closing_s + late_s + (self.closed_s if self.stamp_after_closed_phase else 0)
        return Record(traces, self._table(stamped_s, columns).filter(~np.isnan(readings)))
