"""Instruments whose true constants are known. Every default is a simulation parameter, not a data sheet's."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from datetime import date
from typing import ClassVar, Literal

import numpy as np

from . import silicon
from .chance import Array
from .faults import Fault, Light
from .sky import Day
from .traces import MICROVOLTS_PER, Trace, lagged

_WANDER_SCALE_S = 1800.0
_RSI_LOWEST_SUN_DEG = 89.0


@dataclass(frozen=True, kw_only=True)
class Truth:
    """What a perfect calibration would find, and what stands in its way."""

    responsivity: float | None = None  # µV/(W/m²)
    wrr_factor: float | None = None
    factors: dict[str, float] | None = None  # an RSI's, by "ghi", "dhi" and "dni"
    faults: tuple[Fault, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Sensor(ABC):
    kind: ClassVar[str]

    serial: str
    model: str | None = None
    uncertainty_percent: float | None = None  # declared in the file (k = 2); it changes no signal
    noise_w_m2: float = 0.2  # standard deviation of a logged value
    wander_percent: float = 0.0  # standard deviation of the sensitivity, changing over half an hour
    faults: tuple[Fault, ...] = ()

    def __post_init__(self) -> None:
        if not self.serial.startswith("SIM-"):
            raise ValueError(f'A simulated serial starts with "SIM-"; "{self.serial}" does not.')

    @property
    @abstractmethod
    def truth(self) -> Truth: ...

    @abstractmethod
    def traces(self, day: Day) -> list[Trace]: ...

    def entry(self) -> dict[str, object]:
        """Its entry in a campaign file, with None for what is not declared."""
        return {
            "serial": self.serial,
            "model": self.model or f"Simulated {self.kind}",
            "manufacturer": "Simulated maker",
            "kind": self.kind,
            "uncertainty_percent": self.uncertainty_percent,
        }

    def light(self, day: Day) -> Light:
        light = Light(day.dni, day.dhi, np.ones_like(day.dni))
        if self.wander_percent:
            wander = day.chance.wander(f"sensitivity {self.serial}", day.elapsed_s, _WANDER_SCALE_S)
            light = light.times(1 + self.wander_percent / 100 * wander)
        for fault in self.faults:
            light = fault.on_light(day, light)
        return light


@dataclass(frozen=True, kw_only=True)
class _VoltageSensor(Sensor):
    responsivity: float  # the truth, µV/(W/m²)
    recorded_responsivity: float | None = None  # declared in the file; the truth unless given
    calibrated_on: date | None = None
    time_constant_s: float = 0.0
    unit: Literal["uV", "mV", "V", "W/m2"] = "mV"  # W/m2: divided by the recorded responsivity

    @property
    def truth(self) -> Truth:
        return Truth(responsivity=self.responsivity, faults=self.faults)

    def entry(self) -> dict[str, object]:
        return super().entry() | {
            "responsivity": self._recorded,
            "calibrated_on": self.calibrated_on,
            "calibrated_by": "Simulated laboratory" if self.calibrated_on else None,
        }

    @property
    def _recorded(self) -> float:
        return self.recorded_responsivity or self.responsivity

    def _trace(self, day: Day, quantity: str, sensed_w_m2: Array) -> Trace:
        gain = self.responsivity / MICROVOLTS_PER.get(self.unit, self._recorded)
        values = gain * lagged(sensed_w_m2, day.step_s, self.time_constant_s)
        column = self.serial.replace("-", "_")
        return Trace(column, quantity, self.unit, values, self.serial, gain * self.noise_w_m2, self.faults)


@dataclass(frozen=True, kw_only=True)
class Pyrheliometer(_VoltageSensor):
    kind = "pyrheliometer"

    time_constant_s: float = 1.7

    def traces(self, day: Day) -> list[Trace]:
        light = self.light(day)
        return [self._trace(day, "dni", light.beam_normal * light.tracking)]


@dataclass(frozen=True)
class ShadeSchedule:
    """Shade, then sun, repeated from the campaign's first midnight; `logged` adds a `shaded` channel."""

    shaded_s: int = 720
    sun_s: int = 360
    logged: bool = True

    def shaded(self, day: Day) -> Array:
        # The sample at a switch still has the old state, so that no phase leaks into the one before it.
        into_cycle_s = (day.elapsed_s - day.step_s / 2) % (self.shaded_s + self.sun_s)
        return (into_cycle_s < self.shaded_s).astype(float)


