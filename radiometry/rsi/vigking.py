"""Three factors on top of the corrections by King, Augustyn and Vignola (Jessen 2.2, Eq. 6 to 9)."""

import numpy as np

from radiometry.arrays import Floats
from radiometry.comparison import Comparison
from radiometry.filters import Ledger, check
from radiometry.method import Method, Preset
from radiometry.points import Points
from radiometry.quantities import Kind, Quantity
from radiometry.results import Outcome
from radiometry.rsi import fitting, king
from radiometry.rsi.fitting import RsiSettings, Step, above, least_rmsd_factor, limit_setting, near_reference
from radiometry.uncertainty.factors import FactorUncertaintySettings

GHI, DHI, DNI = Quantity.GHI, Quantity.DHI, Quantity.DNI


class VigKingSettings(FactorUncertaintySettings, RsiSettings):
    max_air_mass: float = limit_setting(
        king.MAX_AIR_MASS, "Air mass held at most at", source="ours", ge=1, le=40
    )


def calibrate(comparison: Comparison, settings: VigKingSettings) -> Outcome:
    points = fitting.rsi_points(comparison, settings)
    raw, cos_zenith = points.test, points.sun.cos_zenith
    reference = {**points.reference, GHI: points.component_sum_w_m2}
    ghi = _corrected_ghi(comparison, points, settings)
    common = [
        *points.screening(settings),
        check("no_temperature", "No temperature", "the sensor's temperature is known", ~np.isnan(ghi)),
        above(
            "min_elevation", "Low sun", "elevation", 90 - points.sun.zenith_deg, settings.min_elevation, "°"
        ),
    ]

    def diffuse_with(global_w_m2: Floats) -> Floats:
        return raw[DHI] if fitting.is_corrected(comparison, DHI) else king.correct_dhi(raw[DHI], global_w_m2)

    def horizontal_ledger(global_w_m2: Floats) -> Ledger:
        ledger = Ledger(len(points), *common)
        ledger.apply(
            above("min_ghi", "Low GHI", "reference GHI", reference[GHI], settings.min_ghi),
            above("min_dhi", "Low DHI", "reference DHI", reference[DHI], settings.min_dhi),
            near_reference(GHI, global_w_m2, reference[GHI], settings),
        )
        if DHI in raw:
            ledger.apply(near_reference(DHI, diffuse_with(global_w_m2), reference[DHI], settings))
        return ledger

    def fit(
        quantity: Quantity, ledger: Ledger, raw_w_m2: Floats, corrected: Floats, to_scale: Floats
    ) -> Step:
        factor = least_rmsd_factor(to_scale, reference[quantity], ledger, settings)
        return Step(ledger, reference[quantity], raw_w_m2, corrected, factor * to_scale, factor)

    steps = {GHI: fit(GHI, horizontal_ledger(ghi), raw[GHI], ghi, ghi)}
    if DHI not in raw or np.isnan(steps[GHI].factor):
        return fitting.conclude(comparison, points, steps)

    calibrated_ghi, dhi = steps[GHI].calibrated, diffuse_with(ghi)
    steps[DHI] = fit(DHI, horizontal_ledger(calibrated_ghi), raw[DHI], dhi, diffuse_with(calibrated_ghi))
    if np.isnan(steps[DHI].factor):
        return fitting.conclude(comparison, points, steps)

    dni = (calibrated_ghi - steps[DHI].calibrated) / cos_zenith
    ledger = Ledger(len(points), *common)
    ledger.apply(
        above("min_dni", "Low DNI", "reference DNI", reference[DNI], settings.min_dni),
        near_reference(DNI, dni, reference[DNI], settings),
    )
    raw_dni = raw.get(DNI, (raw[GHI] - raw[DHI]) / cos_zenith)
    steps[DNI] = fit(DNI, ledger, raw_dni, (ghi - dhi) / cos_zenith, dni)
    return fitting.conclude(comparison, points, steps)


def _corrected_ghi(comparison: Comparison, points: Points, settings: VigKingSettings) -> Floats:
    if fitting.is_corrected(comparison, GHI):
        return points.test[GHI]
    temperature_c, sun = fitting.sensor_temperature_c(points), points.sun
    return king.correct_ghi(
        points.test[GHI], temperature_c, sun.zenith_deg, sun.air_mass, settings.max_air_mass
    )


METHOD = Method(
    name="rsi-vigking",
    title="RSI, VigKing",
    summary="A rotating shadowband irradiometer, or a photodiode, against reference DNI and DHI.",
    source="Jessen et al. (2015), section 2.2, with the corrections in Wilbert et al. (2023), section 6.2",
    settings=VigKingSettings,
    kinds=(Kind.RSI, Kind.PHOTODIODE),
    test_quantity=GHI,
    reference_quantities=(DNI, DHI),
    calibrate=calibrate,
    presets={"bp-7.1.2": Preset("Best practices 7.1.2", {"min_dni": 250.0, "max_deviation": 15.0})},
)
