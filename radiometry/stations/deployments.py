"""Which sensor measured what and when, and the responsivities that it might have been read with."""

from collections import Counter
from collections.abc import Callable, Sequence
from datetime import date

import numpy as np
from numpy.typing import NDArray
from pydantic import BaseModel

from radiometry.arrays import Floats, Mask
from radiometry.quantities import IRRADIANCES, Quantity

Dates = NDArray[np.datetime64]  # whole days, in the site's zone
Factors = dict[Quantity, Floats]  # by which a logged irradiance is multiplied; NaN leaves it as logged


class Calibration(BaseModel):
    responsivity: float  # µV/(W/m²), on the WRR scale
    since: date | None = None  # None: in force from the beginning
    is_dated: bool = True  # to the day; only such a one is interpolated
    occasion: str = ""  # by whom and when; sensors that share it are recomputed together


class Deployment(BaseModel):
    quantity: Quantity
    instrument: str
    first_day: date
    last_day: date | None = None
    logged_with: float | None = None  # µV/(W/m²)
    history: list[Calibration] = []  # oldest first
    key: str | None = None  # the instrument's key in the record, if a column is mapped to it

    def covers(self, days: Dates) -> Mask:
        return (days >= np.datetime64(self.first_day)) & (days <= np.datetime64(self.last_day or date.max))


def alternatives(deployments: Sequence[Deployment], days: Dates) -> dict[str, Factors]:
    """By title, the factors logged responsivity / alternative responsivity (PSA Fig. 13 and 14)."""
    known = [each for each in deployments if each.logged_with and each.history]
    choices: dict[str, Callable[[Deployment], Floats]] = {
        "History in force": lambda each: _in_force(each.history, days),
        "Interpolated in time": lambda each: _interpolated(each.history, days),
    }
    found = {title: _factors(known, days, choice) for title, choice in choices.items()}
    for title, values in _occasions(known).items():

        def fixed(each: Deployment, values: dict[str, float] = values) -> Floats:
            return np.full(len(days), values.get(each.instrument, np.nan))

        found[title] = _factors(known, days, fixed)
    return {title: factors for title, factors in found.items() if applies(factors).any()}


def applies(factors: Factors) -> Mask:
    """The days on which an alternative speaks of at least one sensor."""
    return np.asarray(np.any([~np.isnan(values) for values in factors.values()], axis=0))


def _factors(
    deployments: Sequence[Deployment], days: Dates, responsivity: Callable[[Deployment], Floats]
) -> Factors:
    factors = {quantity: np.full(len(days), np.nan) for quantity in IRRADIANCES}
    for each in deployments:
        covered = each.covers(days)
        factors[each.quantity][covered] = (each.logged_with or np.nan) / responsivity(each)[covered]
    return factors


def _in_force(history: Sequence[Calibration], days: Dates) -> Floats:
    values = np.full(len(days), np.nan)
    for entry in history:
        values[days >= np.datetime64(entry.since or date.min)] = entry.responsivity
    return values


def _interpolated(history: Sequence[Calibration], days: Dates) -> Floats:
    """Linear between neighbouring calibrations; NaN before the first and after the last."""
    by_day = {entry.since: entry.responsivity for entry in history if entry.since and entry.is_dated}
    if len(by_day) < 2:
        return np.full(len(days), np.nan)
    nodes = np.array(list(by_day), dtype="datetime64[D]").astype(np.int64)
    return np.asarray(np.interp(days.astype(np.int64), nodes, list(by_day.values()), np.nan, np.nan))


def _occasions(deployments: Sequence[Deployment]) -> dict[str, dict[str, float]]:
    groups: dict[tuple[str, int], dict[str, float]] = {}
    for instrument, history in {each.instrument: each.history for each in deployments}.items():
        seen: Counter[str] = Counter()
        for entry in history:
            seen[entry.occasion] += 1
            groups.setdefault((entry.occasion, seen[entry.occasion]), {})[instrument] = entry.responsivity
    return {
        f"{occasion or 'Undated'}: {', '.join(f'{name} at {r:.6g}' for name, r in values.items())}": values
        for (occasion, _), values in groups.items()
    }
