"""Seeded randomness by name, so that adding a sensor never changes the weather or another sensor."""

from dataclasses import dataclass
from zlib import crc32

import numpy as np
from numpy.typing import NDArray
from scipy.interpolate import CubicSpline
from scipy.special import ndtri

Array = NDArray[np.float64]

_SPARE_KNOTS = 8
_KNOTS_BEFORE_START = 10**6


@dataclass(frozen=True)
class Chance:
    seed: int

    def generator(self, name: str) -> np.random.Generator:
        return np.random.Generator(self._bits(name))

    def wander(self, name: str, elapsed_s: Array, scale_s: float) -> Array:
        """Smooth noise of mean 0 and standard deviation about 1 that changes over `scale_s`.

        It is a function of the (ascending) time alone, so it runs on from one day to the next.
        """
        first = int(elapsed_s[0] // scale_s) - _SPARE_KNOTS
        knots = np.arange(first, int(elapsed_s[-1] // scale_s) + _SPARE_KNOTS + 1)
        bits = self._bits(name).advance(_KNOTS_BEFORE_START + first)
        heights = ndtri(np.random.Generator(bits).random(knots.size))
        return CubicSpline(knots * scale_s, heights)(elapsed_s)

    def _bits(self, name: str) -> np.random.PCG64:
        return np.random.PCG64([self.seed, crc32(name.encode())])


def smoothstep(x: Array) -> Array:
    """0 below 0, 1 above 1, and a ramp without corners between."""
    ramp = np.clip(x, 0.0, 1.0)
    return ramp * ramp * (3 - 2 * ramp)
