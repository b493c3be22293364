"""Fewer points to draw, with nothing lost from view."""

import numpy as np

from radiometry.arrays import Floats, Integers

_FEWEST_CELLS = 30  # on an axis: a point a thirtieth of the plot away from its like is always drawn


def extremes(values: Floats, most: int) -> Integers:
    """Rows to draw, in order: the lowest and highest of each stretch, so that no outlier is hidden."""
    rows = np.flatnonzero(np.isfinite(values))
    if len(rows) <= most:
        return rows
    stretches = np.arange(len(rows)) * (most // 2) // len(rows)
    order = np.lexsort((values[rows], stretches))
    last = np.flatnonzero(np.diff(stretches, append=-1))
    return rows[np.unique(np.concatenate([order[last], order[np.append(0, last[:-1] + 1)]]))]


def spread(x: Floats, y: Floats, kinds: Integers, most: int, cells: tuple[int, int]) -> Integers:
    """Rows to draw in a scatterplot whose axes run from 0 to 1, in order.

    Each cell of a grid keeps one point of every kind in it, so a point is left out only where one like it
    is drawn close by. The grid starts at `cells` across and up, and widens until about `most` are left.
    """
    rows = np.flatnonzero((x >= 0) & (x <= 1) & (y >= 0) & (y <= 1))
    if len(rows) <= most:
        return rows
    x, y, kinds, (across, up) = x[rows], y[rows], kinds[rows], cells
    while True:
        cell = (kinds * (across + 1) + (x * across).astype(np.int64)) * (up + 1) + (y * up).astype(np.int64)
        holder = np.full(cell.max() + 1, -1)
        holder[cell] = rows
        kept = holder[holder >= 0]
        if len(kept) <= most or min(across, up) <= _FEWEST_CELLS:
            return np.sort(kept)
        shrink = min(0.9, (most / len(kept)) ** 0.5)
        across, up = (max(int(count * shrink), _FEWEST_CELLS) for count in (across, up))
