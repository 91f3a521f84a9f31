import random
from dataclasses import replace

import numpy as np
import pytest

from tests.support.driver import place, roads_of
from tests.support.networks import line
from tripfit_routing.route_cache import RouteCache, geometry


def test_the_cache_forgets_the_route_that_was_used_longest_ago():
    routes = RouteCache(roads_of(line()), size=2)
    kept, forgotten = routes.between(0, 1), routes.between(0, 2)
    routes.between(0, 1)
    routes.between(0, 3)
    assert routes.between(0, 1) is kept
    assert routes.between(0, 2) is not forgotten


def test_the_hit_rate_counts_each_direction_apart():
    routes = RouteCache(roads_of(line()))
    assert routes.hit_rate == 0
    for ends in [(0, 1), (1, 0), (0, 2), (0, 1)]:
        routes.between(*ends)
    assert routes.hit_rate == 1 / 4


def test_a_time_alone_is_cached_and_counted_too():
    routes = RouteCache(roads_of(line()))
    assert [routes.direct(1, 4), routes.direct(1, 4)] == [(1, 4, 180_000)] * 2
    assert routes.hit_rate == 1 / 2


@pytest.mark.parametrize("size", [1, 7, 1000])
def test_drives_that_share_a_slot_are_told_apart(size):
    routes, rng = RouteCache(roads_of(line()), size), random.Random(size)
    for a, b in (rng.choices(range(10), k=2) for _ in range(300)):
        assert routes.direct(a, b) == (a, b, 60_000 * abs(a - b))


def test_a_route_is_not_overwritten_by_the_next():
    network = line()
    routes = RouteCache(roads_of(network))
    route = routes.between(1, 4)
    routes.between(9, 0)
    assert (route.time_ms, route.length_m) == (180_000, 1500)
    assert network.edge_to[route.edges].tolist() == [2, 3, 4]


def test_geometry_runs_through_junctions_and_bends():
    # The edges are 0>1, 1>0, 1>2 and 2>1. Only 1>2 bends.
    network = replace(
        line(3),
        shape_start=np.array([0, 0, 0, 2, 2]),
        shape_lat=np.array([50.005, 50.006]),
        shape_lon=np.array([10.001, 10.002]),
    )
    routes = RouteCache(roads_of(network))
    a, b, c = (place(network, node) for node in range(3))
    bends = [(50.005, 10.001), (50.006, 10.002)]
    assert geometry(network, roads_of(network), 0, routes.between(0, 2)) == [a, b, *bends, c]
    assert geometry(network, roads_of(network), 2, routes.between(2, 0)) == [c, b, a]
    assert geometry(network, roads_of(network), 1, routes.between(1, 1)) == [b]
