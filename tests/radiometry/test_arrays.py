"""The quick ways beside plain loops."""

import numpy as np
import pytest

from radiometry.alignment import reduce_rows
from radiometry.arrays import mask_of, runs_of


@pytest.fixture(params=range(25))
def ranges(request):
    """Out of order, overlapping, empty and touching both ends."""
    chance = np.random.default_rng(request.param)
    length, count = chance.integers(0, 14, 2)
    return *np.sort(chance.integers(0, length + 1, (2, count)), axis=0), length


def test_a_mask_holds_its_ranges_and_gives_them_back_as_runs(ranges):
    first, stop, length = ranges
    mask = mask_of(first, stop, length)
    assert mask.tolist() == [any((first <= row) & (row < stop)) for row in range(length)]
    starts, ends = runs_of(mask)
    assert [row for pair in zip(starts, ends, strict=True) for row in range(*pair)] == list(mask.nonzero()[0])
    assert all(starts[1:] > ends[:-1])


def test_each_range_is_reduced_up_to_the_last_value(ranges):
    first, stop, length = ranges
    values, filled = 2.0 ** np.arange(length), first < stop
    expected = [values[a:b].sum() for a, b in zip(first[filled], stop[filled], strict=True)]
    assert reduce_rows(np.add, values, first, stop)[filled].tolist() == expected
