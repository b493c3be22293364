"""From a logger's stamps to UTC."""

import re
from contextlib import suppress
from datetime import date, datetime, time, timedelta, timezone, tzinfo
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError, available_timezones

import numpy as np
import pandas as pd

from radiometry.arrays import HOUR_NS, MINUTE_NS, Integers, Mask, Times, runs_of, to_ns
from radiometry.errors import InputError, suggest

NO_TIME = np.iinfo(np.int64).min
_OFFSET = re.compile(r"(?:UTC|GMT)?\s*([+-])(\d{1,2})(?::?(\d{2}))?", re.IGNORECASE)
_ZONE_REMEDY = 'Give a name such as "Europe/Madrid", or an offset such as "+01:00".'


def offset_minutes(text: str) -> int:
    """Minutes east of Greenwich in "+01:00", "-0700" or "UTC+1"."""
    text = text.strip().replace("−", "-")
    if text.upper() in {"Z", "UTC", "GMT", "0", "00:00"}:
        return 0
    if match := _OFFSET.fullmatch(text):
        hours, minutes = int(match[2]), int(match[3] or 0)
        if minutes < 60 and hours * 60 + minutes <= 14 * 60:
            return (hours * 60 + minutes) * (-1 if match[1] == "-" else 1)
    raise InputError(f'"{text}" is not a UTC offset. Write it like "+01:00" or "-07:00".')


def offset_text(minutes: int) -> str:
    return f"{'-' if minutes < 0 else '+'}{abs(minutes) // 60:02}:{abs(minutes) % 60:02}"


def zone_named(name: str) -> tzinfo:
    """The zone of an IANA name such as "Europe/Madrid", or of a fixed offset such as "+01:00"."""
    if _OFFSET.fullmatch(name.strip().replace("−", "-")):
        return timezone(timedelta(minutes=offset_minutes(name)))
    if name != "localtime":  # it would give other results on another machine
        with suppress(ZoneInfoNotFoundError, ValueError, OSError):
            return ZoneInfo(name)
    # The nearest spelling of an abbreviation is another zone altogether: EST for CEST.
    places = sorted(zone for zone in available_timezones() if "/" in zone)
    remedy = suggest(name, places, listed_at_most=3) if "/" in name else _ZONE_REMEDY
    raise InputError(f'"{name}" is not a time zone. {remedy}')


def nautical_offset(longitude_deg: float) -> str:
    """The whole-hour offset in which the sun culminates near noon."""
    return offset_text(round(longitude_deg / 15) * 60)


def day_bounds_ns(day: date, zone: tzinfo) -> tuple[int, int]:
    start, end = (datetime.combine(day + timedelta(days=n), time(), zone) for n in (0, 1))
    return to_ns(start), to_ns(end)


def wall_clock_ns(times_ns: Times, zone: tzinfo) -> Times:
    """What a clock in the zone shows at these UTC times."""
    index = pd.DatetimeIndex(times_ns.view("datetime64[ns]"), tz="UTC")
    return index.tz_convert(zone).tz_localize(None).asi8


def to_utc(stamps_ns: Times, zone: tzinfo) -> Times:
    """UTC for stamps in the order of their file; NO_TIME where the zone's clock cannot be placed.

    The hour that repeats in autumn is told apart by the backward jump in the file. Without that jump it
    counts as the pass that the rows around it join up with, and is otherwise left unplaced.
    """
    if isinstance(zone, timezone):
        return stamps_ns - zone.utcoffset(None) // timedelta(minutes=1) * MINUTE_NS
    if np.count_nonzero(stamps_ns[1:] < stamps_ns[:-1]) > 0.9 * len(stamps_ns):  # newest first
        return to_utc(stamps_ns[::-1], zone)[::-1]
    index = pd.DatetimeIndex(stamps_ns.view("datetime64[ns]"))
    one, other = (
        index.tz_localize(zone, ambiguous=np.full(len(index), summer), nonexistent="NaT").asi8
        for summer in (True, False)
    )
    utc_ns, later_ns = np.minimum(one, other), np.maximum(one, other)
    for first, stop in zip(*runs_of(utc_ns != later_ns), strict=True):
        second_pass = _second_pass(stamps_ns, first, stop)
        rows = slice(first, stop)
        utc_ns[rows] = NO_TIME if second_pass is None else np.where(second_pass, later_ns[rows], utc_ns[rows])
    return utc_ns


def _second_pass(stamps_ns: Times, first: int, stop: int) -> Mask | None:
    steps_ns = np.diff(stamps_ns[first:stop])
    for turns in (np.flatnonzero(steps_ns < 0), np.flatnonzero(steps_ns == 0)):  # hourly rows only repeat
        if len(turns) == 1:
            return np.arange(stop - first) > turns[0]
        if len(turns) > 1:
            return None
    follows_earlier = first > 0 and 0 < stamps_ns[first] - stamps_ns[first - 1] <= HOUR_NS
    leads_to_later = stop < len(stamps_ns) and 0 < stamps_ns[stop] - stamps_ns[stop - 1] <= HOUR_NS
    return None if follows_earlier == leads_to_later else np.full(stop - first, leads_to_later)


def usual_interval_ns(sorted_times_ns: Times) -> int | None:
    """The commonest step between stamps; on an irregular clock, the median step."""
    steps_ns: Integers = np.diff(sorted_times_ns)
    steps_ns = steps_ns if np.all(steps_ns > 0) else steps_ns[steps_ns > 0]
    if len(steps_ns) == 0:
        return None
    steps_ns = steps_ns[:: max(1, len(steps_ns) // 100_000)]
    lengths_ns, counts = np.unique(steps_ns, return_counts=True)
    regular = counts.max() >= 0.3 * len(steps_ns)
    return int(lengths_ns[counts.argmax()] if regular else np.median(steps_ns))
