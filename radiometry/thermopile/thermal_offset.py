"""A pyranometer's zero offset from its infrared loss to the sky (CHMI)."""

import numpy as np

from radiometry.alignment import Grid, align_weather
from radiometry.arrays import MINUTE_NS, Floats
from radiometry.averaging import Blocks
from radiometry.campaign.measurements import MissingResponsivityError
from radiometry.comparison import Comparison
from radiometry.quantities import Quantity
from radiometry.results import Result
from radiometry.screening.night import NIGHT_ZENITH_DEG
from radiometry.settings import Settings, setting
from radiometry.signals import Signal
from radiometry.sun import locate_sun
from radiometry.thermopile.lines import fit_line, sample_of
from radiometry.thermopile.records import ThermalOffset

CAVEAT = "The line is fitted at night; by day the offset may be larger."
FEWEST_MEANS = 12  # ours: two hours
_MEAN_NS = 10 * MINUTE_NS
_LEAST_PRESENT_NS = 8 * MINUTE_NS


class NightSettings(Settings):
    night_zenith: float = setting(
        NIGHT_ZENITH_DEG,
        "Night begins at a zenith angle of",
        "°",
        group="Thermal offset",
        source="ours",
        ge=90,
        le=120,
    )


def night_regression(
    comparison: Comparison, signal_uv: Signal, settings: NightSettings
) -> ThermalOffset | None:
    """None without net infrared, with too little night, or where the infrared never varies."""
    try:
        infrared = comparison.measurements.auxiliary(Quantity.NET_INFRARED)
    except MissingResponsivityError:  # the result warns of it already
        return None
    if not infrared or not signal_uv:
        return None
    grid, site = Grid.of(signal_uv), comparison.site
    infrared_w_m2 = align_weather(infrared, grid)
    blocks = Blocks(grid, (signal_uv.flags == 0) & ~np.isnan(infrared_w_m2), _MEAN_NS, _LEAST_PRESENT_NS)
    sun = locate_sun(blocks.grid.times_ns, site.latitude, site.longitude, site.altitude)
    night = blocks.complete & (sun.zenith_deg >= settings.night_zenith)
    x, y = blocks.mean(infrared_w_m2)[night], blocks.mean(signal_uv.values)[night]
    if len(x) < FEWEST_MEANS or (line := fit_line(x, y)) is None:
        return None
    return ThermalOffset(
        slope_uv_per_w_m2=line.slope,
        intercept_uv=line.intercept,
        residual_std_uv=line.residual_std,
        r_squared=line.r_squared,
        means=len(x),
        night_net_infrared_w_m2=x.mean(),
        caveat=CAVEAT,
        sample=sample_of(x, y),
    )


def offset_uv(offset: ThermalOffset, net_infrared_w_m2: Floats) -> Floats:
    return offset.slope_uv_per_w_m2 * net_infrared_w_m2 + offset.intercept_uv


def report_offset(result: Result, offset: ThermalOffset | None) -> None:
    """Enter the regression, with its offsets in W/m² where there is a responsivity to convert with."""
    result.thermal_offset = offset
    if offset is None or result.responsivity is None:
        return
    night_uv = offset_uv(offset, np.array(offset.night_net_infrared_w_m2))
    offset.night_offset_w_m2 = float(night_uv) / result.responsivity
    if by_day := result.conditions.get(Quantity.NET_INFRARED.value):
        offset.day_offset_w_m2 = float(offset_uv(offset, np.array(by_day.mean))) / result.responsivity
