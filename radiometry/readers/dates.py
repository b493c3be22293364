"""Dates and times of day in text. A date such as 03/04/2023 is kept both ways until the file decides."""

import datetime as dt
import re
from collections import Counter
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from radiometry.arrays import DAY_NS, SECOND_NS
from radiometry.errors import InputError
from radiometry.readers.limits import FIRST_YEAR, LAST_YEAR
from radiometry.readers.table import AmbiguousFileError

EPOCH = dt.date(1970, 1, 1)
SPREADSHEET_EPOCH = dt.date(1899, 12, 30)
SPREADSHEET_DAYS = (20_000, 73_000)  # 1954 to 2099

_LONGEST_STAMP = 60
_MONTH_NAMES = (  # English, German, French, Spanish, Italian, Dutch; any start that only one month has
    "january januar jänner janvier enero gennaio januari",
    "february februar février fevrier febrero febbraio februari",
    "march märz mär mrz mars marzo maart mrt",
    "april avril abril aprile",
    "may mai mayo maggio mei maj",
    "june juni juin junio giugno",
    "july juli juillet julio luglio",
    "august août aout agosto augustus",
    "september septembre septiembre settembre",
    "october oktober octobre octubre ottobre",
    "november novembre noviembre",
    "december dezember décembre decembre diciembre dicembre",
)
_ZONE_HOURS = {"Z": 0, "UTC": 0, "GMT": 0, "WET": 0, "WEST": 1, "CET": 1, "CEST": 2, "EET": 2, "EEST": 3}
_ZONE_HOURS |= {"EDT": -4, "EST": -5, "MDT": -6, "MST": -7, "PDT": -7, "PST": -8}
_ZONE_HOURS |= {"BST": 1, "MEZ": 1, "MESZ": 2, "JST": 9, "AEST": 10, "AEDT": 11}
_ZONES_OF_SEVERAL_OFFSETS = ("CST", "CDT", "IST", "AST")  # the source's set-up says which
_ZONE_NAMES = "|".join((*_ZONE_HOURS, *_ZONES_OF_SEVERAL_OFFSETS))
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s+")
_NUMERIC_DATE = re.compile(r"(\d{1,4})([-/.]) ?(\d{1,2})\2 ?(\d{1,4})\.?", re.ASCII)
_CLOCK = re.compile(
    r"(\d{1,2}):(\d\d?)(?::(\d\d?)(?:([.,:])(\d{1,9}))?)?\s*(?:([ap])\.?\s?m\.?)?"
    rf"\s*({_ZONE_NAMES})?\s*(?:([+-])(\d\d?)(?::?(\d\d))?)?",
    re.ASCII | re.IGNORECASE,
)
# Written for both Python and Arrow: a time of day, with the date before it or after it.
STAMP_PATTERN = (
    r"(?i)^(?P<before>[^:]{0,40}?[ T_,-]|)"
    r"(?P<clock>\d\d?:\d\d?(?::\d\d?(?:[.,:]\d{1,9})?)?(?: ?[ap]\.? ?m\.?)?"
    rf"(?: ?(?:{_ZONE_NAMES}))?(?: ?[+-]\d\d?(?::?\d\d)?)?)"
    r"(?P<after>,? .{0,40}|)$"
)
_STAMP = re.compile(STAMP_PATTERN, re.ASCII)
_CLOCKS_WITHOUT_COLONS = (
    re.compile(r"(\d{8})[ T_-]?(\d\d)(\d\d)(\d\d)?(Z|[+-]\d{4})?", re.ASCII),
    re.compile(r"(\S{6,})[ T_](\d\d?)[.h-]?(\d\d)(?:[.-]?(\d\d))?(Z)?", re.ASCII),
)


class Day(NamedTuple):
    """Days since 1970 in each order; None where that order gives no date."""

    day_first: int | None
    month_first: int | None
    short_year: bool = False  # all in figures, with a year of two


class Clock(NamedTuple):
    nanoseconds: int
    offset_minutes: int | None


NO_DAY = Day(None, None)


def split_stamp(text: str) -> tuple[str, str]:
    """The date and the time of day in a cell; either may be empty."""
    text = " ".join(text.split())[:_LONGEST_STAMP]
    if match := _STAMP.match(text):
        return match["before"] + match["after"], match["clock"]
    for pattern in _CLOCKS_WITHOUT_COLONS:
        if (match := pattern.fullmatch(text)) and parse_day(match[1]) != NO_DAY:
            return match[1], f"{match[2]}:{match[3]}:{match[4] or '00'}{match[5] or ''}"
    return text, ""


@lru_cache(maxsize=4096)
def parse_day(text: str) -> Day:
    text = _WEEKDAY.sub("", re.sub(r"(?<=\d)t$", "", text.casefold().strip(" ,_-")))
    if match := _NUMERIC_DATE.fullmatch(text):
        first, second, third = match[1], match[3], match[4]
        if len(first) == 4:
            return _either_way(_days(first, second, third))
        return Day(_days(third, second, first), _days(third, first, second), len(third) == 2)
    if match := re.fullmatch(r"(\d{4})(\d\d)(\d\d)|(\d{4})年(\d\d?)月(\d\d?)日", text, re.ASCII):
        return _either_way(_days(*filter(None, match.groups())))
    text = re.sub(r"(?<=\d)(st|nd|rd|th)\b|\b(de|of)\b", "", text)
    words, figures = re.findall(r"[^\W\d_]+", text), re.findall(r"[0-9]+", text)
    if len(words) == 1 and len(figures) == 2 and ":" not in text and (month := _month(words[0])):
        year, day = figures if len(figures[0]) == 4 else reversed(figures)
        return _either_way(_days(year, str(month), day))
    return NO_DAY


