"""Reads and saves a site's horizon profile."""

import re
from collections.abc import Iterable, Sequence

from django.db import transaction

from accounts import audit
from accounts.models import User
from campaigns.models import Site
from radiometry.errors import InputError
from radiometry.readers.report import counted, excerpt

MOST_POINTS = 3600
Profile = list[list[float]]  # [azimuth, elevation] in degrees, by rising azimuth
Rows = Iterable[tuple[int, Sequence[str]]]  # each with its number, for messages

_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?", re.ASCII | re.IGNORECASE)
_STARTS_WITH_A_WORD = re.compile(r"\W*[^\W\d]")
_LISTED_IN_AUDIT = 40


def rows_of_text(text: str) -> Rows:
    """A comma is a decimal comma where something else parts the two numbers."""
    for number, line in enumerate(text.lstrip("\ufeff").splitlines(), 1):
        line = re.sub(r'[°"]', "", line).strip()
        cells = re.split(r"\s*;\s*|\s*,\s+|\s+", line.rstrip(";,"))
        yield number, cells if len(cells) > 1 else cells[0].split(",")


def profile_of(rows: Rows) -> Profile:
    """Rows of words before the first point are a heading."""
    points: dict[float, float] = {}
    for number, row in rows:
        cells = [re.sub(r"[°\s]", "", cell).replace("−", "-").replace(",", ".") for cell in row]
        numbers = [float(cell) for cell in cells if _NUMBER.fullmatch(cell)]
        is_heading = not points and _STARTS_WITH_A_WORD.match("".join(cells))
        if not any(cells) or is_heading:
            continue
        if len(numbers) != 2 or len(list(filter(None, cells))) != 2:
            shown = excerpt(" ".join(row), 60)
            raise InputError(f"Row {number}, “{shown}”: give two numbers, the azimuth and the elevation.")
        azimuth, elevation = numbers
        if not 0 <= azimuth <= 360:
            raise InputError(
                f"Row {number}: the azimuth runs from 0 to 360°, clockwise from north. "
                "Add 180° to a list that counts from south."
            )
        if not -10 <= elevation <= 90:
            raise InputError(f"Row {number}: the elevation runs from −10 to 90°. Are the columns swapped?")
        if points.setdefault(azimuth % 360, elevation) != elevation:
            raise InputError(
                f"Row {number}: the azimuth {azimuth:g}° has two elevations. "
                "For a vertical edge, put them 0.1° apart."
            )
        if len(points) > MOST_POINTS:
            raise InputError(f"A profile takes up to {MOST_POINTS} points. Thin it out.")
    return sorted(map(list, points.items()))


@transaction.atomic
def set_horizon(*, site: Site, profile: Profile, user: User | None, seen_revision: int | None = None) -> None:
    """Results of every campaign at the site then show as out of date."""
    stored = Site.objects.select_for_update(no_key=True).get(pk=site.pk)
    if stored.horizon == profile:
        return
    if seen_revision not in (None, stored.revision):
        raise InputError(
            "Someone else saved this site while you were editing. Its horizon now has "
            f"{counted(len(stored.horizon), 'point')}. Save again to replace it with yours."
        )
    change = ("azimuth/elevation in °", _lacking(stored.horizon, profile), _lacking(profile, stored.horizon))
    site.horizon, site.revision = profile, stored.revision + 1
    site.save(update_fields=["horizon", "revision"])
    action = f"Changed the horizon from {len(stored.horizon)} to {counted(len(profile), 'point')}"
    audit.record(subject=site, user=user, action=action, changes=[change])


def _lacking(profile: Profile, other: Profile) -> str:
    """The points of one that the other does not have. A run keeps the whole profile that it used."""
    known = set(map(tuple, other))
    points = [f"{a:g}/{e:g}" for a, e in profile if (a, e) not in known]
    more = len(points) - _LISTED_IN_AUDIT
    return ", ".join(points[:_LISTED_IN_AUDIT]) + (f" and {more} more" if more > 0 else "")
