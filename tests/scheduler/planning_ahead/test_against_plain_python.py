"""On a grid, where the drive between two nodes can be counted in blocks of 60 s."""

import random
from itertools import permutations, product

import pytest

from tests.support.driver import Driver, Ride, Van
from tests.support.networks import grid

COLUMNS, LATER_S, WINDOW_S, BOARDING_S = 5, 7200, 300, 30
TOWN = grid(COLUMNS, 5)


def drive_s(a, b):
    return 60 * (abs(a % COLUMNS - b % COLUMNS) + abs(a // COLUMNS - b // COLUMNS))


def cost_s(van, order, rider_weight):
    """Return what it costs to serve the riders, each named twice, or None if that breaks a rule."""
    node, now_s, on_board, total_s = van.node, 0, set(), 0
    for ride in order:
        is_dropoff = ride in on_board
        on_board ^= {ride}
        stop = ride.destination if is_dropoff else ride.origin
        total_s, now_s, node = total_s + drive_s(node, stop), now_s + drive_s(node, stop), stop
        by_s = ride.at_s + WINDOW_S + is_dropoff * (BOARDING_S + drive_s(ride.origin, stop))
        if now_s > by_s or sum(it.passengers for it in on_board) > van.seats:
            return None
        if is_dropoff:
            total_s += rider_weight * (now_s - ride.at_s)
        else:
            now_s = max(now_s, ride.at_s) + BOARDING_S
    return total_s


def least_cost_s(vans, rides, rider_weight):
    known = {}

    def least_s(van, own):
        if (van, own) not in known:
            costs_s = (cost_s(van, it, rider_weight) for it in set(permutations(own * 2)))
            known[van, own] = min((it for it in costs_s if it is not None), default=float("inf"))
        return known[van, own]

    return min(
        sum(
            least_s(van, tuple(it for it, k in zip(rides, shares, strict=True) if k == number))
            for number, van in enumerate(vans)
        )
        for shares in product(range(len(vans)), repeat=len(rides))
    )


@pytest.mark.parametrize("seed", range(12))
def test_a_few_bookings_get_the_best_plan_and_one_is_refused_only_if_no_plan_has_room(seed):
    rng, weight = random.Random(seed), seed % 2
    vans = [Van(node, seats) for node, seats in zip(rng.sample(range(25), 2), (2, 3), strict=True)]
    rules = {"window_s": WINDOW_S, "boarding_s": BOARDING_S, "rider_weight": weight}
    driver, accepted = Driver(TOWN, vans, plan_ahead=True, **rules), {}
    for name in "wxyz":
        at_s, party = LATER_S + rng.randrange(0, 600, 30), rng.randint(1, 3)
        ride = Ride(name, *rng.sample(range(25), 2), at_s, booked_s=0, passengers=party)
        if isinstance(driver.request(ride), str):
            assert least_cost_s(vans, [*accepted.values(), ride], weight) == float("inf")
        else:
            accepted[name] = ride
    orders = [[accepted[stop.rider] for stop in stops] for stops in driver.finish()]
    planned_s = sum(cost_s(*it, weight) for it in zip(vans, orders, strict=True))
    too_little_s = 30 * len(vans) * (1 + weight)  # To change the plan for.
    assert 0 <= planned_s - least_cost_s(vans, list(accepted.values()), weight) < too_little_s
