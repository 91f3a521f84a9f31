"""When the default fitness measures in full, and how far it looks."""

import random

import pytest

from tests.support.driver import Accepted, Driver, Ride, Van
from tests.support.networks import network, two_way
from tests.support.runs import town, town_rides


@pytest.mark.parametrize(
    ("beside", "learn_weights", "spared"),
    [("cost", True, True), ("cost", False, False), ("detour", True, False)],
)
def test_only_a_decisive_cost_spares_most_of_the_measuring(beside, learn_weights, spared):
    calls = []

    def by_number(pockets):
        calls.append(pockets)
        return pockets.vehicles

    vans = [Van(node, wheelchair_places=1) for node in range(0, 1400, 10)]
    measures = [beside, by_number]
    driver = Driver(
        town(), vans, strategy="fitness", measures=measures, learn_weights=learn_weights
    )
    rides = town_rides(random.Random(0), 1000)
    for number, ride in enumerate(rides):
        if number == 800:
            calls.clear()
        driver.request(ride)
    assert 0 < len(calls) < 20 if spared else len(calls) > 150


def test_rejections_widen_a_shortlist_of_near_misses():
    # 40 vans stand 200 m from the pick-up, but 1 ms too far. One is 3 km off, on a fast road.
    roads = network([(0, 0), (0, 200), (3000, 0)], two_way({(0, 1): 300.001, (0, 2): 120}))
    vans = [*(Van(1, seats=1 + k % 2) for k in range(40)), Van(2)]
    driver = Driver(roads, vans, strategy="fitness")
    decisions = [driver.request(Ride(name, 0, 2)) for name in "abc"]
    assert decisions == ["none_within_cutoff", "none_within_cutoff", Accepted(40, 120, 240)]
