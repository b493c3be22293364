"""A frame of field data, checked and put in order."""

import numpy as np
import pandas as pd

from radiometry.arrays import SECOND_NS, Floats, Times, utc_text
from radiometry.campaign.spec import Stamp
from radiometry.campaign.timeline import INTERVALS_TO_MIDDLE
from radiometry.errors import InputError, suggest
from radiometry.quantities import QUANTITIES, Quantity
from radiometry.rsi.forms import DHI, DNI, GHI

_MOST_ADDED_ROWS = 5_000_000


class FieldFrame:
    """Rows in rising order of time. Gaps up to `longest_gap_ns` get empty rows at the usual interval."""

    def __init__(
        self, frame: pd.DataFrame, stamp: Stamp, interval_seconds: float | None, longest_gap_ns: int
    ) -> None:
        if not isinstance(frame.index, pd.DatetimeIndex) or frame.index.tz is None or frame.index.hasnans:
            raise InputError("The index must hold times with their zone: a logger's clock is never assumed.")
        if frame.columns.has_duplicates:
            raise InputError(f'The column "{frame.columns[frame.columns.duplicated()][0]}" is there twice.')
        index = frame.index.tz_convert("UTC").as_unit("ns")
        frame = frame.set_axis(index).sort_index()
        stamps_ns = np.sort(index.astype("int64").to_numpy())
        if len(repeats := stamps_ns[1:][np.diff(stamps_ns) == 0]):
            raise InputError(f"The time {utc_text(repeats[0])} is there twice. Keep one row for each time.")
        self.warnings: list[str] = []
        self.interval_ns = _interval_ns(stamps_ns, interval_seconds)
        stamps_ns = _with_gaps(stamps_ns, self.interval_ns, longest_gap_ns)
        self.index = pd.DatetimeIndex(stamps_ns.view("datetime64[ns]"), tz="UTC", name="time")
        self.middles_ns: Times = stamps_ns + round(INTERVALS_TO_MIDDLE[stamp] * self.interval_ns)
        self._frame = frame.reindex(self.index)

    def column(self, name: str) -> Floats:
        if name not in self._frame:
            raise InputError(f'There is no column "{name}". {suggest(name, map(str, self._frame.columns))}')
        try:
            values = self._frame[name].to_numpy(np.float64, na_value=np.nan)
        except (TypeError, ValueError):
            raise InputError(f'The column "{name}" must hold numbers.') from None
        return np.where(np.isfinite(values), values, np.nan)

    def irradiances(self, sensor: int | None, *, with_dhi: bool) -> dict[Quantity, Floats]:
        suffix = f"_{sensor}" if sensor else ""
        logged = {GHI: self.column(GHI + suffix)}
        if DHI + suffix in self._frame and not with_dhi:
            self.warnings.append("This calibration has no DHI factor, so DHI and DNI are left out.")
        elif DHI + suffix in self._frame:
            logged |= {q: self.column(q + suffix) for q in (DHI, DNI) if q + suffix in self._frame}
        return logged

    def weather(self, quantity: Quantity, sensor: int | None = None) -> Floats:
        """NaN where it is not logged or not plausible. A sensor's own column comes first."""
        name = next((n for n in (f"{quantity}_{sensor}", quantity.value) if n in self._frame), None)
        if name is None:
            return np.full(len(self.index), np.nan)
        values, (lowest, highest) = self.column(name), QUANTITIES[quantity].plausible or (-np.inf, np.inf)
        outside = (values < lowest) | (values > highest)
        if outside.any():
            self.warnings.append(
                f'{outside.sum()} values of "{name}" lie outside {lowest} to {highest} and count as missing.'
            )
        return np.where(outside, np.nan, values)


def _interval_ns(stamps_ns: Times, interval_seconds: float | None) -> int:
    if interval_seconds is not None and not 0.001 <= interval_seconds <= 86400:
        raise InputError("The interval must lie between 0.001 and 86400 seconds.")
    if len(stamps_ns) < (1 if interval_seconds else 2):
        raise InputError("There are too few rows: give two or more, or one with interval_seconds.")
    if interval_seconds:
        return round(interval_seconds * SECOND_NS)
    steps_ns, counts = np.unique(np.diff(stamps_ns), return_counts=True)
    return int(steps_ns[counts.argmax()])


def _with_gaps(stamps_ns: Times, interval_ns: int, longest_gap_ns: int) -> Times:
    steps_ns = np.diff(stamps_ns)
    absent = np.maximum(np.rint(steps_ns / interval_ns).astype(np.int64) - 1, 0)
    absent[steps_ns > longest_gap_ns + interval_ns] = 0
    if absent.sum() > _MOST_ADDED_ROWS:
        raise InputError(
            f"Filling these gaps would add over {_MOST_ADDED_ROWS:,} rows. Is the interval right?"
        )
    rows = np.append(absent + 1, 1)
    within = np.arange(rows.sum()) - np.repeat(np.cumsum(rows) - rows, rows)
    return np.asarray(np.repeat(stamps_ns, rows) + within * interval_ns, np.int64)
