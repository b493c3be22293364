"""Cleanings that a logger's button recorded."""

import numpy as np

from radiometry.arrays import MINUTE_NS, to_datetime
from radiometry.campaign.measurements import Measurements
from radiometry.campaign.spec import Campaign, Channel, Cleaning
from radiometry.quantities import Quantity
from radiometry.signals import Signal

_ONE_PRESS_WITHIN_NS = 2 * MINUTE_NS


def presses_of(channel: Channel, signal: Signal) -> list[Cleaning]:
    """The start of each stretch above zero. A mean holds a fraction where the press was short."""
    down_ns = signal.times_ns[signal.values > 0]
    apart_ns = max(_ONE_PRESS_WITHIN_NS, signal.interval_ns * 3 // 2)
    starts_ns = down_ns[np.diff(down_ns, prepend=down_ns[:1] - 2 * apart_ns) > apart_ns]
    return [Cleaning(time=to_datetime(time_ns), instrument=channel.instrument) for time_ns in starts_ns]


def all_presses(measurements: Measurements) -> list[Cleaning]:
    """Reads only the loggers that have a button."""
    return [
        press
        for source in measurements.campaign.sources
        for channel in source.channels
        if is_button(channel)
        for press in presses_of(channel, measurements.signal_of(source, channel))
    ]


def without_buttons(campaign: Campaign) -> Campaign:
    """For a campaign whose cleanings are all listed, so that a press which was withdrawn stays so."""
    sources = [
        source.model_copy(update={"channels": channels})
        for source in campaign.sources
        if (channels := [channel for channel in source.channels if not is_button(channel)])
    ]
    return campaign.model_copy(update={"sources": sources})


def is_button(channel: Channel) -> bool:
    return channel.quantity == Quantity.CLEANING_BUTTON
