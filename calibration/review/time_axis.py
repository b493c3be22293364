"""A time axis with the nights folded away. A position on it is in seconds."""

from datetime import date, timedelta, tzinfo
from typing import Any

import numpy as np

from accounts import plots
from accounts.templatetags.display import zone_label
from radiometry.arrays import DAY_NS, HOUR_NS, MINUTE_NS, SECOND_NS, Floats, Times, to_datetime
from radiometry.clocks import wall_clock_ns

_FOLD_FROM_NS = 2 * HOUR_NS
_FOLDED_NS = 20 * MINUTE_NS
_BEYOND_NS = 366 * DAY_NS  # how far the axis runs on past the points
_MOST_TICKS = 10
_CLOCK_STEPS_S = (1, 5, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10800, 21600)


class TimeAxis:
    def __init__(self, times_ns: Times, zone: tzinfo) -> None:
        """`times_ns` rise, and hold at least one."""
        self.zone = zone
        before_gap = np.flatnonzero(np.diff(times_ns) > _FOLD_FROM_NS)
        self._starts_ns = times_ns[np.append(0, before_gap + 1)]
        self._ends_ns = times_ns[np.append(before_gap, len(times_ns) - 1)]
        edges_ns = np.column_stack([self._starts_ns, self._ends_ns]).ravel()
        self.knots_ns: Times = np.concatenate(
            [edges_ns[:1] - _BEYOND_NS, edges_ns, edges_ns[-1:] + _BEYOND_NS]
        )
        widths_ns = np.diff(self.knots_ns)
        widths_ns[2:-1:2] = _FOLDED_NS
        self.knots: Floats = (np.cumsum(np.append(0, widths_ns)) - _BEYOND_NS) / SECOND_NS

        day_numbers, first = np.unique(wall_clock_ns(times_ns, zone) // DAY_NS, return_index=True)
        self.days = [date(1970, 1, 1) + timedelta(days=int(number)) for number in day_numbers]
        self._dawns = self.positions(times_ns[first])

    def positions(self, times_ns: Any) -> Floats:
        origin_ns = self.knots_ns[1]
        return np.interp(np.asarray(times_ns, np.int64) - origin_ns, self.knots_ns - origin_ns, self.knots)

    def folds(self, span: tuple[float, float]) -> Floats:
        """Where time is left out."""
        middles = self.positions(self._ends_ns[:-1]) + _FOLDED_NS / SECOND_NS / 2
        return middles[(middles > span[0]) & (middles < span[1])]

    def layout(self, span: tuple[float, float]) -> dict[str, Any]:
        """Plotly's axis, with the site's wall clock at its ticks."""
        dawns = np.flatnonzero((self._dawns >= span[0]) & (self._dawns <= span[1]))
        if len(dawns) > 3:
            chosen = dawns[:: -(-len(dawns) // _MOST_TICKS)]
            places, days = self._dawns[chosen], [self.days[n] for n in chosen]
            labels = _two_lines([f"{day.day} {day:%b}" for day in days], [str(day.year) for day in days])
        else:
            places, labels = self._clock_ticks(span)
        title = f"Time ({plots.text(zone_label(self.zone))})"
        title += ", long gaps left out" if len(self.folds(span)) else ""
        ticks = {"tickvals": plots.numbers(places, 3), "ticktext": labels, "tickangle": 0}
        return plots.axis(title, type="linear", range=list(span), zeroline=False, **ticks)

    def _clock_ticks(self, span: tuple[float, float]) -> tuple[Floats, list[str]]:
        step_s = next((s for s in _CLOCK_STEPS_S if span[1] - span[0] <= s * _MOST_TICKS), _CLOCK_STEPS_S[-1])
        step_ns, origin_ns = step_s * SECOND_NS, int(self.knots_ns[1])
        low_ns, high_ns = (
            origin_ns + int(ns) for ns in np.interp(span, self.knots, self.knots_ns - origin_ns)
        )
        ticks_ns: list[int] = []
        for start_ns, end_ns in zip(self._starts_ns.tolist(), self._ends_ns.tolist(), strict=True):
            start_ns, end_ns = max(start_ns, low_ns), min(end_ns, high_ns)
            if start_ns <= end_ns:
                wall_ns = int(wall_clock_ns(np.array([start_ns]), self.zone)[0])
                ticks_ns += range(start_ns + -wall_ns % step_ns, end_ns + 1, step_ns)
        places = self.positions(ticks_ns)
        roomy = np.diff(places, prepend=-np.inf) >= (span[1] - span[0]) / (2 * _MOST_TICKS)
        moments = [to_datetime(ns).astimezone(self.zone) for ns in np.array(ticks_ns, np.int64)[roomy]]
        clock = "%H:%M:%S" if step_s < 60 else "%H:%M"
        dates = [f"{moment.day} {moment:%b %Y}" for moment in moments]
        return places[roomy], _two_lines([moment.strftime(clock) for moment in moments], dates)


def _two_lines(upper: list[str], lower: list[str]) -> list[str]:
    """The lower line is written only where it changes."""
    return [
        f"{text}<br>{lower[n]}" if n == 0 or lower[n] != lower[n - 1] else text
        for n, text in enumerate(upper)
    ]
