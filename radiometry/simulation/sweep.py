"""One rotation of a shadowband, from its geometry. The band's size and speed are simulation parameters."""

from dataclasses import dataclass

import numpy as np

from .chance import Array, Chance

_TURN_DEG = 240.0  # the samples begin and end with the band below the horizon


@dataclass(frozen=True, kw_only=True)
class SimulatedSweep:
    """A band that crosses an even sky from horizon to horizon, and shades a round sensor on its way."""

    seed: int = 1
    dni_w_m2: float = 850.0
    dhi_w_m2: float = 120.0
    zenith_deg: float = 40.0
    samples: int = 400
    sun_at_deg: float = 10.0  # the band's angle from the vertical when it faces the sun
    band_half_width_deg: float = 9.0  # as the sensor sees it
    sensor_radius_deg: float = 4.0  # as the band sees it
    hidden_sky: float = 0.1  # the share of the diffuse light that the band takes when it is overhead
    noise_w_m2: float = 0.5

    @property
    def ghi_w_m2(self) -> float:
        return self.dni_w_m2 * float(np.cos(np.radians(self.zenith_deg))) + self.dhi_w_m2

    def samples_w_m2(self) -> Array:
        band_deg = np.linspace(-_TURN_DEG / 2, _TURN_DEG / 2, self.samples)
        sky = 1 - self.hidden_sky * np.maximum(np.cos(np.radians(band_deg)), 0)
        from_sun_deg = band_deg - self.sun_at_deg
        shaded = self._behind(from_sun_deg + self.band_half_width_deg) - self._behind(
            from_sun_deg - self.band_half_width_deg
        )
        noise = Chance(self.seed).generator("sweep").normal(0, self.noise_w_m2, self.samples)
        return (self.ghi_w_m2 - self.dhi_w_m2) * (1 - shaded) + self.dhi_w_m2 * sky + noise

    def _behind(self, edge_deg: Array) -> Array:
        """The share of the sensor's disc that a straight edge has passed."""
        x = np.clip(edge_deg / self.sensor_radius_deg, -1, 1)
        return 0.5 + (np.arcsin(x) + x * np.sqrt(1 - x**2)) / np.pi
