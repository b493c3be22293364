"""The air-mass and zenith factors of GHI, refitted every day against a thermopile beside the RSI (BP 6.6).

The regression is ours: the published factors times a cubic in air mass plus a cubic in zenith angle,
fitted to the days before.
"""

import numpy as np

from radiometry.arrays import Floats, Integers, Mask
from radiometry.comparison import Comparison
from radiometry.errors import InputError
from radiometry.filters import check
from radiometry.method import Factor, Method
from radiometry.quantities import Kind
from radiometry.results import Outcome
from radiometry.rsi import vigking
from radiometry.rsi.bench import Bench
from radiometry.rsi.corrector import Corrector, Irradiances
from radiometry.rsi.fitting import RsiSettings, above, near_reference
from radiometry.rsi.forms import DHI, DNI, GHI
from radiometry.rsi.raw import RawData
from radiometry.settings import setting
from radiometry.uncertainty.factors import FactorUncertaintySettings

# Only the pressure tells air mass from zenith angle, so free terms in both grow huge and cancel, until the
# weather changes or the sun enters a gap in their data. One of 0.1 costs as much as an RMSD of 0.1 %.
_PULL = 0.01


class ThermopileSettings(FactorUncertaintySettings, RsiSettings):
    window_days: int = setting(
        14, "Fit to the days before", "days", group="Daily fit", source="ours", ge=1, le=366
    )
    min_window_points: int = setting(
        30, "Fewest points for a day's fit", group="Daily fit", source="ours", ge=14
    )


def refitted(
    raw: RawData, thermopile_w_m2: Floats, usable: Mask, days: Integers, settings: ThermopileSettings
) -> Irradiances:
    """Each day's values by a fit to the `usable` points of the days before it; NaN where those are too few.

    `days` rises. Air mass and zenith angle are held within the range of each fit's own points.
    """
    if GHI in raw.corrected:
        raise InputError("rsi-thermopile replaces the GHI correction, so it needs the raw GHI.")
    zenith_deg = raw.sun.zenith_deg
    published = Corrector(max_air_mass=settings.max_air_mass).ghi(raw)
    variables = np.column_stack([np.minimum(raw.sun.air_mass, settings.max_air_mass) / 10, zenith_deg / 90])
    ghi = np.full(len(published), np.nan)
    for day in np.unique(days):
        first, today, stop = np.searchsorted(days, [day - settings.window_days, day, day + 1])
        past = first + np.flatnonzero(usable[first:today])
        if len(past) >= settings.min_window_points:
            coefficients = _fit(_terms(published[past], variables[past]), thermopile_w_m2[past])
            held = np.clip(variables[today:stop], variables[past].min(axis=0), variables[past].max(axis=0))
            ghi[today:stop] = _terms(published[today:stop], held) @ coefficients
    if not raw.has_dhi:
        return {GHI: ghi}
    dhi = Corrector().dhi(raw, ghi)
    return {GHI: ghi, DHI: dhi, DNI: (ghi - dhi) / raw.sun.cos_zenith}


def _fit(terms: Floats, thermopile_w_m2: Floats) -> Floats:
    """Least squares, with all but the constant pulled towards 0."""
    pull = _PULL * np.linalg.norm(thermopile_w_m2) * np.eye(terms.shape[1])[1:]
    wanted = np.append(thermopile_w_m2, np.zeros(len(pull)))
    return np.asarray(np.linalg.lstsq(np.vstack([terms, pull]), wanted)[0], np.float64)


def _terms(ghi_w_m2: Floats, variables: Floats) -> Floats:
    return ghi_w_m2[:, None] * np.column_stack(
        [np.ones(len(variables)), variables, variables**2, variables**3]
    )


def calibrate(comparison: Comparison, settings: ThermopileSettings) -> Outcome:
    bench = Bench(comparison, settings, vigking.chain)
    reference = bench.reference
    limits = [
        bench.high_sun(settings),
        above("min_ghi", "Low GHI", "reference GHI", reference[GHI], settings.min_ghi),
        near_reference(GHI, bench.corrected[GHI], reference[GHI], settings),
    ]
    values = refitted(bench.raw, reference[GHI], bench.ledger(*limits).kept, bench.days, settings)
    rule = f"{settings.min_window_points} usable points in the {settings.window_days} days before"
    has_fit = check("no_history", "No days before", rule, ~np.isnan(values[GHI]))
    ledgers = {GHI: bench.ledger(*limits, has_fit)}
    if np.isnan(factor := bench.factor(GHI, bench.corrected[GHI], ledgers[GHI])):
        return bench.too_few(GHI, ledgers[GHI])
    # DHI and DNI get no factor. Where their references stand by, the result shows how they fare.
    for quantity, lowest in ((DHI, settings.min_dhi), (DNI, settings.min_dni)):
        if quantity in values and quantity in reference:
            name = quantity.upper()
            ledgers[quantity] = bench.ledger(
                bench.high_sun(settings),
                has_fit,
                above(f"min_{quantity}", f"Low {name}", f"reference {name}", reference[quantity], lowest),
                near_reference(quantity, values[quantity], reference[quantity], settings),
            )
    return bench.conclude(ledgers, {"ghi": factor}, values)


METHOD = Method(
    name="rsi-thermopile",
    title="RSI, beside a thermopile",
    summary="The GHI correction is refitted every day against a thermopile pyranometer that stays beside it.",
    source="Wilbert et al. (2023), section 6.6, after Lezaca et al. (2018), with a regression of our own",
    settings=ThermopileSettings,
    kinds=(Kind.RSI, Kind.PHOTODIODE),
    test_quantity=GHI,
    reference_quantities=(GHI,),
    calibrate=calibrate,
    factors={
        "ghi": Factor(
            "Mean GHI factor",
            "This result cannot be applied without a thermopile pyranometer beside the instrument. Each day, "
            "the air-mass and zenith factors of the GHI correction are fitted to that pyranometer over the "
            "{window_days} days before. DHI is corrected with that GHI, and DNI = (GHI − DHI) / cos Z. "
            "The mean factor says how far the published correction lay from the thermopile, and is not "
            "applied.",
            GHI,
        )
    },
)
