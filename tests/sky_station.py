"""Rendered sky images, and a campaign's Sky page driven as a person would."""

import io
from dataclasses import dataclass
from functools import cache

import numpy as np
import pandas as pd
import tomli_w
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client
from django.urls import reverse
from pvlib.solarposition import get_solarposition

from campaigns.jobs import run_queued_jobs
from campaigns.models import Campaign
from campaigns.sky.models import SkyFeed
from radiometry.simulation.sky_images import Fisheye, cloud_beside, render_sky
from tests.upload_desk import text_of

SITE = (37.09, -2.36, 500)
FISHEYE = Fisheye(size_px=200, north_deg=140, mirrored=True)
CLEAR_TIMES = [f"2025-06-09 {hour:02}:00" for hour in (8, 10, 12, 14, 16)]

TRUE_RESPONSIVITY = 8.5
TIMES = pd.date_range("2025-06-10 11:00", periods=60, freq="min", tz="UTC", name="time")
GAPS_DEG = np.where(np.arange(len(TIMES)) % 10 < 4, 7.0, 30.0)


@cache
def photo(time, gap_deg=None):
    """A JPEG of the sky at this UTC time, clear or with one cloud this far from the sun."""
    position = get_solarposition(pd.to_datetime([time], utc=True), *SITE)
    sun = tuple(position[["apparent_zenith", "azimuth"]].iloc[0])
    content = io.BytesIO()
    clouds = [] if gap_deg is None else [cloud_beside(sun, gap_deg)]
    render_sky(FISHEYE, sun, clouds).save(content, "JPEG", quality=92)
    return content.getvalue()


def named(time, gap_deg=None, clock_ahead="0h"):
    return f"{pd.Timestamp(time) + pd.Timedelta(clock_ahead):%Y%m%d_%H%M%S}.jpg", photo(time, gap_deg)


def near_sun_campaign(folder):
    """An hour of ISO 9846 in which clouds within 15° of the sun add light that the references miss."""
    zenith_deg = get_solarposition(TIMES, *SITE)["apparent_zenith"].to_numpy()
    random = np.random.default_rng(1)
    dni, dhi = random.normal(900, 0.5, len(TIMES)), random.normal(110, 0.1, len(TIMES))
    tested = TRUE_RESPONSIVITY * (dni * np.cos(np.radians(zenith_deg)) + dhi + 12 * (GAPS_DEG < 15))
    pd.DataFrame({"dni": dni, "dhi": dhi, "tested": tested}, TIMES.tz_localize(None)).to_csv(
        folder / "log.csv"
    )
    channels = [
        {"column": "dni", "quantity": "dni", "unit": "W/m2", "instrument": "SIM-1"},
        {"column": "dhi", "quantity": "dhi", "unit": "W/m2", "instrument": "SIM-2"},
        {"column": "tested", "quantity": "ghi", "unit": "uV", "instrument": "SIM-3"},
    ]
    document = {
        "name": "Simulated near-sun clouds",
        "simulated": True,
        "site": dict(zip(("name", "latitude", "longitude", "altitude"), ("Simulated", *SITE), strict=True)),
        "instruments": [
            {"serial": f"SIM-{number}", "model": f"Simulated {kind}", "kind": kind}
            for number, kind in enumerate(["pyrheliometer", "pyranometer", "pyranometer"], 1)
        ],
        "sources": [{"files": ["log.csv"], "utc_offset": "+00:00", "stamp": "instant", "channels": channels}],
        "calibrations": [
            {"method": "iso9846-continuous", "instruments": ["SIM-3"], "references": ["SIM-1", "SIM-2"]}
        ],
    }
    (folder / "campaign.toml").write_text(tomli_w.dumps(document))
    return folder / "campaign.toml"


@dataclass
class SkyDesk:
    client: Client
    campaign: Campaign

    @property
    def feed(self):
        return SkyFeed.objects.get(campaign=self.campaign)

    def post(self, route, record=None, **data):
        response = self.client.post(reverse(route, args=[(record or self.campaign).pk]), data, follow=True)
        run_queued_jobs()
        return response

    def read(self, route="campaign-sky", record=None, **query):
        response = self.client.get(reverse(route, args=[(record or self.campaign).pk]), query)
        assert response.status_code == 200
        return text_of(response)

    def add_camera(self, clock="+00:00"):
        self.post("campaign-sky", name="Simulated camera", clock=clock)
        return self

    def drop(self, *files, **data):
        return self.post("sky-upload", files=[SimpleUploadedFile(*each) for each in files], **data)

    def drop_clear(self, clock_ahead="0h"):
        self.drop(*(named(time, clock_ahead=clock_ahead) for time in CLEAR_TIMES), clear="on")
        return self
