"""One component of a result's stored points, and the part of it that a view shows."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from accounts import plots
from calibration.models import Result
from calibration.review.on_screen import Span, View
from calibration.review.time_axis import TimeAxis
from radiometry.arrays import Floats, Integers, Mask, Times, divide
from radiometry.clocks import day_bounds_ns
from radiometry.quantities import QUANTITIES, Quantity

STAGE_COLUMNS = {"raw": "raw_w_m2", "corrected": "corrected_w_m2", "calibrated": "test_w_m2"}
USED, EXCLUDED = "used", "excluded"
_FIXED_MARKS = {USED: (plots.BLUE, "circle"), EXCLUDED: (plots.GREY, "triangle-down")}
_FREE_MARKS = [mark for mark in plots.MARKS if mark not in _FIXED_MARKS.values()]
_SHORTEST_SPAN_S = 10


@dataclass(frozen=True)
class Verdict:
    """What became of a point: it is used, or one filter rejected it."""

    name: str
    title: str
    rule: str
    colour: str
    symbol: str


class Scene:
    def __init__(self, result: Result, points: pd.DataFrame, view: View) -> None:
        """`points` are the result's, and not empty."""
        self.result, self.view = result, view
        present = set(points["component"].unique())
        self.components = [quantity for quantity in Quantity if quantity.value in present]
        self.component = next((q for q in self.components if q == view.component), self.components[0])
        rows = points[points["component"] == self.component.value] if len(present) > 1 else points
        self._rows = rows if rows["time"].is_monotonic_increasing else rows.sort_values("time", kind="stable")
        self.stages = [stage for stage, column in STAGE_COLUMNS.items() if column in points]
        self.stage = view.stage if view.stage in self.stages else "calibrated"
        self.times_ns = self.moments_ns("time")
        self.axis = TimeAxis(self.times_ns, result.run.campaign.zone)
        self.verdicts, self.verdict_numbers = self._verdicts()

    def __len__(self) -> int:
        return len(self.times_ns)

    @property
    def title(self) -> str:
        return QUANTITIES[self.component].title

    def moments_ns(self, column: str) -> Times:
        return pd.DatetimeIndex(self._rows[column]).as_unit("ns").asi8

    def has(self, column: str) -> bool:
        return column in self._rows and bool(self._rows[column].notna().any())

    def values(self, column: str) -> Floats:
        return self._rows[column].to_numpy(np.float64, na_value=np.nan)

    @cached_property
    def columns(self) -> dict[str, Floats]:
        """What the panels plot."""
        reference, test = self.values("reference_w_m2"), self.values(STAGE_COLUMNS[self.stage])
        columns = {
            "position": self.axis.positions(self.times_ns),
            "reference": reference,
            "test": test,
            "deviation": 100 * (divide(test, reference) - 1),
            "zenith": self.values("zenith_deg"),
        }
        if self.temperature:
            columns["temperature"] = self.values(self.temperature)
        if self.has("shaded"):
            columns["signal"] = self.values("signal_uv")
        return {name: np.where(np.isfinite(values), values, np.nan) for name, values in columns.items()}

    @cached_property
    def temperature(self) -> Quantity | None:
        return next((q for q in (Quantity.SENSOR_TEMPERATURE, Quantity.AIR_TEMPERATURE) if self.has(q)), None)

    @cached_property
    def window_ns(self) -> tuple[int, int] | None:
        """None for the whole campaign."""
        if self.view.window_ns or not self.view.day:
            return self.view.window_ns
        start_ns, end_ns = day_bounds_ns(self.view.day, self.axis.zone)
        return start_ns, end_ns - 1

    @cached_property
    def in_window(self) -> Mask:
        start_ns, end_ns = self.window_ns or self.times_ns[[0, -1]]
        return (self.times_ns >= start_ns) & (self.times_ns <= end_ns)

    @cached_property
    def shown(self) -> Mask:
        visible = np.array([verdict.name not in self.view.hidden for verdict in self.verdicts])
        return self.in_window & visible[self.verdict_numbers]

    @cached_property
    def span(self) -> Span:
        """The ends of the time axis."""
        if self.window_ns and (self.view.window_ns or not self.in_window.any()):
            (low, high), margin = self.axis.positions(self.window_ns), 0.0
        else:
            low, high = self.columns["position"][self.in_window][[0, -1]]
            margin = (high - low) / 100
        margin = max(margin, (_SHORTEST_SPAN_S - (high - low)) / 2)
        return float(low - margin), float(high + margin)

    def _verdicts(self) -> tuple[list[Verdict], Integers]:
        """Those that occur, in the filters' order after "used", and each point's place among them."""
        rejected_by = self._rows["rejected_by"].astype("category").cat.remove_unused_categories().cat
        account = self.result.data.components.get(self.component)
        described = {share.name: (share.title, share.rule) for share in account.filters} if account else {}
        in_order = dict.fromkeys([*described, *rejected_by.categories])
        names = [USED, *(name for name in in_order if name in rejected_by.categories)]
        described[USED] = ("Used", "passed every filter")
        free = [name for name in names if name not in _FIXED_MARKS]
        marks = {name: _free_mark(number) for number, name in enumerate(free)} | _FIXED_MARKS
        verdicts = [Verdict(name, *described.get(name, (name, "")), *marks[name]) for name in names]
        places = np.array([*(names.index(name) for name in rejected_by.categories), 0])
        return verdicts, places[rejected_by.codes.to_numpy()]


def _free_mark(number: int) -> tuple[str, str]:
    """Past the first round, colours and symbols pair up anew, and the symbols are hollow."""
    count = len(_FREE_MARKS)
    colour, symbol = _FREE_MARKS[(number + number // count) % count][0], _FREE_MARKS[number % count][1]
    return colour, symbol + ("-open" if number // count % 2 else "")
