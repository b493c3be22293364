"""One factor from GHI under a steady, clear sky at about 57.8° from the zenith (BP 7.1.3, after Kern)."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, Self

import numpy as np
import pandas as pd
from pydantic import model_validator

from radiometry.arrays import Floats, Times, divide
from radiometry.comparison import Comparison
from radiometry.errors import InputError
from radiometry.filters import check
from radiometry.method import Factor, Method
from radiometry.quantities import Kind
from radiometry.results import Outcome
from radiometry.rsi import vigking
from radiometry.rsi.bench import Bench
from radiometry.rsi.corrector import Corrector, Irradiances
from radiometry.rsi.fitting import FactorSettings, limit_setting, near_reference
from radiometry.rsi.forms import DHI, DNI, GHI
from radiometry.rsi.raw import RawData
from radiometry.settings import setting
from radiometry.sun import STANDARD_PRESSURE_HPA, Sun
from radiometry.thermopile.point_filters import diffuse_alive
from radiometry.uncertainty.factors import FactorUncertaintySettings

_FEWEST_FOR_A_SPREAD = 3


def _clear_sky(default: float, title: str, unit: str = "", **limits: Any) -> Any:
    return setting(default, title, unit, group="Clear sky", source="ours", **limits)


class KernSettings(FactorUncertaintySettings, FactorSettings):
    min_zenith: float = limit_setting(56.8, "Zenith angle from", "°", "BP 7.1.3", ge=0, lt=90)
    max_zenith: float = limit_setting(58.8, "Zenith angle up to", "°", "BP 7.1.3", gt=0, lt=90)
    drop_outliers: bool = limit_setting(False, "Leave out points beyond the largest deviation", source="ours")
    steady_minutes: float = _clear_sky(10.0, "Steadiness is judged over", "min", ge=1, le=120)
    max_variation: float = _clear_sky(2.0, "Std over mean of the reference GHI below", "%", gt=0)
    min_clear_dni: float = _clear_sky(85.0, "Least DNI, of the Bird model's", "%", ge=0, le=150)
    aod_380: float = _clear_sky(0.15, "Aerosol optical depth at 380 nm", ge=0, le=5)
    aod_500: float = _clear_sky(0.1, "Aerosol optical depth at 500 nm", ge=0, le=5)
    water_cm: float = _clear_sky(1.0, "Precipitable water", "cm", ge=0, le=10)

    @model_validator(mode="after")
    def _has_a_window(self) -> Self:
        if self.max_zenith <= self.min_zenith:
            raise InputError("max_zenith must lie above min_zenith.")
        return self


def chain(raw: RawData, corrector: Corrector, factors: Mapping[str, float]) -> Irradiances:
    """Ours: one photodiode measures both, so the factor scales the raw DHI too."""
    factor = factors.get(GHI, 1.0)
    if raw.has_dhi:
        raw = replace(raw, irradiance=raw.irradiance | {DHI: factor * raw.dhi})
    return vigking.chain(raw, corrector, {GHI: factor})


def calibrate(comparison: Comparison, settings: KernSettings) -> Outcome:
    bench = Bench(comparison, settings, chain)
    sun, reference, corrected = bench.points.sun, bench.reference[GHI], bench.corrected[GHI]
    in_window = (sun.zenith_deg >= settings.min_zenith) & (sun.zenith_deg <= settings.max_zenith)
    variation = _variation_percent(bench.points.grid.times_ns, reference, settings.steady_minutes)
    steady = (
        f"the reference GHI varies by under {settings.max_variation:g} % in {settings.steady_minutes:g} min"
    )
    # Data too slow to show a spread leaves the filter untested; a lone sample in fast data fails it.
    fast_enough = _FEWEST_FOR_A_SPREAD * bench.points.grid.interval_ns <= settings.steady_minutes * 60e9
    clear = 100 * bench.reference[DNI] >= settings.min_clear_dni * _bird_dni_w_m2(sun, settings)
    ledger = bench.ledger(
        check(
            "zenith_window",
            "Zenith angle",
            f"{settings.min_zenith:g}° to {settings.max_zenith:g}°",
            in_window,
        ),
        check(
            "max_variation",
            "Unsteady sky",
            steady,
            variation < settings.max_variation,
            applies=np.full(len(variation), fast_enough),
        ),
        check("min_clear_dni", "Not clear", f"DNI ≥ {settings.min_clear_dni:g} % of the Bird model's", clear),
        diffuse_alive(bench.points, settings),
    )
    near = near_reference(GHI, corrected, reference, settings)
    if settings.drop_outliers:
        ledger.apply(near)
    outliers = ledger.kept & near.failed
    if (sound := ledger.kept & ~outliers).sum() < settings.min_points:
        if outliers.any():
            ledger.apply(near)
        return bench.too_few(GHI, ledger)
    factor = float(reference[ledger.kept].sum() / corrected[ledger.kept].sum())
    outcome = bench.conclude({GHI: ledger}, {"ghi": factor}, long_campaign=False)
    if outliers.any():
        outcome.result.warnings.append(
            f"{outliers.sum()} of the {ledger.kept.sum()} points lie over {settings.max_deviation:g} % "
            "from the reference, as under snow or a shadow, and this method keeps them. Without them the "
            f"factor is {reference[sound].sum() / corrected[sound].sum():.4f}. Exclude them, or set "
            "drop_outliers."
        )
    return outcome


def _variation_percent(times_ns: Times, values: Floats, minutes: float) -> Floats:
    series = pd.Series(values, times_ns.view("datetime64[ns]"))
    window = series.rolling(pd.Timedelta(minutes=minutes), min_periods=_FEWEST_FOR_A_SPREAD, center=True)
    return 100 * divide(window.std().to_numpy(), np.abs(window.mean().to_numpy()))


def _bird_dni_w_m2(sun: Sun, settings: KernSettings) -> Floats:
    from pvlib.clearsky import bird  # a slow import

    relative_air_mass = sun.air_mass * STANDARD_PRESSURE_HPA / sun.pressure_hpa
    sky = bird(
        sun.zenith_deg,
        relative_air_mass,
        settings.aod_380,
        settings.aod_500,
        settings.water_cm,
        pressure=100 * sun.pressure_hpa,
        dni_extra=sun.extraterrestrial_w_m2,
    )
    return np.asarray(sky["dni"], np.float64)


METHOD = Method(
    name="rsi-kern",
    title="RSI, Kern",
    summary="One factor from GHI alone, under a steady clear sky near a zenith angle of 58°.",
    source="Wilbert et al. (2023), section 7.1.3, after Kern (2010), with clear-sky limits of our own",
    settings=KernSettings,
    kinds=(Kind.RSI, Kind.PHOTODIODE),
    test_quantity=GHI,
    reference_quantities=(DNI, DHI),
    calibrate=calibrate,
    factors={
        "ghi": Factor(
            "GHI factor",
            vigking.CORRECT_GHI
            + " Then GHI = factor × corrected GHI. On an RSI, multiply the raw DHI by the "
            "same factor before its correction; DHI and DNI were not compared with a reference.",
            GHI,
        )
    },
    chain=chain,
)
