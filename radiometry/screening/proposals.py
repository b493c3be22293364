"""Exclusions for an engineer to accept or dismiss, found in a result's points. The rules are ours."""

from collections.abc import Iterator, Sequence
from datetime import datetime, tzinfo
from typing import Literal

import numpy as np
from pydantic import BaseModel

from radiometry.arrays import MINUTE_NS, Floats, Integers, Mask, to_datetime, to_ns
from radiometry.quantities import Quantity
from radiometry.results import Outcome, Result, Series
from radiometry.screening.deviations import Deviations, Episode

ProposalKind = Literal["stray_series", "step", "shadow", "dew"]

_DEW_FROM_ZENITH_DEG = 60
_DEW_FADES_TO = 0.6
_LONGEST_SHADOW_NS = 120 * MINUTE_NS
_SHADOW_ZENITH_WITHIN_DEG = 5  # an obstacle is in the sun's way only for a part of the year
_FEWEST_SHADOW_DAYS = 3  # or two, where only two days show that position
_SHADOW_ON_SHARE_OF_DAYS = 0.6
_SHORTEST_STEP_NS = 10 * MINUTE_NS
_FEWEST_POINTS = 3
_EDGE_SHARE = 0.6  # of a step's size comes at once


class Proposal(BaseModel):
    kind: ProposalKind
    instrument: str
    quantity: Quantity | None  # None for all of the instrument's channels
    periods: list[tuple[datetime, datetime]]  # UTC, in order
    reason: str
    points: int  # in those periods, whether or not a filter has rejected them
    size_percent: float  # the deviation from the instrument's usual agreement with the reference


def propose_exclusions(outcome: Outcome, zone: tzinfo) -> list[Proposal]:
    """In order of time. No two overlap, and none covers what is excluded. Reasons give times in `zone`."""
    table, result = outcome.points, outcome.result
    if "settled" in table:  # a shade that moves at the same times every day is no fault
        table = table[table["settled"].astype(bool)]
    if table.empty:
        return []
    present = set(table["component"].unique())
    # An RSI's DHI is too noisy to judge, and a fault in it shows in its DNI.
    quantities = [q for q in (Quantity.GHI, Quantity.DNI) if q in present] or [Quantity.DHI]
    proposals: list[Proposal] = []
    for quantity in quantities:
        rows = table[table["component"] == quantity.value].sort_values("time")
        # An RSI's DNI comes from its horizontal sensor, with that sensor's errors at low sun.
        deviations = Deviations(rows, quantity, is_horizontal=present != {Quantity.DNI})
        search = _Search(deviations, result, zone, proposals)
        proposals += [*search.dew(), *search.shadows(), *search.steps(), *search.stray_series()]
    for proposal in proposals if len(present) > 1 else []:
        proposal.quantity = None
    return sorted(proposals, key=lambda proposal: proposal.periods[0])


