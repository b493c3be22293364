"""When an image was taken."""

import re
from datetime import UTC, datetime, tzinfo

from radiometry.clocks import zone_named
from radiometry.errors import InputError
from radiometry.sky.images import SkyImage

_STAMP = re.compile(
    r"(?<!\d)(?P<year>(?:19|20)\d\d)[-_.:]?(?P<month>\d\d)[-_.:]?(?P<day>\d\d)(?P<joint>T|[-_. ]{0,3})"
    r"(?P<hour>\d\d)[-_.:h]?(?P<minute>\d\d)(?:[-_.:m]?(?P<second>\d\d)"
    r"(?:[.,]\d+|[-_]?(?:\d{6}|\d{3}))?)?(?!\d)"
    r"(?:[-_ ]?(?P<utc>UTC|GMT|Z)(?![a-z]))?"
    r"(?P<offset>[+-](?:(?:0\d|1[0-4])[-_:]?(?:00|30|45)|\d\d?(?![-_:]\d))(?!\d))?",
    re.IGNORECASE,
)
_UNIX_TIME = re.compile(r"(?<![\da-z])(1\d{9})(?:\d{3})?(?![\da-z])", re.IGNORECASE)
_FIELDS = ("year", "month", "day", "hour", "minute", "second")


def image_time(image: SkyImage, zone: tzinfo) -> datetime:
    """UTC, to the second: from a year-first stamp in the name, else EXIF, else Unix time in the name.

    `zone` is that of the camera's clock. An offset that the stamp itself states wins over it.
    """
    file_name = re.split(r"[/\\]", image.name)[-1]
    for text in (file_name, image.exif_time):
        for stamp in _STAMP.finditer(text):
            year, month, day, hour, minute, second = (int(stamp[field] or 0) for field in _FIELDS)
            try:
                moment = datetime(year, month, day, hour, minute, second, tzinfo=_own_zone(stamp) or zone)
            except ValueError:
                continue
            if moment.utcoffset() != moment.replace(fold=1).utcoffset():
                raise InputError(
                    f"{image.name}: {moment:%Y-%m-%d %H:%M} is repeated or skipped when the clocks change "
                    f"in {zone}. Declare a fixed UTC offset."
                )
            return moment.astimezone(UTC)
    if unix := _UNIX_TIME.search(file_name):
        return datetime.fromtimestamp(int(unix[1]), UTC)
    raise InputError(f"{image.name} has no time in its name or EXIF data. Name it like 20250621_123000.jpg.")


def _own_zone(stamp: re.Match[str]) -> tzinfo | None:
    offset = stamp["offset"] or ""
    sign, digits = offset[:1], re.sub(r"\D", "", offset)
    # In 20250621_123000-0100 and 20250621T123000-01, what follows the dash may be a frame number.
    in_full = len(digits) == 4 and (sign == "+" or stamp["joint"].upper() == "T" or ":" in offset)
    if in_full or (offset and stamp["utc"] and stamp["utc"].upper() != "Z") or (sign == "+" and digits[1:]):
        return zone_named(sign + digits)
    return UTC if stamp["utc"] else None
