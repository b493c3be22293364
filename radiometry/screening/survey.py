"""The screening that runs after each import, before any calibration is chosen."""

from datetime import date, datetime

from pydantic import BaseModel

from radiometry.arrays import SECOND_NS, to_datetime
from radiometry.campaign.buttons import is_button, presses_of
from radiometry.campaign.measurements import Measurements
from radiometry.campaign.spec import Channel, Cleaning, Source
from radiometry.errors import InputError
from radiometry.quantities import Quantity
from radiometry.readers.table import ColumnKey
from radiometry.screening.channel_tests import TEST_TITLES, ChannelTests
from radiometry.screening.clock_checks import check_clocks
from radiometry.screening.coverage import Calendar
from radiometry.screening.findings import ClockFinding
from radiometry.settings import Settings
from radiometry.signals import Signal


class Tally(BaseModel):
    """Adds up to the day's samples."""

    passed: int
    failed: int
    not_tested: int


class ChannelDay(BaseModel):
    date: date  # at the site
    samples: int
    expected_samples: int
    daylight_samples: int
    expected_daylight_samples: int
    tests: dict[str, Tally]  # by the names in Survey.test_titles; empty on a day without samples


class ChannelSurvey(BaseModel):
    source: str  # the logger's title
    column: ColumnKey
    quantity: Quantity
    instrument: str | None
    days: list[ChannelDay]


class LoggerSurvey(BaseModel):
    source: str
    first_sample: datetime | None = None  # the middle of its interval
    last_sample: datetime | None = None
    interval_seconds: float | None = None
    warnings: list[str] = []
    error: str = ""  # why its files cannot be used; its channels are then left out


class Survey(BaseModel):
    loggers: list[LoggerSurvey]  # one for each source, in the campaign's order
    channels: list[ChannelSurvey]
    clock_findings: list[ClockFinding]
    button_presses: list[Cleaning]
    test_titles: dict[str, str] = TEST_TITLES


def survey(measurements: Measurements) -> Survey:
    """Coverage and screening of every channel by day, with the default thresholds."""
    sources = measurements.campaign.sources
    loggers = [_logger(measurements, source) for source in sources]
    readable = [
        (source, channel)
        for source, logger in zip(sources, loggers, strict=True)
        if not logger.error
        for channel in source.channels
    ]
    calendar = Calendar(measurements.campaign.site, (measurements.signal_of(*each) for each in readable))
    tests = ChannelTests(measurements, Settings())
    channels, presses = [], []
    for source, channel in readable:  # one at a time, as all of them together may not fit in memory
        signal = measurements.signal_of(source, channel)
        channels.append(_channel(source, channel, signal, calendar, tests))
        if is_button(channel):
            presses += presses_of(channel, signal)
    return Survey(
        loggers=loggers, channels=channels, clock_findings=check_clocks(measurements), button_presses=presses
    )


def _logger(measurements: Measurements, source: Source) -> LoggerSurvey:
    try:
        timeline = measurements.timeline(source)
    except InputError as error:
        return LoggerSurvey(source=source.title, error=str(error))
    logger = LoggerSurvey(source=source.title, warnings=timeline.warnings)
    if spans := [(s.times_ns[0], s.times_ns[-1], s.interval_ns) for s in timeline.signals if len(s)]:
        firsts_ns, lasts_ns, intervals_ns = zip(*spans, strict=True)
        logger.first_sample, logger.last_sample = to_datetime(min(firsts_ns)), to_datetime(max(lasts_ns))
        logger.interval_seconds = intervals_ns[0] / SECOND_NS
    return logger


def _channel(
    source: Source, channel: Channel, signal: Signal, calendar: Calendar, tests: ChannelTests
) -> ChannelSurvey:
    times_ns = signal.times_ns
    samples, in_daylight = calendar.count(times_ns).tolist(), calendar.count_in_daylight(times_ns).tolist()
    phase_ns = int(times_ns[0]) if len(signal) else 0
    expected, expected_in_daylight = (n.tolist() for n in calendar.expected(signal.interval_ns, phase_ns))
    counts = {
        name: (calendar.count(times_ns, failed).tolist(), calendar.count(times_ns, tested).tolist())
        for name, (failed, tested) in tests.run(source, channel).items()
    }
    days = [
        ChannelDay(
            date=day,
            samples=samples[n],
            expected_samples=max(expected[n], samples[n]),  # a logger polled by a PC keeps no exact rate
            daylight_samples=in_daylight[n],
            expected_daylight_samples=max(expected_in_daylight[n], in_daylight[n]),
            tests={
                name: Tally(passed=tested[n] - failed[n], failed=failed[n], not_tested=samples[n] - tested[n])
                for name, (failed, tested) in counts.items()
                if samples[n]
            },
        )
        for n, day in enumerate(calendar.dates)
    ]
    return ChannelSurvey(
        source=source.title,
        column=channel.column,
        quantity=channel.quantity,
        instrument=channel.instrument,
        days=days,
    )
