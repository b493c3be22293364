"""What applying a calibration needs of its result: small, and serialisable as JSON."""

from typing import Any, Self

from pydantic import ConfigDict, model_validator

from radiometry.errors import InputError, suggest
from radiometry.methods import method_named
from radiometry.quantities import Quantity
from radiometry.record import Record
from radiometry.results import Result, Status
from radiometry.rsi.correction_sets import CorrectionSet
from radiometry.rsi.twin import split_factor_name

_SETTINGS_THAT_MATTER = (
    "max_air_mass",
    "min_elevation",
    "min_ghi",
    "max_deviation",
    "mean_minutes",
    "window_days",
    "min_window_points",
)


class FieldCalibration(Record):
    model_config = ConfigDict(extra="forbid", frozen=True)

    method: str
    factors: dict[str, float]
    correction_set: CorrectionSet | None = None
    corrected_by_logger: list[Quantity] = []  # the field data's must be so too
    settings: dict[str, Any] = {}
    simulated: bool = False

    @classmethod
    def from_result(cls, result: Result) -> Self:
        if result.status != Status.OK:
            raise InputError(f"This result has no factors to apply. {result.message}")
        if not result.factors:
            raise InputError(
                f"{result.method} gives a responsivity, not factors: divide the signal in µV by it to get "
                "W/m²."
            )
        use = result.correction
        return cls(
            method=result.method,
            factors=result.factors,
            correction_set=use.correction_set if use else None,
            corrected_by_logger=use.corrected_by_logger if use else [],
            settings={
                name: result.settings[name] for name in _SETTINGS_THAT_MATTER if name in result.settings
            },
            simulated=result.simulated,
        )

    @property
    def by_sensor(self) -> dict[int | None, dict[str, float]]:
        """Each sensor's factors by their plain names; None stands for the only sensor."""
        found: dict[int | None, dict[str, float]] = {}
        for full_name, value in sorted(self.factors.items()):
            name, sensor = split_factor_name(full_name)
            found.setdefault(sensor, {})[name] = value
        return found

    @property
    def needs_thermopile(self) -> bool:
        """Whether the field data must hold a thermopile's GHI, as no fixed factor stands for the method."""
        return method_named(self.method).chain is None

    @model_validator(mode="after")
    def _suits_its_method(self) -> Self:
        method = method_named(self.method)
        method.read_settings(self.settings)
        if self.correction_set and not method.takes_correction_set:
            raise InputError(f"{method.name} takes no correction set.")
        if not self.factors or not all("ghi" in factors for factors in self.by_sensor.values()):
            raise InputError("every sensor needs a GHI factor.")
        for name in (name for factors in self.by_sensor.values() for name in factors):
            if name not in method.factors:
                raise InputError(f'{method.name} has no factor "{name}". {suggest(name, method.factors)}')
        return self
