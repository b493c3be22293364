"""The thresholds of a station's analysis."""

from datetime import date
from typing import Annotated, Any

from pydantic import AfterValidator, BaseModel, ConfigDict

from radiometry.errors import InputError
from radiometry.settings import setting


def _month_and_day(text: str) -> str:
    try:
        return f"{date.fromisoformat(f'2000-{text}'):%m-%d}"
    except ValueError:
        raise InputError("Give the month and the day, such as 04-15.") from None


MonthAndDay = Annotated[str, AfterValidator(_month_and_day)]


def _ratios(default: Any, title: str, unit: str, **limits: Any) -> Any:
    return setting(default, title, unit, group="Clear-noon ratios", source="Oregon", **limits)


def _clear(default: float, title: str, unit: str = "", source: str = "ours", **limits: Any) -> Any:
    return setting(default, title, unit, group="Clear noon", source=source, **limits)


def _steps(default: float, title: str, unit: str, **limits: Any) -> Any:
    return setting(default, title, unit, group="Steps", source="ours", **limits)


class StationSettings(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    season_start: MonthAndDay = _ratios("04-15", "First day of the season", "month-day")
    season_end: MonthAndDay = _ratios("08-30", "Last day of the season", "month-day")
    solar_constant: float = _ratios(1370.0, "Solar constant", "W/m²", ge=1300, le=1400)

    noon_azimuth: float = _clear(1.0, "Noon is within an azimuth of", "± °", "PSA 4.3.2.2", ge=0.1, le=15)
    sky_minutes: float = _clear(20.0, "The sky is judged over noon", "± min", ge=5, le=180)
    max_zenith: float = _clear(75.0, "Largest zenith angle at noon", "°", ge=10, le=85)
    max_variation: float = _clear(2.0, "Largest std/mean of GHI and DNI", "%", ge=0.01, le=50)
    max_linke_turbidity: float = _clear(6.0, "Linke turbidity below", ge=1, le=20)
    max_diffuse_share: float = _clear(30.0, "Largest diffuse share", "%", ge=1, le=90)
    min_clearness: float = _clear(0.6, "With no DNI, least GHI ratio", ge=0.1, le=1)

    min_step: float = _steps(1.0, "Smallest step reported", "%", ge=0.1, le=50)
    min_step_score: float = _steps(5.0, "A step exceeds", "standard errors", ge=2, le=100)
