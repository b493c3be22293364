"""RSIs whose raw values are worked out here, with pvlib and none of the code under test."""

from functools import cache

import numpy as np
import pandas as pd
from pvlib.atmosphere import alt2pres, get_relative_airmass
from pvlib.solarposition import spa_python

from tests.radiometry.builders import INSTRUMENTS, SITE, bench, logger, measured

CFG, CFD = 1.03, 0.96
DLR = {
    "dhi_constant": 1.05,
    "dhi_constant_temperature": 0.02,
    "dhi_exponential": 0.2,
    "dhi_scale": 30.0,
    "dhi_air_mass_1": -0.01,
    "ghi_air_mass_1": -0.012,
    "ghi_air_mass_2": 0.001,
    "ear_sine": -0.04,
    "ear_period": 22.0,
    "ear_damping": 9.0,
}
CSPS = {
    "dhi_constant": 1.2,
    "dhi_altitude": 0.05,
    "beam_air_mass_1": -0.01,
    "angular_1": 0.08,
    "ghi_altitude": -0.02,
}
TABLE = {"dhi_constant": 1.1, "class_4_1": 1.1, "zenith_1": 0.05}


@cache
def sky(days=8, altitude=500):
    """Ten-minute values by day, with the beam and the diffuse light changing from day to day."""
    frame = bench(days=days, seconds=600)
    frame.index += pd.Timedelta(minutes=5)
    day = np.arange(len(frame)) // 144
    frame["air"] = 18.0 + 3 * (day % 5) + 4 * np.sin(np.arange(len(frame)) / 23)
    pascal = alt2pres(altitude)
    sun = spa_python(frame.index, SITE["latitude"], SITE["longitude"], altitude, pascal, frame.air.to_numpy())
    frame["elevation"] = sun.apparent_elevation.to_numpy()
    frame["air_mass"] = get_relative_airmass(sun.zenith.to_numpy(), "young1994") * pascal / 101325
    frame["mu"] = np.sin(np.radians(frame.elevation))
    frame["dni"] *= 1 - 0.12 * (day % 3)
    frame["dhi"] *= 1 + 0.35 * (day % 3) + 0.1 * (day % 5)
    frame["ghi"] = frame.dni * frame.mu + frame.dhi
    frame["head"] = frame.air + 6
    return frame[frame.elevation > 4]


def dlr_raw(truth, cfg=CFG, cfd=CFD):
    """What the coefficients in DLR and these factors turn into the truth."""
    heat, m, h = 1 - 0.0007 * (truth["head"] - 25), truth.air_mass.clip(upper=12) - 1, truth.elevation - 3
    ear = 1 - 0.04 * np.sin(2 * np.pi * h / 22) * np.exp(-h / 9)
    ghi, dhi = truth.ghi / (cfg * heat * (1 - 0.012 * m + 0.001 * m**2) * ear), truth.dhi
    for _ in range(30):
        spectral = (ghi - dhi) / truth.mu * ghi / dhi**2
        factor = 1.05 + 0.002 * (truth.air - 25) + 0.2 * (1 - np.exp(-spectral / 30))
        dhi = truth.dhi / (cfd * heat * factor * (1 - 0.01 * m))
    return truth.assign(g=ghi, d=dhi)


def csps_raw(truth):
    """The same for CSPS, at 1500 m."""
    heat = 1 - 0.0007 * (truth["head"] - 25)
    dhi = truth.dhi / (CFD * 1.2 * heat * 1.05)
    response = (
        heat * (1 - 0.01 * (truth.air_mass - 1)) * (1 + 0.08 * (1 - truth.elevation / 20).clip(lower=0))
    )
    return truth.assign(g=dhi + (truth.ghi / CFG / 0.98 - 1.2 * heat * dhi) / response, d=dhi)


def entered(form, coefficients, **more):
    return {"name": "Ours", "form": form, "origin": "A test", "coefficients": coefficients, **more}


def rsi_bench(frame, method, correction_set=None, corrected=False, model="T", altitude=500, settings=None):
    """The RSI "test", from the columns g and d, against "ref" and "diffuse"."""
    own = {"unit": "W/m2", "instrument": "test", "corrected": corrected}
    channels = {
        "g": {"quantity": "ghi", **own},
        "d": {"quantity": "dhi", **own},
        "head": {"quantity": "sensor_temperature", "unit": "degC", "instrument": "test"},
    }
    channels = {name: channel for name, channel in channels.items() if name in frame}
    job = {
        "method": method,
        "instruments": ["test"],
        "references": ["ref", "diffuse"],
        "settings": settings or {},
    }
    return measured(
        logger(frame[["dni", "dhi", "air", *channels]], channels=channels),
        site=SITE | {"altitude": altitude},
        instruments=[
            each | {"kind": "rsi", "model": model} if each["serial"] == "test" else each
            for each in INSTRUMENTS
        ],
        correction_sets=[correction_set] if correction_set else [],
        calibrations=[job | ({"correction_set": correction_set["name"]} if correction_set else {})],
    )
