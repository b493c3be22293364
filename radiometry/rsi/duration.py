"""Π: how far a short calibration lies from a long one (Jessen 3, Eq. 10 to 13), as a deviation in percent.

Everything here starts from the table of points of a finished calibration (radiometry.results.Outcome).
Ours: days and noon are those of mean solar time, so that no day is cut in daylight.
"""

from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np
import pandas as pd

from radiometry.arrays import DAY_NS, Floats, Integers, Mask, divide
from radiometry.errors import InputError
from radiometry.quantities import Quantity
from radiometry.sun import solar_lead_ns

COMPONENTS = (Quantity.DNI, Quantity.GHI, Quantity.DHI)
LONGEST_WINDOW_DAYS = 180
_LEAST_SHARE_WITH_DATA = 0.5  # ours: a window that is mostly an outage is not a calibration of its length
_HALF_DAY_NS = DAY_NS // 2
_EPOCH = date(1970, 1, 1)


@dataclass(frozen=True)
class _Usable:
    half_day: Integers  # counted from the first morning
    reference_w_m2: Floats
    test_w_m2: Floats


@dataclass(frozen=True)
class DataSet:
    """The usable points of one calibration. A window of an even number of days runs from noon to noon."""

    first_day: date
    days: int  # from the first to the last with a usable point of any component
    usable: dict[Quantity, _Usable]

    @classmethod
    def of(cls, points: pd.DataFrame, longitude_deg: float) -> "DataSet":
        found = {}
        for component in COMPONENTS if len(points) else ():
            is_used = (points["component"] == component.value) & points["rejected_by"].isna()
            is_used &= (points["test_w_m2"] > 0) & points["reference_w_m2"].notna()
            rows = points.loc[is_used, ["time", "reference_w_m2", "test_w_m2"]]
            if len(rows):
                times_ns = rows["time"].dt.as_unit("ns").astype("int64").to_numpy()
                found[component] = (
                    (times_ns + solar_lead_ns(longitude_deg)) // _HALF_DAY_NS,
                    rows["reference_w_m2"].to_numpy(np.float64),
                    rows["test_w_m2"].to_numpy(np.float64),
                )
        if not found:
            raise InputError("This result has no usable points of DNI, GHI or DHI. Choose one with factors.")
        first = min(int(half_days.min()) for half_days, _, _ in found.values()) // 2
        last = max(int(half_days.max()) for half_days, _, _ in found.values()) // 2
        usable = {
            component: _Usable(half_days - 2 * first, reference, test)
            for component, (half_days, reference, test) in found.items()
        }
        return cls(_EPOCH + timedelta(days=first), last - first + 1, usable)

    @property
    def is_mostly_outage(self) -> bool:
        return bool(self._has_data().mean() < _LEAST_SHARE_WITH_DATA)

    def points_per_day(self, component: Quantity) -> Integers:
        return np.bincount(self.usable[component].half_day // 2, minlength=self.days)

    def pi_percent(self, component: Quantity) -> Floats:
        """100·(Π − 1) of Eq. 13. Row T − 1 is the duration of T days; a column is the day of the middle noon.

        NaN where the window reaches beyond the data, holds no usable point, or is mostly an outage.
        """
        usable = self.usable[component]
        ratio = usable.reference_w_m2 / usable.test_w_m2  # Eq. 10
        first, stop = self._windows()
        inside = (first >= 0) & (stop <= 2 * self.days)
        first, stop = np.where(inside, first, 0), np.where(inside, stop, 0)

        def in_windows(per_half_day: np.ndarray) -> Floats:
            running = np.concatenate([[0.0], np.cumsum(per_half_day)])
            return np.asarray(running[stop] - running[first])

        sums, counts = (np.bincount(usable.half_day, each, 2 * self.days) for each in (ratio, None))
        moving = divide(in_windows(sums), in_windows(counts))  # Eq. 11
        moving[in_windows(self._has_data()) < _LEAST_SHARE_WITH_DATA * (stop - first)] = np.nan
        return np.asarray(100 * (moving / ratio.mean() - 1))  # Eq. 12 and 13

    def starting_days(self) -> np.ndarray:
        """The date on which each window of `pi_percent` starts."""
        return np.asarray(np.datetime64(self.first_day) + self._windows()[0] // 2)

    def convergence_percent(self, component: Quantity) -> Floats:
        """For each day: the least-RMSD factor Σ(x·y)/Σx² of the days so far, against that of all days.

        The choice of points and the factors of the other components stay those of the whole calibration.
        NaN before the first usable point.
        """
        usable = self.usable[component]
        products, squares = (
            np.cumsum(np.bincount(usable.half_day // 2, usable.test_w_m2 * other, self.days))
            for other in (usable.reference_w_m2, usable.test_w_m2)
        )
        factors = divide(products.astype(np.float64), squares.astype(np.float64))
        return np.asarray(100 * (factors / factors[-1] - 1))

    def _windows(self) -> tuple[Integers, Integers]:
        """The first half day of each window, and the one after its last."""
        noon, duration = 2 * np.arange(self.days) + 1, np.arange(1, LONGEST_WINDOW_DAYS + 1)[:, np.newaxis]
        return noon - duration, noon + duration

    def _has_data(self) -> Mask:
        found = np.zeros(2 * self.days, dtype=bool)
        for usable in self.usable.values():
            found[usable.half_day] = True
        return found
