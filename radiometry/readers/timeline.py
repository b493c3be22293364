"""Repeats, jumps and gaps in a file's stamps, in memory that does not grow with the file."""

import heapq
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import pairwise
from typing import IO

import numpy as np

from radiometry.arrays import DAY_NS, HOUR_NS, SECOND_NS, Floats, Integers
from radiometry.readers.report import counted
from radiometry.readers.table import Gap
from radiometry.readers.time_axis import EARLIEST_NS, LATEST_NS

WINDOW_ROWS = 500_000  # sorted at a time
GAP_INTERVALS = 1.5  # a longer step is a gap
_STEP_NS = 1_000_000  # steps are counted to the millisecond
_MARK_EVERY = 1000
_GAPS_LISTED = 10
_JUMPS_KEPT = 1000
_MIXER = np.uint64(0x9E3779B97F4A7C15)


def iso(nanoseconds: int) -> str:
    return str(np.datetime64(int(nanoseconds), "ns").astype("datetime64[us]").item().isoformat())


@dataclass
class Findings:
    interval_seconds: float | None = None
    repeated: int = 0  # rows whose stamp came before
    gap_count: int = 0
    gaps: list[Gap] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


class Timeline:
    """Keeps each row's stamp and a hash of its values in `spill`, to sort them a stretch at a time."""

    def __init__(self, spill: IO[bytes]) -> None:
        self.rows, self.first, self.last = 0, LATEST_NS, EARLIEST_NS
        self._spill = spill
        self._pieces: list[tuple[int, int, int, int]] = []  # position, bytes, earliest, latest
        self._marks: list[Integers] = []
        self._previous = np.empty(0, dtype=np.int64)
        self._jump_count = 0
        self._jumps: list[tuple[int, int]] = []

    def add(self, stamps: Integers, columns: Iterable[Floats]) -> None:
        hashes = np.zeros(len(stamps), dtype=np.uint64)
        for values in columns:
            hashes ^= (values + 0.0).view(np.uint64)  # adding zero makes -0.0 equal to 0.0
            hashes *= _MIXER
            hashes ^= hashes >> np.uint64(29)
        data = np.stack([stamps, hashes.view(np.int64)]).tobytes()
        earliest, latest = int(stamps.min()), int(stamps.max())
        self._pieces.append((self._spill.tell(), len(data), earliest, latest))
        self._spill.write(data)
        self._marks.append(stamps[::_MARK_EVERY].copy())
        self.rows, self.first, self.last = (
            self.rows + len(stamps),
            min(self.first, earliest),
            max(self.last, latest),
        )
        run = np.concatenate([self._previous, stamps])
        back = np.flatnonzero(np.diff(run) < 0)
        self._jump_count += len(back)
        self._jumps += [(int(run[i]), int(run[i + 1])) for i in back[: _JUMPS_KEPT - len(self._jumps)]]
        self._previous = stamps[-1:].copy()

    def findings(self, *, has_offset: bool) -> Findings:
        found = Findings()
        steps: Counter[int] = Counter()
        longest: list[tuple[int, int]] = []
        spring: list[tuple[int, int]] = []
        conflicts, first_conflict = 0, None
        previous = np.empty(0, dtype=np.int64)
        for stamps, hashes in self._sorted_windows():
            same = stamps[1:] == stamps[:-1]
            found.repeated += int(same.sum())
            differing = np.unique(stamps[1:][same & (hashes[1:] != hashes[:-1])])
            conflicts += len(differing)
            if first_conflict is None and len(differing):
                first_conflict = int(differing[0])
            run = np.concatenate([previous, stamps[:1], stamps[1:][~same]])
            previous, sizes, starts = run[-1:], np.diff(run), run[:-1]
            rounded, counts = np.unique(
                np.maximum((sizes + _STEP_NS // 2) // _STEP_NS, 1), return_counts=True
            )
            steps.update(dict(zip((rounded * _STEP_NS).tolist(), counts.tolist(), strict=True)))
            top = np.argsort(-sizes, kind="stable")[:_GAPS_LISTED]
            longest = heapq.nsmallest(
                _GAPS_LISTED, [*longest, *((-int(sizes[i]), int(starts[i])) for i in top)]
            )
            hourly = np.flatnonzero((sizes > HOUR_NS) & (sizes <= 2 * HOUR_NS))
            hourly = hourly[_is_sunday_night(starts[hourly])]
            spring += [(int(starts[i]), int(sizes[i])) for i in hourly[:_JUMPS_KEPT]]
        if first_conflict is not None:
            found.warnings.append(
                f"{counted(conflicts, 'stamp')} {'is' if conflicts == 1 else 'are'} repeated with different "
                f"values; the first is {_shown(first_conflict)}."
            )
        if steps:
            interval = _median(steps)
            found.interval_seconds = interval / SECOND_NS
            found.gap_count = sum(count for step, count in steps.items() if step > GAP_INTERVALS * interval)
            found.gaps = [
                Gap(after=iso(start), until=iso(start - size), rows_missing=round(-size / interval) - 1)
                for size, start in longest[: found.gap_count]
            ]
            found.warnings += self._jump_warnings(interval, [] if has_offset else spring, has_offset)
        return found

    def _jump_warnings(self, interval: int, spring: list[tuple[int, int]], has_offset: bool) -> Iterator[str]:
        if self._jump_count > max(1, 0.9 * (self.rows - 1)):
            yield "The rows run backwards in time, newest first."
            return
        autumn = [
            (before, after)
            for before, after in ([] if has_offset else self._jumps)
            if abs(before + interval - after - HOUR_NS) <= interval / 2
        ]
        forward = [(start, start + size) for start, size in spring if size == HOUR_NS + interval]
        for direction, jumps in (("back", autumn), ("forward", forward)):
            if jumps:
                yield (
                    f"The clock jumps {direction} one hour, {_span(*jumps[0])}. If the logger follows "
                    "daylight saving time, give its time zone instead of a fixed offset."
                )
        if noon := [
            (before, after)
            for before, after in self._jumps
            if (before % DAY_NS // HOUR_NS, after % DAY_NS // HOUR_NS) == (12, 1)
            and abs(before + interval - after - 12 * HOUR_NS) <= interval / 2
        ]:
            yield (
                f"The clock goes {_span(*noon[0])}, like a 12-hour clock without AM and PM. "
                "Save the file with a 24-hour clock."
            )
        elif others := [jump for jump in self._jumps if jump not in autumn]:
            places = counted(self._jump_count - len(autumn), "place")
            yield f"The rows are out of order: time goes back in {places}, first {_span(*others[0])}."

    def _sorted_windows(self) -> Iterator[Integers]:
        every = max(1, WINDOW_ROWS // _MARK_EVERY)
        edges = np.unique(np.sort(np.concatenate(self._marks))[every::every]).tolist()
        for start, end in pairwise([self.first, *edges, self.last + 1]):
            parts = []
            for position, size, earliest, latest in self._pieces:
                if earliest < end and latest >= start:
                    self._spill.seek(position)
                    piece = np.frombuffer(self._spill.read(size), dtype=np.int64).reshape(2, -1)
                    whole = earliest >= start and latest < end
                    parts.append(piece if whole else piece[:, (piece[0] >= start) & (piece[0] < end)])
            if parts and (window := np.concatenate(parts, axis=1)).size:
                yield window[:, np.argsort(window[0], kind="stable")] if self._jump_count else window


def _is_sunday_night(stamps: Integers) -> np.ndarray:
    """Clocks change on a Sunday before 04:00 nearly everywhere. 1970 began on a Thursday."""
    return ((stamps // DAY_NS) % 7 == 3) & (stamps % DAY_NS < 4 * HOUR_NS)


def _median(counts: Counter[int]) -> int:
    values = sorted(counts)
    return values[int(np.searchsorted(np.cumsum([counts[value] for value in values]), counts.total() / 2))]


def _shown(nanoseconds: int) -> str:
    return iso(nanoseconds).replace("T", " ")


def _span(start: int, end: int) -> str:
    return f"from {_shown(start)} to {_shown(end)}"
