"""A campaign's signals, each in the unit that its role needs, with the lab's records applied."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from datetime import timedelta

import numpy as np

from radiometry.arrays import Floats, Times, to_ns
from radiometry.campaign.on_demand import KEPT_BYTES, Recent
from radiometry.campaign.spec import Campaign, Channel, Instrument, RepeatRule, Source, Standing
from radiometry.campaign.timeline import Timeline, conflict_warnings, join_tables, merge_repeats
from radiometry.clocks import day_bounds_ns
from radiometry.errors import InputError
from radiometry.quantities import IRRADIANCES, MICROVOLT, QUANTITIES, WRR_PER_SI, Quantity, Scale, unit_symbol
from radiometry.readers.table import Table
from radiometry.signals import Flag, Signal

TableLoader = Callable[[Source], Iterable[Table]]
_Converter = Callable[[Channel, Signal], Floats]

_WORTH_KEEPING_BYTES = 8_000_000  # less is read in no time
_timelines_by_content = Recent[Timeline](2 * KEPT_BYTES)


class MissingResponsivityError(InputError):
    """A conversion between µV and W/m² needs a responsivity that is not on record."""


def standing_at(instrument: Instrument, time_ns: int) -> Standing:
    """The calibration in force at that time."""
    earlier = [change for change in instrument.changes if to_ns(change.since) <= time_ns]
    return max(earlier, key=lambda change: change.since) if earlier else instrument


def is_voltage(channel: Channel) -> bool:
    return QUANTITIES[channel.quantity].units[channel.unit].base_unit == MICROVOLT


class Measurements:
    """Opens each logger's files once, when first needed. Exclusions and unused days come as flags."""

    def __init__(
        self, campaign: Campaign, load_tables: TableLoader, content_of: Callable[[Source], str] | None = None
    ) -> None:
        """`content_of` gives the hashes of a source's tables. With it, a later run need not read them."""
        self._content_of = content_of
        self.campaign = campaign
        self._load_tables = load_tables
        self._timelines: dict[int, Timeline] = {}
        self._faults: dict[int, InputError] = {}
        self._warnings: dict[str | None, dict[str, None]] = {}

    def timeline(self, source: Source) -> Timeline:
        if id(source) in self._faults:
            raise self._faults[id(source)]
        if id(source) not in self._timelines:
            try:
                self._timelines[id(source)] = self._read(source)
            except InputError as error:
                self._faults[id(source)] = error
                raise
        return self._timelines[id(source)]

    def signal_of(self, source: Source, channel: Channel) -> Signal:
        """One channel in its base unit, with no record applied."""
        return self.timeline(source).signals[source.channels.index(channel)]

    def span_ns(self, key: str) -> tuple[int, int] | None:
        """The first and last time at which the instrument has an irradiance."""
        pairs = [pair for quantity in IRRADIANCES for pair in self._channels(key, quantity)]
        times_ns = [signal.times_ns for pair in pairs if len(signal := self.signal_of(*pair))]
        return (min(t[0] for t in times_ns), max(t[-1] for t in times_ns)) if times_ns else None

    def warnings_about(self, keys: Iterable[str | None]) -> list[str]:
        """What reading turned up for these instruments so far; None stands for the weather."""
        return list({text: None for key in keys for text in self._warnings.get(key, {})})

    def voltage_uv(self, key: str, quantity: Quantity) -> Signal:
        """The output of an instrument under test. One logged in W/m² is turned back into µV."""

        def convert(channel: Channel, signal: Signal) -> Floats:
            if is_voltage(channel):
                return signal.values
            return signal.values * (channel.logged_with or self._responsivity(key, channel, signal.times_ns))

        return self._irradiance_signal(key, quantity, convert)

    def irradiance_w_m2(self, key: str, quantity: Quantity, sensor: int | None = None) -> Signal:
        """An irradiance as the logger gave it, or from the voltage with the responsivity in force."""

        def convert(channel: Channel, signal: Signal) -> Floats:
            if not is_voltage(channel):
                return signal.values
            return signal.values / self._responsivity(key, channel, signal.times_ns)

        return self._irradiance_signal(key, quantity, convert, sensor)

    def reference_w_m2(self, key: str, quantity: Quantity) -> Signal:
        """A reference's irradiance on the WRR scale, with the calibration in force at each time."""
        return self._irradiance_signal(key, quantity, self.on_wrr_scale)

    def on_wrr_scale(self, channel: Channel, signal: Signal) -> Floats:
        """An irradiance channel's values in W/m²; NaN while no responsivity is in force."""
        key = str(channel.instrument)

        def to_wrr(standing: Standing) -> float:
            return standing.wrr_factor * (WRR_PER_SI if standing.scale == Scale.SI else 1)

        factor = self._over_time(key, signal.times_ns, to_wrr)
        values = signal.values if np.all(factor == 1) else signal.values * factor
        if is_voltage(channel):
            return values / self._responsivity(key, channel, signal.times_ns)
        if channel.logged_with:
            return values * channel.logged_with / self._responsivity(key, channel, signal.times_ns)
        return values

    def auxiliary(
        self, quantity: Quantity, key: str | None = None, sensor: int | None = None
    ) -> Signal | None:
        """A weather or state channel, without excluded and implausible values; None where not logged.

        The channel of instrument `key` comes first, then the one that belongs to no instrument. Weather
        may also come from a sensor that is registered as an instrument.
        """
        owners = [key, None] if key else [None, *(instrument.key for instrument in self.campaign.instruments)]
        for owner in owners:
            if numbers := {channel.sensor for _, channel in self._channels(owner, quantity)}:
                return self._auxiliary_of(owner, quantity, key, sensor if sensor in numbers else None)
        return None

    def cleaning_periods_ns(self, key: str, margin_minutes: float) -> list[tuple[int, int]]:
        margin = timedelta(minutes=margin_minutes)
        times = [cleaning.time for cleaning in self.campaign.cleanings if cleaning.instrument in (None, key)]
        return [(to_ns(time - margin), to_ns(time + margin)) for time in times] if margin else []

    def _read(self, source: Source) -> Timeline:
        key = self._content_of and (source.model_dump_json(), self._content_of(source))
        if key and (known := _timelines_by_content.get(key)):
            return known
        timeline = join_tables(source, list(self._load_tables(source)))
        if key and _WORTH_KEEPING_BYTES <= 8 * timeline.rows * len(timeline.signals) <= KEPT_BYTES:
            timeline = replace(timeline, signals=list(timeline.signals))  # no longer rests on any file
            arrays = {a.ctypes.data: a for s in timeline.signals for a in (s.times_ns, s.values, s.flags)}
            _timelines_by_content.keep(key, timeline, sum(each.nbytes for each in arrays.values()))
        return timeline

    def _auxiliary_of(
        self, owner: str | None, quantity: Quantity, asked_for: str | None, sensor: int | None
    ) -> Signal:
        def convert(channel: Channel, signal: Signal) -> Floats:
            if not is_voltage(channel):
                return signal.values
            if owner is None:
                raise MissingResponsivityError(
                    f'Column "{channel.column}" is a voltage, so it needs its instrument.'
                )
            return signal.values / self._responsivity(owner, channel, signal.times_ns)

        signal = self._joined(owner, quantity, convert, asked_for, sensor)
        if excluded_ns := self.excluded_ns(owner, quantity):
            signal = signal.select(~signal.touching(excluded_ns))
        limits = QUANTITIES[quantity].plausible
        if (
            not (limits and len(signal))
            or limits[0] <= signal.values.min() <= signal.values.max() <= limits[1]
        ):
            return signal
        plausible = (signal.values >= limits[0]) & (signal.values <= limits[1])
        if not plausible.all():
            unit = unit_symbol(next(iter(QUANTITIES[quantity].units)))
            self._warn(
                asked_for,
                f"{QUANTITIES[quantity].title}: {np.sum(~plausible)} of {len(signal)} values lie outside "
                f"{limits[0]} to {limits[1]} {unit} and count as missing."
                + (" Is the declared unit right?" if plausible.mean() < 0.5 else ""),
            )
        return signal.select(plausible)

    def _irradiance_signal(
        self, key: str, quantity: Quantity, convert: _Converter, sensor: int | None = None
    ) -> Signal:
        signal = self._joined(key, quantity, convert, key, sensor)
        zone = self.campaign.site.zone
        days_ns = [day_bounds_ns(day.date, zone) for day in self.campaign.days if not day.used]
        signal = signal.flagged(
            Flag.DAY_NOT_USED, signal.touching((start, end - 1) for start, end in days_ns)
        )
        return signal.flagged(Flag.EXCLUDED, signal.touching(self.excluded_ns(key, quantity)))

    def _joined(
        self,
        key: str | None,
        quantity: Quantity,
        convert: _Converter,
        warn_under: str | None,
        sensor: int | None,
    ) -> Signal:
        """One sensor's channels; with no sensor named, the mean of the instrument's sensors."""
        by_sensor: dict[int | None, list[tuple[Source, Channel]]] = {}
        for source, channel in self._channels(key, quantity):
            if sensor in (None, channel.sensor):
                by_sensor.setdefault(channel.sensor, []).append((source, channel))
        groups = list(by_sensor.values()) or [[]]
        signals = [self._of_one_sensor(key, quantity, pairs, convert, warn_under) for pairs in groups]
        return signals[0] if len(signals) == 1 else merge_repeats(signals, RepeatRule.MEAN)[0]

    def _of_one_sensor(
        self,
        key: str | None,
        quantity: Quantity,
        pairs: list[tuple[Source, Channel]],
        convert: _Converter,
        warn_under: str | None,
    ) -> Signal:
        title = f"{QUANTITIES[quantity].title} of {key}" if key else QUANTITIES[quantity].title
        parts = []
        for source, channel in pairs:
            self._warn(warn_under, *self.timeline(source).warnings)
            signal = self.signal_of(source, channel)
            parts.append(signal.with_values(convert(channel, signal)))
        if not parts:
            raise InputError(f"No channel holds the {title}.")
        parts = [part for part in parts if len(part)] or parts[:1]
        if len(parts) == 1:
            return parts[0]
        intervals_ns = [part.interval_ns for part in parts]
        if max(intervals_ns) > 1.25 * min(intervals_ns) or len({part.instant for part in parts}) > 1:
            raise InputError(f"The {title} comes from several loggers that sample differently. Keep one.")
        merged, conflicts_ns = merge_repeats(parts, RepeatRule.NEITHER)
        if len(conflicts_ns):
            self._warn(
                warn_under, *conflict_warnings(f"{title}, mapped twice", conflicts_ns, RepeatRule.NEITHER)
            )
        return merged

    def _channels(self, key: str | None, quantity: Quantity) -> list[tuple[Source, Channel]]:
        return [pair for pair in self.campaign.channels_of(key) if pair[1].quantity == quantity]

    def excluded_ns(self, key: str | None, quantity: Quantity) -> list[tuple[int, int]]:
        return [
            (to_ns(start), to_ns(end))
            for exclusion in self.campaign.exclusions
            if exclusion.instrument in (None, key) and exclusion.quantity in (None, quantity)
            for start, end in exclusion.all_periods
        ]

    def _responsivity(self, key: str, channel: Channel, times_ns: Times) -> Floats | float:
        responsivity = self._over_time(key, times_ns, lambda standing: standing.responsivity or np.nan)
        if len(times_ns) and np.all(np.isnan(responsivity)):
            raise MissingResponsivityError(
                f"{key} has no responsivity in force at the time of the measurements, and needs one to "
                f'convert column "{channel.column}" from {unit_symbol(channel.unit)}.'
            )
        if np.any(np.isnan(responsivity)):
            self._warn(key, f"{key} had no responsivity in force at first; those values are left out.")
        return responsivity

    def _over_time(self, key: str, times_ns: Times, value_of: Callable[[Standing], float]) -> Floats | float:
        instrument = self.campaign.instrument(key)
        if not instrument.changes:
            return value_of(instrument)
        changes = sorted(instrument.changes, key=lambda change: change.since)
        values = np.array([value_of(standing) for standing in (instrument, *changes)])
        return values[np.searchsorted([to_ns(change.since) for change in changes], times_ns, side="right")]

    def _warn(self, key: str | None, *texts: str) -> None:
        self._warnings.setdefault(key, {}).update(dict.fromkeys(texts))
