"""A site's days and their daylight, and how many samples fall in each."""

from collections.abc import Iterable
from datetime import date
from itertools import pairwise

import numpy as np

from radiometry.arrays import DAY_NS, MINUTE_NS, Integers, Mask, Times
from radiometry.campaign.spec import Site
from radiometry.clocks import day_bounds_ns, wall_clock_ns
from radiometry.signals import Signal
from radiometry.sun import locate_sun

_SUN_STEP_NS = 10 * MINUTE_NS
_SUNRISE_TRUE_ZENITH_DEG = 90.57  # refraction lifts the sun's centre to the horizon
_LONGEST_GAP_LISTED_DAYS = 92  # one stamp in a wrong year must not add thousands of empty days


class Calendar:
    """The site-local days on which there is data, and those between them."""

    def __init__(self, site: Site, signals: Iterable[Signal]) -> None:
        self.dates = _dates(site, signals)
        bounds_ns = np.array([day_bounds_ns(day, site.zone) for day in self.dates], np.int64).reshape(-1, 2)
        self._starts_ns, self._ends_ns = bounds_ns.T
        times_ns = self._starts_ns[:, None] + np.arange(DAY_NS // _SUN_STEP_NS + 7) * _SUN_STEP_NS
        sun = locate_sun(times_ns.ravel(), site.latitude, site.longitude, site.altitude)
        height_deg = (_SUNRISE_TRUE_ZENITH_DEG - sun.true_zenith_deg).reshape(times_ns.shape)
        # Each day is cut into steps, of which the part with the sun up counts.
        before, after = height_deg[:, :-1], height_deg[:, 1:]
        crossing = np.clip(before / np.where(before == after, 1, before - after), 0, 1)
        lit_from = np.where(before > 0, 0, crossing)
        lit_until = np.where(after > 0, 1, crossing)
        self._lit_ns = [
            np.minimum(times_ns[:, :-1] + (part * _SUN_STEP_NS).astype(np.int64), self._ends_ns[:, None])
            for part in (lit_from, lit_until)
        ]

    def count(self, times_ns: Times, where: Mask | None = None) -> Integers:
        times_ns = times_ns if where is None else times_ns[where]
        return np.searchsorted(times_ns, self._ends_ns) - np.searchsorted(times_ns, self._starts_ns)

    def count_in_daylight(self, times_ns: Times) -> Integers:
        first, stop = (np.searchsorted(times_ns, edges_ns) for edges_ns in self._lit_ns)
        return np.asarray((stop - first).sum(axis=1))

    def expected(self, interval_ns: int, phase_ns: int) -> tuple[Integers, Integers]:
        """The samples of a logger that never stops: over each day, and in its daylight."""

        def slots(starts_ns: Times, ends_ns: Times) -> Integers:
            return (phase_ns - starts_ns) // interval_ns - (phase_ns - ends_ns) // interval_ns

        return slots(self._starts_ns, self._ends_ns), slots(*self._lit_ns).sum(axis=1)


def _dates(site: Site, signals: Iterable[Signal]) -> list[date]:
    quarter_ns = 15 * MINUTE_NS  # every zone's midnight falls on one
    found = [np.empty(0, np.int64)]
    for signal in signals:
        quarters = signal.times_ns // quarter_ns
        found.append(quarters[np.diff(quarters, prepend=quarters[:1] - 1) > 0])
    days = np.unique(wall_clock_ns(np.unique(np.concatenate(found)) * quarter_ns, site.zone) // DAY_NS)
    between = [np.arange(a, b) for a, b in pairwise(days) if b - a <= _LONGEST_GAP_LISTED_DAYS]
    return list(np.unique(np.concatenate([days, *between])).astype("datetime64[D]").tolist())
