import random
from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings

from tests.support.driver import roads_of
from tests.support.networks import grid, line, network, random_network, two_way
from tests.support.paths import Paths, great_circle_m
from tests.support.scenarios import rngs
from tripfit.errors import InputError
from tripfit.roads.index import drive_ms, hub_arrays, least_drives_ms
from tripfit.roads.snapshot import snapshot_path
from tripfit_routing import indexing
from tripfit_routing.indexing import snapshot_of
from tripfit_routing.route_cache import RouteCache

EDGE_S = {
    "ordinary": lambda rng: rng.randint(1000, 200_000) / 1000,
    "tied": lambda rng: rng.choice([10, 20]),
    "tiny": lambda rng: rng.choice([0.001, 0.002]),
    "huge": lambda rng: rng.randint(10_000, 13_000),  # Up to 144 hours for a round trip.
    "mixed": lambda rng: rng.choice([0.001, 1, 13_000]),
}


def assert_index_is_right(graph):
    roads, paths = roads_of(graph), Paths(graph)
    hubs, routes = hub_arrays(roads, 1)[0], RouteCache(roads)
    nodes = range(len(graph.lat))
    for a, b in product(nodes[:: len(nodes) // 20 + 1], nodes):
        true_ms = paths.ms[a][b]
        assert drive_ms(roads, a, b, hubs) == true_ms

        route = routes.between(a, b)
        assert [a, *graph.edge_to[route.edges]] == [*graph.edge_from[route.edges], b]
        assert route.time_ms == graph.edge_ms[route.edges].sum() == true_ms
        assert abs(route.length_m - graph.edge_m[route.edges].sum()) < 1e-6

        there_ms, back_ms = least_drives_ms(roads, a, b)
        assert 0 <= there_ms <= true_ms
        assert 0 <= back_ms <= paths.ms[b][a]
        assert great_circle_m(graph, a, b) <= true_ms * roads.top_speed_m_per_ms + 0.01


@pytest.mark.parametrize("weights", EDGE_S)
@settings(max_examples=25)
@given(rng=rngs)
def test_times_routes_and_bounds_agree_with_dijkstra(weights, rng):
    assert_index_is_right(random_network(rng, rng.randint(1, 20), lambda: EDGE_S[weights](rng)))


SHAPES = {
    "one node": lambda: network([(0, 0)], {}),
    "two nodes": lambda: network([(0, 0), (0, 9)], {(0, 1): 0.001, (1, 0): 500_000}),
    "nodes at one place": lambda: network([(0, 0)] * 3, {(0, 1): 1, (1, 2): 1, (2, 0): 1}),
    "an edge of 24 days": lambda: network(
        [(0, 0), (0, 9), (9, 9)], two_way({(0, 1): 1, (1, 2): 1, (0, 2): (2**31 - 1) / 1000})
    ),
    "a grid of ties": lambda: grid(12, 12),
    "labels that outgrow their room": lambda: network(
        [(k % 10, k // 10) for k in range(90)],
        {(a, b): 1 for a, b in product(range(90), repeat=2) if a != b},
    ),
    "300 nodes": lambda: random_network(rng := random.Random(1), 300, lambda: rng.randint(1, 99)),
}


@pytest.mark.parametrize("shape", SHAPES)
def test_odd_and_larger_maps_agree_with_dijkstra(shape):
    assert_index_is_right(SHAPES[shape]())


@settings(max_examples=25)
@given(rng=rngs)
def test_the_vector_code_for_bounds_agrees_with_plain_python(rng):
    roads = roads_of(random_network(rng, 12, lambda: rng.randint(1, 999)))
    potentials = roads.potentials.tolist()
    for a, b in product(range(12), repeat=2):
        rises = [at_b - at_a for at_a, at_b in zip(potentials[a], potentials[b], strict=True)]
        units = max(max(rises) - 1, 0), max(-min(rises) - 1, 0)
        assert least_drives_ms(roads, a, b) == tuple(roads.potential_unit_ms * k for k in units)


def test_bounds_are_close_on_a_line():
    assert least_drives_ms(roads_of(line()), 2, 7) == pytest.approx((300_000, 300_000), rel=0.001)


def test_a_map_whose_times_would_overflow_is_refused():
    with pytest.raises(InputError, match=r"takes 167 hours.*in seconds"):
        roads_of(network([(0, 0), (0, 9)], two_way({(0, 1): 300_000})))


@pytest.fixture
def own_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("TRIPFIT_CACHE", str(tmp_path))


@pytest.mark.usefixtures("own_cache")
def test_an_index_is_built_once_for_each_content(monkeypatch):
    first = snapshot_of(line())
    assert snapshot_of(replace(line(), edge_ms=line().edge_ms + 1)).name != first.name
    monkeypatch.setattr(indexing, "write_snapshot", lambda _: pytest.fail("built again"))
    assert snapshot_of(line()).name == first.name


def zeroed_entries(whole, roads):
    return whole.replace(roads.entries.tobytes(), bytes(roads.entries.nbytes))


DAMAGE = [
    pytest.param(lambda _whole, _: b"", id="empty"),
    pytest.param(lambda whole, _: whole[: len(whole) // 2], id="halved"),
    pytest.param(lambda whole, _: whole[:-1], id="a byte short"),
    pytest.param(lambda whole, _: b"x" * len(whole), id="overwritten"),
    pytest.param(lambda whole, _: whole.replace(b"}", b" ", 1), id="header"),
    pytest.param(zeroed_entries, id="zeroed within"),
]


@pytest.mark.usefixtures("own_cache")
@pytest.mark.parametrize("damage", DAMAGE)
def test_a_damaged_index_is_rebuilt(damage):
    sound = snapshot_of(line())
    path = snapshot_path(sound.name)
    damaged = damage(path.read_bytes(), sound.roads)
    path.unlink()  # Writing in place would change `sound` too, which maps the file.
    path.write_bytes(damaged)
    assert all(map(np.array_equal, snapshot_of(line()).roads, sound.roads))
