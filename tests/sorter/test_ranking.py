"""From measures to an order: the common scale, the weighted sum, and the direction baseline."""

import math
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings

from tests.support import plain_sorter
from tests.support.driver import BOOKINGS, Driver, Ride, Van
from tests.support.networks import grid, line
from tests.support.scenarios import rngs, scenario
from tripfit.errors import InputError
from tripfit_sorter.combining import SAMPLE, combine
from tripfit_sorter.ranking import fittest_first


def combined(rows, weights):
    fitness = np.empty(len(rows[0]))
    combine(np.array(rows, float), np.array(weights, float), np.empty(SAMPLE), fitness)
    return fitness


def order_by(*rows):
    """Return the order in which the sorter puts vehicles that have these measured values."""
    measures = [lambda _, row=row: row for row in rows]
    for number, measure in enumerate(measures):
        measure.__name__ = f"measure_{number}"
    driver = Driver(line(), [Van()] * len(rows[0]), strategy="fitness", measures=measures)
    return driver.advise(Ride("a", 0, 1)).vehicles.tolist()


@given(rng=rngs)
def test_the_combination_agrees_with_plain_python(rng):
    size, odd = rng.choice([1, 2, 3, 4, 23, 24, 25, 49, 100]), [0, 1e30, math.nan, math.inf]
    kinds = [rng.random, lambda: rng.randint(1, 3), lambda: rng.choice(odd) * rng.choice([-1, 1])]
    rows = [[rng.choices(kinds, mix)[0]() for _ in range(size)] for mix in np.eye(3) + 0.05]
    weights = [rng.random() for _ in rows]
    expected = np.array(weights) @ [plain_sorter.scaled(row) for row in rows]
    assert combined(rows, weights) == pytest.approx(expected, abs=1e-9)


def test_a_measures_unit_and_offset_do_not_matter():
    a, b = np.random.default_rng(0).random((2, 30))
    assert order_by(a, b) == order_by(a * 1e6 - 5, b / 1000)


@pytest.mark.parametrize("outlier", [1e9, math.inf, -1e9, -math.inf, math.nan])
@pytest.mark.parametrize("size", [5, 24, 200])
def test_one_outlier_cannot_flatten_a_measure(size, outlier):
    # The first measure outweighs the second, which says the opposite, unless it is flattened.
    rising = np.arange(size, dtype=float)
    fitness = combined([[outlier, *rising[1:]], -rising], weights=[0.75, 0.25])
    assert (np.diff(fitness[size // 4 : -size // 4 + 1]) > 0).all()


def test_higher_is_better_nan_is_worst_and_equals_go_by_number():
    assert order_by([1, math.nan, 5, math.inf, 5, -1e6]) == [3, 2, 4, 0, 5, 1]


@pytest.mark.parametrize("value", [7, math.nan, math.inf])
def test_a_measure_that_tells_nothing_leaves_the_order_to_the_others(value):
    assert order_by([value] * 4, [2, 4, 1, 3]) == [1, 3, 0, 2]


@pytest.mark.parametrize("returned", [None, [1, 2], ["a", "b", "c"], np.ones((2, 3))])
def test_a_measure_must_return_a_number_for_each_vehicle(returned):
    with pytest.raises(InputError, match="'measure_1' must return one number for each vehicle"):
        order_by([1, 2, 3], returned)


@pytest.mark.parametrize(("size", "count"), [(1, 1), (9, 4), (9, 16), (2000, 8), (2000, 2000)])
def test_the_fittest_few_are_the_head_of_a_full_sort(size, count):
    rng = np.random.default_rng(size)
    fitness, vehicles = rng.integers(-10, 21, size) / 10, rng.permutation(1_000_000)[:size]
    expected = [vehicle for _, vehicle in sorted(zip(-fitness, vehicles, strict=True))]
    assert fittest_first(fitness, vehicles, count).tolist() == expected[:count]


def test_direction_prefers_the_same_heading_then_standing_still_then_the_opposite():
    # 6 7 8    Van 0 is sent south, 2 north-east and 3 north. Van 1 stays.
    # 3 4 5
    # 0 1 2
    driver = Driver(grid(3, 3), map(Van, [6, 4, 0, 2]), strategy="direction", window_s=0)
    for ride in (Ride("south", 6, 0), Ride("north-east", 0, 8), Ride("north", 2, 8)):
        driver.request(ride)
    assert driver.advise(Ride("a", 1, 7)).vehicles.tolist() == [3, 2, 1, 0]


@pytest.mark.parametrize("booking", BOOKINGS)
@settings(max_examples=25)
@given(rng=rngs)
def test_direction_lists_the_whole_fleet_by_falling_cosine(booking, rng):
    world = scenario(rng, booking, vans=8)
    driver = world.driver(strategy="direction")
    for ride in world.rides:
        advice = driver.advise(ride)
        cosines = [plain_sorter.cosine(world.network, events, ride) for events in driver.events()]
        assert sorted(advice.vehicles) == list(range(len(world.vans)))
        assert all(cosines[a] >= cosines[b] - 1e-9 for a, b in pairwise(advice.vehicles))
        driver.decide(advice)
