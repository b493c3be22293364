"""Simulated campaigns in memory, from pvlib's sun and plain formulas, for tests that need many."""

from functools import cache

import numpy as np
import pandas as pd
from pvlib.solarposition import get_solarposition

from radiometry.campaign.compute import calibrate
from radiometry.campaign.file import measurements_beside, read_campaign
from radiometry.campaign.measurements import Measurements
from radiometry.campaign.spec import Campaign
from radiometry.readers.table import Column, FileSummary, Table

SITE = {"name": "Simulated site", "latitude": 37.0, "longitude": 0.0, "altitude": 0}
TRUE = 9.0  # µV/(W/m²), of the instrument under test
_QUANTITIES = {"beam": "dni", "diffuse": "dhi", "global": "ghi", "test": "ghi", "bw": "ghi"}
_UNITS = {"wind_speed": "m/s", "air_temperature": "degC", "net_infrared": "W/m2", "shaded": "1"}
REFERENCES = {
    "iso9059": ["beam"],
    "iso9846-continuous": ["beam", "diffuse"],
    "iso9846-alternating": ["beam"],
    "modified-shade": ["beam", "diffuse"],
    "iso9847": ["global"],
    "rsi-vigking": ["beam", "diffuse"],
}


@cache
def sky(start="2025-06-10 05:00", hours=14, step_s=60):
    """A smooth clear sky at instants in UTC. Do not change what it returns."""
    times = pd.date_range(start, periods=round(hours * 3600 / step_s), freq=f"{step_s}s", tz="UTC")
    sun = get_solarposition(times, SITE["latitude"], SITE["longitude"], SITE["altitude"])
    mu = np.cos(np.radians(sun.apparent_zenith)).clip(lower=0)
    dni = (1050 * np.exp(-0.12 / mu.clip(lower=0.01))).where(mu > 0, 0)
    dhi = 100 * mu**0.4
    columns = {"zenith": sun.apparent_zenith, "azimuth": sun.azimuth, "mu": mu, "dni": dni, "dhi": dhi}
    return pd.DataFrame({**columns, "beam": dni * mu, "ghi": dni * mu + dhi})


def cycles(light, shaded_minutes=6, sun_minutes=6):
    minutes = (light.index - light.index[0]).total_seconds() / 60
    return pd.Series(minutes % (shaded_minutes + sun_minutes) < shaded_minutes, light.index).astype(float)


def run(method, light, signals, *, records=None, logger=None, channels=None, settings=None, **more):
    """The outcome for "test". References that `signals` lacks are perfect, at 8 µV/(W/m²) ± 1 %.

    `signals` are in µV by serial, or weather by quantity; `records` and `channels` add to a serial's entries.
    """
    references = more.pop("references", REFERENCES[method])
    job = {"method": method, "instruments": ["test"], "references": references, "settings": settings or {}}
    job["preset"] = more.pop("preset", None)
    quantities = _QUANTITIES | ({"test": "dni"} if method == "iso9059" else {})
    quantity = {name: quantities.get(name.rstrip("2")) for name in (*references, *signals)}
    signals = {name: 8 * light[quantity[name]] for name in references} | signals
    instruments, mapped = [], []
    for name in signals:
        if name in _UNITS:
            mapped.append({"column": name, "quantity": name, "unit": _UNITS[name]})
            continue
        kind = "pyrheliometer" if quantity[name] == "dni" else "pyranometer"
        usual = (
            {"responsivity": TRUE} if name == "test" else {"responsivity": 8.0, "uncertainty_percent": 1.0}
        )
        mapped.append({"column": name, "quantity": quantity[name], "unit": "uV", "instrument": name})
        mapped[-1] |= (channels or {}).get(name, {})
        if mapped[-1]["instrument"] == name:
            entry = {"serial": name, "model": "Simulated", "kind": kind, **usual}
            instruments.append(entry | (records or {}).get(name, {}))
    source = {"files": ["bench"], "utc_offset": "+00:00", "stamp": "instant", "channels": mapped}
    campaign = Campaign(
        name="Simulated bench",
        simulated=True,
        site=more.pop("site", SITE),
        instruments=instruments,
        sources=[source | (logger or {})],
        calibrations=[job],
        **more,
    )
    columns = [Column(name=name, number=n) for n, name in enumerate(signals, 2)]
    summary = FileSummary(name="bench", format="csv", rows=len(light), first="", last="", columns=columns)
    stamps = light.index.tz_localize(None).to_numpy("datetime64[ns]")
    table = Table(summary, stamps, {name: np.array(values, float) for name, values in signals.items()})
    return next(calibrate(Measurements(campaign, lambda _: [table]), campaign.calibrations[0]))


def outcomes_of(path):
    campaign = read_campaign(path)
    measurements = measurements_beside(campaign, path.parent)
    return [outcome for job in campaign.calibrations for outcome in calibrate(measurements, job)]


def row(budget, name, instrument=None):
    (found,) = [each for each in budget.inputs if each.name == name and instrument in (None, each.instrument)]
    return found


def percent_of(budget, name, instrument=None):
    return 100 * row(budget, name, instrument).contribution / budget.value
