"""A signal on its way from a sensor to a column of a file."""

from dataclasses import dataclass

import numpy as np
from scipy.signal import lfilter

from .chance import Array
from .faults import Fault
from .sky import Day

MICROVOLTS_PER = {"uV": 1.0, "mV": 1e3, "V": 1e6}
_DECIMALS = {"uV": 2, "mV": 5, "V": 8, "W/m2": 3}
_WEATHER_DECIMALS = 2


@dataclass(frozen=True)
class Trace:
    """Values in `unit` on a day's time grid."""

    column: str
    quantity: str
    unit: str
    values: Array
    serial: str | None = None
    noise: float = 0.0  # standard deviation of a logged value, in `unit`
    faults: tuple[Fault, ...] = ()
    averaged: bool = True  # states and directions are sampled at the interval's middle instead
    sensor: int | None = None  # which of a Twin-RSI's two

    def channel(self) -> dict[str, object]:
        """Its entry in a campaign file."""
        entry: dict[str, object] = {"column": self.column, "quantity": self.quantity, "unit": self.unit}
        if self.sensor:
            entry["sensor"] = self.sensor
        return entry | ({"instrument": self.serial} if self.serial else {})

    def over(self, day: Day, from_s: Array, to_s: Array) -> Array:
        """The mean over each interval, or the value at each instant where the intervals have no length."""
        if not self.averaged:
            return self.values[np.searchsorted(day.unix_s, (from_s + to_s) / 2)]
        if np.array_equal(from_s, to_s):
            return np.interp(from_s, day.unix_s, self.values)
        integral = (np.cumsum(self.values) - self.values / 2) * day.step_s
        gained = np.interp(to_s, day.unix_s, integral) - np.interp(from_s, day.unix_s, integral)
        return gained / (to_s - from_s)

    def logged(self, day: Day, unix_s: Array, values: Array) -> Array:
        """Exact values as they end up in a file: noisy, faulty and rounded."""
        if self.noise:
            generator = day.chance.generator(f"noise {self.column} {self.serial} {day.index}")
            values = values + generator.normal(0, self.noise, values.size)
        for fault in self.faults if values.size else ():
            values = fault.on_record(unix_s, values)
        return np.round(values, _DECIMALS.get(self.unit, _WEATHER_DECIMALS)) + 0.0  # no "-0"


def lagged(values: Array, step_s: float, time_constant_s: float) -> Array:
    """A first-order response, settled at the start; exact for an input that is linear between samples."""
    if not time_constant_s:
        return values
    decay = np.exp(-step_s / time_constant_s)
    mean_decay = time_constant_s / step_s * (1 - decay)
    return values[0] + lfilter([1 - mean_decay, mean_decay - decay], [1, -decay], values - values[0])
