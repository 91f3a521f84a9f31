"""The choice of places, beside a plain search that drives every schedule for every pair."""

import math
from dataclasses import replace
from itertools import product

import networkx as nx
import pytest
from hypothesis import given, settings

from tests.support.brute_force import BruteForce, ms
from tests.support.driver import BOOKINGS, place
from tests.support.scenarios import rngs, scenario
from tripfit.schedules.walks import EFFORT_PCT

pytestmark = pytest.mark.parametrize("booking", BOOKINGS)

ROUNDING_MS = 2  # The two ends' detours are priced one by one.


def with_short_streets(world, rng):
    """Shrink the map but not its times, so that many places are within a walk."""
    network, scale = world.network, rng.choice([0.05, 0.1, 0.25])
    lat, lon = (it[0] + scale * (it - it[0]) for it in (network.lat, network.lon))
    network = replace(network, lat=lat, lon=lon, edge_m=network.edge_m * scale * 1.01)
    terms = {"walk_s": rng.choice([60, 150, 300]), "window_s": rng.choice([180, 300, 900])}
    return world._replace(network=network, settings=world.settings | terms)


class WalkingBruteForce(BruteForce):
    def __init__(self, world):
        super().__init__(world)
        network, self._streets = world.network, nx.MultiGraph()
        for a, b, length_m in zip(network.edge_from, network.edge_to, network.edge_m, strict=True):
            self._streets.add_edge(int(a), int(b), weight=math.ceil(length_m * 800))

    def walks_ms(self, door, ride):
        limit_ms = 0 if ride.wheelchairs else ms(self._settings["walk_s"])
        found = nx.single_source_dijkstra_path_length(self._streets, door, limit_ms)
        return {node: math.ceil(walk_ms / 1000) * 1000 for node, walk_ms in found.items()}

    def choices(self, ride):
        """Hear a request. Return each cost, by vehicle, the two places and the list of calls."""
        self.options(ride)
        (pickup, dropoff), weight, costs = self._calls(ride), self._settings["rider_weight"], {}
        ends = (
            self.walks_ms(ride.origin, ride).items(),
            self.walks_ms(ride.destination, ride).items(),
        )
        for (origin, before_ms), (destination, after_ms) in product(*ends):
            if origin == destination and ride.origin != ride.destination:
                continue
            on = pickup._replace(node=origin, earliest_ms=pickup.earliest_ms + before_ms)
            off = dropoff._replace(node=destination, latest_ms=dropoff.latest_ms - after_ms)
            walking_ms = int((weight + EFFORT_PCT / 100) * (before_ms + after_ms))
            for number, vehicle in enumerate(self.vehicles):
                for calls, cost_ms in self._insertions(vehicle, on, off):
                    costs[number, origin, destination, calls] = cost_ms + walking_ms
        return costs


def judge(world, **method):
    """Yield the cost of each insertion that was made, or None, and the least of all."""
    driver = world.driver(**method)
    for ride in world.rides:
        driver.request(ride)
    stops = [[stop for stop in own if stop.kind != "turn"] for own in driver.finish()]
    brute = WalkingBruteForce(world)
    for ride in world.rides:
        costs, told, chosen_ms = brute.choices(ride), driver.assignments[ride.name], None
        if told.vehicle_id:
            number = int(told.vehicle_id)
            ends = [it.node for it in stops[number] if it.rider == ride.name]
            options = {key[3]: it for key, it in costs.items() if key[:3] == (number, *ends)}
            chosen_ms = brute.follow(number, {number: options}, stops[number])
            for walk, node in zip((told.pickup_walk, told.dropoff_walk), ends, strict=True):
                assert ride.wheelchairs or (walk.lat, walk.lon) == place(world.network, node)
        yield chosen_ms, min(costs.values(), default=None)
    assert stops == brute.finish()


def assert_cheapest(world):
    for chosen_ms, least_ms in judge(world):
        assert chosen_ms == (least_ms and pytest.approx(least_ms, abs=ROUNDING_MS))


@settings(max_examples=12)
@given(rng=rngs)
def test_exact_takes_the_cheapest_of_all_pairs_of_places(booking, rng):
    assert_cheapest(with_short_streets(scenario(rng, booking, vans=3, rides=10), rng))


@settings(max_examples=5)
@given(rng=rngs)
def test_so_it_does_in_traffic_that_changes_by_the_hour(booking, rng):
    assert_cheapest(
        with_short_streets(scenario(rng, booking, vans=3, rides=14), rng).in_traffic(rng)
    )


@pytest.mark.parametrize(
    "method", [{"strategy": "direction"}, {"strategy": "fitness", "cutoff": False}]
)
@settings(max_examples=3)
@given(rng=rngs)
def test_the_other_strategies_reject_only_what_fits_by_no_pair(booking, method, rng):
    world = with_short_streets(scenario(rng, booking, vans=3, rides=10), rng)
    for chosen_ms, least_ms in judge(world, batch=1, **method):
        assert (chosen_ms is None) == (least_ms is None)
