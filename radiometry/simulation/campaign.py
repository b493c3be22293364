"""A whole simulated campaign, written as logger files and a campaign file."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass, field
from datetime import date, timedelta
from math import gcd
from pathlib import Path

import numpy as np
import tomli_w

from .chance import Chance
from .faults import Soiling
from .formats import FORMATS
from .loggers import Record, Source
from .sensors import Sensor, Truth
from .sky import Day, Sky, simulate_day
from .sun import SOUTHERN_SPAIN, Site

_LABEL = (
    "# Simulated data: nothing here was measured.\n"
    "# Uncertainties and accuracies are simulation parameters, not those of any real instrument.\n\n"
)
_SETTLING_S = 300


@dataclass(frozen=True)
class Calibration:
    """A calibration to list in the campaign file, with instruments by serial."""

    method: str
    instruments: tuple[str, ...]
    references: tuple[str, ...]
    settings: Mapping[str, object] = field(default_factory=dict)


@dataclass(frozen=True, kw_only=True)
class SimulatedCampaign:
    """One day for each sky, the last on `end`; loggers run for `hours` around noon."""

    name: str
    seed: int
    end: date
    skies: tuple[Sky, ...]
    loggers: tuple[Source, ...]
    calibrations: tuple[Calibration, ...] = ()
    site: Site = SOUTHERN_SPAIN
    hours: float = 24.0

    def __post_init__(self) -> None:
        if not self.name.startswith("Simulated"):
            raise ValueError(f'A simulated campaign\'s name starts with "Simulated"; "{self.name}" does not.')
        if not (self.skies and self.loggers and 0 < self.hours <= 24):
            raise ValueError("A campaign needs a sky, a logger, and more than 0 and up to 24 hours a day.")
        serials = [sensor.serial for sensor in self.instruments]
        for names in (serials, [logger.file_stem for logger in self.loggers]):
            if repeated := [name for name, count in Counter(names).items() if count > 1]:
                raise ValueError(f'"{repeated[0]}" is used twice. Give each sensor and logger its own name.')

    @property
    def start(self) -> date:
        return self.end - timedelta(days=len(self.skies) - 1)

    @property
    def instruments(self) -> list[Sensor]:
        return [sensor for logger in self.loggers for sensor in logger.instruments]

    @property
    def truth(self) -> dict[str, Truth]:
        """By serial. It is not written to any file."""
        return {sensor.serial: sensor.truth for sensor in self.instruments}

    def days(self) -> Iterator[Day]:
        """The true sun, irradiance and weather, reaching some minutes beyond each day's logging hours."""
        step_s = gcd(*(logger.step_s for logger in self.loggers))
        margin_s = _SETTLING_S + max(logger.period_s for logger in self.loggers)
        for index, sky in enumerate(self.skies):
            day = self.start + timedelta(days=index)
            from_s, to_s = self._logging_hours(day)
            unix_s = step_s * np.arange((from_s - margin_s) // step_s, (to_s + margin_s) // step_s + 1)
            yield simulate_day(self.site, sky, day, index, Chance(self.seed), unix_s)

    def write(self, folder: Path) -> Path:
        """Writes the logger files and campaign.toml into `folder`, and returns the latter's path."""
        folder.mkdir(parents=True, exist_ok=True)
        writers = [_Writer(logger, folder) for logger in self.loggers]
        for day in self.days():
            for writer in writers:
                writer.add(day.date, writer.logger.record(day, *self._logging_hours(day.date)))
        document = {
            "name": self.name,
            "simulated": True,
            "site": asdict(self.site),
            "instruments": [_declared(sensor.entry()) for sensor in self.instruments],
            "sources": [writer.entry() for writer in writers],
            "cleanings": self._cleanings() or None,
            "calibrations": [
                _declared(asdict(calibration) | {"settings": dict(calibration.settings) or None})
                for calibration in self.calibrations
            ],
        }
        path = folder / "campaign.toml"
        path.write_text(_LABEL + tomli_w.dumps(_declared(document)), encoding="utf-8")
        return path

    def _logging_hours(self, day: date) -> tuple[float, float]:
        noon_s = self.site.time(day, 12).timestamp()
        return noon_s - self.hours * 1800, noon_s + self.hours * 1800

    def _cleanings(self) -> list[dict[str, object]]:
        return [
            {"instrument": sensor.serial, "time": time}
            for sensor in self.instruments
            for fault in sensor.faults
            if isinstance(fault, Soiling)
            for time in fault.cleanings
        ]


@dataclass
class _Writer:
    """Appends day after day, so that only one day is ever in memory."""

    logger: Source
    folder: Path
    files: list[str] = field(default_factory=list)
    channels: list[dict[str, object]] = field(default_factory=list)
    rows: int = 0

    def add(self, day: date, record: Record) -> None:
        file_format = FORMATS[self.logger.file_format]
        name = self.logger.file_stem + (f"_{day}" if self.logger.daily_files else "") + file_format.suffix
        if name not in self.files:
            averaged = self.logger.entry()["stamp"] != "instant"
            (self.folder / name).write_bytes(file_format.header(self.logger.name, record.traces, averaged))
            self.files.append(name)
        with (self.folder / name).open("ab") as file:
            file.write(file_format.rows(record.table, self.rows))
        self.channels = [trace.channel() for trace in record.traces]
        self.rows += record.table.num_rows

    def entry(self) -> dict[str, object]:
        return _declared(self.logger.entry() | {"files": self.files, "channels": self.channels})


def _declared(entry: Mapping[str, object]) -> dict[str, object]:
    return {key: value for key, value in entry.items() if value is not None}
