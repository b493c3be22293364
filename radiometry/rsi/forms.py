"""The forms of a correction set. BP 6.3 to 6.5 give their structure in words; the formulas are ours.

With neutral coefficients a form corrects for temperature and nothing else. Irradiances are in W/m².
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from radiometry.arrays import Floats, Mask
from radiometry.quantities import Quantity
from radiometry.rsi import king
from radiometry.rsi.raw import RawData

GHI, DHI, DNI = Quantity.GHI, Quantity.DHI, Quantity.DNI
Values = Mapping[str, float]
Conditions = Mapping[str, Floats]  # by the names in CONDITIONS

_CAT_EAR_FROM_DEG = 3.0  # BP 6.4.4
_CUBIC_FROM_W_M2 = 350.0  # BP 6.4.5
_ANGULAR_BELOW_DEG = 20.0  # BP 6.5.2
_REFERENCE_ALTITUDE_M = 500.0  # BP 6.5.3
_CLEARNESS_EDGES = (1.25, 2.0, 5.0)  # ours, as are the next
_BRIGHTNESS_EDGES = (0.1, 0.2, 0.3)
_CLASSES = [f"class_{clearness}_{brightness}" for clearness in range(1, 5) for brightness in range(1, 5)]


class Form(StrEnum):
    DLR = "dlr"
    CSP_SERVICES = "csp-services"
    TABLE = "table"


@dataclass(frozen=True)
class Condition:
    title: str
    unit: str
    of: Callable[[RawData], Floats]
    needs_dhi: bool = False


CONDITIONS = {
    "air_mass": Condition("Air mass", "", lambda raw: raw.young_air_mass),
    "elevation": Condition("Solar elevation", "°", lambda raw: 90 - raw.sun.zenith_deg),
    "air_temperature": Condition("Air temperature", "°C", lambda raw: raw.air_temperature_c),
    "altitude": Condition("Altitude", "m", lambda raw: np.full(len(raw.ghi), float(raw.altitude_m))),
    "spectral_parameter": Condition("Spectral parameter", "", lambda raw: raw.spectral_parameter, True),
    "dhi": Condition("Raw DHI", "W/m²", lambda raw: raw.dhi, True),
}


@dataclass(frozen=True)
class Coefficient:
    """An amplitude, which has a neutral value, or a shape, which acts only through its amplitudes."""

    component: Quantity
    title: str
    neutral: float = 0.0
    fitted: bool = True
    shapes: tuple[str, ...] = ()  # the amplitudes that this one gives a shape to
    starts: tuple[float, ...] = ()  # where a fit tries a shape first
    bounds: tuple[float, float] = (-np.inf, np.inf)  # of a fit


@dataclass(frozen=True)
class FormInfo:
    title: str
    source: str
    coefficients: Mapping[str, Coefficient]
    ghi: Callable[[RawData, Conditions, Values], Floats]
    dhi: Callable[[RawData, Conditions, Values], Floats]
    needs_dhi: bool
    # Points that the coefficients given say nothing about, whatever the ranges.
    gaps: Callable[[RawData, Values], Mask] = lambda raw, given: np.zeros(len(raw.ghi), dtype=bool)


def temperature_factor(sensor_temperature_c: Floats) -> Floats:
    """BP Eq. 12."""
    return 1 - 0.0007 * (sensor_temperature_c - 25)


def dni_factor(dni_w_m2: Floats, c: Values) -> Floats:
    """The final linear correction (BP 6.4.5, 6.5.4), as a factor, so that no beam stays no beam."""
    return c.get("dni_constant", 1.0) + c.get("dni_intensity", 0.0) * dni_w_m2 / 1000


def _air_mass_term(at: Conditions, c: Values, part: str) -> Floats:
    excess = at["air_mass"] - 1
    return 1 + c[f"{part}_air_mass_1"] * excess + c[f"{part}_air_mass_2"] * excess**2


def _spectral_dhi(raw: RawData, at: Conditions, c: Values) -> Floats:
    parameter, warmth = at["spectral_parameter"], (at["air_temperature"] - 25) / 10
    constant, linear, exponential = (
        c[name] + c[f"{name}_temperature"] * warmth
        for name in ("dhi_constant", "dhi_linear", "dhi_exponential")
    )
    spectral = constant + linear * parameter / 100 + exponential * (1 - np.exp(-parameter / c["dhi_scale"]))
    return raw.dhi * temperature_factor(raw.sensor_temperature_c) * spectral * _air_mass_term(at, c, "dhi")


def _dlr_dhi(raw: RawData, at: Conditions, c: Values) -> Floats:
    excess = np.maximum(at["dhi"] - _CUBIC_FROM_W_M2, 0) / 100
    cubic = 1 + c["dhi_high_1"] * excess + c["dhi_high_2"] * excess**2 + c["dhi_high_3"] * excess**3
    return _spectral_dhi(raw, at, c) * cubic


def _dlr_ghi(raw: RawData, at: Conditions, c: Values) -> Floats:
    height = at["elevation"] - _CAT_EAR_FROM_DEG
    above, below = np.maximum(height, 0), np.minimum(height, 0)
    phase = 2 * np.pi * above / c["ear_period"]
    wave = (c["ear_sine"] * np.sin(phase) + c["ear_cosine"] * np.cos(phase)) * np.exp(
        -above / c["ear_damping"]
    )
    ear = 1 + c["ear_exponential"] * np.exp(-above / c["ear_scale"]) + wave + c["ear_low_slope"] * below
    factor = c["ghi_constant"] * temperature_factor(raw.sensor_temperature_c) * _air_mass_term(at, c, "ghi")
    return np.asarray(raw.ghi * factor * ear, np.float64)


def _altitude_term(raw: RawData, per_km: float) -> float:
    return 1 + per_km * (raw.altitude_m - _REFERENCE_ALTITUDE_M) / 1000


def _csps_dhi(raw: RawData, at: Conditions, c: Values) -> Floats:
    return _spectral_dhi(raw, at, c) * _altitude_term(raw, c["dhi_altitude"])


def _csps_ghi(raw: RawData, at: Conditions, c: Values) -> Floats:
    depth = np.maximum(1 - at["elevation"] / _ANGULAR_BELOW_DEG, 0)
    peak = c["ear_height"] * np.exp(-(((at["elevation"] - c["ear_elevation"]) / c["ear_width"]) ** 2))
    angular = 1 + depth * (c["angular_1"] + c["angular_2"] * depth + peak)
    factor = c["beam_constant"] * temperature_factor(raw.sensor_temperature_c) * _air_mass_term(at, c, "beam")
    ghi = (raw.ghi - raw.dhi) * factor * angular + _spectral_dhi(raw, at, c)
    return np.asarray(ghi * _altitude_term(raw, c["ghi_altitude"]), np.float64)


def _sky_classes(raw: RawData) -> tuple[np.ndarray, np.ndarray]:
    """Index into _CLASSES, and the brightness class alone, both from 0."""
    brightness = raw.dhi / (raw.sun.extraterrestrial_w_m2 * raw.sun.cos_zenith)
    column = np.digitize(brightness, _BRIGHTNESS_EDGES)
    return 4 * np.digitize(1 + raw.beam_to_diffuse, _CLEARNESS_EDGES) + column, column


def _table_dhi(raw: RawData, at: Conditions, c: Values) -> Floats:
    cell, column = _sky_classes(raw)
    table, slopes = (
        np.array([c[name] for name in _CLASSES]),
        np.array([c[f"zenith_{n}"] for n in range(1, 5)]),
    )
    factor = c["dhi_constant"] * table[cell] + slopes[column] * (45 - at["elevation"]) / 45
    return np.asarray(raw.dhi * king.temperature_factor(raw.sensor_temperature_c) * factor, np.float64)


def _table_ghi(raw: RawData, at: Conditions, c: Values) -> Floats:
    """The form is about DHI alone; ours: GHI takes King and Augustyn's correction."""
    sun = raw.sun
    return c["ghi_constant"] * king.correct_ghi(
        raw.ghi, raw.sensor_temperature_c, sun.zenith_deg, sun.air_mass
    )


