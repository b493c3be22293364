"""Several results in one table. Its columns follow from what the results hold."""

from collections.abc import Sequence
from typing import Any

from accounts.spreadsheets import Cell
from calibration.factors import factor_titles, in_factor_order
from calibration.models import Result
from radiometry.thermopile.records import STATED_VALUE_TITLES
from radiometry.uncertainty.budget import Budget


def result_table(results: Sequence[Result]) -> dict[str, Any]:
    """For calibration/result_table.html."""
    names = _factor_names(results)
    methods = {result.data.method for result in results}
    by_series = any(result.data.responsivity for result in results)
    rows = [
        {
            "result": result,
            "data": result.data,
            "stated": STATED_VALUE_TITLES[result.data.stated_value],
            "factors": [
                ((result.data.factors or {}).get(n), result.data.factor_budgets.get(n)) for n in names
            ],
        }
        for result in results
    ]
    return {
        "rows": rows,
        "factors": list(factor_titles(names, methods.pop() if len(methods) == 1 else None).values()),
        "by_series": by_series,
        "value_columns": 7 * by_series + 2 * len(names) + 1,
    }


def exported_rows(results: Sequence[Result], stale: set[int]) -> list[list[Cell]]:
    """Unrounded, with the header first."""
    names = _factor_names(results)
    records = [_record(result, names, result.pk in stale) for result in results]
    return [list(records[0]), *(list(record.values()) for record in records)] if records else [["model"]]


def _record(result: Result, factor_names: list[str], is_stale: bool) -> dict[str, Cell]:
    data = result.data
    record: dict[str, Cell] = {
        "model": result.instrument.model.name,
        "serial": result.instrument.serial,
        "method": data.method,
        "run": result.run_id,
        "status": data.status.value,
        "out_of_date": is_stale,
        "simulated": data.simulated,
        "scale": data.scale.value,
        "stated_value": data.stated_value if data.responsivity else None,
        "responsivity_uv_per_w_m2": data.responsivity,
        **_uncertainty("", data.budget),
        "previous_uv_per_w_m2": data.previous_responsivity,
        "deviation_percent": data.deviation_percent,
        "std_uv_per_w_m2": data.std,
        "rsd_percent": data.rsd_percent,
        "series": data.series,
    }
    for name in factor_names:
        record[f"factor_{name}"] = (data.factors or {}).get(name)
        record |= _uncertainty(f"factor_{name}_", data.factor_budgets.get(name))
    return record | {
        "points": data.points,
        "start": data.start,
        "end": data.end,
        "references": ", ".join(dict.fromkeys(use.instrument for use in data.references)),
        "corrections": data.correction.name if data.correction else None,
        "corrections_origin": data.correction.origin if data.correction else None,
        "application": " ".join(data.application),
        "departures": "; ".join(f"{each.setting} = {each.value}" for each in data.departures),
        "not_tested": ", ".join(data.not_tested),
        "remarks": " ".join(filter(None, [data.message, *data.warnings])),
    }


def _uncertainty(prefix: str, budget: Budget | None) -> dict[str, Cell]:
    names = ("expanded_uncertainty", "expanded_percent", "coverage_factor")
    return {prefix + name: getattr(budget, name, None) for name in names}


def _factor_names(results: Sequence[Result]) -> list[str]:
    return in_factor_order({name for result in results for name in result.data.factors or {}})
