"""A station's GHI, DNI and DHI as logged, on one time grid, whichever sensors measured them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from radiometry.alignment import Grid, align
from radiometry.arrays import Floats, Times
from radiometry.campaign.measurements import Measurements, is_voltage
from radiometry.campaign.spec import Site
from radiometry.clocks import wall_clock_ns
from radiometry.errors import InputError
from radiometry.quantities import IRRADIANCES, Quantity
from radiometry.screening.horizon import above_the_horizon
from radiometry.settings import Settings
from radiometry.signals import Signal
from radiometry.stations.deployments import Dates, Deployment
from radiometry.sun import Sun, locate_sun

_LARGEST_ZENITH_DEG = 85.0  # beyond it, dividing by cos Z only magnifies noise


@dataclass(frozen=True)
class Record:
    """Samples with the sun in view. A quantity that is not logged has no entry; a missing value is NaN."""

    site: Site
    grid: Grid
    sun: Sun
    irradiance_w_m2: dict[Quantity, Floats]
    warnings: list[str]


def local_days(times_ns: Times, site: Site) -> Dates:
    return wall_clock_ns(times_ns, site.zone).view("datetime64[ns]").astype("datetime64[D]")


def read_record(measurements: Measurements, deployments: Sequence[Deployment]) -> Record:
    """Exclusions, unused days, the minutes around cleanings and the site's horizon are left out."""
    campaign, site = measurements.campaign, measurements.campaign.site
    signals, warnings = {}, list[str]()
    for quantity in IRRADIANCES:
        own = [each for each in deployments if each.quantity == quantity]
        columns = {
            each.key: _as_logged(measurements, each.key, quantity, own, warnings)
            for each in campaign.instruments
            if quantity in campaign.irradiances_of(each.key)
        }
        if columns and len(signal := _one_a_day(columns, quantity, own, site, warnings)):
            signals[quantity] = signal
    if not {Quantity.GHI, Quantity.DNI} & set(signals):
        raise InputError(" ".join(["The record has no GHI or DNI. Upload files and map them.", *warnings]))

    slowest_ns = max(signal.interval_ns for signal in signals.values())
    # Of equally slow signals the longest, so that a sensor which was added later does not cut the record.
    grid = Grid.of(max((s for s in signals.values() if s.interval_ns == slowest_ns), key=len))
    sun = locate_sun(grid.times_ns, site.latitude, site.longitude, site.altitude)
    in_view = sun.zenith_deg <= _LARGEST_ZENITH_DEG
    if site.horizon:
        in_view &= ~above_the_horizon(grid, site).failed
    grid = grid.select(in_view)
    values = {quantity: align(signal, grid).unflagged for quantity, signal in signals.items()}
    warnings += measurements.warnings_about(each.key for each in campaign.instruments)
    return Record(site, grid, sun.select(in_view), values, list(dict.fromkeys(warnings)))


def _as_logged(
    measurements: Measurements,
    key: str,
    quantity: Quantity,
    deployments: Sequence[Deployment],
    warnings: list[str],
) -> Signal:
    """A voltage is read with the deployment's responsivity: the mapped sensor may have been replaced."""
    channels = [c for _, c in measurements.campaign.channels_of(key) if c.quantity == quantity]
    if any(map(is_voltage, channels)):
        signal = measurements.voltage_uv(key, quantity)
        days, responsivity = local_days(signal.times_ns, measurements.campaign.site), np.nan * signal.values
        for each in deployments:
            responsivity[each.covers(days)] = each.logged_with or np.nan
        if count := len(np.unique(days[np.isnan(responsivity)])):
            warnings.append(
                f"{quantity.upper()} is logged as a voltage. Days left out because no deployment gives "
                f"a responsivity: {count}."
            )
        signal = signal.with_values(signal.values / responsivity)
    else:
        signal = measurements.irradiance_w_m2(key, quantity)
    cleanings_ns = measurements.cleaning_periods_ns(key, Settings().cleaning_margin_minutes)
    return signal.select(~signal.touching(cleanings_ns))


def _one_a_day(
    columns: dict[str, Signal],
    quantity: Quantity,
    deployments: Sequence[Deployment],
    site: Site,
    warnings: list[str],
) -> Signal:
    """On a day with several columns of one quantity, the deployed instrument's counts."""
    if len(columns) == 1:
        return next(iter(columns.values()))
    days = {key: local_days(signal.times_ns, site) for key, signal in columns.items()}
    listed, counts = np.unique(np.concatenate([np.unique(d) for d in days.values()]), return_counts=True)
    shared = undecided = listed[counts > 1]
    parts = []
    for key, signal in columns.items():
        keep = ~np.isin(days[key], shared)
        for each in deployments:
            if each.key == key:
                keep |= each.covers(days[key])
        undecided = np.setdiff1d(undecided, days[key][keep])
        parts.append(signal.select(keep))
    if len(undecided):
        warnings.append(
            f"Several columns hold {quantity.upper()}. Days left out because no deployment names the "
            f"instrument of one of them: {len(undecided)}."
        )
    slowest = max(parts, key=lambda part: part.interval_ns if len(part) else 0)
    times_ns = np.concatenate([part.times_ns for part in parts])
    order = np.argsort(times_ns)
    return Signal(
        times_ns[order],
        np.concatenate([part.values for part in parts])[order],
        np.concatenate([part.flags for part in parts])[order],
        slowest.interval_ns,
        slowest.instant,
    )
