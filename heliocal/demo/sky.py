"""A small campaign under drifting clouds, with a camera whose images are rendered from the same sky."""

import io
from collections.abc import Iterator
from datetime import UTC, datetime
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from django.core.files.base import ContentFile

from accounts.models import User
from calibration.loading import load_campaign
from calibration.review.cloud_filter import request_comparison
from calibration.services import start_run
from campaigns.jobs import run_queued_jobs
from campaigns.models import Campaign
from campaigns.sky import services
from radiometry import simulation as sim
from radiometry.campaign.file import read_campaign
from radiometry.simulation.sky_images import Cloud, Direction, Fisheye, cloud_field, render_sky
from radiometry.simulation.sun import sun_position

_FISHEYE = Fisheye(size_px=220, north_deg=18, shift_px=(2, -1))
_DRIFTING = sim.Sky(cloud_cover=0.12, sun_hidden=0.15, cloud_light=0.03, enhancement=0.06)
_CLEAR_HOURS = (8.5, 10, 12, 14, 15.5)
_PICTURED_MINUTES = 48


def add_sky(campaigns: dict[str, Campaign], people: dict[str, User]) -> None:
    """It is a campaign of its own, so no other result goes out of date. Its jobs are done on return."""
    engineer, last_day = people["engineer"], campaigns["pyranometers"].ends_on
    assert last_day is not None
    references = (
        sim.Pyrheliometer(serial="SIM-C500", responsivity=8.12, uncertainty_percent=0.4),
        sim.Pyranometer(serial="SIM-C510", responsivity=9.31, uncertainty_percent=1.2, shade=True),
    )
    tested = (
        sim.Pyranometer(serial="SIM-C501", responsivity=8.74, recorded_responsivity=8.78),
        sim.Pyranometer(serial="SIM-C502", responsivity=10.21, recorded_responsivity=10.18),
    )
    simulated = sim.SimulatedCampaign(
        name="Simulated campaign with a sky camera",
        seed=11,
        end=last_day,
        skies=(sim.CLEAR, _DRIFTING),
        hours=_PICTURED_MINUTES / 60,
        loggers=(sim.Logger(name="Simulated logger", sensors=(*references, *tested), stamp="instant"),),
    )
    with TemporaryDirectory() as folder:
        path = simulated.write(Path(folder))
        campaign = load_campaign(described=read_campaign(path), folder=path.parent, user=engineer).campaign

    feed = services.add_camera(campaign=campaign, name="Simulated sky camera", clock="+00:00", user=engineer)
    for content, is_clear in _images(simulated):
        services.add_image(feed=feed, content=content, user=people["technician"], is_clear=is_clear)
    run_queued_jobs()
    ids = dict(campaign.instruments().values_list("serial", "pk"))
    run = start_run(
        campaign=campaign,
        method="iso9846-continuous",
        instrument_ids=[ids[each.serial] for each in tested],
        reference_ids=[ids[each.serial] for each in references],
        user=engineer,
    )
    request_comparison(run=run)
    run_queued_jobs()


def _images(simulated: sim.SimulatedCampaign) -> Iterator[tuple[ContentFile, bool]]:
    """A few of the clear day, and one a minute of the cloudy one."""
    clear, cloudy = simulated.days()
    unix_s = np.array([simulated.site.time(clear.date, hour).timestamp() for hour in _CLEAR_HOURS])
    for moment_s, zenith_deg, azimuth_deg in zip(unix_s, *sun_position(simulated.site, unix_s), strict=True):
        yield _photo(moment_s, (zenith_deg, azimuth_deg), []), True
    from_noon_s = cloudy.unix_s - simulated.site.time(cloudy.date, 12).timestamp()
    for row in np.flatnonzero((np.abs(from_noon_s) <= 30 * _PICTURED_MINUTES) & (from_noon_s % 60 == 0)):
        sun = (cloudy.zenith_deg[row], cloudy.azimuth_deg[row])
        clouds = cloud_field(sun, cloudy.sun_cloud_angle[row], cloudy.cloud_cover[row])
        yield _photo(cloudy.unix_s[row], sun, clouds), False


def _photo(unix_s: float, sun: Direction, clouds: list[Cloud]) -> ContentFile:
    content = io.BytesIO()
    render_sky(_FISHEYE, sun, clouds).save(content, "JPEG", quality=92)
    return ContentFile(
        content.getvalue(), f"simulated_{datetime.fromtimestamp(unix_s, UTC):%Y%m%d_%H%M%S}.jpg"
    )
