"""Three factors on top of the corrections by King, Augustyn and Vignola (Jessen 2.2, Eq. 6 to 9)."""

from collections.abc import Mapping

import numpy as np

from radiometry.comparison import Comparison
from radiometry.method import Factor, Method, Preset
from radiometry.quantities import Kind
from radiometry.results import Outcome
from radiometry.rsi.bench import Bench
from radiometry.rsi.corrector import Corrector, Irradiances
from radiometry.rsi.fitting import RsiSettings
from radiometry.rsi.forms import DHI, DNI, GHI
from radiometry.rsi.raw import RawData
from radiometry.uncertainty.factors import FactorUncertaintySettings

CORRECT_GHI = (
    "Correct the raw GHI for temperature, air mass and zenith angle, with the air mass held at "
    "{max_air_mass:g} at most."
)


class VigKingSettings(FactorUncertaintySettings, RsiSettings):
    pass


def chain(raw: RawData, corrector: Corrector, factors: Mapping[str, float]) -> Irradiances:
    """Eq. 6 to 9."""
    ghi = factors.get(GHI, 1.0) * corrector.ghi(raw)
    if not raw.has_dhi:
        return {GHI: ghi}
    dhi = factors.get(DHI, 1.0) * corrector.dhi(raw, ghi)
    return {GHI: ghi, DHI: dhi, DNI: factors.get(DNI, 1.0) * (ghi - dhi) / raw.sun.cos_zenith}


def calibrate(comparison: Comparison, settings: VigKingSettings) -> Outcome:
    bench = Bench(comparison, settings, chain)
    ledgers, factors = {}, dict[str, float]()
    for quantity in bench.corrected:
        values = bench.applied(factors)
        ledger = (
            bench.direct_ledger(values[DNI], settings)
            if quantity == DNI
            else bench.horizontal_ledger(values, settings)
        )
        ledgers[quantity], factors[quantity.value] = ledger, bench.factor(quantity, values[quantity], ledger)
        if np.isnan(factors[quantity]):
            return bench.too_few(quantity, ledger)
    return bench.conclude(ledgers, factors)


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
    factors={
        "ghi": Factor("GHI factor CFg", CORRECT_GHI + " Then GHI = CFg × corrected GHI.", GHI),
        "dhi": Factor(
            "DHI factor CFd",
            "Correct the raw DHI with the calibrated GHI of the step before, and hold it at that GHI at "
            "most. Then DHI = CFd × corrected DHI.",
            DHI,
        ),
        "dni": Factor(
            "DNI factor CFn",
            "DNI = CFn × (GHI − DHI) / cos Z, with the calibrated GHI and DHI, and the apparent zenith "
            "angle Z at the middle of the averaging interval.",
            DNI,
        ),
    },
    chain=chain,
)
