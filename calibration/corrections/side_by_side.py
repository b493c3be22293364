"""One instrument's results by several methods: how well each agrees with the reference, and on what."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce

import numpy as np
import pandas as pd

from calibration.models import Result
from radiometry.quantities import QUANTITIES, Quantity
from radiometry.results import Agreement
from radiometry.rsi.fitting import agreement

STAGES = ("raw", "corrected", "calibrated")
_COMPONENTS = (Quantity.GHI, Quantity.DHI, Quantity.DNI)
_SAME_REFERENCE_W_M2 = 0.01  # points are stored with seven digits


@dataclass(frozen=True)
class Row:
    result: Result
    points: int
    stages: list[Agreement | None]
    on_shared: Agreement | None  # as calibrated, on the points that the methods share
    difference: str  # of its points from the first row's; empty where there is none


@dataclass(frozen=True)
class ComponentTable:
    title: str
    rows: list[Row]
    shared_points: int


def compare_methods(results: Sequence[Result]) -> list[ComponentTable]:
    points = {result: result.read_points() for result in results}
    tables = []
    for quantity in _COMPONENTS:
        used = {
            result: _used(points[result], quantity)
            for result in results
            if quantity in result.data.components and result.data.components[quantity].agreement
        }
        if used:
            tables.append(_table(quantity, used))
    return tables


def _used(points: pd.DataFrame, quantity: Quantity) -> pd.DataFrame:
    rows = points[(points["component"] == quantity.value) & points["rejected_by"].isna()]
    return rows.set_index(["start", "end"])


def _table(quantity: Quantity, used: dict[Result, pd.DataFrame]) -> ComponentTable:
    first, first_rows = next(iter(used.items()))
    alike = [result for result, rows in used.items() if _length(rows) == _length(first_rows)]
    shared = reduce(pd.Index.intersection, (used[result].index for result in alike))
    is_shared = len(alike) > 1 and len(shared) > 1

    def on_shared(result: Result) -> Agreement | None:
        if not (is_shared and result in alike):
            return None
        rows = used[result].loc[shared]
        return agreement(rows["test_w_m2"].to_numpy(np.float64), rows["reference_w_m2"].to_numpy(np.float64))

    rows = [
        Row(
            result,
            len(own),
            [result.data.components[quantity].agreement.get(stage) for stage in STAGES],
            on_shared(result),
            _difference(own, first_rows, first.run.method_title),
        )
        for result, own in used.items()
    ]
    return ComponentTable(QUANTITIES[quantity].title, rows, len(shared) * is_shared)


def _length(rows: pd.DataFrame) -> pd.Timedelta:
    start, end = rows.index[0]
    return pd.Timedelta(end - start)


def _difference(own: pd.DataFrame, first: pd.DataFrame, first_title: str) -> str:
    if _length(own) != _length(first):
        own_min, first_min = (_length(rows).total_seconds() / 60 for rows in (own, first))
        zenith = own["zenith_deg"]
        return (
            f"has points of {own_min:.3g} min, at zenith angles of {zenith.min():.1f}° to "
            f"{zenith.max():.1f}°, where “{first_title}” has points of {first_min:.3g} min"
        )
    both = own.index.intersection(first.index)
    parts = [
        f"{verb} {count} point{'s' * (count != 1)} that “{first_title}” {other}"
        for verb, count, other in (
            ("uses", len(own) - len(both), "leaves out"),
            ("leaves out", len(first) - len(both), "uses"),
        )
        if count
    ]
    gap = (own.loc[both, "reference_w_m2"] - first.loc[both, "reference_w_m2"]).abs()
    if (gap > _SAME_REFERENCE_W_M2).any():
        parts.append(f"has reference values that differ by up to {gap.max():.2f} W/m²")
    return ", and ".join(parts)
