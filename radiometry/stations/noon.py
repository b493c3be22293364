"""Each day's noon: whether it was clear, and the means that the checks rest on."""

import numpy as np
import pandas as pd

from radiometry.arrays import DAY_NS, MINUTE_NS, Floats, Times
from radiometry.campaign.spec import Site
from radiometry.quantities import Quantity
from radiometry.stations.record import Record, local_days
from radiometry.stations.settings import StationSettings
from radiometry.sun import SOLAR_CONSTANT_W_M2, linke_turbidity, locate_sun, solar_days, solar_lead_ns

_LEAST_COVERAGE, _LEAST_SAMPLES = 0.8, 3
_OVERCAST_MOST_DNI_W_M2, _OVERCAST_LEAST_DHI_W_M2 = 5.0, 50.0


def solar_noon_ns(times_ns: Times, site: Site) -> Times:
    """The sun's transit on the solar day of each time."""
    days, day_of = np.unique(solar_days(times_ns, site.longitude), return_inverse=True)
    mean_noon_ns = days * DAY_NS + DAY_NS // 2 - solar_lead_ns(site.longitude)
    sun = locate_sun(mean_noon_ns, site.latitude, site.longitude, site.altitude)
    zenith, azimuth = np.radians(sun.true_zenith_deg), np.radians(sun.azimuth_deg)
    latitude = np.radians(site.latitude)
    hour_angle = np.arctan2(
        -np.sin(zenith) * np.sin(azimuth),
        np.cos(zenith) * np.cos(latitude) - np.sin(zenith) * np.cos(azimuth) * np.sin(latitude),
    )
    noon_ns: Times = mean_noon_ns - (hour_angle / (2 * np.pi) * DAY_NS).astype(np.int64)
    return noon_ns[day_of]


def noons(record: Record, settings: StationSettings) -> pd.DataFrame:
    """A row for each day that has samples around noon, indexed by date.

    `rejected_by` names the first test of a clear noon that the day fails, and is empty for a clear one.
    Irradiances are means in W/m² within the noon azimuth (PSA 4.3.2.2); where that holds no sample, of the
    one nearest to noon. `ghi_normal` and `dhi_normal` are divided by cos Z. The ratios are Oregon's.
    `overcast_ratio` is GHI/DHI where there was no beam, else NaN.
    """
    samples = _samples(record, settings)
    sky = samples[samples.in_sky].groupby("day")
    means = sky.mean()
    table = samples[samples.at_noon].groupby("day").mean().reindex(means.index)
    table = table[["zenith", "ghi", "dni", "dhi", "ghi_normal", "dhi_normal", "ghi_ratio", "dni_ratio"]]

    ratios = ["ghi_ratio", "dni_ratio"]
    counts = sky[ratios].count()
    expected = 2 * settings.sky_minutes * MINUTE_NS // record.grid.interval_ns
    enough = counts >= max(_LEAST_SAMPLES, _LEAST_COVERAGE * expected)
    absent = counts == 0
    variation = 100 * sky[ratios].std() / means[ratios].abs()
    diffuse_share = 100 * means.dhi_normal / (means.dni + means.dhi_normal)
    failures = {
        "Too few samples": ~((enough & table[ratios].notna()) | absent).all(axis=1) | absent.all(axis=1),
        "Sun too low": table.zenith > settings.max_zenith,
        "Cloud or haze before the sun": (means.linke >= settings.max_linke_turbidity)
        | (absent.dni_ratio & (means.ghi_ratio < settings.min_clearness)),
        # Sunshine never holds exactly still: a logger that repeats one value does.
        "Stuck value": ~(sky[["ghi", "dni"]].std() > 0).any(axis=1) | (means.ghi <= 0),
        "Unsteady": (variation > settings.max_variation).any(axis=1),
        "Too much diffuse light": diffuse_share > settings.max_diffuse_share,
    }
    overcast = (sky.dni.max() < _OVERCAST_MOST_DNI_W_M2) & (means.dhi > _OVERCAST_LEAST_DHI_W_M2)
    paired = samples[samples.in_sky].dropna(subset=["ghi", "dhi"]).groupby("day")[["ghi", "dhi"]].sum()
    return table.assign(
        rejected_by=np.select(list(failures.values()), list(failures), ""),
        overcast_ratio=(paired.ghi / paired.dhi).reindex(means.index).where(overcast),
    )


def _samples(record: Record, settings: StationSettings) -> pd.DataFrame:
    noon_ns = solar_noon_ns(record.grid.times_ns, record.site)
    from_noon_ns = np.abs(record.grid.times_ns - noon_ns)
    off_meridian_deg = np.abs((record.sun.azimuth_deg + 90) % 180 - 90)
    in_sky = from_noon_ns <= settings.sky_minutes * MINUTE_NS
    at_noon = (off_meridian_deg <= settings.noon_azimuth) | (from_noon_ns <= record.grid.interval_ns // 2)
    near = in_sky | (at_noon & (from_noon_ns < DAY_NS // 4))  # the midnight sun crosses the meridian too
    sun, days = record.sun.select(near), local_days(noon_ns[near], record.site)

    def logged(quantity: Quantity) -> Floats:
        return record.irradiance_w_m2.get(quantity, np.full(len(near), np.nan))[near]

    ghi, dni, dhi = logged(Quantity.GHI), logged(Quantity.DNI), logged(Quantity.DHI)
    normal_w_m2 = sun.extraterrestrial_w_m2 * settings.solar_constant / SOLAR_CONSTANT_W_M2
    # Components are compared at the same moments: a sample that lacks one of the day's is dropped whole.
    present = pd.DataFrame({"ghi": ghi, "dni": dni, "dhi": dhi}).notna()
    is_whole = (present == present.groupby(days).transform("any")).all(axis=1).to_numpy()
    columns = {
        **{"day": days, "in_sky": in_sky[near], "at_noon": at_noon[near], "zenith": sun.zenith_deg},
        **{"ghi": ghi, "dni": dni, "dhi": dhi},
        "ghi_normal": ghi / sun.cos_zenith,
        "dhi_normal": dhi / sun.cos_zenith,
        "ghi_ratio": ghi / (normal_w_m2 * sun.cos_zenith),
        "dni_ratio": dni / normal_w_m2,
        "linke": linke_turbidity(np.maximum(dni, 1), sun, record.site.altitude),  # finite, for the mean
    }
    return pd.DataFrame(columns)[is_whole]
