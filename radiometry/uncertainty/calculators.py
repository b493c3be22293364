"""Budgets for planning, from entered figures. The examples are the published ones."""

from math import pi
from typing import Any, Self

from pydantic import BaseModel, ConfigDict, Field, model_validator

from radiometry.errors import InputError
from radiometry.quantities import WRR_PER_SI, Scale
from radiometry.uncertainty.budget import Budget, BudgetInput, Distribution
from radiometry.uncertainty.propagation import RESPONSIVITY_UNIT, Draft, rectangular, scale_input

_RADIANS_PER_DEGREE = pi / 180


def entry(title: str, unit: str = "", **field: Any) -> Any:
    """A field that a form can be drawn from."""
    return Field(title=title, json_schema_extra={"unit": unit}, **field)


class Entries(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


class ShadePoint(Entries):
    """One point of a shade calibration. Each ± is the half-width of a rectangular distribution."""

    responsivity: float = entry(
        "Responsivity that GHI and DHI were read with", RESPONSIVITY_UNIT, ge=1e-3, le=1e4
    )
    ghi: float = entry("GHI", "W/m²", ge=1, le=2000)
    dhi: float = entry("DHI", "W/m²", ge=0, le=2000)
    dni: float = entry("Reference DNI", "W/m²", ge=1, le=1500)
    dni_accuracy_percent: float = entry("Reference DNI ±", "%", ge=0, le=100)
    zenith_deg: float = entry("Zenith angle", "°", ge=0, le=89)
    zenith_accuracy_deg: float = entry("Zenith angle ±", "°", ge=0, le=10)
    reading_accuracy_percent: float = entry("Voltage ±, of the reading", "%", ge=0, le=100)
    offset_accuracy_uv: float = entry("Voltage ±, offset", "µV", ge=0, le=1e6)
    residual_mean: float = entry("Mean of the regression's residuals", "W/m²", default=0.0, ge=-100, le=100)
    residual_std: float = entry("Their standard deviation", "W/m²", default=0.0, ge=0, le=100)
    residual_points: int = entry("Points in the regression", default=20, ge=2, le=100_000)
    tilt_deg: float = entry("Known tilt, away from the sun", "°", default=0.0, ge=-10, le=10)
    tilt_accuracy_deg: float = entry("Tilt ±", "°", default=0.0, ge=0, le=10)
    scale: Scale = entry("Scale", default=Scale.WRR)

    @model_validator(mode="after")
    def _has_a_beam(self) -> Self:
        if self.ghi - self.dhi + self.residual_mean <= 0:
            raise InputError("GHI must exceed DHI, or there is no beam to calibrate with.")
        if self.zenith_deg + self.tilt_deg >= 90:
            raise InputError("The zenith angle and the tilt together must stay under 90°.")
        return self


CHMI_EXAMPLE = ShadePoint(
    responsivity=8.79,
    ghi=800,
    dhi=60,
    dni=900,
    dni_accuracy_percent=0.101,
    zenith_deg=35,
    zenith_accuracy_deg=0.003,
    reading_accuracy_percent=0.003,
    offset_accuracy_uv=3.5,
)


def shade_point_budget(point: ShadePoint) -> Budget:
    """CHMI's sheets: S = (U_G − U_D + U_res)/(N·cos(Z + tilt)), type B only.

    As there, the offset counts once, on U_G, and the inputs are independent.
    """
    import GTC

    def row(name: str, title: str, value: float, unit: str, half_width: float) -> BudgetInput:
        return BudgetInput(
            name=name,
            title=title,
            value=value,
            unit=unit,
            distribution=Distribution.RECTANGULAR,
            standard_uncertainty=rectangular(half_width),
            sensitivity=0,
            origin=f"± {half_width:.4g} {unit}, as entered",
        )

    sun_uv, shade_uv = point.responsivity * point.ghi, point.responsivity * point.dhi
    of_reading = point.reading_accuracy_percent / 100
    inputs = [
        row("sun_signal", "Signal in the sun", sun_uv, "µV", sun_uv * of_reading + point.offset_accuracy_uv),
        row("shade_signal", "Signal in the shade", shade_uv, "µV", shade_uv * of_reading),
        BudgetInput(
            name="regression",
            title="Residuals of the regression",
            value=point.responsivity * point.residual_mean,
            unit="µV",
            distribution=Distribution.NORMAL,
            standard_uncertainty=point.responsivity * point.residual_std / (point.residual_points - 1) ** 0.5,
            sensitivity=0,
            origin=f"{point.residual_std:g} W/m² over {point.residual_points} points, as entered",
        ),
        row("reference", "Reference DNI", point.dni, "W/m²", point.dni * point.dni_accuracy_percent / 100),
        row("zenith", "Solar zenith angle", point.zenith_deg, "°", point.zenith_accuracy_deg),
        row("levelling", "Tilt", point.tilt_deg, "°", point.tilt_accuracy_deg),
    ]
    # Unit uncertainties make GTC track every derivative, also that of an input entered as exact.
    numbers = [GTC.ureal(each.value, 1) for each in inputs]
    sun, shade, residual, dni, zenith, tilt = numbers
    ratio = WRR_PER_SI if point.scale == Scale.SI else 1
    result = ratio * (sun - shade + residual) / (dni * GTC.cos((zenith + tilt) * _RADIANS_PER_DEGREE))
    for each, number in zip(inputs, numbers, strict=True):
        each.sensitivity = GTC.reporting.sensitivity(result, number)
    if point.scale == Scale.SI:
        inputs.append(scale_input(result.x / WRR_PER_SI))
    note = "Type B, for one point: the scatter of a real calibration comes on top."
    return Draft(result.x, RESPONSIVITY_UNIT, inputs, notes=[note]).propagate()


class FieldMeasurement(Entries):
    """A pyranometer's reading in the field. The percentages are standard uncertainties."""

    irradiance: float = entry("Irradiance", "W/m²", default=1000.0, ge=1e-3, le=2000)
    calibration_percent: float = entry("Sensor calibration", "%", ge=0, le=100)
    temperature_percent: float = entry("Temperature response", "%", ge=0, le=100)
    cosine_percent: float = entry("Cosine response", "%", ge=0, le=100)
    electronics_percent: float = entry("Electronics", "%", ge=0, le=100)


OREGON_EXAMPLE = FieldMeasurement(
    calibration_percent=1.4, temperature_percent=1.0, cosine_percent=2.0, electronics_percent=0.4
)


def field_budget(measurement: FieldMeasurement) -> Budget:
    """Oregon's sum in quadrature. Its "total uncertainty" is `standard_percent`."""
    inputs = [
        BudgetInput(
            name=name.removesuffix("_percent"),
            title=str(field.title),
            value=0,
            unit="%",
            distribution=Distribution.NORMAL,
            standard_uncertainty=getattr(measurement, name),
            sensitivity=measurement.irradiance / 100,
            origin="as entered",
        )
        for name, field in FieldMeasurement.model_fields.items()
        if name.endswith("_percent")
    ]
    note = "Dirt, snow, obstructions, electrical noise and ageing come on top."
    return Draft(measurement.irradiance, "W/m²", inputs, notes=[note]).propagate()
