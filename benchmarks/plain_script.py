"""What a lab would write without Heliocal: read_csv, 10-minute means, pvlib's SPA and VigKing.

It is the baseline, so it shares no code with the product. It prints the three factors as JSON.
"""

import json
import sys

import numpy as np
import pandas as pd
import pvlib

LATITUDE, LONGITUDE, ALTITUDE, UTC_OFFSET_HOURS = 33.9667, -118.4226, 27, -8
COLUMNS = {
    "Global (uncorrected) [W/m^2]": "ghi",
    "Diffuse (uncorrected) [W/m^2]": "dhi",
    "Direct Normal [W/m^2]": "reference_dni",
    "Diffuse Horizontal [W/m^2]": "reference_dhi",
    "Air Temperature [deg C]": "temperature",
    "Station Pressure [mBar]": "pressure",
}


def ten_minute_means(path: str) -> pd.DataFrame:
    log = pd.read_csv(path)
    minutes = (log["DOY"] - 1) * 1440 + (log["PST"] // 100 - UTC_OFFSET_HOURS) * 60 + log["PST"] % 100
    new_year = pd.to_datetime(log["Year"].astype(str), format="%Y", utc=True)
    log.index = new_year + pd.to_timedelta(minutes, unit="min")
    blocks = log[list(COLUMNS)].rename(columns=COLUMNS).resample("10min", closed="right")
    means = blocks.mean()[blocks.size() >= 8]
    return means.shift(freq="5min")


def vigking(data: pd.DataFrame) -> dict[str, float]:
    sun = pvlib.solarposition.spa_python(
        data.index, LATITUDE, LONGITUDE, ALTITUDE, data["pressure"] * 100, data["temperature"]
    )
    data = data.assign(zenith=sun["apparent_zenith"])[sun["apparent_elevation"] > 5]
    z, cos_z = data["zenith"], np.cos(np.radians(data["zenith"]))
    air_mass = np.minimum(pvlib.atmosphere.get_relative_airmass(z) * data["pressure"] / 1013.25, 12)
    sensor_c = data["temperature"] + np.polyval([-4.883e-6, 0.00953, -0.5], data["ghi"])
    spectral = np.polyval([2.631e-4, -6.319e-3, 5.401e-2, 0.932], air_mass)
    cosine = np.polyval([-4.504e-7, 1.357e-5, 6.074e-4, 1], z)
    ear = [np.polyval([1.603e-3, -0.24242, 10.164664], z), np.polyval([-8.99e-3, 1.457577, -58.03442], z)]
    cat_ear = np.select([z <= 75, z < 81, z < 83.2], [1.0, *ear], 1.0)
    true_dni, true_dhi = data["reference_dni"], data["reference_dhi"]
    true_ghi = true_dni * cos_z + true_dhi

    def diffuse(ghi: pd.Series) -> pd.Series:
        low = np.polyval([-9.1e-11, 2.3978e-7, -2.31329234e-4, 0.11067578794], ghi)
        return (data["dhi"] + ghi * np.where(ghi <= 865.2, low, 0.0359 - 5.54e-6 * ghi)).clip(upper=ghi)

    def near(values: pd.Series, truth: pd.Series) -> pd.Series:
        return (values / truth - 1).abs() <= 0.25

    def usable(ghi: pd.Series) -> pd.Series:
        return (true_ghi > 10) & (true_dhi > 10) & near(ghi, true_ghi) & near(diffuse(ghi), true_dhi)

    def factor(values: pd.Series, truth: pd.Series, used: pd.Series) -> float:
        return float((values * truth)[used].sum() / (values**2)[used].sum())

    ghi = data["ghi"] * (1 - 8.2e-4 * (sensor_c - 25)) / (spectral * cosine * cat_ear)
    cf_ghi = factor(ghi, true_ghi, usable(ghi))
    ghi = cf_ghi * ghi
    cf_dhi = factor(diffuse(ghi), true_dhi, usable(ghi))
    dni = (ghi - cf_dhi * diffuse(ghi)) / cos_z
    cf_dni = factor(dni, true_dni, (true_dni > 300) & near(dni, true_dni))
    return {"ghi": cf_ghi, "dhi": cf_dhi, "dni": cf_dni}


if __name__ == "__main__":
    print(json.dumps(vigking(ten_minute_means(sys.argv[1]))))
