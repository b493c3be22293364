import tomllib
from datetime import date
from itertools import count

import pandas as pd
import pytest
from pvlib.solarposition import get_solarposition

from radiometry.simulation import CLEAR, SimulatedCampaign


class Written:
    """A campaign read back from its files with plain pandas."""

    def __init__(self, campaign, folder):
        self.campaign = campaign
        self.path = campaign.write(folder)
        self.document = tomllib.loads(self.path.read_text(encoding="utf-8"))

    def table(self, source=0):
        """Indexed by the stamp, in UTC."""
        entry = self.document["sources"][source]
        table = pd.concat(
            pd.read_csv(
                self.path.parent / name,
                index_col=0,
                skiprows=[0, 2, 3] if name.endswith(".dat") else None,
                na_values=["NAN"],
            )
            for name in entry["files"]
        )
        table.index = pd.to_datetime(table.index + entry["utc_offset"], utc=True)
        return table

    def sun(self, times):
        site = self.campaign.site
        return get_solarposition(times, site.latitude, site.longitude, site.altitude)


@pytest.fixture
def written(tmp_path):
    folders = count()
    return lambda campaign: Written(campaign, tmp_path / str(next(folders)))


@pytest.fixture
def simulate(written):
    """Writes the loggers' files for 10 June 2025 (a clear day unless told otherwise)."""

    def run(*loggers, skies=(CLEAR,), **options):
        options = {"name": "Simulated test", "seed": 1, "end": date(2025, 6, 10)} | options
        return written(SimulatedCampaign(skies=skies, loggers=loggers, **options))

    return run
