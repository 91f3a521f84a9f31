"""Each reason for a rejection, on a line with 60 s between nodes."""

import pytest

from tests.support.driver import STRATEGIES, Accepted, Driver, Ride, Van
from tests.support.networks import lat_lon, line, network, two_way

each_strategy = pytest.mark.parametrize("strategy", STRATEGIES)


@each_strategy
def test_an_end_too_far_from_a_road(strategy):
    near, far = lat_lon(east_m=99, north_m=0), lat_lon(east_m=101, north_m=0)
    driver = Driver(line(), [Van(0)], strategy=strategy, max_snap_m=100)
    assert driver.request(Ride("a", far, 1)) == "pickup_too_far_from_road"
    assert driver.request(Ride("b", 1, far)) == "dropoff_too_far_from_road"
    assert driver.request(Ride("c", near, 1)) == Accepted(0, 0, 60)


@each_strategy
def test_a_window_that_has_passed(strategy):
    driver = Driver(line(), [Van(0)], strategy=strategy)
    driver.request(Ride("sets the clock", 0, 0, at_s=1000))
    assert driver.request(Ride("a", 0, 1, at_s=699.999)) == "window_passed"
    assert driver.request(Ride("b", 0, 1, at_s=700)) == Accepted(0, 1000, 1060)


@each_strategy
def test_no_vehicles(strategy):
    assert Driver(line(), [], strategy=strategy).request(Ride("a", 0, 1)) == "no_vehicles"


@each_strategy
def test_a_party_that_no_one_vehicle_can_hold(strategy):
    vans = [Van(seats=4), Van(seats=1, wheelchair_places=1)]
    driver = Driver(line(), vans, strategy=strategy)
    for passengers, wheelchairs in [(5, 0), (0, 2), (2, 1), (2**16 + 1, 0)]:
        ride = Ride(f"{passengers}+{wheelchairs}", 0, 1, 0, None, passengers, wheelchairs)
        assert driver.request(ride) == "party_too_large"
    assert driver.request(Ride("a", 0, 1, passengers=1, wheelchairs=1)).vehicle == 1
    assert driver.request(Ride("b", 0, 1, passengers=4)).vehicle == 0


@each_strategy
def test_no_vehicle_in_time(strategy):
    driver = Driver(line(), [Van(0)], strategy=strategy)
    assert driver.request(Ride("a", 6, 7)) == "no_vehicle_in_time"
    assert driver.request(Ride("b", 5, 7)) == Accepted(0, 300, 420)


def test_none_within_the_cutoff_until_a_rejection_relaxes_it():
    def by_number(pockets):
        return -pockets.vehicles

    driver = Driver(line(), [Van(0), Van(9)], strategy="fitness", measures=[by_number], batch=1)
    for k in range(500):  # The first candidate always does, so the cut-off falls to 1.
        driver.request(Ride(f"r{k}", 0, 1, at_s=120 * k))
    assert driver.request(Ride("a", 9, 8, at_s=60_000)) == "none_within_cutoff"
    assert driver.request(Ride("b", 9, 8, at_s=60_000)).vehicle == 1


@pytest.mark.parametrize(("cutoff", "also_right"), [(True, "none_within_cutoff"), (False, None)])
def test_a_vehicle_beyond_many_near_misses_is_not_reported_as_absent(cutoff, also_right):
    # 100 vans stand 200 m from the pick-up, but 1 ms too far. One is 3 km off, on a fast road.
    roads = network([(0, 0), (0, 200), (3000, 0)], two_way({(0, 1): 300.001, (0, 2): 120}))
    vans = [*(Van(1, seats=1 + k % 2) for k in range(100)), Van(2)]
    driver = Driver(roads, vans, strategy="fitness", cutoff=cutoff)
    assert driver.request(Ride("a", 0, 2)) in {Accepted(100, 120, 240), also_right}
