"""Every screening test on each sample of a channel, with no calibration chosen."""

from contextlib import suppress
from functools import cached_property

import numpy as np

from radiometry.alignment import Grid, align, is_slower, nearest
from radiometry.arrays import Mask, Times
from radiometry.campaign.measurements import Measurements, MissingResponsivityError
from radiometry.campaign.spec import Channel, Source
from radiometry.errors import InputError
from radiometry.filters import Check
from radiometry.quantities import IRRADIANCES, QUANTITIES, Kind, Quantity
from radiometry.screening import fluctuation, limits
from radiometry.settings import Settings
from radiometry.signals import Signal
from radiometry.sun import Sun, locate_sun

GHI, DNI, DHI = IRRADIANCES
TEST_TITLES = {
    "physically_possible": "Physically possible",
    "extremely_rare": "Extremely rare",
    "closure": "Closure",
    "diffuse_ratio": "Diffuse ratio",
    "beam_ratio": "Beam ratio",
    "clearness": "Clearness index",
    "tracker_off": "Tracker off",
    "stuck": "Stuck signal",
    "jump": "Jump",
    "excluded": "Excluded",
    "cleaning": "Cleaning",
}
_CONSISTENCY_TESTS = {
    GHI: ("closure", "diffuse_ratio", "beam_ratio", "clearness"),
    DNI: ("closure", "beam_ratio", "tracker_off"),
    DHI: ("closure", "diffuse_ratio"),
}
_THERMOPILES = (Kind.CAVITY, Kind.PYRHELIOMETER, Kind.PYRANOMETER)
_SHADE_METHODS = ("iso9846-alternating", "modified-shade")
_SUNS_KEPT = 2

Verdict = tuple[Mask, Mask]  # failed, tested


class ChannelTests:
    def __init__(self, measurements: Measurements, settings: Settings) -> None:
        self._measurements = measurements
        self._campaign = measurements.campaign
        self._settings = settings
        self._suns: list[tuple[Times, Sun]] = []

    def run(self, source: Source, channel: Channel) -> dict[str, Verdict]:
        """The tests that concern this kind of channel, by name."""
        signal = self._measurements.signal_of(source, channel)
        everywhere, nowhere = np.ones(len(signal), bool), np.zeros(len(signal), bool)
        excluded = signal.touching(self._measurements.excluded_ns(channel.instrument, channel.quantity))
        verdicts = {"excluded": (excluded, everywhere)}
        if plausible := QUANTITIES[channel.quantity].plausible:
            outside = (signal.values < plausible[0]) | (signal.values > plausible[1])
            verdicts["physically_possible"] = (outside, everywhere)
        if channel.quantity in IRRADIANCES:
            names = ("physically_possible", "extremely_rare", "jump", *_CONSISTENCY_TESTS[channel.quantity])
            verdicts |= dict.fromkeys(names, (nowhere, nowhere))
            verdicts |= self._irradiance_tests(channel, signal)
        return {name: verdicts[name] for name in TEST_TITLES if name in verdicts}

    def _irradiance_tests(self, channel: Channel, signal: Signal) -> dict[str, Verdict]:
        key, settings = str(channel.instrument), self._settings
        everywhere = np.ones(len(signal), bool)
        cleanings_ns = self._measurements.cleaning_periods_ns(key, settings.cleaning_margin_minutes)
        verdicts = {"cleaning": (signal.touching(cleanings_ns), everywhere)}
        try:
            values = self._measurements.on_wrr_scale(channel, signal)
        except MissingResponsivityError:
            return verdicts | {"stuck": (fluctuation.stuck(signal, 0, settings.stuck_minutes), everywhere)}
        known = ~np.isnan(values)
        signal = signal.with_values(values)
        own, sun = {channel.quantity: signal.values}, self._sun_at(signal.times_ns)
        found = _by_name(limits.physically_possible(own, sun), limits.extremely_rare(own, sun))
        stuck = fluctuation.stuck(signal, settings.stuck_min_irradiance, settings.stuck_minutes)
        found["stuck"] = (stuck, known[known])
        jumps = fluctuation.jumps(signal, settings.max_jump)
        found["jump"] = (jumps, jumps | fluctuation.shows_jumps(signal, settings.max_jump))
        if self._is_steady_thermopile(key):
            found |= self._consistency(channel.quantity, signal)
        for name, verdict in found.items():
            failed, tested = np.zeros((2, len(known)), bool)
            failed[known], tested[known] = verdict
            verdicts[name] = (failed, tested)
        return verdicts

    def _consistency(self, quantity: Quantity, signal: Signal) -> dict[str, Verdict]:
        """Judged on the grid of the slowest of the three, and handed back to the samples."""
        trio = {**self._partners, quantity: signal}
        slowest = max(trio.values(), key=lambda each: each.interval_ns)
        grid = Grid.of(slowest if is_slower(slowest, than=signal) else signal)
        irradiances = {q: align(each, grid).values for q, each in trio.items()}
        verdicts = _by_name(*limits.screen(irradiances, self._sun_at(grid.times_ns), self._settings))
        points = Signal(
            grid.times_ns, np.arange(len(grid), dtype=float), np.zeros(len(grid), np.uint8), 1, True
        )
        found = nearest(points, signal.times_ns, grid.half_window_ns).values
        rows = np.nan_to_num(found, nan=len(grid)).astype(np.int64)  # past the end stands for no point
        return {
            name: (np.append(verdicts[name][0], False)[rows], np.append(verdicts[name][1], False)[rows])
            for name in _CONSISTENCY_TESTS[quantity]
        }

    @cached_property
    def _partners(self) -> dict[Quantity, Signal]:
        """A thermopile for each component: references first, and among them a sparse cavity last."""
        references = {key for job in self._campaign.calibrations for key in job.references}
        ranked = sorted(
            (each for each in self._campaign.instruments if self._is_steady_thermopile(each.key)),
            key=lambda each: (each.key not in references, each.kind == Kind.CAVITY),
        )
        partners: dict[Quantity, Signal] = {}
        for instrument in ranked:
            for quantity in set(self._campaign.irradiances_of(instrument.key)) - partners.keys():
                with suppress(InputError):  # its own logger's entry says why
                    if len(signal := self._measurements.reference_w_m2(instrument.key, quantity).unflagged()):
                        partners[quantity] = signal
        return partners

    def _is_steady_thermopile(self, key: str) -> bool:
        """One that goes in and out of shade measures neither GHI nor DHI."""
        campaign = self._campaign
        switched = any(
            channel.quantity == Quantity.SHADED for _, channel in campaign.channels_of(key)
        ) or any(key in job.instruments for job in campaign.calibrations if job.method in _SHADE_METHODS)
        return campaign.instrument(key).kind in _THERMOPILES and not switched

    def _sun_at(self, times_ns: Times) -> Sun:
        """A logger's channels mostly share their times, or a part of them."""
        for known_ns, sun in self._suns:
            if np.array_equal(known_ns, times_ns):
                return sun
            rows = np.searchsorted(known_ns, times_ns).clip(max=len(known_ns) - 1)
            if len(known_ns) and np.array_equal(known_ns[rows], times_ns):
                return sun.select(rows)
        site = self._campaign.site
        sun = locate_sun(times_ns, site.latitude, site.longitude, site.altitude)
        self._suns = [(times_ns, sun), *self._suns][:_SUNS_KEPT]
        return sun


def _by_name(*checks: Check) -> dict[str, Verdict]:
    return {check.name: (check.failed, check.tested) for check in checks}
