"""How the factors of each method are applied. A method that gives factors needs an entry to be certified."""

from collections.abc import Mapping
from dataclasses import dataclass


@dataclass(frozen=True)
class Factor:
    title: str
    step: str  # how to apply it; the run's settings fill the fields in braces


@dataclass(frozen=True)
class Corrections:
    correction_set: str
    factors: Mapping[str, Factor]  # by their names in a result, in the order of their use


CORRECTIONS = {
    "rsi-vigking": Corrections(
        "King, Augustyn and Vignola, as given in Wilbert et al. (2023), section 6.2, Eq. 4 to 11",
        {
            "ghi": Factor(
                "GHI factor CFg",
                "Correct the raw GHI for temperature, air mass and zenith angle, with the air mass held at "
                "{max_air_mass:g} at most. Then GHI = CFg × corrected GHI.",
            ),
            "dhi": Factor(
                "DHI factor CFd",
                "Correct the raw DHI with the calibrated GHI of the step before, and hold it at that GHI "
                "at most. Then DHI = CFd × corrected DHI.",
            ),
            "dni": Factor(
                "DNI factor CFn",
                "DNI = CFn × (GHI − DHI) / cos Z, with the calibrated GHI and DHI, and the apparent zenith "
                "angle Z at the middle of the averaging interval.",
            ),
        },
    ),
}
