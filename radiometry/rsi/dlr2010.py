"""CFD from DHI, CFG from GHI, then two constants for DNI (end of Jessen 2.1).

The paper says only that the two are fitted to the DNI in dependence on its intensity. Ours: they make a
factor that is linear in the DNI, and take the place of a correction set's own linear term.
"""

from collections.abc import Mapping

import numpy as np

from radiometry.comparison import Comparison
from radiometry.method import Factor, Method
from radiometry.quantities import Kind
from radiometry.results import Outcome
from radiometry.rsi.bench import Bench
from radiometry.rsi.corrector import Corrector, Irradiances
from radiometry.rsi.dlr2008 import DHI_FACTOR, GHI_STEP, DlrSettings, beam, horizontal
from radiometry.rsi.forms import DHI, DNI, GHI
from radiometry.rsi.raw import RawData

_PIVOT_W_M2 = 700.0  # ours: amid the data, so that the first constant is the usual factor
_LEAST_SPREAD_W_M2 = 50.0  # ours: the DNI's standard deviation, under which a slope means little


def chain(raw: RawData, corrector: Corrector, factors: Mapping[str, float]) -> Irradiances:
    values = horizontal(raw, corrector, factors)
    if raw.has_dhi:
        dni = beam(raw, values)
        values[DNI] = (
            factors.get(DNI, 1.0) + factors.get("dni_slope", 0.0) * (dni - _PIVOT_W_M2) / 1000
        ) * dni
    return values


def calibrate(comparison: Comparison, settings: DlrSettings) -> Outcome:
    bench = Bench(comparison, settings, chain, needs_set=True)
    both = bench.horizontal_ledger(bench.corrected, settings)
    ledgers = {quantity: both for quantity in (GHI, DHI) if quantity in bench.corrected}
    factors = {
        quantity.value: bench.factor(quantity, bench.corrected[quantity], both) for quantity in ledgers
    }
    if np.isnan(list(factors.values())).any():
        return bench.too_few(GHI, both)
    if not bench.raw.has_dhi:
        return bench.conclude(ledgers, factors)

    dni = bench.applied(factors)[DNI]
    direct = bench.direct_ledger(dni, settings)
    used = dni[direct.kept]
    if len(used) < settings.min_points:
        return bench.too_few(DNI, direct)
    terms = np.column_stack([used, used * (used - _PIVOT_W_M2) / 1000])
    constant, slope = np.linalg.lstsq(terms, bench.reference[DNI][direct.kept])[0]
    outcome = bench.conclude(
        ledgers | {DNI: direct}, factors | {"dni": float(constant), "dni_slope": float(slope)}
    )
    if used.std() < _LEAST_SPREAD_W_M2:
        outcome.result.warnings.append(
            f"The DNI lies between {used.min():.0f} and {used.max():.0f} W/m² only, so its slope is poorly "
            "known."
        )
    return outcome


METHOD = Method(
    name="rsi-dlr2010",
    title="RSI, DLR2010 procedure",
    summary="Factors for GHI and DHI on top of a correction set, and two constants for DNI.",
    source="Jessen et al. (2015), end of section 2.1, with a DNI term of our own",
    settings=DlrSettings,
    kinds=(Kind.RSI, Kind.PHOTODIODE),
    test_quantity=GHI,
    reference_quantities=(DNI, DHI),
    calibrate=calibrate,
    factors={
        "ghi": Factor("GHI factor CFG", GHI_STEP, GHI),
        "dhi": DHI_FACTOR,
        "dni": Factor(
            "DNI factor CFN at 700 W/m²",
            "B = (GHI − DHI) / cos Z, with the apparent zenith angle Z at the middle of the averaging "
            "interval. Then DNI = B × (CFN + slope × (B − 700 W/m²) / 1000 W/m²), with no DNI term of the "
            "correction set.",
            DNI,
        ),
        "dni_slope": Factor("Slope of the DNI factor, per kW/m²", "The slope is {value:+.5f}.", None),
    },
    takes_correction_set=True,
    chain=chain,
)
