"""A Twin-RSI's sensors: each is calibrated on its own, and then they are averaged (BP Table 2)."""

import re
from collections.abc import Mapping

import numpy as np
import pandas as pd

from radiometry.quantities import Quantity
from radiometry.results import Component, Outcome, Result, SensorAccount, Status
from radiometry.rsi.fitting import agreement

_STAGES = {"raw": "raw_w_m2", "corrected": "corrected_w_m2", "calibrated": "test_w_m2"}
_AVERAGING = "Do this for each sensor with its own factors, then average the sensors' GHI, DHI and DNI."


def split_factor_name(name: str) -> tuple[str, int | None]:
    """("ghi", 2) for ghi_2, and ("ghi", None) for ghi."""
    match = re.fullmatch(r"(.+)_(\d)", name)
    return (match[1], int(match[2])) if match else (name, None)


def average_sensors(outcomes: Mapping[int, Outcome]) -> Outcome:
    """A point counts where every sensor's does. One sensor with no result leaves the instrument none."""
    results = {sensor: outcome.result for sensor, outcome in outcomes.items()}
    for sensor, result in results.items():
        if result.status != Status.OK:
            result.message = f"Sensor {sensor}: {result.message}"
            return outcomes[sensor]
    table = _averaged([outcome.points for outcome in outcomes.values()])
    each = list(results.values())
    shared = [quantity for quantity in each[0].components if all(quantity in r.components for r in each)]
    components = {quantity: _account(table, quantity, each) for quantity in shared}
    warnings = _told_apart({sensor: result.warnings for sensor, result in results.items()})
    steps = _told_apart({sensor: result.application for sensor, result in results.items()})
    if not all(component.agreement for component in components.values()):
        warnings.append("The sensors hardly ever work at the same time, so their average is not checked.")
    merged = {
        "factors": {f"{name}_{n}": v for n, r in results.items() for name, v in (r.factors or {}).items()},
        "factor_budgets": {
            f"{name}_{n}": b for n, r in results.items() for name, b in r.factor_budgets.items()
        },
        "application": [*steps, *([_AVERAGING] if len(each) > 1 else [])],
        "sensors": [SensorAccount(sensor=n, components=r.components) for n, r in results.items()],
        "components": components,
        "points": components[shared[0]].used,
        "start": min(r.start for r in each if r.start),
        "end": max(r.end for r in each if r.end),
        "warnings": warnings,
        "not_tested": list(dict.fromkeys(name for r in each for name in r.not_tested)),
    }
    return Outcome(each[0].model_copy(update=merged), table)


def _told_apart(texts: Mapping[int, list[str]]) -> list[str]:
    """What all sensors share stands once; the rest names its sensor."""
    named = (
        text if all(text in other for other in texts.values()) else f"Sensor {sensor}: {text}"
        for sensor, own in texts.items()
        for text in own
    )
    return list(dict.fromkeys(named))


def _averaged(tables: list[pd.DataFrame]) -> pd.DataFrame:
    indexed = [table.set_index([table["component"].astype(str), "time"]) for table in tables]
    common = indexed[0].index.intersection(indexed[-1].index, sort=False)
    first, last = indexed[0].loc[common], indexed[-1].loc[common]
    table = first.droplevel(0).reset_index()[tables[0].columns]
    for column in (*_STAGES.values(), "reference_w_m2", "deviation_percent"):
        table[column] = (first[column].to_numpy() + last[column].to_numpy()) / 2
    reasons = (
        first["rejected_by"]
        .astype(object)
        .where(first["rejected_by"].notna(), last["rejected_by"].astype(object))
    )
    table["rejected_by"] = pd.Categorical(reasons.to_numpy())
    return table


def _account(table: pd.DataFrame, quantity: Quantity, results: list[Result]) -> Component:
    rows = table[table["component"] == quantity.value]
    used, counts = rows[rows["rejected_by"].isna()], rows["rejected_by"].value_counts()
    filters = [
        share.model_copy(
            update={
                "removed": int(counts.get(share.name, 0)),
                "percent": 100 * int(counts.get(share.name, 0)) / max(len(rows), 1),
                "not_tested": min(share.not_tested, len(used)),
            }
        )
        for share in results[0].components[quantity].filters
    ]
    reference = used["reference_w_m2"].to_numpy(np.float64)
    stages = {
        stage: agreement(used[column].to_numpy(np.float64), reference)
        for stage, column in _STAGES.items()
        if len(used) > 1
    }
    return Component(total=len(rows), used=len(used), filters=filters, agreement=stages)
