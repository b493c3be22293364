"""DNI coincidence (PSA 4.3.2) and clear-noon ratios (Oregon) of one station's record."""

from collections.abc import Sequence
from datetime import date

import numpy as np
import pandas as pd
from pydantic import BaseModel

from radiometry.arrays import Floats
from radiometry.errors import InputError
from radiometry.quantities import IRRADIANCES, Quantity
from radiometry.stations.deployments import Dates, Deployment, alternatives, applies
from radiometry.stations.noon import noons
from radiometry.stations.record import Record, local_days
from radiometry.stations.settings import StationSettings
from radiometry.stations.steps import Step, closure, find_steps

AS_LOGGED = "As logged"
Values = list[float | None]


class Spread(BaseModel):
    days: int
    mean: float | None
    std: float | None  # n − 1


class Year(BaseModel):
    year: int  # in which the season begins
    ghi_ratio: Spread
    dni_ratio: Spread
    coincidence_w_m2: Spread


class Case(BaseModel):
    """The DNI coincidence under one choice of responsivities."""

    title: str
    daily_w_m2: Values
    spread: Spread
    as_logged_w_m2: float | None  # the mean of the same days

    @property
    def name(self) -> str:
        return name_of(self.title)

    @property
    def sensors(self) -> str:
        return self.title.removeprefix(self.name).removeprefix(": ")


class Report(BaseModel):
    """Lists of daily values run along `days`, the clear noons."""

    settings: StationSettings
    deployments: list[Deployment]
    first_day: date
    last_day: date
    rejected: list[tuple[str, int]]  # days, by the first test that they failed
    days: list[date]
    zenith_deg: Values
    ghi_ratio: Values
    dni_ratio: Values
    closure: Values
    cases: list[Case]
    years: list[Year]
    steps: list[Step] | None  # None: too few clear noons with all three components to look for any
    warnings: list[str]


def name_of(title: str) -> str:
    """An alternative's title without the list of its sensors and their values."""
    return title.partition(": ")[0]


def coincidences(
    days: Dates, dni: Floats, ghi_normal: Floats, dhi_normal: Floats, deployments: Sequence[Deployment]
) -> dict[str, Floats]:
    """DNI − (GHI − DHI)/cos Z in W/m² (PSA Eq. 2), as logged and under each alternative responsivity.

    GHI and DHI come divided by cos Z. An alternative is NaN on days when it speaks of no sensor.
    """
    found = {AS_LOGGED: dni - (ghi_normal - dhi_normal)}
    for title, factors in alternatives(deployments, days).items():
        by = {quantity: np.nan_to_num(values, nan=1.0) for quantity, values in factors.items()}
        values = by[Quantity.DNI] * dni - (by[Quantity.GHI] * ghi_normal - by[Quantity.DHI] * dhi_normal)
        found[title] = np.where(applies(factors), values, np.nan)
    return {title: values for title, values in found.items() if not np.isnan(values).all()}


def courses(record: Record) -> pd.DataFrame:
    """What `coincidences` needs, for every sample that has all three components."""
    missing = np.full(len(record.grid), np.nan)
    logged = {quantity: record.irradiance_w_m2.get(quantity, missing) for quantity in IRRADIANCES}
    columns = {
        "day": local_days(record.grid.times_ns, record.site).astype(np.int64),  # since 1970
        "time_ns": record.grid.times_ns,
        "dni": logged[Quantity.DNI],
        "ghi_normal": logged[Quantity.GHI] / record.sun.cos_zenith,
        "dhi_normal": logged[Quantity.DHI] / record.sun.cos_zenith,
    }
    return pd.DataFrame(columns).dropna()


def analyse(record: Record, deployments: Sequence[Deployment], settings: StationSettings) -> Report:
    every_noon = noons(record, settings)
    if every_noon.empty:
        raise InputError(
            "The record has no samples around solar noon. Check the site's place and the logger's clock."
        )
    clear = every_noon[every_noon.rejected_by == ""]
    days = clear.index.to_numpy().astype("datetime64[D]")
    parts = (clear[name].to_numpy() for name in ("dni", "ghi_normal", "dhi_normal"))
    cases = coincidences(days, next(parts), next(parts), next(parts), deployments)
    logged = cases.get(AS_LOGGED, np.full(len(days), np.nan))
    seasons = _season_of(pd.DatetimeIndex(days), settings)
    rejected = every_noon.rejected_by[every_noon.rejected_by != ""].value_counts()
    return Report(
        settings=settings,
        deployments=list(deployments),
        first_day=every_noon.index[0].date(),
        last_day=every_noon.index[-1].date(),
        rejected=[(str(test), int(count)) for test, count in rejected.items()],
        days=days.tolist(),
        zenith_deg=_values(clear.zenith),
        ghi_ratio=_values(clear.ghi_ratio),
        dni_ratio=_values(clear.dni_ratio),
        closure=_values(closure(clear)),
        cases=[
            Case(
                title=title,
                daily_w_m2=_values(values),
                spread=_spread(values),
                as_logged_w_m2=_spread(logged[~np.isnan(values)]).mean,
            )
            for title, values in cases.items()
        ],
        years=[
            Year(
                year=int(year),
                ghi_ratio=_spread(clear.ghi_ratio.to_numpy()[seasons == year]),
                dni_ratio=_spread(clear.dni_ratio.to_numpy()[seasons == year]),
                coincidence_w_m2=_spread(logged[seasons == year]),
            )
            for year in np.unique(seasons[~np.isnan(seasons)])
        ],
        steps=find_steps(every_noon, settings),
        warnings=record.warnings,
    )


def _season_of(days: pd.DatetimeIndex, settings: StationSettings) -> Floats:
    """The year in which each day's season began; NaN out of season. A season may span the new year."""
    month_day, years = days.strftime("%m-%d"), days.year.to_numpy()
    begun, not_over = month_day >= settings.season_start, month_day <= settings.season_end
    if settings.season_start <= settings.season_end:
        return np.where(begun & not_over, years, np.nan)
    return np.where(begun, years, np.where(not_over, years - 1, np.nan))


def _values(values: Floats | pd.Series) -> Values:
    return [float(value) if np.isfinite(value) else None for value in values]


def _spread(values: Floats) -> Spread:
    known = values[np.isfinite(values)]
    return Spread(
        days=len(known),
        mean=float(known.mean()) if len(known) else None,
        std=float(known.std(ddof=1)) if len(known) > 1 else None,
    )