class _Search:
    """Each finder claims its points, so that the later ones see only what is left."""

    def __init__(self, points: Deviations, result: Result, zone: tzinfo, earlier: Sequence[Proposal]) -> None:
        self._points, self._result, self._zone = points, result, zone
        self._claimed = points.set_aside.copy()
        for start, end in (period for proposal in earlier for period in proposal.periods):
            self._claimed[self._rows_between(start, end)] = True
        self._episodes = points.episodes()
        self._judged_rows = np.flatnonzero(points.judged)
        self._strays = _stray_series(result)

    def dew(self) -> Iterator[Proposal]:
        """A loss from the day's first low sun that fades away."""
        points = self._points
        for episode in self._open_episodes():
            before, after = self._neighbours(episode)
            day, third = points.days[episode.first], -(-len(episode.rows) // 3)
            early, late = (
                np.median(points.percent[r]) for r in (episode.rows[:third], episode.rows[-third:])
            )
            if (
                not np.any(points.days[before] == day)
                and points.azimuth_deg[episode.first] < 180
                and points.zenith_deg[episode.first] >= _DEW_FROM_ZENITH_DEG
                and len(episode.rows) >= _FEWEST_POINTS
                and self._duration_ns(episode) >= _SHORTEST_STEP_NS
                and early < 0
                and late > _DEW_FADES_TO * early
                and np.any(points.days[after] == day)
            ):
                reason = (
                    f"Morning dew or frost: it reads {_size(early)} at first, and recovers by "
                    f"{self._clock(episode.last)}."
                )
                dawn = int(np.searchsorted(points.days, day))
                yield from self._claim("dew", self._mask([slice(dawn, episode.last + 1)]), reason, early)

    def shadows(self) -> Iterator[Proposal]:
        """The same deviation at the same sun position, on most of the days that show that position."""
        points = self._points
        episodes = [e for e in self._open_episodes() if self._duration_ns(e) <= _LONGEST_SHADOW_NS]
        if not episodes:
            return
        first, last = np.array([(e.first, e.last) for e in episodes]).T
        sizes, days = np.array([e.size_percent for e in episodes]), points.days[first]
        zenith = (points.zenith_deg[first] + points.zenith_deg[last]) / 2
        reach = 15 * points.spacing_ns / (60 * MINUTE_NS)  # degrees that the sun moves between points
        untried = np.ones(len(episodes), bool)
        for seed in np.argsort(-np.abs(sizes) * (last - first + 1), kind="stable"):
            if not untried[seed]:
                continue
            origin = points.azimuth_deg[first[seed]]
            low, high = np.sort(_turned(points.azimuth_deg[[first, last]], origin), axis=0)
            alike = untried & (low <= high[seed] + reach) & (high >= low[seed] - reach)
            alike &= (np.abs(zenith - zenith[seed]) <= _SHADOW_ZENITH_WITHIN_DEG) & (sizes * sizes[seed] > 0)
            untried &= ~alike
            untried[seed] = False
            shaded_days = len(np.unique(days[alike]))
            if shaded_days < 2:
                continue
            span = np.quantile(low[alike], 0.25), np.quantile(high[alike], 0.75)
            zeniths = points.zenith_deg[np.append(first[alike], last[alike])]
            rows = np.flatnonzero(np.abs(points.zenith_deg - zenith[seed]) <= _SHADOW_ZENITH_WITHIN_DEG)
            azimuth = _turned(points.azimuth_deg[rows], origin)
            near = rows[(azimuth >= span[0] - reach / 2) & (azimuth <= span[1] + reach / 2)]
            seen_days = len(np.union1d(points.days[near[points.judged[near]]], days[alike]))
            if shaded_days < max(min(_FEWEST_SHADOW_DAYS, seen_days), _SHADOW_ON_SHARE_OF_DAYS * seen_days):
                continue
            size = float(np.median(sizes[alike]))
            begins, ends = (origin + np.array(span)) % 360
            cause = "A shadow" if size < 0 else "A shadow on the reference, or a reflection"
            reason = (
                f"{cause}: it reads {_size(size)} with the sun at an azimuth of {begins:.0f}° to "
                f"{ends:.0f}°, on {shaded_days} of {seen_days} sunny days."
            )
            chosen = self._mask([points.extent(episodes[n]) for n in np.flatnonzero(alike)])
            # The obstacle is there on cloudy days too, when its shadow cannot be judged.
            there = rows[(azimuth >= span[0]) & (azimuth <= span[1])]
            heights = points.zenith_deg[there]
            chosen[there[(heights >= zeniths.min()) & (heights <= zeniths.max())]] = True
            yield from self._claim("shadow", chosen, reason, size)

    def steps(self) -> Iterator[Proposal]:
        """A lasting deviation that comes or goes at once. One that holds a stray series is named for that."""
        for episode in self._joined(self._open_episodes()):
            if len(episode.rows) < _FEWEST_POINTS or self._duration_ns(episode) < _SHORTEST_STEP_NS:
                continue
            extent = self._points.extent(episode)
            strays = sum(self._holds(extent, series) for series in self._strays)
            if strays or self._has_an_edge(episode):
                reason = (
                    f"{'Stray series' if strays else 'A step'}: it reads {_size(episode.size_percent)} "
                    f"from {self._clock(extent.start)} to {self._clock(extent.stop - 1)}."
                )
                kind: ProposalKind = "stray_series" if strays else "step"
                yield from self._claim(kind, self._mask([extent]), reason, episode.size_percent)

    def stray_series(self) -> Iterator[Proposal]:
        """Those that nothing else accounts for."""
        points, limit = self._points, self._result.settings.get("max_series_deviation", 0)
        for series in self._strays:
            rows = self._rows_between(series.start, series.end)
            left = points.percent[rows][points.known[rows] & ~self._claimed[rows]]
            if len(left) and abs(size := float(np.median(left))) > limit / 2:
                reason = (
                    f"Stray series: it reads {_size(size)} from {self._clock(rows.start)} "
                    f"to {self._clock(rows.stop - 1)}."
                )
                yield from self._claim("stray_series", self._mask([rows]), reason, size)

    def _open_episodes(self) -> list[Episode]:
        return [episode for episode in self._episodes if self._claimed[episode.rows].mean() < 0.5]

    def _joined(self, episodes: Sequence[Episode]) -> list[Episode]:
        """A deviation that outlasts a night or a cloudy spell is one."""
        joined: list[Episode] = []
        for episode in episodes:
            before, _ = self._neighbours(episode)
            if (
                joined
                and before[-1] == joined[-1].last
                and joined[-1].size_percent * episode.size_percent > 0
            ):
                rows = np.append(joined.pop().rows, episode.rows)
                episode = Episode(rows, float(np.median(self._points.percent[rows])))
            joined.append(episode)
        return joined

    def _neighbours(self, episode: Episode) -> tuple[Integers, Integers]:
        first, last = np.searchsorted(self._judged_rows, [episode.first, episode.last])
        rows = self._judged_rows
        return rows[max(first - _FEWEST_POINTS, 0) : first], rows[last + 1 : last + 1 + _FEWEST_POINTS]

    def _has_an_edge(self, episode: Episode) -> bool:
        percent, insides = (
            self._points.percent,
            (episode.rows[:_FEWEST_POINTS], episode.rows[-_FEWEST_POINTS:]),
        )
        return any(
            (np.median(percent[inside]) - np.median(percent[outside])) / episode.size_percent >= _EDGE_SHARE
            for inside, outside in zip(insides, self._neighbours(episode), strict=True)
            if len(outside)
        )

    def _holds(self, extent: slice, series: Series) -> bool:
        rows = self._rows_between(series.start, series.end)
        return bool(extent.start <= (rows.start + rows.stop) // 2 < extent.stop)

    def _duration_ns(self, episode: Episode) -> int:
        return len(episode.rows) * self._points.spacing_ns

    def _rows_between(self, start: datetime, end: datetime) -> slice:
        # Stored times are cut to microseconds.
        return slice(*np.searchsorted(self._points.times_ns, [to_ns(start), to_ns(end) + 1000]))

    def _mask(self, extents: Sequence[slice]) -> Mask:
        chosen = np.zeros(len(self._claimed), bool)
        for extent in extents:
            chosen[extent] = True
        return chosen

    def _clock(self, row: int) -> str:
        moment = to_datetime(self._points.times_ns[row]).astimezone(self._zone)
        return f"{moment:%Y-%m-%d %H:%M %Z}"

    def _claim(
        self, kind: ProposalKind, chosen: Mask, reason: str, size_percent: float
    ) -> Iterator[Proposal]:
        chosen = chosen & ~self._claimed
        self._claimed |= chosen
        if chosen.any():
            yield Proposal(
                kind=kind,
                instrument=self._result.instrument,
                quantity=self._points.quantity,
                periods=[(to_datetime(a), to_datetime(b)) for a, b in self._points.periods_ns(chosen)],
                reason=reason,
                points=int(chosen.sum()),
                size_percent=size_percent,
            )


def _stray_series(result: Result) -> list[Series]:
    """By the series rule's own test, whether or not that was switched on."""
    complete = [
        series for series in result.series_table if series.rejected_by in (None, "max_series_deviation")
    ]
    if not complete or (limit := result.settings.get("max_series_deviation")) is None:
        return []
    median = np.median([series.responsivity for series in complete])
    return [series for series in complete if 100 * abs(series.responsivity - median) > limit * abs(median)]


def _turned(azimuth_deg: Floats, origin_deg: float) -> Floats:
    """Azimuths counted from another, so that north is no edge."""
    return (azimuth_deg - origin_deg + 180) % 360 - 180


def _size(percent: float) -> str:
    return f"{abs(percent):.1f} % {'low' if percent < 0 else 'high'}"