@lru_cache(maxsize=100_000)
def parse_clock(text: str) -> Clock | None:
    """24:00 is the end of the day. BenchLink writes milliseconds after a third colon."""
    match = _CLOCK.fullmatch(text.strip())
    if match is None:
        return None
    hours, minutes, seconds, mark, fraction, half, zone, sign, zone_hours, zone_minutes = match.groups()
    hour, minute, second = int(hours), int(minutes), int(seconds or 0)
    if half:
        if hour > 12:
            return None
        hour = hour % 12 + (12 if half.lower() == "p" else 0)
    fraction = (fraction or "").zfill(3 if mark == ":" else 0).ljust(9, "0")
    nanoseconds = (hour * 3600 + minute * 60 + second) * SECOND_NS + int(fraction)
    if minute > 59 or second > 60 or nanoseconds > DAY_NS:
        return None
    if not sign:
        named_hours = _ZONE_HOURS.get((zone or "").upper())
        return Clock(nanoseconds, None if named_hours is None else named_hours * 60)
    if int(zone_hours) > 14 or int(zone_minutes or 0) > 59:
        return None
    return Clock(nanoseconds, int(sign + "1") * (int(zone_hours) * 60 + int(zone_minutes or 0)))


def has_date(text: str) -> bool:
    """Whether a cell holds a date that cannot be taken for a number."""
    if not 6 <= len(text) < _LONGEST_STAMP or text.replace(".", "", 1).lstrip("-").isdigit():
        return False
    return parse_day(split_stamp(text)[0])[:2] != (None, None)


class OrderVotes:
    """Evidence for the order of day and month: dates that are possible in one order only."""

    def __init__(self) -> None:
        self.sure: Counter[bool] = Counter()
        self.unsure: str | None = None
        self._examples: dict[bool, str] = {}

    def add(self, dates: Iterable[tuple[str, int]]) -> None:
        for text, rows in dates:
            day = parse_day(text)
            if day.day_first == day.month_first:
                continue
            if day.day_first is None or day.month_first is None:
                self.sure[day.month_first is None] += rows
                self._examples.setdefault(day.month_first is None, text.strip())
            elif self.unsure is None:
                self.unsure = text.strip()

    def shown(self, name: str) -> bool | None:
        """True for day first. A stray row or two against many is damage, not a second order."""
        fewer, more = sorted((self.sure[True], self.sure[False]))
        if fewer > 2 or fewer * 5 > more:
            raise InputError(
                f'{name} has dates with the day first ("{self._examples[True]}") and with the month first '
                f'("{self._examples[False]}"). Save it with one order, best as 2025-06-30.'
            )
        return self.sure[True] > self.sure[False] if more else None

    def question(self, name: str) -> AmbiguousFileError:
        return AmbiguousFileError(
            f'The dates in {name}, such as "{self.unsure}", could have the day or the month first. '
            "Say which: day_first = true or false.",
            "day_first",
        )

    @property
    def dotted(self) -> bool:
        """No country writes 03.04.2023 with the month first."""
        return "." in (self.unsure or "")


def parse_dates(
    texts: Iterable[str], day_first: bool | None = None, *, name: str = "the table"
) -> list[dt.date | None]:
    """The date in each cell, or None. Without `day_first` the cells must show the order between them."""
    dates = [_serial_as_iso(split_stamp(text)[0]) for text in texts]
    if day_first is None:
        votes = OrderVotes()
        votes.add(Counter(dates).items())
        day_first = votes.shown(name)
        if day_first is None and votes.unsure and not votes.dotted:
            raise votes.question(name)
    days = [day.month_first if day_first is False else day.day_first for day in map(parse_day, dates)]
    return [None if day is None else EPOCH + dt.timedelta(days=day) for day in days]


def _serial_as_iso(text: str) -> str:
    match = re.fullmatch(r"(\d{5})([.,]\d+)?", text, re.ASCII)
    if match and SPREADSHEET_DAYS[0] <= int(match[1]) <= SPREADSHEET_DAYS[1]:
        return str(SPREADSHEET_EPOCH + dt.timedelta(days=int(match[1])))
    return text


def _either_way(days: int | None) -> Day:
    return Day(days, days)


def _days(year: str, month: str, day: str) -> int | None:
    if len(year) not in (2, 4) or len(day) > 2 or len(month) > 2:
        return None
    full_year = int(year) + (0 if len(year) == 4 else 2000 if int(year) < 69 else 1900)  # as POSIX does
    try:
        date = dt.date(full_year, int(month), int(day))
    except ValueError:
        return None
    return (date - EPOCH).days if FIRST_YEAR <= full_year <= LAST_YEAR else None


def _month(word: str) -> int | None:
    months = [
        number
        for number, names in enumerate(_MONTH_NAMES, 1)
        if any(name.startswith(word) for name in names.split())
    ]
    return months[0] if len(word) >= 3 and len(months) == 1 else None
