"""A station's report as the rows of its page and of its downloads."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from statistics import fmean, stdev

from accounts.spreadsheets import Cell
from calibration.stations.models import Analysis
from radiometry.stations.analysis import Report, Spread
from radiometry.stations.deployments import Deployment
from radiometry.stations.steps import Step

_NEAR = timedelta(days=14)  # a step's date is no better than a clear noon or two


@dataclass(frozen=True)
class SensorChange:
    day: date
    quantity: str
    text: str


def sensor_changes(report: Report) -> list[SensorChange]:
    """Each deployment that begins within the record, or follows another."""
    previous: dict[str, Deployment] = {}
    changes = []
    for each in sorted(report.deployments, key=lambda deployment: deployment.first_day):
        before, name = previous.get(each.quantity), each.quantity.upper()
        previous[each.quantity] = each
        if report.first_day < each.first_day <= report.last_day:
            stays = before and before.instrument == each.instrument and each.logged_with
            text = f"responsivity {each.logged_with:.12g} µV/(W/m²)" if stays else each.instrument
            changes.append(SensorChange(each.first_day, name, f"{name}: {text}"))
    return changes


def steps_with_changes(report: Report) -> list[tuple[Step, list[SensorChange]]]:
    changes = sensor_changes(report)
    return [
        (step, [c for c in changes if step.last_before - _NEAR <= c.day <= step.first_after + _NEAR])
        for step in report.steps or []
    ]


def over_the_years(spreads: Sequence[Spread]) -> Spread:
    """The mean and std of the yearly means, as in the last column of Oregon's Tables 6 and 7."""
    means = [spread.mean for spread in spreads if spread.mean is not None]
    return Spread(
        days=sum(spread.days for spread in spreads),
        mean=fmean(means) if means else None,
        std=stdev(means) if len(means) > 1 else None,
    )


def sheets(analysis: Analysis, *, is_out_of_date: bool) -> dict[str, list[list[Cell]]]:
    """Every row names its station, so that the tables of several can be put one under the other."""
    report = analysis.report
    marks = {" (simulated)": analysis.is_simulated, " (out of date)": is_out_of_date}
    name = str(analysis.station) + "".join(mark for mark, holds in marks.items() if holds)
    tables = {
        "Clear noons": _days(report),
        "Years": _years(report),
        "Steps": _steps(report),
        "Deployments": _deployments(report),
        "Settings": [
            ["Setting", "Value", "Unit", "Source"],
            *(
                [schema["title"], getattr(report.settings, key), schema["unit"], schema["source"]]
                for key, schema in report.settings.model_json_schema()["properties"].items()
            ),
        ],
    }
    return {
        title: [["Station", *header], *([name, *row] for row in rows)]
        for title, (header, *rows) in tables.items()
    }


def _days(report: Report) -> list[list[Cell]]:
    columns: dict[str, Sequence[Cell]] = {
        "Date": report.days,
        "Zenith angle (°)": report.zenith_deg,
        "GHI ratio": report.ghi_ratio,
        "DNI ratio": report.dni_ratio,
        "GHI / (DNI·cos Z + DHI)": report.closure,
        **{f"DNI coincidence (W/m²), {case.title}": case.daily_w_m2 for case in report.cases},
    }
    return [list(columns), *map(list, zip(*columns.values(), strict=True))]


def _years(report: Report) -> list[list[Cell]]:
    titles = ("GHI ratio", "DNI ratio", "DNI coincidence (W/m²)")
    rows: list[list[Cell]] = [["Year", *(f"{t}, {part}" for t in titles for part in ("days", "mean", "std"))]]
    for year in report.years:
        spreads = (year.ghi_ratio, year.dni_ratio, year.coincidence_w_m2)
        rows.append([year.year, *(cell for s in spreads for cell in (s.days, s.mean, s.std))])
    return rows


def _steps(report: Report) -> list[list[Cell]]:
    titles = {
        "last_before": "Last clear noon before",
        "first_after": "First clear noon after",
        "closure_percent": "Step of the closure (%)",
        "standard_error_percent": "Standard error (%)",
        "overcast_percent": "Step of GHI/DHI under cloud (%)",
        "component": "Likely cause",
        "component_percent": "Step of that reading (%)",
    }
    return [list(titles.values()), *([getattr(step, name) for name in titles] for step in report.steps or [])]


def _deployments(report: Report) -> list[list[Cell]]:
    return [
        ["Quantity", "Instrument", "First day", "Last day", "Logged with (µV/(W/m²))"],
        *(
            [d.quantity.upper(), d.instrument, d.first_day, d.last_day, d.logged_with]
            for d in report.deployments
        ),
    ]
