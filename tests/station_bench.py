"""Records of stations: a simulated one made with pvlib alone, and the real one of Lyngby."""

from functools import cache

import numpy as np
import pandas as pd
import pvlib

from radiometry.campaign.measurements import Measurements
from radiometry.campaign.spec import Campaign
from radiometry.readers.table import Column, FileSummary, Table
from radiometry.stations.analysis import analyse
from radiometry.stations.record import read_record
from radiometry.stations.settings import StationSettings
from tests.shared import shared_path

LYNGBY = {"name": "Lyngby", "latitude": 55.79064, "longitude": 12.52505, "altitude": 50.0}
SITE = {"name": "Simulated site", "latitude": 37.0, "longitude": 0.0, "altitude": 500.0}


def lyngby_file():
    return shared_path("stations", "lyngby_noon_2015_2018.csv")


@cache
def simulated(latitude=37.0, longitude=0.0, minutes=5, days=730):
    """Every second day from 2020 on, around noon. One in three is overcast. The sensors are perfect."""
    offsets = pd.to_timedelta(np.arange(-45, 46, minutes) + 720 - 4 * longitude, "min")
    dates = pd.date_range("2020-01-01", periods=days // 2, freq="2D", tz="UTC")
    times = dates.repeat(len(offsets)) + np.tile(offsets, len(dates))
    place = pvlib.location.Location(latitude, longitude, altitude=500)
    sun = place.get_solarposition(times)
    sky = place.get_clearsky(times, solar_position=sun, linke_turbidity=3)
    overcast = np.repeat(np.arange(len(dates)) % 3 == 2, len(offsets))
    sky.loc[overcast, "ghi"] *= 0.3
    sky.loc[overcast, "dhi"], sky.loc[overcast, "dni"] = sky.ghi[overcast], 0.0
    return sky[["ghi", "dni", "dhi"]].assign(cos_z=np.cos(np.radians(sun.apparent_zenith)))


def noisy(light, seed=1):
    """The GHI scatters by 0.3 % from day to day."""
    days = pd.factorize(light.index.date)[0]
    return light.assign(ghi=light.ghi * np.random.default_rng(seed).normal(1, 0.003, days.max() + 1)[days])


def stepped(light, column, since, factor):
    return light.assign(**{column: light[column] * np.where(light.index >= since, factor, 1)})


def report_of(light, deployments=(), *, site=SITE, unit="W/m2", records=None, **settings):
    """Columns are named by their quantity, and "ghi2" is a second GHI."""
    names = [name for name in light if name != "cos_z"]
    channels = [{"column": n, "quantity": n[:3], "unit": unit, "instrument": n} for n in names]
    campaign = Campaign(
        name="Station",
        site=site,
        instruments=[
            {"serial": n, "model": "Any", "kind": "pyrheliometer" if n == "dni" else "pyranometer"}
            for n in names
        ],
        sources=[{"files": ["record"], "utc_offset": "+00:00", "stamp": "instant", "channels": channels}],
        **(records or {}),
    )
    columns = [Column(name=name, number=n) for n, name in enumerate(names, 2)]
    summary = FileSummary(name="record", format="csv", rows=len(light), first="", last="", columns=columns)
    stamps = light.index.tz_localize(None).to_numpy("datetime64[ns]")
    table = Table(summary, stamps, {name: np.array(light[name], float) for name in names})
    record = read_record(Measurements(campaign, lambda _: [table]), deployments)
    return analyse(record, deployments, StationSettings(**settings))
