"""A simulated ISO 9846 campaign whose cloud channels come from rendered images."""

import numpy as np
import pandas as pd
import pytest
import tomli_w
from pvlib.solarposition import get_solarposition

from radiometry import sky
from radiometry.campaign.compute import calibrate
from radiometry.campaign.file import measurements_beside, read_campaign
from radiometry.simulation.sky_images import Fisheye, cloud_beside
from tests.radiometry.sky.rendered import photo, position

SITE = (37.09, -2.36, 500)
TRUE_RESPONSIVITY = 8.5
FISHEYE = Fisheye(size_px=240, north_deg=140, mirrored=True)
SIGNALS = [
    {"column": "dni", "quantity": "dni", "unit": "W/m2", "instrument": "SIM-1"},
    {"column": "dhi", "quantity": "dhi", "unit": "W/m2", "instrument": "SIM-2"},
    {"column": "tested", "quantity": "ghi", "unit": "uV", "instrument": "SIM-3"},
]
ANGLE = {"column": "angle", "quantity": "sun_cloud_angle", "unit": "deg"}


def result_of(folder, channels):
    document = {
        "name": "Simulated near-sun clouds",
        "simulated": True,
        "site": dict(zip(("name", "latitude", "longitude", "altitude"), ("Simulated", *SITE), strict=True)),
        "instruments": [
            {"serial": f"SIM-{number}", "model": "Simulated", "kind": kind}
            for number, kind in enumerate(["pyrheliometer", "pyranometer", "pyranometer"], 1)
        ],
        "sources": [{"files": ["log.csv"], "utc_offset": "+00:00", "stamp": "instant", "channels": channels}],
        "calibrations": [
            {"method": "iso9846-continuous", "instruments": ["SIM-3"], "references": ["SIM-1", "SIM-2"]}
        ],
    }
    (folder / "campaign.toml").write_text(tomli_w.dumps(document))
    campaign = read_campaign(folder / "campaign.toml")
    return next(calibrate(measurements_beside(campaign, folder), campaign.calibrations[0])).result


def test_near_sun_clouds_bias_a_pyranometer_unless_the_camera_filters_them(tmp_path):
    times = pd.date_range("2025-06-10 10:00", periods=120, freq="min", tz="UTC", name="time")
    clear_times = pd.date_range("2025-06-09 08:00", periods=5, freq="2h", tz="UTC")
    suns, clear_suns = (
        get_solarposition(each, *SITE)[["apparent_zenith", "azimuth"]].to_numpy()
        for each in (times, clear_times)
    )
    clear = [(photo(sun, fisheye=FISHEYE), position(sun)) for sun in clear_suns]
    camera, library = sky.fit_camera(clear).camera, sky.ClearSkyLibrary()
    for image, sun in clear:
        library.add(image, camera, sun)

    gaps = 19 + 16 * np.sin(np.arange(len(times)) / 3.1)
    images = (photo(sun, [cloud_beside(sun, gap)], FISHEYE) for sun, gap in zip(suns, gaps, strict=True))
    angles = [
        sky.find_clouds(image, camera, sky.sun_at(time, *SITE), library).report.sun_cloud_angle_deg
        for image, time in zip(images, times, strict=True)
    ]
    # A cloud's bright edge that the shade hides from the diffuse reference and the pyrheliometer misses.
    unseen = 20 * np.clip(1 - gaps / 15, 0, 1)
    random = np.random.default_rng(1)
    dni, dhi = random.normal(900, 0.5, len(times)), random.normal(110, 0.1, len(times))
    tested = TRUE_RESPONSIVITY * (dni * np.cos(np.radians(suns[:, 0])) + dhi + unseen)
    table = pd.DataFrame({"dni": dni, "dhi": dhi, "tested": tested, "angle": angles}, times.tz_localize(None))
    table.to_csv(tmp_path / "log.csv")

    unfiltered, filtered = result_of(tmp_path, SIGNALS), result_of(tmp_path, [*SIGNALS, ANGLE])
    assert unfiltered.responsivity > TRUE_RESPONSIVITY * 1.004
    assert filtered.responsivity == pytest.approx(TRUE_RESPONSIVITY, rel=1e-4)
    assert "sun_cloud_angle" in set(unfiltered.not_tested) - set(filtered.not_tested)
