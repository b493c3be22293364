"""Ready campaigns in southern Spain, where the DNI passes 700 W/m² all year.

No serial occurs in two scenarios, so they can share a lab. References are recorded at their true
responsivity; instruments under test have drifted from theirs.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from itertools import cycle, islice
from typing import Any, Literal, TypeVar

import numpy as np

from .campaign import Calibration, SimulatedCampaign
from .chance import Chance
from .faults import Dew, Dropout, Fault, GainFault, Shadow, Soiling
from .loggers import SKY_CAMERA, WEATHER, CavityLogger, Logger
from .sensors import Cavity, Pyranometer, Pyrheliometer, Rsi, Sensor, ShadeSchedule
from .sky import AFTERNOON_CLOUD, BROKEN_CLOUD, CHANGING_DIFFUSE, CLEAR, HAZY, OVERCAST, Sky
from .sun import SOUTHERN_SPAIN, sun_position

_Thermopile = TypeVar("_Thermopile", Pyrheliometer, Pyranometer)

_MIXED_WEEK = (CLEAR, AFTERNOON_CLOUD, CLEAR, BROKEN_CLOUD, HAZY, CLEAR)
_MIXED_FORTNIGHT = (
    *_MIXED_WEEK,
    CLEAR,
    CHANGING_DIFFUSE,
    CLEAR,
    OVERCAST,
    AFTERNOON_CLOUD,
    CLEAR,
    HAZY,
    CLEAR,
)
_BENCH_LOGGER = Logger(
    name="Simulated bench logger",
    weather=WEATHER,
    utc_offset_hours=1,
    reading_accuracy_percent=0.04,
    offset_accuracy_uv=2.0,
)
_DEFAULT_SCHEDULE = ShadeSchedule()


@dataclass(frozen=True)
class _Bench:
    """Makes the instruments and events of one scenario."""

    seed: int
    end: date
    days: int

    def day(self, index: int) -> date:
        return self.end - timedelta(days=self.days - 1 - index)

    def skies(self, *pattern: Sky) -> tuple[Sky, ...]:
        return tuple(islice(cycle(pattern), self.days))

    def reference(self, kind: type[_Thermopile], serial: str, **options: Any) -> _Thermopile:
        responsivity = round(Chance(self.seed).generator(f"responsivity {serial}").uniform(7.6, 9.4), 3)
        usual: dict[str, Any] = {
            "calibrated_on": self.day(0) - timedelta(days=120),
            "uncertainty_percent": 0.5 if kind is Pyrheliometer else 1.2,
            "wander_percent": 0.02,
        }
        if kind is Pyranometer:
            usual["levelling_deg"] = 0.05
        return kind(serial=serial, responsivity=responsivity, **usual | options)

    def under_test(self, kind: type[_Thermopile], serial: str, **options: Any) -> _Thermopile:
        sensor = self.reference(kind, serial, **options)
        lost = Chance(self.seed).generator(f"drift {serial}").uniform(-0.004, 0.012)
        return replace(
            sensor,
            recorded_responsivity=round(sensor.responsivity * (1 + lost), 2),
            calibrated_on=self.day(0) - timedelta(days=700),
            uncertainty_percent=1.1 if kind is Pyrheliometer else 1.4,
            wander_percent=0.04,
        )

    def soiling(self, percent_per_day: float, turn: int = 0) -> Soiling:
        """Cleaned on weekday mornings, one instrument every five minutes."""
        weekdays = [day for day in map(self.day, range(self.days)) if day.weekday() < 5]
        return Soiling(percent_per_day, tuple(SOUTHERN_SPAIN.time(day, 9.5 + turn / 12) for day in weekdays))

    def mast(self, from_hour: float, to_hour: float) -> Shadow:
        """Placed by the clock, so that its shadow lasts as long in any season."""
        times = [SOUTHERN_SPAIN.time(self.day(self.days // 2), hour) for hour in (from_hour, to_hour)]
        _, azimuth_deg = sun_position(SOUTHERN_SPAIN, np.array([time.timestamp() for time in times]))
        return Shadow(float(azimuth_deg[0]), float(azimuth_deg[1]))


def _calibration(method: str, tested: Sequence[Sensor], *references: Sensor) -> Calibration:
    return Calibration(
        method, tuple(each.serial for each in tested), tuple(each.serial for each in references)
    )


def pyrheliometer_campaign(seed: int, end: date, *, faults: bool = True) -> SimulatedCampaign:
    """Five pyrheliometers against SIM-P100, six days of 30 s means, cleaned on weekdays.

    With `faults`, SIM-P103 reads 12 % low for two hours of the third day, a mast shades SIM-P104 every
    afternoon, and SIM-P105 has dew on three mornings.
    """
    bench = _Bench(seed, end, days=6)
    fault_start = SOUTHERN_SPAIN.time(bench.day(2), 10) + timedelta(minutes=40)
    troubles: dict[int, tuple[Fault, ...]] = {
        3: (GainFault(fault_start, fault_start + timedelta(hours=2), 0.88),),
        4: (bench.mast(14.0, 14.4),),
        5: (Dew(gone_at_elevation_deg=28, dates=(bench.day(0), bench.day(2), bench.day(5))),),
    }
    reference = bench.reference(Pyrheliometer, "SIM-P100", faults=(bench.soiling(0.02),))
    tested = [
        bench.under_test(
            Pyrheliometer,
            f"SIM-P10{n}",
            faults=(bench.soiling(0.02, n), *(troubles.get(n, ()) if faults else ())),
        )
        for n in range(1, 6)
    ]
    logger = replace(_BENCH_LOGGER, sensors=(reference, *tested), interval_s=30, file_format="toa5")
    return SimulatedCampaign(
        name="Simulated pyrheliometer campaign",
        seed=seed,
        end=end,
        skies=_MIXED_WEEK,
        loggers=(logger,),
        calibrations=(_calibration("iso9059", tested, reference),),
    )


def pyranometer_campaign(seed: int, end: date, *, faults: bool = True) -> SimulatedCampaign:
    """Four pyranometers against SIM-G200 (beam) and SIM-G210 (diffuse), six days of minutes.

    With `faults`, SIM-G203 has a cosine error and a thermal offset, and SIM-G204 leans 0.4° to the east.
    Their results then depend on the season, and differ from the true responsivity.
    """
    bench = _Bench(seed, end, days=6)
    flaws = {
        3: {"cosine_error_percent": -2.0, "thermal_offset": 0.03},
        4: {"tilt_deg": 0.4, "tilt_azimuth_deg": 90.0},
    }
    beam = bench.reference(Pyrheliometer, "SIM-G200", faults=(bench.soiling(0.02),))
    diffuse = bench.reference(Pyranometer, "SIM-G210", shade=True, faults=(bench.soiling(0.01, 5),))
    tested = [
        bench.under_test(
            Pyranometer,
            f"SIM-G20{n}",
            faults=(bench.soiling(0.01, n),),
            **(flaws.get(n, {}) if faults else {}),
        )
        for n in range(1, 5)
    ]
    logger = replace(_BENCH_LOGGER, sensors=(beam, diffuse, *tested), weather=(*WEATHER, "net_infrared"))
    return SimulatedCampaign(
        name="Simulated pyranometer campaign",
        seed=seed,
        end=end,
        skies=(CLEAR, CHANGING_DIFFUSE, CLEAR, OVERCAST, AFTERNOON_CLOUD, CLEAR),
        loggers=(logger,),
        calibrations=(_calibration("iso9846-continuous", tested, beam, diffuse),),
    )


def rsi_campaign(
    seed: int, end: date, *, days: int = 30, soiling_percent_per_day: float = 0.06
) -> SimulatedCampaign:
    """Two RSIs against SIM-R300 (beam; it soils and is cleaned on weekdays) and SIM-R310, in minutes."""
    bench = _Bench(seed, end, days)
    beam = bench.reference(Pyrheliometer, "SIM-R300", faults=(bench.soiling(soiling_percent_per_day),))
    diffuse = bench.reference(Pyranometer, "SIM-R310", shade=True)
    generator = Chance(seed).generator("rsi factors")
    tested = [
        Rsi(
            serial=f"SIM-R30{n}",
            model="Simulated RSI",
            ghi_factor=round(generator.uniform(0.97, 1.04), 4),
            dhi_factor=round(generator.uniform(1.01, 1.05), 4),
            noise_w_m2=0.5,
            wander_percent=0.3,
        )
        for n in (1, 2)
    ]
    return SimulatedCampaign(
        name="Simulated RSI campaign",
        seed=seed,
        end=end,
        skies=bench.skies(*_MIXED_FORTNIGHT),
        loggers=(
            replace(_BENCH_LOGGER, sensors=(beam, diffuse)),
            Logger(name="Simulated RSI logger", sensors=tuple(tested), file_format="toa5"),
        ),
        calibrations=(_calibration("rsi-vigking", tested, beam, diffuse),),
    )


def shade_campaign(
    seed: int,
    end: date,
    *,
    method: Literal["iso9846-alternating", "modified-shade"] = "iso9846-alternating",
    changing_diffuse: bool = False,
    schedule: ShadeSchedule = _DEFAULT_SCHEDULE,
    time_constant_s: float = 5.0,
    days: int = 3,
    hours: float = 6.0,
) -> SimulatedCampaign:
    """SIM-S401 in and out of shade beside SIM-S400 (beam) and SIM-S410 (diffuse), in 10 s means.

    The signals do not depend on `method`, so the two methods can be compared on the same data.
    """
    bench = _Bench(seed, end, days)
    beam = bench.reference(Pyrheliometer, "SIM-S400")
    auxiliary = bench.reference(Pyranometer, "SIM-S410", shade=True)
    tested = bench.under_test(Pyranometer, "SIM-S401", shade=schedule, time_constant_s=time_constant_s)
    references = {"iso9846-alternating": (beam,), "modified-shade": (beam, auxiliary)}[method]
    return SimulatedCampaign(
        name="Simulated shade campaign",
        seed=seed,
        end=end,
        skies=bench.skies(CHANGING_DIFFUSE if changing_diffuse else CLEAR),
        hours=hours,
        loggers=(replace(_BENCH_LOGGER, sensors=(beam, auxiliary, tested), interval_s=10),),
        calibrations=(_calibration(method, [tested], *references),),
    )


def psa_campaign(
    seed: int,
    end: date,
    *,
    days: int = 2,
    hours: float = 6.0,
    pyrheliometers: int = 20,
    pyranometers: int = 20,
    factor_declared: bool = False,
) -> SimulatedCampaign:
    """A bench sampled every second against two cavities and the diffuse reference SIM-A510.

    SIM-A502 needs a WRR factor of 1.0045, which the file has only with `factor_declared`. It drops out
    for a sixth of the first day's hours, from noon.
    """
    bench = _Bench(seed, end, days)
    noon = SOUTHERN_SPAIN.time(bench.day(0), 12)
    cavities = (
        Cavity(serial="SIM-A501", uncertainty_percent=0.3),
        Cavity(
            serial="SIM-A502",
            uncertainty_percent=0.3,
            wrr_factor=1.0045,
            declared_wrr_factor=None if factor_declared else 1.0,
            faults=(Dropout(noon, noon + timedelta(hours=hours / 6)),),
        ),
    )
    diffuse = bench.reference(Pyranometer, "SIM-A510", shade=True)
    direct = [bench.under_test(Pyrheliometer, f"SIM-AP{n + 1:02}") for n in range(pyrheliometers)]
    total = [bench.under_test(Pyranometer, f"SIM-AG{n + 1:02}") for n in range(pyranometers)]
    logger = replace(
        _BENCH_LOGGER,
        sensors=(diffuse, *direct, *total),
        weather=(*WEATHER, *SKY_CAMERA),
        interval_s=1,
        stamp="instant",
        daily_files=True,
    )
    cavity_loggers = [
        CavityLogger(
            name=f"Simulated cavity {each.serial}", cavity=each, utc_offset_hours=1, readings_per_run=20
        )
        for each in cavities
    ]
    calibrations = (
        _calibration("iso9059", direct, *cavities),
        _calibration("iso9846-continuous", total, *cavities, diffuse),
    )
    return SimulatedCampaign(
        name="Simulated cavity campaign",
        seed=seed,
        end=end,
        skies=bench.skies(CLEAR, AFTERNOON_CLOUD, CLEAR),
        hours=hours,
        loggers=(logger, *cavity_loggers),
        calibrations=tuple(each for each in calibrations if each.instruments),
    )
