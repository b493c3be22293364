"""Fewer points to draw, with nothing lost from view."""

import numpy as np

from radiometry.arrays import Floats, Integers


def extremes(values: Floats, most: int) -> Integers:
    """Rows to draw, in order: the lowest and highest of each stretch, so that no outlier is hidden."""
    rows = np.flatnonzero(np.isfinite(values))
    if len(rows) <= most:
        return rows
    stretches = np.arange(len(rows)) * (most // 2) // len(rows)
    order = np.lexsort((values[rows], stretches))
    last = np.flatnonzero(np.diff(stretches, append=-1))
    return rows[np.unique(np.concatenate([order[last], order[np.append(0, last[:-1] + 1)]]))]
