import numba
import numpy as np
import pytest

from tripfit.roads.simd import LANES, in_whole_lanes, lanes_between, lowest_lane


@numba.njit
def lanes_and_lowest(values, first, above, up_to):
    lanes = lanes_between(values, first, above, up_to)
    return lanes, lowest_lane(lanes)


@pytest.mark.parametrize("kind", [np.float32, np.int64])
@pytest.mark.parametrize("first", [0, 5, LANES])
def test_lanes_agree_with_plain_python(kind, first):
    values = np.random.default_rng(first).integers(-4, 5, 2 * LANES).astype(kind)
    values[first + LANES - 1] = 2
    if kind is np.float32:
        values[first] = np.nan
    inside = [k for k in range(LANES) if -1 < values[first + k] <= 2]
    expected = sum(1 << k for k in inside), inside[0]
    assert lanes_and_lowest(values, first, kind(-1), kind(2)) == expected


def test_lengths_are_rounded_up():
    assert [in_whole_lanes(it) for it in (0, 1, 32, 33)] == [0, 32, 32, 64]
