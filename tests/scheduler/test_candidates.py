"""What the scheduler makes of the sorter's advice, on a line with 60 s between nodes."""

import pytest

from tests.support.driver import STRATEGIES, Accepted, Driver, Ride, Van
from tests.support.networks import line


@pytest.mark.parametrize(("batch", "vehicle"), [(1, 1), (2, 1), (3, 2), (4, 3)])
def test_the_cheapest_of_the_first_feasible_batch_wins(batch, vehicle):
    # Vehicle 0 is too far away. Each of the others is nearer than the one before.
    driver = Driver(line(), [Van(9), Van(3), Van(2), Van(1)], strategy="direction", batch=batch)
    assert driver.decide(driver.advise(Ride("a", 0, 1)), order=[0, 1, 2, 3]).vehicle == vehicle


def test_a_tie_within_a_batch_goes_to_the_lower_vehicle_whatever_the_order():
    driver = Driver(line(), [Van(0), Van(2)], strategy="direction")
    assert driver.decide(driver.advise(Ride("a", 1, 5)), order=[1, 0]).vehicle == 0


def test_a_vehicle_that_changed_since_the_advice_is_tried_too():
    driver = Driver(line(), [Van(0), Van(1)], strategy="direction")
    first, second = driver.advise(Ride("a", 1, 5)), driver.advise(Ride("b", 2, 4))
    assert driver.decide(first).vehicle == 1
    assert driver.decide(second, order=[0]) == Accepted(1, pickup_s=60, dropoff_s=180)


def test_a_vehicle_that_did_not_change_is_tried_only_if_advised():
    driver = Driver(line(), [Van(0), Van(1)], strategy="direction")
    assert driver.decide(driver.advise(Ride("a", 2, 4)), order=[0]).vehicle == 0


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_a_vehicle_that_joined_since_the_advice_is_tried(strategy):
    driver = Driver(line(), [Van(9)], strategy=strategy)
    stale = driver.advise(Ride("a", 0, 1))
    driver.add(Van(0))
    assert driver.decide(stale) == Accepted(1, pickup_s=0, dropoff_s=60)


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_requests_in_flight_together_do_not_get_the_same_seat(strategy):
    driver = Driver(line(), [Van(0, seats=1)] * 3, strategy=strategy, window_s=60)
    stale = [driver.advise(Ride(name, 0, 5)) for name in "abcd"]
    *accepted, last = map(driver.decide, stale)
    assert [decision.vehicle for decision in accepted] == [0, 1, 2]
    assert last == "no_vehicle_in_time"


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_a_schedule_may_grow_to_hundreds_of_stops(strategy):
    # Booked in a scattered order, one ride every ten minutes, with time to drive back.
    driver = Driver(line(), [Van(0), Van(9)], strategy=strategy, window_s=0)
    for slot in (k * 37 % 200 for k in range(200)):
        ride = Ride(f"r{slot}", 0, 2, at_s=600 * slot + 1, booked_s=0)
        assert driver.request(ride) == Accepted(0, ride.at_s, ride.at_s + 120)
    busy, idle = driver.finish()
    assert [stop.at_s for stop in busy] == [600 * k + s for k in range(200) for s in (1, 121)]
    assert idle == []
