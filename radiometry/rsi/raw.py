"""What the corrections take: one sensor's readings, with the sun and the temperatures."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from radiometry.arrays import Floats, Mask
from radiometry.quantities import Quantity
from radiometry.rsi import king
from radiometry.sun import STANDARD_PRESSURE_HPA, Sun

_LEAST_DHI_W_M2 = 1.0  # ours: keeps ratios to DHI finite


@dataclass(frozen=True)
class RawData:
    """Irradiances in W/m² by the maker's constant, with the sun up. Temperatures are NaN where unknown."""

    irradiance: dict[Quantity, Floats]  # GHI, and DHI and DNI where logged
    sun: Sun
    measured_sensor_c: Floats
    measured_air_c: Floats
    altitude_m: float
    corrected: frozenset[Quantity] = frozenset()  # by the logger already

    @property
    def ghi(self) -> Floats:
        return self.irradiance[Quantity.GHI]

    @property
    def dhi(self) -> Floats:
        return self.irradiance[Quantity.DHI]

    @property
    def has_dhi(self) -> bool:
        return Quantity.DHI in self.irradiance

    @cached_property
    def dni(self) -> Floats:
        """As logged, or else (GHI − DHI)/μ. A corrected DNI beside a raw GHI is not the raw DNI."""
        derived = (self.ghi - self.dhi) / self.sun.cos_zenith
        if Quantity.DNI in self.corrected and Quantity.GHI not in self.corrected:
            return derived
        logged = self.irradiance.get(Quantity.DNI, derived)
        return np.where(np.isnan(logged), derived, logged)

    @cached_property
    def sensor_temperature_c(self) -> Floats:
        """As measured, or else from the air's (BP Eq. 9)."""
        return king.best_sensor_temperature_c(self.measured_sensor_c, self.measured_air_c, self.ghi)

    @cached_property
    def air_temperature_c(self) -> Floats:
        """As measured, or else by BP Eq. 9 run backwards (ours)."""
        warming = king.estimate_sensor_temperature_c(np.zeros_like(self.ghi), self.ghi)
        return np.where(np.isnan(self.measured_air_c), self.measured_sensor_c - warming, self.measured_air_c)

    @cached_property
    def young_air_mass(self) -> Floats:
        """Young (1994) from the true zenith angle, pressure corrected (BP 6.4.3)."""
        from pvlib.atmosphere import get_relative_airmass  # a slow import

        relative = get_relative_airmass(np.minimum(self.sun.true_zenith_deg, 90), "young1994")
        return np.asarray(relative * self.sun.pressure_hpa / STANDARD_PRESSURE_HPA, np.float64)

    @cached_property
    def beam_to_diffuse(self) -> Floats:
        return np.maximum(self.dni, 0) / np.maximum(self.dhi, _LEAST_DHI_W_M2)

    @cached_property
    def spectral_parameter(self) -> Floats:
        """DNI·GHI/DHI², BP Eq. 13."""
        return self.beam_to_diffuse * np.maximum(self.ghi, 0) / np.maximum(self.dhi, _LEAST_DHI_W_M2)

    def of(self, component: Quantity) -> Floats:
        return self.dni if component == Quantity.DNI else self.irradiance[component]

    def select(self, keep: Mask) -> "RawData":
        return replace(
            self,
            irradiance={quantity: values[keep] for quantity, values in self.irradiance.items()},
            sun=self.sun.select(keep),
            measured_sensor_c=self.measured_sensor_c[keep],
            measured_air_c=self.measured_air_c[keep],
        )
