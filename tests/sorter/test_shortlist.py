import numpy as np
import pytest
from hypothesis import given, settings

from tests.support.brute_force import run_and_judge
from tests.support.driver import BOOKINGS, STRATEGIES, Driver, Ride, Van
from tests.support.networks import line
from tests.support.scenarios import rngs, scenario


@pytest.mark.parametrize("booking", BOOKINGS)
@settings(max_examples=60)
@given(rng=rngs)
def test_every_feasible_vehicle_or_its_twin_is_listed_with_a_true_lower_bound(booking, rng):
    world = scenario(rng, booking, vans=8)
    driver, judged = run_and_judge(world)
    for decision in judged:
        advice = driver.advice[decision.name]
        bounds_ms = dict(zip(advice.vehicles.tolist(), advice.bounds_ms.tolist(), strict=True))
        assert len(bounds_ms) == len(advice.vehicles)
        assert list(bounds_ms.values()) == sorted(bounds_ms.values())
        for vehicle, least_ms in decision.least_ms.items():
            if vehicle in bounds_ms:
                assert bounds_ms[vehicle] <= least_ms
            else:
                assert {vehicle - 1, vehicle} <= decision.unused
                assert world.vans[vehicle - 1] == world.vans[vehicle]


def test_vehicles_out_of_reach_and_all_twins_but_one_are_left_out():
    vans = [Van(9), Van(3), Van(3), Van(3), Van(3, seats=2), Van(1)]
    assert Driver(line(), vans).advise(Ride("a", 0, 1)).vehicles.tolist() == [5, 1, 4]


@pytest.mark.parametrize("booking", BOOKINGS)
def test_fitness_looks_at_the_nearest_vehicles_once_each(booking):
    vans = [Van(node) for node in range(100)]
    driver = Driver(line(100), vans, strategy="fitness", booking=booking, window_s=6000)
    listed = sorted(driver.advise(Ride("a", 0, 1)).vehicles.tolist())
    assert listed == list(range(len(listed)))
    assert 8 <= len(listed) < 100


@pytest.mark.parametrize("booking", BOOKINGS)
@settings(max_examples=30)
@given(rng=rngs)
def test_the_sorters_copy_of_the_fleet_equals_the_schedulers(booking, rng):
    world = scenario(rng, booking)
    driver = world.driver(strategy=rng.choice(STRATEGIES))
    for ride in world.rides:
        driver.decide(driver.advise(ride))  # Through the bus, it would borrow the original.
        copy, original = driver.schedules("sorter"), driver.schedules("scheduler")
        assert len(copy) == len(original)
        assert all(map(np.array_equal, copy, original))


@pytest.mark.parametrize("booking", BOOKINGS)
@settings(max_examples=40)
@given(rng=rngs)
def test_a_borrowed_fleet_gives_the_same_advice_and_day_as_a_copy(booking, rng):
    world = scenario(rng, booking, vans=8)
    chosen = {"strategy": rng.choice(STRATEGIES), "rebalance": True, "reoptimise": True}
    borrowing, copying = world.driver(**chosen), world.driver(**chosen)
    for ride in world.rides:
        advice = copying.advise(ride)
        assert borrowing.request(ride) == copying.decide(advice)
        assert borrowing.advice[ride.name].vehicles.tolist() == advice.vehicles.tolist()
    assert borrowing.finish() == copying.finish()


def test_a_copy_that_was_left_unread_catches_up():
    driver = Driver(line(), [Van(0), Van(9)])
    for ride in (Ride("a", 0, 5), Ride("b", 9, 4, at_s=30), Ride("c", 2, 5, at_s=90)):
        driver.request(ride)
    driver.decide(driver.advise(Ride("d", 7, 4, at_s=100)))
    assert [events[0] for events in driver.events()] == [(2, 120), (7, 150)]
    assert all(map(np.array_equal, driver.schedules("sorter"), driver.schedules("scheduler")))


@pytest.mark.parametrize("size", [1, 2, 7, 40, 300])
def test_a_shortlist_is_in_order_of_bound_and_then_of_number(size):
    # On a line each edge takes 60 s. Vans of different sizes are not twins.
    vans = [Van(node=k * 7 % 5, seats=1 + k % 2) for k in range(size)]
    driver = Driver(line(), vans, strategy="fitness", measures=["cost"], cutoff=False)
    advice = driver.advise(Ride("a", 0, 1))
    assert advice.vehicles.tolist() == sorted(range(size), key=lambda k: vans[k].node)
    assert advice.bounds_ms.tolist() == sorted(advice.bounds_ms.tolist())
