"""Two factors on top of a correction set: CFD from DHI, then CFG from DNI (Jessen 2.1, Eq. 1 to 4)."""

from collections.abc import Mapping

import numpy as np

from radiometry.arrays import Floats
from radiometry.comparison import Comparison
from radiometry.errors import InputError
from radiometry.method import Factor, Method
from radiometry.quantities import Kind
from radiometry.results import Outcome
from radiometry.rsi.bench import Bench
from radiometry.rsi.corrector import Corrector, Irradiances
from radiometry.rsi.fitting import RsiSettings, least_rmsd_factor
from radiometry.rsi.forms import DHI, DNI, GHI
from radiometry.rsi.raw import RawData
from radiometry.uncertainty.factors import FactorUncertaintySettings

NO_BEAM_BELOW_W_M2 = 2.0  # of the raw DNI, Eq. 3
GHI_STEP = (
    "Correct the raw GHI with the correction set, with the air mass held at {max_air_mass:g} at most. "
    "Then GHI = CFG × corrected GHI."
)
DHI_FACTOR = Factor(
    "DHI factor CFD",
    "Correct the raw DHI with the correction set. Then DHI = CFD × corrected DHI, or CFD × corrected GHI "
    "where the raw DNI is below 2 W/m².",
    DHI,
)


class DlrSettings(FactorUncertaintySettings, RsiSettings):
    pass


def horizontal(raw: RawData, corrector: Corrector, factors: Mapping[str, float]) -> Irradiances:
    """Eq. 1 to 3."""
    ghi = corrector.ghi(raw)
    values = {GHI: factors.get(GHI, 1.0) * ghi}
    if raw.has_dhi:
        values[DHI] = factors.get(DHI, 1.0) * np.where(
            raw.dni < NO_BEAM_BELOW_W_M2, ghi, corrector.dhi(raw, ghi)
        )
    return values


def beam(raw: RawData, values: Irradiances) -> Floats:
    """Eq. 4."""
    return (values[GHI] - values[DHI]) / raw.sun.cos_zenith


def chain(raw: RawData, corrector: Corrector, factors: Mapping[str, float]) -> Irradiances:
    """Ours: a set's linear DNI term takes the DNI before calibration, so that DNI stays linear in CFG."""
    values = horizontal(raw, corrector, factors)
    if raw.has_dhi:
        values[DNI] = corrector.dni_factor(raw, beam(raw, horizontal(raw, corrector, {}))) * beam(raw, values)
    return values


def calibrate(comparison: Comparison, settings: DlrSettings) -> Outcome:
    bench = Bench(comparison, settings, chain, needs_set=True)
    if not bench.raw.has_dhi:
        raise InputError(
            "rsi-dlr2008 fits its GHI factor to DNI, so it needs a DHI channel. Use rsi-dlr2010."
        )
    both = bench.horizontal_ledger(bench.corrected, settings)
    if np.isnan(cfd := bench.factor(DHI, bench.corrected[DHI], both)):
        return bench.too_few(DHI, both)
    direct = bench.direct_ledger(bench.corrected[DNI], settings)
    at_zero, at_one = (bench.applied({GHI: cfg, DHI: cfd})[DNI] for cfg in (0.0, 1.0))
    if np.isnan(cfg := least_rmsd_factor(at_one - at_zero, bench.reference[DNI] - at_zero, direct, settings)):
        return bench.too_few(DNI, direct)
    return bench.conclude({GHI: both, DHI: both, DNI: direct}, {"ghi": cfg, "dhi": cfd})


METHOD = Method(
    name="rsi-dlr2008",
    title="RSI, DLR2008 procedure",
    summary="Two factors on top of a correction set, with the GHI factor chosen for the best DNI.",
    source="Jessen et al. (2015), section 2.1; Wilbert et al. (2023), section 7.1.1",
    settings=DlrSettings,
    kinds=(Kind.RSI,),
    test_quantity=GHI,
    reference_quantities=(DNI, DHI),
    calibrate=calibrate,
    factors={
        "dhi": DHI_FACTOR,
        "ghi": Factor(
            "GHI factor CFG",
            GHI_STEP + " DNI = (GHI − DHI) / cos Z, with the apparent zenith angle Z at the middle of the "
            "averaging interval, times the set's linear DNI term at the DNI before calibration. CFG is "
            "chosen for the best DNI, not the best GHI.",
            DNI,
        ),
    },
    takes_correction_set=True,
    chain=chain,
)