@dataclass(frozen=True, kw_only=True)
class Pyranometer(_VoltageSensor):
    """`responsivity` holds for diffuse light and for a beam at normal incidence."""

    kind = "pyranometer"

    shade: bool | ShadeSchedule = False
    time_constant_s: float = 1.7
    cosine_error_percent: float = 0.0  # of the beam at 80°; it grows with the cube of the angle
    tilt_deg: float = 0.0  # acts on the beam alone
    tilt_azimuth_deg: float = 180.0
    thermal_offset: float = 0.0  # W/m² per W/m² of net infrared
    levelling_deg: float | None = None  # declared in the file (half-width); it changes no signal

    def entry(self) -> dict[str, object]:
        return super().entry() | {"levelling_deg": self.levelling_deg}

    def traces(self, day: Day) -> list[Trace]:
        light = self.light(day)
        shaded = self.shade.shaded(day) if isinstance(self.shade, ShadeSchedule) else float(self.shade)
        beam = light.beam_normal * self._beam_response(day) * (1 - shaded * light.tracking)
        sensed = beam + light.diffuse + self.thermal_offset * day.net_infrared
        signal = self._trace(day, "dhi" if self.shade is True else "ghi", sensed)
        if not (isinstance(self.shade, ShadeSchedule) and self.shade.logged):
            return [signal]
        state = Trace(
            f"{signal.column}_shaded", "shaded", "1", np.asarray(shaded), self.serial, averaged=False
        )
        return [signal, state]

    def _beam_response(self, day: Day) -> Array:
        cosine = day.cos_zenith
        if self.tilt_deg:
            tilt, bearing = np.radians(self.tilt_deg), np.radians(day.azimuth_deg - self.tilt_azimuth_deg)
            lean = np.sin(tilt) * np.sin(np.radians(day.zenith_deg)) * np.cos(bearing)
            cosine = np.clip(cosine * np.cos(tilt) + lean, 0, 1)
        if not self.cosine_error_percent:
            return cosine
        return cosine * (1 + self.cosine_error_percent / 100 * (np.degrees(np.arccos(cosine)) / 80) ** 3)


@dataclass(frozen=True, kw_only=True)
class Photodiode(_VoltageSensor):
    """An LI-200: signal over `responsivity` is the true GHI only after King and Augustyn's correction."""

    kind = "photodiode"

    def traces(self, day: Day) -> list[Trace]:
        light = self.light(day)
        ghi = light.beam_normal * day.cos_zenith + light.diffuse
        return [self._trace(day, "ghi", silicon.raw_global(day, ghi))]


@dataclass(frozen=True, kw_only=True)
class Rsi(Sensor):
    """Raw channels that VigKing (Jessen et al., Eq. 6 to 9) turns into the truth with CFg and CFd.

    CFn is no free parameter: with GHI and DHI right, (GHI − DHI)/cos Z is the true DNI, so CFn is 1.
    With CFd below 1 an overcast sky cannot be recovered, because DHI is capped at GHI before CFd applies.
    """

    kind = "rsi"

    ghi_factor: float = 1.0
    dhi_factor: float = 1.0
    logs_temperature: bool = False

    @property
    def truth(self) -> Truth:
        return Truth(factors={"ghi": self.ghi_factor, "dhi": self.dhi_factor, "dni": 1.0}, faults=self.faults)

    def traces(self, day: Day) -> list[Trace]:
        light = self.light(day)
        ghi = light.beam_normal * day.cos_zenith + light.diffuse
        raw = {
            "ghi": silicon.raw_global(day, ghi / self.ghi_factor),
            "dhi": light.diffuse / self.dhi_factor - silicon.unseen_diffuse(ghi),
        }
        sun_up = day.zenith_deg < _RSI_LOWEST_SUN_DEG
        beam = np.maximum(raw["ghi"] - raw["dhi"], 0)
        raw["dni"] = np.divide(beam, day.cos_zenith, out=np.zeros_like(beam), where=sun_up)
        prefix = self.serial.replace("-", "_")
        traces = [
            Trace(f"{prefix}_{name.upper()}", name, "W/m2", values, self.serial, self.noise_w_m2, self.faults)
            for name, values in raw.items()
        ]
        if self.logs_temperature:
            temperature = silicon.sensor_temperature_c(day, raw["ghi"])
            traces.append(Trace(f"{prefix}_T", "sensor_temperature", "degC", temperature, self.serial))
        return traces


@dataclass(frozen=True, kw_only=True)
class TwinRsi(Sensor):
    """Two sensors under one shadowband, each with its own factors, noise and measured temperature."""

    kind = "rsi"

    ghi_factors: tuple[float, float] = (1.0, 1.0)
    dhi_factors: tuple[float, float] = (1.0, 1.0)

    @property
    def truth(self) -> Truth:
        factors = {
            f"{name}_{n}": value
            for n in (1, 2)
            for name, value in (self._half(n).truth.factors or {}).items()
        }
        return Truth(factors=factors, faults=self.faults)

    def traces(self, day: Day) -> list[Trace]:
        return [
            replace(trace, serial=self.serial, sensor=n)
            for n in (1, 2)
            for trace in self._half(n).traces(day)
        ]

    def _half(self, number: int) -> Rsi:
        return Rsi(
            serial=f"{self.serial}-{number}",
            ghi_factor=self.ghi_factors[number - 1],
            dhi_factor=self.dhi_factors[number - 1],
            logs_temperature=True,
            noise_w_m2=self.noise_w_m2,
            wander_percent=self.wander_percent,
            faults=self.faults,
        )


@dataclass(frozen=True, kw_only=True)
class Cavity(Sensor):
    """An absolute cavity: reading × `wrr_factor` is the true DNI. Record it with a `CavityLogger`."""

    kind = "cavity"

    wrr_factor: float = 1.0
    declared_wrr_factor: float | None = None  # in the file; the truth unless given

    @property
    def truth(self) -> Truth:
        return Truth(wrr_factor=self.wrr_factor, faults=self.faults)

    def entry(self) -> dict[str, object]:
        return super().entry() | {"wrr_factor": self.declared_wrr_factor or self.wrr_factor}

    def traces(self, day: Day) -> list[Trace]:
        light = self.light(day)
        reading = light.beam_normal * light.tracking / self.wrr_factor
        return [Trace("DNI", "dni", "W/m2", reading, self.serial, self.noise_w_m2, self.faults)]
