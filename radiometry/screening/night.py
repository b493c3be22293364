"""Zero offsets, which show at night and shift a result by day. The rule is ours, and only warns."""

from collections.abc import Mapping

import numpy as np

from radiometry.alignment import Readings
from radiometry.arrays import Integers, Times
from radiometry.quantities import QUANTITIES, Quantity
from radiometry.signals import Flag

NIGHT_ZENITH_DEG = 96.0  # the end of civil twilight
_FEWEST_SAMPLES, _ENOUGH_SAMPLES = 10, 2000
_USUAL_OFFSET_W_M2 = 4.0  # BSRN's lower limit
_HARMLESS_PERCENT = 1.0

ChannelKey = tuple[str, Quantity]


def night_levels(
    channels: Mapping[ChannelKey, Readings], times_ns: Times, night_ns: Times
) -> dict[ChannelKey, float]:
    """Each channel's median at those of its `times_ns` that are night; none from too little night."""
    sampled_ns = night_ns[:: len(night_ns) // _ENOUGH_SAMPLES + 1]
    rows: Integers = np.searchsorted(times_ns, sampled_ns).clip(max=len(times_ns) - 1)
    levels = {}
    for name, readings in channels.items():
        # A steady offset counts as stuck, so only the lab's own records leave a sample out.
        values = readings.values[rows][readings.flags[rows] & ~np.uint8(Flag.STUCK) == 0]
        if len(values := values[~np.isnan(values)]) >= _FEWEST_SAMPLES:
            levels[name] = float(np.median(values))
    return levels


def offset_warnings(channel: ChannelKey, night_w_m2: float, day_w_m2: float) -> list[str]:
    """`day_w_m2` is the mean irradiance that the result rests on."""
    if abs(night_w_m2) <= max(_USUAL_OFFSET_W_M2, day_w_m2 * _HARMLESS_PERCENT / 100):
        return []
    key, quantity = channel
    return [
        f"At night the {QUANTITIES[quantity].title} of {key} reads {night_w_m2:+.1f} W/m², which is "
        f"{100 * abs(night_w_m2) / day_w_m2:.1f} % of the irradiance at the points used. The same offset by "
        "day shifts the result. Check the sensor, its wiring and its logger's zero."
    ]
