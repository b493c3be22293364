"""Straight lines by least squares, and samples small enough to store with a result."""

from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from radiometry.arrays import Floats

_Item = TypeVar("_Item")
_MOST_IN_A_SAMPLE = 200


@dataclass(frozen=True)
class Line:
    slope: float
    intercept: float
    residual_std: float  # with n − 2
    slope_standard_error: float
    r_squared: float


def fit_line(x: Floats, y: Floats) -> Line | None:
    """None for under three points, or where x does not vary."""
    if len(x) < 3 or np.ptp(x) <= 1e-9 * np.abs(x).max():
        return None
    dx, dy = x - x.mean(), y - y.mean()
    slope = dx @ dy / (dx @ dx)
    unexplained = np.sum((dy - slope * dx) ** 2)
    residual_std = np.sqrt(unexplained / (len(x) - 2))
    return Line(
        slope=float(slope),
        intercept=float(y.mean() - slope * x.mean()),
        residual_std=float(residual_std),
        slope_standard_error=float(residual_std / np.sqrt(dx @ dx)),
        r_squared=float(1 - unexplained / (dy @ dy)) if dy.any() else 0.0,
    )


def thinned(items: list[_Item]) -> list[_Item]:
    return items[:: len(items) // (_MOST_IN_A_SAMPLE + 1) + 1]


def sample_of(x: Floats, y: Floats) -> list[tuple[float, float]]:
    return [(round(float(a), 5), round(float(b), 5)) for a, b in thinned(list(zip(x, y, strict=True)))]
