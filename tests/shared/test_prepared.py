import copy
import gc
import pickle

import numba
import numpy as np
import pytest

from tripfit.jit import entry
from tripfit.prepared import Prepared

PAIR = np.dtype([("small", "<i2"), ("large", "<f8")])


class Inner(Prepared):
    factor: float
    cube: np.ndarray


class Outer(Prepared):
    note: object
    pairs: np.ndarray
    offset: int
    inner: Inner


def outer():
    pairs = np.array([(1, 0.5), (-2, 8.0)], PAIR)
    return Outer("unseen", pairs, -(2**40), Inner(0.25, np.arange(24, dtype="i4").reshape(2, 3, 4)))


def plain_total(group):
    total = float(group.offset)
    for pair in group.pairs:
        total += pair["small"] * pair["large"]
    return total + group.inner.factor * group.inner.cube[-1, 1, 2] + group.inner.cube[1].size


total = numba.njit(plain_total)


def test_a_kernel_reads_what_python_does():
    group = outer()
    gc.collect()
    assert total(group) == plain_total(group) == -(2**40) + 0.5 - 16 + 0.25 * 18 + 12


def test_a_kernel_writes_to_the_very_arrays():
    @numba.njit
    def mark(group):
        group.inner.cube[1, 2, 0] = -1

    mark(group := outer())
    assert np.argwhere(group.inner.cube < 0).tolist() == [[1, 2, 0]]


def test_a_changed_group_leaves_the_first_as_it_was():
    call, first = entry(total), outer()
    second = first.but(offset=0, pairs=first.pairs[1:])
    assert [call(it) for it in (first, second, first)] == [0.5 - 2**40 + 0.5, 0.5, 1 - 2**40]
    with pytest.raises(AttributeError, match=r"Outer\.offset is fixed"):
        first.offset = 1


@pytest.mark.parametrize("clone", [copy.deepcopy, lambda it: pickle.loads(pickle.dumps(it))])  # noqa: S301
def test_a_copy_points_at_its_own_arrays(clone):
    first = outer()
    second = clone(first)
    first.inner.cube[:] = 0
    assert total(second) == total(outer()) != total(first)


def test_a_whole_number_will_do_for_a_float():
    call, group = entry(total), outer().but(offset=0)
    assert [call(group), call(group.but(inner=group.inner.but(factor=1)))] == [1, 14.5]


def test_an_array_with_gaps_is_refused():
    with pytest.raises(ValueError, match="not in C order"):
        Inner(1.0, np.zeros((4, 4))[:, :2])


@pytest.mark.parametrize(
    ("ordered", "named"), [((1.0,), {}), ((1.0, 2, 3), {}), ((1.0, 2), {"cube": 2})]
)
def test_each_field_is_given_once(ordered, named):
    with pytest.raises(TypeError, match="Inner takes each of factor, cube once"):
        Inner(*ordered, **named)
