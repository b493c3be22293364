"""What goes wrong with a sensor. Faults of a logger's clock and voltmeter are fields of `Logger`."""

from dataclasses import dataclass, replace
from datetime import date, datetime

import numpy as np
from numpy.typing import NDArray

from .chance import Array, smoothstep
from .sky import Day

_DAY_S = 86400.0


@dataclass(frozen=True)
class Light:
    """What reaches a sensor in W/m², and whether its tracker follows the sun (1 or 0)."""

    beam_normal: Array
    diffuse: Array
    tracking: Array

    def times(self, factor: Array) -> "Light":
        return replace(self, beam_normal=self.beam_normal * factor, diffuse=self.diffuse * factor)


class Fault:
    """A fault changes the light on its way in, or the values once they are logged."""

    def on_light(self, day: Day, light: Light) -> Light:
        return light

    def on_record(self, unix_s: Array, values: Array) -> Array:
        return values


@dataclass(frozen=True)
class Soiling(Fault):
    """A loss that grows linearly from the first midnight and from each cleaning.

    The cloth blocks 80 % of the light for `wiping_s` around each cleaning. The cleanings are written to
    the campaign file.
    """

    percent_per_day: float
    cleanings: tuple[datetime, ...] = ()
    wiping_s: float = 30.0

    def on_light(self, day: Day, light: Light) -> Light:
        dirty_s = day.elapsed_s.copy()
        cloth = np.ones_like(dirty_s)
        for cleaning in sorted(self.cleanings):
            since_s = day.unix_s - cleaning.timestamp()
            np.copyto(dirty_s, since_s, where=since_s >= 0)
            cloth[np.abs(since_s) <= self.wiping_s / 2] = 0.2
        return light.times(cloth * np.clip(1 - self.percent_per_day / 100 * dirty_s / _DAY_S, 0, 1))


@dataclass(frozen=True)
class SeasonalDrift(Fault):
    """A sensitivity that follows a cosine over the year, highest on the 15th of `peak_month`."""

    percent: float
    peak_month: int = 7

    def on_light(self, day: Day, light: Light) -> Light:
        years = (day.date - date(day.date.year, self.peak_month, 15)).days / 365.25
        return light.times(np.full_like(day.dni, 1 + self.percent / 100 * np.cos(2 * np.pi * years)))


@dataclass(frozen=True)
class Dew(Fault):
    """A morning loss that fades as the sun climbs, on the given dates or else every day."""

    loss_percent: float = 25.0
    gone_at_elevation_deg: float = 22.0
    dates: tuple[date, ...] | None = None

    def on_light(self, day: Day, light: Light) -> Light:
        if self.dates is not None and day.date not in self.dates:
            return light
        wet = smoothstep(2 * (1 - (90 - day.zenith_deg) / self.gone_at_elevation_deg))
        return light.times(1 - self.loss_percent / 100 * wet * (day.azimuth_deg < 180))


@dataclass(frozen=True)
class Shadow(Fault):
    """A mast that takes part of the beam whenever the sun is behind it, clockwise between two azimuths."""

    from_azimuth_deg: float
    to_azimuth_deg: float
    loss_percent: float = 40.0
    below_elevation_deg: float = 90.0

    def on_light(self, day: Day, light: Light) -> Light:
        width_deg = (self.to_azimuth_deg - self.from_azimuth_deg) % 360
        behind = (day.azimuth_deg - self.from_azimuth_deg) % 360 <= width_deg
        behind &= 90 - day.zenith_deg < self.below_elevation_deg
        return replace(light, beam_normal=light.beam_normal * (1 - self.loss_percent / 100 * behind))


@dataclass(frozen=True)
class _Period(Fault):
    start: datetime
    end: datetime

    def __post_init__(self) -> None:
        if self.start.tzinfo is None or self.end.tzinfo is None or self.end <= self.start:
            raise ValueError("A fault needs a start and a later end, both with a time zone.")

    def covers(self, unix_s: Array) -> NDArray[np.bool_]:
        return (unix_s >= self.start.timestamp()) & (unix_s < self.end.timestamp())


@dataclass(frozen=True)
class GainFault(_Period):
    """The sensor reads `factor` times what it should."""

    factor: float

    def on_light(self, day: Day, light: Light) -> Light:
        return light.times(np.where(self.covers(day.unix_s), self.factor, 1.0))


class TrackerOff(_Period):
    """A pyrheliometer or cavity loses the sun; a shaded pyranometer loses its shade."""

    def on_light(self, day: Day, light: Light) -> Light:
        return replace(light, tracking=light.tracking * ~self.covers(day.unix_s))


class Dropout(_Period):
    """Values are missing; a cavity writes no rows."""

    def on_record(self, unix_s: Array, values: Array) -> Array:
        return np.where(self.covers(unix_s), np.nan, values)


class Stuck(_Period):
    """The period's first value (of each day) is repeated exactly."""

    def on_record(self, unix_s: Array, values: Array) -> Array:
        stuck = self.covers(unix_s)
        return np.where(stuck, values[stuck.argmax()], values)
