"""Whether the loggers' clocks agree with the sun and with each other."""

from collections.abc import Iterable, Sequence
from itertools import product

from radiometry.campaign.measurements import Measurements, is_voltage
from radiometry.campaign.spec import Channel, Source
from radiometry.errors import InputError
from radiometry.quantities import IRRADIANCES, Kind, Quantity
from radiometry.screening.daylight import check_daylight
from radiometry.screening.findings import ClockFinding
from radiometry.screening.lag import estimate_lag_seconds
from radiometry.signals import Signal

_NOMINAL_THERMOPILE, _NOMINAL_PHOTODIODE = 15.0, 100.0  # µV/(W/m²); only to tell sunlight from twilight
_CLEANING_MARGIN_MINUTES = 10  # wiping one instrument after another looks like a lag
_CAVITY_CYCLE_SECONDS = 130  # where its stamp sits in the cycle is a setting, not a fault of the clock
_SEE_THE_SAME_CLOUDS = (
    *((quantity, quantity) for quantity in (Quantity.DNI, Quantity.GHI)),
    (Quantity.GHI, Quantity.DNI),
    (Quantity.DNI, Quantity.GHI),
    (Quantity.DHI, Quantity.DHI),
)


def check_clocks(measurements: Measurements) -> list[ClockFinding]:
    """Every logger against the sun, and against the references' loggers. An unreadable one is skipped."""
    campaign = measurements.campaign
    checks = ClockChecks(measurements)
    references = list(dict.fromkeys(key for job in campaign.calibrations for key in job.references))
    keys = [instrument.key for instrument in campaign.instruments]
    # With no calibration planned, the first instrument that has data stands in for the references.
    references = references or [key for key in keys if checks.has_data(key)][:1]
    return checks.findings([*keys, None], references)


class ClockChecks:
    """Remembers its answers, so that instruments which share a logger share the work."""

    def __init__(self, measurements: Measurements) -> None:
        self._measurements = measurements
        self._campaign = measurements.campaign
        self._alone: dict[int, list[ClockFinding]] = {}
        self._fullest: dict[int, list[Channel]] = {}
        self._paired: dict[tuple[int, int], list[ClockFinding]] = {}

    def findings(self, keys: Sequence[str | None], references: Sequence[str]) -> list[ClockFinding]:
        """About the loggers of these instruments and references. The key None stands for the weather."""
        sources = self._sources_of([*references, *keys])
        anchors = self._sources_of(references)
        found = [finding for source in sources for finding in self._against_the_sun(source)]
        for (row, source), (anchor_row, anchor) in product(enumerate(sources), enumerate(anchors)):
            if anchor_row < row and not (self._against_the_sun(source) or self._against_the_sun(anchor)):
                found += self._against_another(source, anchor)
        return found

    def has_data(self, key: str) -> bool:
        return any(self._irradiances(source) for source in self._sources_of([key]))

    def _sources_of(self, keys: Iterable[str | None]) -> list[Source]:
        return list({id(s): s for key in keys for s, _ in self._campaign.channels_of(key)}.values())

    def _against_the_sun(self, source: Source) -> list[ClockFinding]:
        if id(source) not in self._alone:
            try:
                jumps = self._measurements.timeline(source).clock_jumps
            except InputError:
                jumps = []
            signals = {q: self._in_w_m2(*pair) for q, pair in self._irradiances(source).items()}
            self._alone[id(source)] = jumps or check_daylight(self._campaign.site, source, signals)
        return self._alone[id(source)]

    def _against_another(self, source: Source, anchor: Source) -> list[ClockFinding]:
        if (id(source), id(anchor)) not in self._paired:
            self._paired[id(source), id(anchor)] = self._lag(source, anchor)
        return self._paired[id(source), id(anchor)]

    def _lag(self, source: Source, anchor: Source) -> list[ClockFinding]:
        own, other = self._irradiances(source), self._irradiances(anchor)
        pair = next(((own[a], other[b]) for a, b in _SEE_THE_SAME_CLOUDS if a in own and b in other), None)
        if pair is None:
            return []
        keys = [str(channel.instrument) for channel, _ in pair]
        skip_ns = [
            period
            for key in keys
            for period in self._measurements.cleaning_periods_ns(key, _CLEANING_MARGIN_MINUTES)
        ]
        lag_s = estimate_lag_seconds(pair[0][1], pair[1][1], skip_ns)
        phased = any(self._campaign.instrument(key).kind == Kind.CAVITY for key in keys)
        if lag_s is None or (phased and abs(lag_s) < _CAVITY_CYCLE_SECONDS):
            return []
        message = (
            f"{source.title} sees the same clouds {abs(lag_s):.0f} s {'earlier' if lag_s > 0 else 'later'} "
            f"than {anchor.title}. Check both loggers' UTC offsets and stamp positions; if those are right, "
            f"a clock correction of {lag_s:+.0f} s on the first brings them together."
        )
        return [ClockFinding(source=source.title, kind="lag", message=message, shift_seconds=lag_s)]

    def _irradiances(self, source: Source) -> dict[Quantity, tuple[Channel, Signal]]:
        """The logger's fullest channel of each irradiance."""
        if id(source) not in self._fullest:
            self._fullest[id(source)] = self._fullest_channels(source)
        return {c.quantity: (c, self._measurements.signal_of(source, c)) for c in self._fullest[id(source)]}

    def _fullest_channels(self, source: Source) -> list[Channel]:
        try:
            timeline = self._measurements.timeline(source)
        except InputError:
            return []
        most, fullest = dict.fromkeys(IRRADIANCES, 0), {}
        for number, channel in enumerate(source.channels):
            can_gain = most.get(channel.quantity, timeline.rows) < timeline.rows  # else it need not be read
            if can_gain and (samples := len(timeline.signals[number])) > most[channel.quantity]:
                most[channel.quantity], fullest[channel.quantity] = samples, (-samples, number)
        return [source.channels[number] for _, number in sorted(fullest.values())]

    def _in_w_m2(self, channel: Channel, signal: Signal) -> Signal:
        if not is_voltage(channel):
            return signal
        instrument = self._campaign.instrument(str(channel.instrument))
        nominal = _NOMINAL_PHOTODIODE if instrument.kind == Kind.PHOTODIODE else _NOMINAL_THERMOPILE
        return signal.with_values(signal.values / (instrument.responsivity or nominal))
