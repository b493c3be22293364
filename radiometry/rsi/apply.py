"""Applies a calibration to field data, with the very chain that found its factors."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import IntFlag

import numpy as np
import pandas as pd

from radiometry.arrays import MINUTE_NS, Floats, Mask, Times, divide, mask_of, runs_of
from radiometry.campaign.spec import Site, Stamp
from radiometry.errors import InputError, suggest
from radiometry.methods import method_named
from radiometry.quantities import IRRADIANCES, QUANTITIES, Quantity
from radiometry.rsi import thermopile, vigking
from radiometry.rsi.corrector import Corrector, Irradiances
from radiometry.rsi.field_calibration import FieldCalibration
from radiometry.rsi.field_frame import FieldFrame
from radiometry.rsi.fitting import FactorSettings, RsiSettings
from radiometry.rsi.forms import DHI, DNI, GHI
from radiometry.rsi.raw import RawData
from radiometry.screening import limits
from radiometry.sun import Sun, locate_sun, solar_days

MAX_FILL_MINUTES = 180  # ours: a straight line over more says nothing about the sky
THERMOPILE_COLUMN = "thermopile_ghi"
_LIGHT_AT_NIGHT_W_M2 = 30.0  # ours: above any twilight or offset
_TWINS_AGREE_WITHIN, _TWINS_AGREE_WITHIN_W_M2 = 0.05, 20.0  # ours: of GHI; the wider of the two holds


class FieldFlag(IntFlag):
    NIGHT = 1
    LOW_SUN = 2
    MISSING = 4
    NO_TEMPERATURE = 8
    NO_HISTORY = 16
    OUTSIDE_SET = 32
    ONE_SENSOR = 64
    IMPOSSIBLE = 128
    FILLED = 256
    SENSORS_DIFFER = 512


FLAG_MEANINGS = {
    "night": "The sun is down; the irradiances are set to 0",
    "low_sun": "The sun is lower than at any point that the calibration may use",
    "missing": "An irradiance is missing",
    "no_temperature": "No temperature is known, so nothing can be corrected",
    "no_history": "The days before hold too little thermopile data for a fit",
    "outside_set": "Conditions lie outside what the correction set covers",
    "one_sensor": "Only one of two sensors has a value",
    "sensors_differ": "The two sensors' GHI lie over 5 % and 20 W/m² apart, so their mean is doubtful",
    "impossible": "A calibrated value is physically impossible by the BSRN limits",
    "filled": "Interpolated across a gap, not measured",
}


@dataclass(frozen=True)
class Applied:
    """`table` has, in W/m², ghi_corrected and the calibrated ghi, the same for dhi and dni, and then
    zenith_deg and flags: the names in FLAG_MEANINGS that hold, with a space between them."""

    table: pd.DataFrame
    flag_counts: dict[str, int]
    warnings: list[str]


def apply_calibration(
    frame: pd.DataFrame,
    site: Site,
    calibration: FieldCalibration,
    *,
    stamp: Stamp | str,
    interval_seconds: float | None = None,
    fill_gaps_minutes: float = 0,
) -> Applied:
    """Corrected and calibrated irradiances from raw ones.

    `frame` has an index of times with a zone, and the columns ghi, dhi and dni (W/m² by the maker's
    constant), air_temperature, sensor_temperature (°C) and pressure (hPa), as far as logged. A Twin-RSI's
    own columns end in _1 and _2. rsi-thermopile needs thermopile_ghi. Gaps of up to `fill_gaps_minutes` are
    bridged by straight lines.
    """
    if stamp not in list(Stamp):
        raise InputError(
            f'"{stamp}" is no place of a stamp. {suggest(stamp, [each.value for each in Stamp])}'
        )
    if not 0 <= fill_gaps_minutes <= MAX_FILL_MINUTES:
        raise InputError(f"Gaps of 0 to {MAX_FILL_MINUTES} minutes can be filled.")
    if calibration.needs_thermopile and THERMOPILE_COLUMN not in frame:
        raise InputError(
            f"{calibration.method} cannot be applied without a thermopile pyranometer beside the "
            "instrument: its "
            "correction is refitted every day. Add that pyranometer's GHI as the column "
            f'"{THERMOPILE_COLUMN}".'
        )
    longest_ns = round(fill_gaps_minutes * MINUTE_NS)
    data = FieldFrame(frame, Stamp(stamp), interval_seconds, longest_ns)
    pressure, air = data.weather(Quantity.PRESSURE), data.weather(Quantity.AIR_TEMPERATURE)
    sun = locate_sun(data.middles_ns, site.latitude, site.longitude, site.altitude, pressure, air)
    sensors = [
        _apply_to_sensor(data, sun, air, site, calibration, sensor, factors)
        for sensor, factors in calibration.by_sensor.items()
    ]
    columns, flags = _averaged(sensors)
    calibrated = {quantity: columns[quantity] for quantity in IRRADIANCES if quantity in columns}
    settings = method_named(calibration.method).read_settings(calibration.settings)
    usual = settings if isinstance(settings, RsiSettings) else RsiSettings()
    lowest_deg = usual.min_elevation
    flags |= np.where(
        sun.cos_zenith <= 0, FieldFlag.NIGHT, FieldFlag.LOW_SUN * (sun.zenith_deg >= 90 - lowest_deg)
    )
    impossible = limits.physically_possible(calibrated, sun).failed
    flags |= FieldFlag.IMPOSSIBLE * impossible
    if longest_ns:
        flags |= FieldFlag.FILLED * _fill(columns, data.middles_ns, longest_ns + data.interval_ns, impossible)

    names = {
        int(code): " ".join(str(each.name).lower() for each in FieldFlag(int(code)))
        for code in np.unique(flags)
    }
    table = pd.DataFrame(columns | {"zenith_deg": sun.zenith_deg}, index=data.index)
    table["flags"] = pd.Series(flags, index=data.index).map(names)
    counts = {str(each.name).lower(): count for each in FieldFlag if (count := int(np.sum(flags & each > 0)))}
    warnings = [
        *data.warnings,
        *(text for each in sensors for text in each.warnings),
        *_caveats(calibration, columns),
    ]
    if (minutes := data.interval_ns / MINUTE_NS) > max(usual.mean_minutes, RsiSettings().mean_minutes):
        warnings.append(
            f"Each row spans {minutes:g} minutes, but is corrected for the sun's place at its middle alone. "
            "Values under a low sun are rough, DNI most of all. Use the logger's shortest means."
        )
    return Applied(table, counts, list(dict.fromkeys(warnings)))


@dataclass(frozen=True)
class _Sensor:
    columns: dict[str, Floats]
    flags: np.ndarray
    warnings: list[str]


def _apply_to_sensor(
    data: FieldFrame,
    sun: Sun,
    air_c: Floats,
    site: Site,
    calibration: FieldCalibration,
    sensor: int | None,
    factors: Mapping[str, float],
) -> _Sensor:
    method, day = method_named(calibration.method), sun.cos_zenith > 0
    settings = method.read_settings(calibration.settings)
    assert isinstance(settings, FactorSettings)
    # A method with a DHI factor gives no DHI where its calibration had none.
    with_dhi = DHI in factors or DHI not in method.factors
    logged = data.irradiances(sensor, with_dhi=with_dhi)
    sensor_c = data.weather(Quantity.SENSOR_TEMPERATURE, sensor)
    no_temperature = np.isnan(sensor_c) & np.isnan(air_c) & (GHI not in calibration.corrected_by_logger)
    if (no_temperature[day] if day.any() else no_temperature).all():
        raise InputError(
            "The temperature correction needs a sensor_temperature or air_temperature column with plausible "
            "values by day."
        )
    raw = RawData(
        logged, sun, sensor_c, air_c, site.altitude, frozenset(calibration.corrected_by_logger)
    ).select(day)
    corrector = Corrector(calibration.correction_set, settings.max_air_mass)
    corrector.check(raw, needs_set=method.takes_correction_set)

    corrected = (method.chain or vigking.chain)(raw, corrector, {})
    if method.chain:
        calibrated = method.chain(raw, corrector, factors)
    else:
        assert isinstance(settings, thermopile.ThermopileSettings)
        calibrated = _beside_thermopile(raw, corrected[GHI], data, day, site, settings)

    missing = np.logical_or.reduce(
        [np.isnan(logged[quantity]) for quantity in (GHI, DHI) if quantity in logged]
    )
    columns = {}
    for quantity in calibrated:
        for name, values in (
            (f"{quantity}_corrected", corrected[quantity]),
            (quantity.value, calibrated[quantity]),
        ):
            columns[name] = np.where(missing, np.nan, 0.0)
            columns[name][day] = np.maximum(values, 0) if quantity == DNI else values
    flags = FieldFlag.MISSING * missing | FieldFlag.NO_TEMPERATURE * (no_temperature & day & ~missing)
    flags[day] |= FieldFlag.NO_HISTORY * (np.isnan(calibrated[GHI]) & ~np.isnan(corrected[GHI]))
    known = ~np.isnan(calibrated[GHI])
    for outside in corrector.outside(raw).values():
        flags[day] |= FieldFlag.OUTSIDE_SET * (outside & known)
    # Every day passes below the lowest sun of a fit. That is flagged, but is no news.
    high = raw.sun.zenith_deg < 90 - getattr(settings, "min_elevation", 0)
    warnings = corrector.warnings(raw, known & high)
    # A mean that begins or ends in daylight may have its middle at night.
    dark = sun.zenith_deg > 90 + 15 * data.interval_ns / (120 * MINUTE_NS)
    if lit := int(np.sum(dark & (logged[GHI] > _LIGHT_AT_NIGHT_W_M2))):
        warnings.append(
            f"GHI exceeds {_LIGHT_AT_NIGHT_W_M2:g} W/m² in {lit} rows at which the sun is down. The site or "
            "the clock is probably wrong, and with it every value."
        )
    return _Sensor(columns, flags, warnings)


def _beside_thermopile(
    raw: RawData,
    corrected_ghi: Floats,
    data: FieldFrame,
    day: Mask,
    site: Site,
    settings: thermopile.ThermopileSettings,
) -> Irradiances:
    reference = data.column(THERMOPILE_COLUMN)[day]
    usable = (90 - raw.sun.zenith_deg > settings.min_elevation) & (reference > settings.min_ghi)
    usable &= 100 * np.abs(divide(corrected_ghi, reference) - 1) <= settings.max_deviation
    per_mean = max(1, round(settings.mean_minutes * MINUTE_NS / data.interval_ns))
    settings = settings.model_copy(update={"min_window_points": settings.min_window_points * per_mean})
    return thermopile.refitted(
        raw, reference, usable, solar_days(data.middles_ns[day], site.longitude), settings
    )


def _averaged(sensors: list[_Sensor]) -> tuple[dict[str, Floats], np.ndarray]:
    """The mean of the sensors that have all their values; where none has, of what there is."""
    names = [name for name in sensors[0].columns if all(name in each.columns for each in sensors)]
    whole = np.array([~np.isnan(sum(each.columns[name] for name in names)) for each in sensors])
    counted = whole | ~whole.any(axis=0)
    columns = {}
    for name in names:
        values = np.where(counted, [each.columns[name] for each in sensors], np.nan)
        columns[name] = divide(np.nansum(values, axis=0), np.sum(~np.isnan(values), axis=0))
    flags = np.bitwise_or.reduce(np.array([each.flags for each in sensors]) * counted)
    apart_w_m2 = np.abs(sensors[0].columns[GHI] - sensors[-1].columns[GHI])
    differ = apart_w_m2 > np.maximum(_TWINS_AGREE_WITHIN * columns[GHI], _TWINS_AGREE_WITHIN_W_M2)
    flags |= FieldFlag.SENSORS_DIFFER * (differ & counted.all(axis=0))
    return columns, flags | FieldFlag.ONE_SENSOR * ~counted.all(axis=0)


def _fill(columns: dict[str, Floats], times_ns: Times, span_ns: int, unfit: Mask) -> Mask:
    """Bridges gaps between sound neighbours at most `span_ns` apart. Corrected values stay empty."""
    filled = np.zeros(len(times_ns), dtype=bool)
    for values in (columns[quantity] for quantity in IRRADIANCES if quantity in columns):
        gaps = np.isnan(values)
        first, stop = runs_of(gaps)
        inner = (first > 0) & (stop < len(values))
        first, stop = first[inner], stop[inner]
        short = (times_ns[stop] - times_ns[first - 1] <= span_ns) & ~unfit[stop] & ~unfit[first - 1]
        if (rows := mask_of(first[short], stop[short], len(values))).any():
            values[rows] = np.interp(
                times_ns[rows] - times_ns[0], times_ns[~gaps] - times_ns[0], values[~gaps]
            )
            filled |= rows
    return filled


def _caveats(calibration: FieldCalibration, columns: Mapping[str, Floats]) -> list[str]:
    caveats = ["This calibration rests on simulated data."] if calibration.simulated else []
    if titles := [QUANTITIES[quantity].title for quantity in calibration.corrected_by_logger]:
        caveats.append(
            f"This calibration holds for {' and '.join(titles)} as corrected by the logger. The data must be "
            "those corrected columns, not the raw ones."
        )
    if DHI in columns and not any(DHI in factors for factors in calibration.by_sensor.values()):
        caveats.append(f"{calibration.method} calibrates GHI alone. DHI and DNI have no factor of their own.")
    return caveats
