"""Stretches in which an instrument leaves its usual agreement with the reference. The limits are ours."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from radiometry.arrays import (
    DAY_NS,
    HOUR_NS,
    MINUTE_NS,
    SECOND_NS,
    Floats,
    Integers,
    Mask,
    Times,
    divide,
    runs_of,
)
from radiometry.quantities import Quantity

_SET_ASIDE = ("excluded", "day_not_used")
# The lab's records and the screening already account for these, and their values mean nothing.
_UNTRUSTED = (*_SET_ASIDE, "cleaning", "missing", "stuck", "jump", "physically_possible", "tracker_off")
_LEAST_REFERENCE_W_M2 = {Quantity.DNI: 250, Quantity.GHI: 120, Quantity.DHI: 120}
_LARGEST_TRACKED_ZENITH_DEG, _LARGEST_HORIZONTAL_ZENITH_DEG = 85, 80
_STEADY_WITHIN = 0.03  # of the mean of its neighbours: sensors see a cloud's edge at different times
_LEAST_LIMIT_PERCENT = 2.0
_SCATTERS = 5
_LEVELLING_PERCENT = 1.0  # times tan Z: what tilt and cosine error do to a sound horizontal sensor
_LONGEST_BRIDGE_NS = 60 * MINUTE_NS


@dataclass(frozen=True)
class Episode:
    rows: Integers  # the judged points in it
    size_percent: float  # their median deviation

    @property
    def first(self) -> int:
        return int(self.rows[0])

    @property
    def last(self) -> int:
        return int(self.rows[-1])


class Deviations:
    """One component's points. Those under steady, bright light are judged, whatever filter rejected them."""

    def __init__(self, table: pd.DataFrame, quantity: Quantity, *, is_horizontal: bool) -> None:
        self.quantity = quantity
        self.times_ns, self._starts_ns, self._ends_ns = (_ns(table[n]) for n in ("time", "start", "end"))
        self.zenith_deg, self.azimuth_deg, reference, deviation = (
            table[name].to_numpy(np.float64)
            for name in ("zenith_deg", "azimuth_deg", "reference_w_m2", "deviation_percent")
        )
        self.spacing_ns = int(np.median(np.diff(self.times_ns))) if len(table) > 1 else MINUTE_NS
        self.days = _day_numbers(self.times_ns, self.zenith_deg)
        self.set_aside: Mask = table["rejected_by"].isin(_SET_ASIDE).to_numpy()
        self.known: Mask = ~table["rejected_by"].isin(_UNTRUSTED).to_numpy() & np.isfinite(deviation)
        largest_zenith_deg = _LARGEST_HORIZONTAL_ZENITH_DEG if is_horizontal else _LARGEST_TRACKED_ZENITH_DEG
        self.judged: Mask = (
            self.known
            & (reference >= _LEAST_REFERENCE_W_M2[quantity])
            & (self.zenith_deg <= largest_zenith_deg)
            & _steady(reference)
        )
        usual = np.median(deviation[self.judged]) if self.judged.any() else 0.0
        self.percent: Floats = 100 * (divide(100 + deviation, np.full(len(table), 100 + usual)) - 1)
        self.limit_percent: Floats = np.full(
            len(table), max(_LEAST_LIMIT_PERCENT, _SCATTERS * self._scatter())
        )
        if is_horizontal:
            self.limit_percent += _LEVELLING_PERCENT * np.tan(np.radians(self.zenith_deg))

    def episodes(self) -> list[Episode]:
        """Runs of judged points beyond half the limit, of which at least half are beyond all of it."""
        rows = np.flatnonzero(self.judged)
        excess = self.percent[rows] / self.limit_percent[rows]
        side = np.sign(excess) * (np.abs(excess) > 0.5)
        breaks = (np.diff(side) != 0) | (np.diff(self.times_ns[rows]) > _LONGEST_BRIDGE_NS)
        found = []
        for run in np.split(np.arange(len(rows)), np.flatnonzero(breaks) + 1):
            beyond = np.flatnonzero(np.abs(excess[run]) > 1)
            if len(beyond):
                # A mild offset that lasts all day must not swallow the fault within it.
                run = run if 2 * len(beyond) >= len(run) else run[beyond[0] : beyond[-1] + 1]
                size = np.median(self.percent[rows[run]])
                if np.median(np.abs(excess[run])) > 1:
                    found.append(Episode(rows[run], float(size)))
        return found

    def periods_ns(self, chosen: Mask) -> list[tuple[int, int]]:
        """Periods that cover the samples behind the chosen points, and no other point."""
        rows = np.flatnonzero(chosen)
        apart = (np.diff(rows) > 1) | (np.diff(self.times_ns[rows]) > _LONGEST_BRIDGE_NS)
        first, last = rows[np.append(True, apart)], rows[np.append(apart, True)]
        # An instant point may rest on a sample of another logger, up to half a step away.
        instant = self._starts_ns[first] == self._ends_ns[first]
        reach_ns = instant * (self.spacing_ns // 2 // SECOND_NS * SECOND_NS)
        starts_ns, ends_ns = self._starts_ns[first] - reach_ns, self._ends_ns[last] + reach_ns
        return list(zip(starts_ns.tolist(), ends_ns.tolist(), strict=True))

    def extent(self, episode: Episode) -> slice:
        """Its rows, with the unjudged ones on both sides for as long as they deviate the same way."""
        first, stop = episode.first, episode.last + 1
        today = slice(*np.searchsorted(self.days, [self.days[first], self.days[stop - 1] + 1]))
        alike = np.sign(episode.size_percent) * self.percent[today] > self.limit_percent[today] / 2
        alike &= ~self.judged[today]
        alike[first - today.start : stop - today.start] = True
        starts, stops = (edges + today.start for edges in runs_of(alike))
        run = np.searchsorted(starts, first, side="right") - 1
        return slice(int(starts[run]), int(stops[run]))

    def _scatter(self) -> float:
        """The robust standard deviation within a typical day, which a lasting step does not widen."""
        values = pd.Series(self.percent[self.judged])
        days = self.days[self.judged]
        spread = (values - values.groupby(days).transform("median")).abs().groupby(days).median()
        return 1.4826 * float(spread.quantile(0.5, interpolation="lower")) if len(values) else 0.0


def _ns(column: pd.Series) -> Times:
    return np.asarray(column.dt.as_unit("ns").astype("int64"))


def _day_numbers(times_ns: Times, zenith_deg: Floats) -> Integers:
    """Solar days, with the highest sun in the table standing for noon."""
    noon_ns = times_ns[zenith_deg.argmin()]
    return np.asarray((times_ns - noon_ns + 12 * HOUR_NS) // DAY_NS)


def _steady(reference: Floats) -> Mask:
    padded = np.pad(reference, 1, mode="edge")
    neighbours = np.where(np.isnan(padded[:-2] + padded[2:]), reference, (padded[:-2] + padded[2:]) / 2)
    return np.abs(divide(neighbours, reference) - 1) <= _STEADY_WITHIN
