"""A photodiode against a thermopile by whole days, over which their cosine errors even out (Oregon)."""

import numpy as np

from radiometry.arrays import DAY_NS, HOUR_NS, MINUTE_NS, Floats, Mask, to_datetime
from radiometry.campaign.spec import Site
from radiometry.points import Points
from radiometry.sun import locate_sun, solar_days, solar_lead_ns
from radiometry.thermopile.records import DailyTotal, DailyTotals

_STEP_NS = 10 * MINUTE_NS


def daily_totals(
    points: Points,
    site: Site,
    usable: Mask,
    signal_uv: Floats,
    reference_w_m2: Floats,
    stated: float,
    least_coverage_percent: float,
) -> DailyTotals:
    """Ours: a day is whole when its usable points cover enough of its extraterrestrial irradiation."""
    days, rows = np.unique(solar_days(points.grid.times_ns, site.longitude), return_inverse=True)
    usable, hours = usable & ~np.isnan(signal_uv), points.grid.interval_ns / HOUR_NS
    signal, reference, seen = (
        hours * np.bincount(rows[usable], values[usable], len(days))
        for values in (signal_uv, reference_w_m2, points.sun.cos_zenith)
    )
    whole_days_ns = (days * DAY_NS - solar_lead_ns(site.longitude))[:, None] + np.arange(0, DAY_NS, _STEP_NS)
    sun = locate_sun(whole_days_ns.ravel(), site.latitude, site.longitude, site.altitude)
    possible = np.maximum(sun.cos_zenith, 0).reshape(len(days), -1).sum(axis=1) * _STEP_NS / HOUR_NS
    whole = (100 * seen >= least_coverage_percent * possible) & (reference > 0)

    totals = DailyTotals(
        days=[
            DailyTotal(
                date=to_datetime(day * DAY_NS).date(),
                reference_wh_m2=energy,
                test_wh_m2=output / stated,
                responsivity=output / energy,
                deviation_percent=100 * (output / energy / stated - 1),
            )
            for day, output, energy in zip(days[whole], signal[whole], reference[whole], strict=True)
        ],
        incomplete_days=np.sum(~whole),
    )
    if totals.days:
        totals.responsivity = float(signal[whole].sum() / reference[whole].sum())
        totals.deviation_percent = 100 * (totals.responsivity / stated - 1)
    if len(totals.days) > 1:
        totals.std = float(np.std(signal[whole] / reference[whole], ddof=1))
    return totals
