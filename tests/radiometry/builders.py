"""Small campaigns held in memory, and the shared real cases."""

import tomllib
import warnings
from dataclasses import replace
from datetime import UTC, date, datetime
from functools import cache

import numpy as np
import pandas as pd
from pvlib.location import Location

from radiometry import readers
from radiometry import simulation as sim
from radiometry.campaign.compute import calibrate
from radiometry.campaign.file import measurements_beside, read_campaign, source_paths
from radiometry.campaign.measurements import Measurements
from radiometry.campaign.spec import Campaign
from radiometry.readers.table import Column, FileSummary, Table
from radiometry.signals import Signal
from radiometry.validation import validated
from tests.shared import shared_path

SITE = {"name": "Roof", "latitude": 37.09, "longitude": -2.36, "altitude": 500}
RESPONSIVITY = 8.25  # the truth of "test" in `bench`
INSTRUMENTS = [
    {"serial": "ref", "model": "R", "kind": "pyrheliometer"},
    {"serial": "test", "model": "T", "kind": "pyrheliometer"},
    {"serial": "global", "model": "G", "kind": "pyranometer"},
    {"serial": "diffuse", "model": "D", "kind": "pyranometer"},
]
CHANNELS = {
    "dni": {"quantity": "dni", "unit": "W/m2", "instrument": "ref"},
    "signal": {"quantity": "dni", "unit": "uV", "instrument": "test"},
    "ghi": {"quantity": "ghi", "unit": "W/m2", "instrument": "global"},
    "dhi": {"quantity": "dhi", "unit": "W/m2", "instrument": "diffuse"},
    "air": {"quantity": "air_temperature", "unit": "degC"},
    "button": {"quantity": "cleaning_button", "unit": "1", "instrument": "ref"},
}


def at(clock, day=10):
    return datetime.fromisoformat(f"2025-06-{day:02}T{clock}").replace(tzinfo=UTC)


def bench(start="2025-06-10", days=1, seconds=60, site=SITE):
    """A cloudless sky by pvlib, indexed by UTC, with a column for each irradiance in CHANNELS."""
    return _clear_sky(start, days, seconds, site["latitude"], site["longitude"]).copy()


@cache
def _clear_sky(start, days, seconds, latitude, longitude):
    times = pd.date_range(start, periods=round(days * 86400 / seconds), freq=f"{seconds}s", tz="UTC")
    with warnings.catch_warnings(action="ignore"):  # pvlib uses names that pandas deprecates
        sky = Location(latitude, longitude, altitude=500).get_clearsky(times, linke_turbidity=3.0)
    return sky.assign(signal=RESPONSIVITY * sky.dni).tz_localize(None)


def table(frame, name="logger.csv", units=None):
    columns = [Column(name=c, number=n + 2, unit=(units or {}).get(c)) for n, c in enumerate(frame)]
    first, last = str(frame.index.min()), str(frame.index.max())
    summary = FileSummary(name=name, format="test", rows=len(frame), first=first, last=last, columns=columns)
    values = {column: frame[column].to_numpy(float) for column in frame}
    return Table(summary, frame.index.to_numpy("datetime64[ns]"), values)


def logger(*files, channels=None, **options):
    """A source with its files, which are frames or tables. `channels` amends CHANNELS by column."""
    tables = [f if isinstance(f, Table) else table(f, f"file{n}.csv") for n, f in enumerate(files)]
    names = dict.fromkeys([*(tables[0].values if tables else ()), *(channels or ())])
    mapped = [{"column": c, **CHANNELS.get(c, {}), **(channels or {}).get(c, {})} for c in names]
    clock = {} if "timezone" in options else {"utc_offset": "+00:00"}
    return {"stamp": "middle", "channels": mapped, **clock, **options}, tables


def measured(*loggers, settings=None, references=("ref",), **parts):
    """A campaign that calibrates "test" by ISO 9059. The loggers are called A, B and so on."""
    names = "ABCDEF"[: len(loggers)]
    job = {"method": "iso9059", "instruments": ["test"], "references": references, "settings": settings or {}}
    document = {
        "name": "Bench",
        "site": SITE,
        "instruments": INSTRUMENTS,
        "sources": [{"files": [name], **source} for name, (source, _) in zip(names, loggers, strict=True)],
        "calibrations": [job],
    }
    tables = {name: files for name, (_, files) in zip(names, loggers, strict=True)}
    return Measurements(validated(Campaign, document | parts), lambda source: tables[source.title])


def outcomes(measurements, number=0):
    found = calibrate(measurements, measurements.campaign.calibrations[number])
    return {outcome.result.instrument: outcome for outcome in found}


def outcome_of(measurements):
    return next(iter(outcomes(measurements).values()))


def result_of(measurements):
    return outcome_of(measurements).result


def removed(result):
    component = next(iter(result.components.values()))
    return {share.name: share.removed for share in component.filters if share.removed}


def signal_of(seconds, values, interval_s, instant=True, flags=None):
    flags = np.zeros(len(values), np.uint8) if flags is None else flags
    times_ns = np.round(np.asarray(seconds) * 1e9).astype(np.int64)
    return Signal(times_ns, np.asarray(values, float), flags, round(interval_s * 1e9), instant)


def simulated(campaign, folder):
    return measurements_beside(read_campaign(campaign.write(folder)), folder)


def simulated_bench(folder, sensors, method, skies=(sim.CLEAR,) * 3, **logging):
    """The first sensor is calibrated against the others."""
    tested, *references = (sensor.serial for sensor in sensors)
    campaign = sim.SimulatedCampaign(
        name="Simulated bench",
        seed=3,
        end=date(2025, 6, 12),
        skies=skies,
        loggers=(sim.Logger(name="Simulated logger", sensors=sensors, weather=sim.WEATHER, **logging),),
        calibrations=(sim.Calibration(method, (tested,), tuple(references)),),
    )
    return simulated(campaign, folder)


def case_document(name):
    return tomllib.loads(shared_path("cases", name, "campaign.toml").read_text(encoding="utf-8"))


def real_case(name, settings=None, change=None, **parts):
    """A shared case. `parts` replace those of its campaign file; `change` gives a table's new values."""
    document = case_document(name) | parts
    document["calibrations"][0]["settings"] = settings or {}

    def tables(source):
        for path in source_paths(source, shared_path("cases", name)):
            read = real_table(path, tuple(source.time_columns))
            yield replace(read, values=read.values | change(read)) if change else read

    return Measurements(validated(Campaign, document), tables)


@cache
def real_table(path, time_columns=()):
    return readers.read_table(path, readers.ReadOptions(time_columns=time_columns))
