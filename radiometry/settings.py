"""Typed settings. Forms, the API and the docs all draw on these classes."""

from dataclasses import dataclass
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, Field

from radiometry.results import Departure


def setting(default: Any, title: str, unit: str = "", *, group: str, source: str, **limits: Any) -> Any:
    """A named threshold, with the paper it comes from; "ours" marks a choice that the papers leave open."""
    extra: dict[str, Any] = {"unit": unit, "group": group, "source": source}
    return Field(default=default, title=title, json_schema_extra=extra, **limits)


@dataclass(frozen=True)
class SettingInfo:
    name: str
    title: str
    unit: str
    group: str
    source: str
    default: Any
    schema: dict[str, Any]  # JSON Schema: its type, choices and limits


def _screening(default: Any, title: str, unit: str = "", source: str = "BSRN", **limits: Any) -> Any:
    return setting(default, title, unit, group="Screening", source=source, **limits)


def _soiling(default: Any, title: str, unit: str = "", source: str = "ours", **limits: Any) -> Any:
    return setting(default, title, unit, group="Soiling", source=source, **limits)


def _cavity(default: Any, title: str, unit: str = "", source: str = "PSA 3.2", **limits: Any) -> Any:
    return setting(default, title, unit, group="Cavity references", source=source, **limits)


class Settings(BaseModel):
    """What every method shares."""

    model_config = ConfigDict(extra="forbid", frozen=True, strict=True, allow_inf_nan=False)

    screening: bool = _screening(True, "Apply the automatic screening tests", source="Jessen 2.1")
    cleaning_margin_minutes: float = _screening(
        2.0, "Leave out around a cleaning", "min", "ours", ge=0, le=1440
    )
    screening_min_irradiance: float = _screening(50.0, "Closure and ratios apply above", "W/m²", ge=0)
    low_sun_zenith: float = _screening(75.0, "The sun is low from a zenith angle of", "°", ge=0, le=90)
    max_closure: float = _screening(8.0, "Largest closure error", "%", gt=0)
    max_closure_low_sun: float = _screening(15.0, "Largest closure error, low sun", "%", gt=0)
    closure_min_dni: float = _screening(300.0, "Closure compares DNI, not GHI, from", "W/m²", "ours", gt=0)
    max_diffuse_ratio: float = _screening(1.05, "Largest DHI/GHI", gt=0)
    max_diffuse_ratio_low_sun: float = _screening(1.10, "Largest DHI/GHI, low sun", gt=0)
    max_clearness: float = _screening(1.35, "Largest clearness index", source="Forstinger 2021", gt=0)
    stuck_minutes: float = _screening(10.0, "Stuck when constant for", "min", "ours", gt=0, le=100_000)
    stuck_min_irradiance: float = _screening(5.0, "Stuck applies above", "W/m²", "ours", ge=0)
    max_jump: float = _screening(800.0, "Fastest physical change", "W/m² per s", "ours", gt=0)

    soiling_correction: bool = _soiling(True, "Correct reference pyrheliometers", source="Jessen 2.1")
    soiling_window_minutes: float = _soiling(10.0, "Window on each side of a cleaning", "min", ge=3, le=120)
    soiling_min_dni: float = _soiling(200.0, "A step is measured from a DNI of", "W/m²", gt=0)
    max_soiling_uncertainty: float = _soiling(0.5, "Largest standard uncertainty of a step", "%", gt=0)
    max_soiling_step: float = _soiling(10.0, "Largest step that counts as soiling", "%", gt=0)
    advised_soiling: float = _soiling(1.0, "Warn of soiling over", "%", "BP 5.3", ge=0)

    cavity_open_seconds: float = _cavity(60.0, "Open phase", "s", gt=0, le=3600)
    cavity_closed_seconds: float = _cavity(60.0, "Closed phase", "s", ge=0, le=3600)
    cavity_window_seconds: float = _cavity(
        10.0, "A reading stands for the open phase's last", "s", ge=1, le=3600
    )
    cavity_stamp: Literal["end_of_open", "end_of_closed", "start_of_open", "middle_of_window"] = _cavity(
        "end_of_open", "Place of the cavity's stamp", source="ours"
    )
    cavity_pairing_seconds: float = _cavity(
        1.0, "Pair two cavities' stamps within", "s", "PSA 3.1", ge=0, le=60
    )
    max_cavity_deviation: float = _cavity(0.1, "Warn when two cavities differ by over", "%", "PSA 3.1", gt=0)

    @classmethod
    def describe(cls) -> list[SettingInfo]:
        """Every setting, the method's own first."""
        schemas = cls.model_json_schema()["properties"]
        names = sorted(cls.model_fields, key=lambda name: name in Settings.model_fields)
        return [
            SettingInfo(
                name, s["title"], s["unit"], s["group"], s["source"], cls.model_fields[name].default, s
            )
            for name in names
            if (s := schemas[name])
        ]

    def departures(self) -> list[Departure]:
        return [
            Departure(setting=name, title=str(field.title), value=getattr(self, name), default=field.default)
            for name, field in type(self).model_fields.items()
            if getattr(self, name) != field.default
        ]