def _table_gaps(raw: RawData, given: Values) -> Mask:
    return np.asarray(np.array([name not in given for name in _CLASSES])[_sky_classes(raw)[0]], np.bool_)


def _shape(
    component: Quantity, title: str, of: tuple[str, ...], starts: tuple[float, ...], low: float, high: float
) -> Coefficient:
    return Coefficient(component, title, starts[0], shapes=of, starts=starts, bounds=(low, high))


def _air_mass(component: Quantity, part: str) -> dict[str, Coefficient]:
    return {f"{part}_air_mass_{n}": Coefficient(component, f"Air mass, power {n}") for n in (1, 2)}


_EXPONENTIAL, _WAVE = ("dhi_exponential", "dhi_exponential_temperature"), ("ear_sine", "ear_cosine")
_SPECTRAL = {
    "dhi_constant": Coefficient(DHI, "Constant", 1.0),
    "dhi_constant_temperature": Coefficient(DHI, "Constant, per 10 K"),
    "dhi_linear": Coefficient(DHI, "Linear term"),
    "dhi_linear_temperature": Coefficient(DHI, "Linear term, per 10 K"),
    "dhi_exponential": Coefficient(DHI, "Exponential term"),
    "dhi_exponential_temperature": Coefficient(DHI, "Exponential term, per 10 K"),
    "dhi_scale": _shape(DHI, "Scale of the exponential term", _EXPONENTIAL, (10.0, 100.0), 0.1, 1000),
    **_air_mass(DHI, "dhi"),
}
_LINEAR_DNI = {
    "dni_constant": Coefficient(DNI, "Constant", 1.0),
    "dni_intensity": Coefficient(DNI, "Change per kW/m²"),
}
_DLR = {
    **_SPECTRAL,
    **{f"dhi_high_{n}": Coefficient(DHI, f"Above 350 W/m², power {n}") for n in (1, 2, 3)},
    "ghi_constant": Coefficient(GHI, "Constant", 1.0),
    **_air_mass(GHI, "ghi"),
    "ear_exponential": Coefficient(GHI, "Cat ear, exponential term"),
    "ear_scale": _shape(GHI, "Cat ear, scale in degrees", ("ear_exponential",), (10.0,), 1, 20),
    "ear_sine": Coefficient(GHI, "Cat ear, sine"),
    "ear_cosine": Coefficient(GHI, "Cat ear, cosine"),
    "ear_period": _shape(GHI, "Cat ear, period in degrees", _WAVE, (10.0, 20.0, 40.0), 5, 90),
    "ear_damping": _shape(GHI, "Cat ear, damping in degrees", _WAVE, (10.0,), 1, 20),
    "ear_low_slope": Coefficient(GHI, "Cat ear, slope per degree below 3°"),
    **_LINEAR_DNI,
}
_CSPS = {
    **_SPECTRAL,
    "dhi_altitude": Coefficient(DHI, "Change per km above 500 m", fitted=False),
    "beam_constant": Coefficient(GHI, "Constant of the beam", 1.0),
    **_air_mass(GHI, "beam"),
    **{f"angular_{n}": Coefficient(GHI, f"Below 20°, power {n}") for n in (1, 2)},
    "ear_height": Coefficient(GHI, "Cat ear, height"),
    "ear_elevation": _shape(GHI, "Cat ear, elevation in degrees", ("ear_height",), (10.0, 5.0, 15.0), 1, 20),
    "ear_width": _shape(GHI, "Cat ear, width in degrees", ("ear_height",), (3.0,), 1, 10),
    "ghi_altitude": Coefficient(GHI, "Change per km above 500 m", fitted=False),
    **_LINEAR_DNI,
}
_TABLE = {
    "dhi_constant": Coefficient(DHI, "Constant", 1.0),
    **{name: Coefficient(DHI, f"Clearness {name[-3]}, brightness {name[-1]}", 1.0) for name in _CLASSES},
    **{f"zenith_{n}": Coefficient(DHI, f"Zenith term, brightness {n}") for n in range(1, 5)},
    "ghi_constant": Coefficient(GHI, "Constant", 1.0),
}

FORMS = {
    Form.DLR: FormInfo("DLR form", "BP 6.4", _DLR, _dlr_ghi, _dlr_dhi, needs_dhi=False),
    Form.CSP_SERVICES: FormInfo("CSP Services form", "BP 6.5", _CSPS, _csps_ghi, _csps_dhi, needs_dhi=True),
    Form.TABLE: FormInfo("Table form", "BP 6.3", _TABLE, _table_ghi, _table_dhi, True, _table_gaps),
}
