import io
import logging
import os
import random
import sys
import threading
from contextlib import ExitStack
from dataclasses import replace
from itertools import product
from unittest import mock

import numpy as np
import pytest
from hypothesis import given, settings
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from tests.support.driver import roads_of
from tests.support.networks import grid, line, network, random_network, two_way
from tests.support.paths import Paths, great_circle_m
from tests.support.scenarios import rngs
from tripfit.errors import InputError
from tripfit.roads.index import IN, OUT, drive_ms, hub_arrays, least_drives_ms
from tripfit.roads.snapshot import snapshot_path
from tripfit_routing import indexing
from tripfit_routing.indexing import snapshot_of
from tripfit_routing.indexing.contraction import contract
from tripfit_routing.indexing.graph import Links
from tripfit_routing.indexing.labels import hub_labels
from tripfit_routing.indexing.shortcuts import shortcuts_of
from tripfit_routing.indexing.threads import both
from tripfit_routing.maps import load_map
from tripfit_routing.maps.turns.approaches import approaches_of
from tripfit_routing.maps.turns.u_turns import with_u_turns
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


# The builder's thresholds, lowered so that a few nodes go through all that a metropolis does.
PEELED = {"contraction._SMALLEST_CORE": 1}
THRESHOLDS = {
    "a tiny core": PEELED,
    "half in the core": PEELED | {"contraction._NODES_PER_CORE_NODE": 2},
    "too tangled to go on": PEELED | {"contraction._THINNEST_LAYER": 0.2},
    "busy nodes stay": PEELED | {"shortcuts._MOST_PAIRS": 4},
    "searches give up": PEELED | {"shortcuts._MOST_SETTLED": 3},
    "small batches": PEELED | {"derived_labels._NODES_AT_ONCE": 2, "labels._LABELS_PER_PIECE": 3},
    "small samples": {"order._FEWEST_ROUTES": 1, "order._ROUTES_PER_NODE": 0},
}


def lowered(thresholds):
    stack = ExitStack()
    for name, value in thresholds.items():
        stack.enter_context(mock.patch(f"tripfit_routing.indexing.{name}", value))
    return stack


def links_of(graph):
    ways = approaches_of(graph)
    return Links(ways.edge_from, ways.edge_to, ways.edge_ms), len(ways.map_node)


def labels_of(graph):
    """Return `labels[node][side]`, each a list of (hub, ms)."""
    start, entries = hub_labels(*links_of(graph))
    labels = [it.tolist() for it in np.split(np.concatenate(list(entries.pieces)), start[1:-1])]
    return list(zip(labels[::2], labels[1::2], strict=True))


def labels_by_definition(graph, order):
    """A route's hub is the first in `order` of the nodes on it, or on any that is as quick."""
    (tail, head, edge_ms), count = links_of(graph)
    ms = dijkstra(csr_array((edge_ms.astype(float), (tail, head)), (count, count)))
    hubs = [(ms[a, order] + ms[order].T == ms[a, :, None]).argmax(axis=1) for a in range(count)]
    return [
        (
            [(hub, ms[node, order[hub]]) for hub in np.unique(hubs[node])],
            [(hub, ms[order[hub], node]) for hub in sorted({row[node] for row in hubs})],
        )
        for node in range(count)
    ]


def assert_labels_are_exact_and_least(graph):
    labels = labels_of(graph)
    order = np.argsort([label[OUT][-1][0] for label in labels])  # Each node is its own last hub.
    assert [(it[OUT], it[IN]) for it in labels] == labels_by_definition(graph, order)


@pytest.mark.parametrize("thresholds", THRESHOLDS)
@pytest.mark.parametrize("turns", [False, True])
@settings(max_examples=20)
@given(rng=rngs)
def test_labels_hold_just_the_hubs_of_quickest_routes(thresholds, turns, rng):
    edge_s = rng.choice(list(EDGE_S.values()))
    graph = random_network(rng, rng.randint(1, 20), lambda: edge_s(rng))
    with lowered(THRESHOLDS[thresholds]):
        assert_labels_are_exact_and_least(with_u_turns(graph) if turns else graph)


@pytest.mark.parametrize("shape", SHAPES)
def test_odd_and_larger_maps_can_be_peeled(shape):
    with lowered(PEELED):
        assert_labels_are_exact_and_least(SHAPES[shape]())


@pytest.mark.parametrize("thresholds", THRESHOLDS)
def test_a_town_with_turns_has_exact_labels(thresholds):
    with lowered(THRESHOLDS[thresholds]):
        assert_labels_are_exact_and_least(with_u_turns(grid(6, 7)))


def test_no_shortcut_rests_on_an_edge_that_is_dropped():
    # From 1, two settled nodes show that 1 > 2 > 3 beats 1 > 3. From 0 they do not, but a shortcut
    # 0 > 1 > 3 would dangle if 1 and 3, no longer neighbours, were peeled off together.
    edges_s = {(0, 1): 1, (1, 2): 1, (1, 3): 10, (2, 3): 1, (3, 0): 1}
    with lowered({"shortcuts._MOST_SETTLED": 2}):
        found = shortcuts_of(*links_of(network([(0, 0)] * 4, edges_s)))
    assert found.is_needed.tolist() == [True, True, False, True, True]
    routes = np.column_stack([found.links.tail, found.via, found.links.head])
    assert routes.tolist() == [[0, 1, 2], [1, 2, 3], [2, 3, 0], [3, 0, 1]]


def assert_some_times_are_right(graph):
    roads, (links, count) = roads_of(graph), links_of(graph)
    hubs, nodes = hub_arrays(roads, 1)[0], range(count)
    edges = csr_array((links.ms.astype(float), (links.tail, links.head)))
    for a in nodes[:: count // 10]:
        assert [drive_ms(roads, a, b, hubs) for b in nodes] == dijkstra(edges, indices=a).tolist()


def test_a_map_that_is_large_enough_to_be_peeled_agrees_with_dijkstra():
    graph = grid(35, 35)
    graph = replace(graph, edge_ms=np.random.default_rng(0).integers(1, 9999, 4760, np.int32))
    assert contract(*links_of(graph))[1]
    assert_some_times_are_right(graph)


@pytest.mark.slow
@pytest.mark.parametrize("turns", [False, True])
@pytest.mark.parametrize("name", ["manhattan", "portland-central", "oslo-east"])
def test_real_maps_agree_with_dijkstra(name, turns, data_dir):
    assert_some_times_are_right(load_map(data_dir / "maps" / f"{name}.osm.pbf", turns=turns))


def test_a_long_even_road_is_peeled_in_few_layers_and_has_short_labels():
    with lowered(PEELED):
        core, layers = contract(*links_of(line(1024)))
        labels = labels_of(line(1024))
    assert len(core.nodes) <= 1024 / 16
    assert len(layers) <= 12
    assert core.weight.sum() == pytest.approx(1024)
    assert np.mean([len(it[OUT]) for it in labels]) < 10  # Halving it again and again gives 9.


def cores(count):
    return mock.patch.object(os, "sched_getaffinity", return_value=range(count), create=True)


@pytest.mark.parametrize(("allowed", "threads"), [(1, 1), (2, 2), (64, 2)])
def test_a_second_thread_is_used_only_with_a_second_core(allowed, threads):
    with cores(allowed):
        assert len(set(both(lambda _: threading.get_ident()))) == threads


def test_the_index_is_the_same_on_one_core_and_on_two(tmp_path, monkeypatch):
    files = []
    for allowed in (1, 2):
        monkeypatch.setenv("TRIPFIT_CACHE", str(tmp_path / str(allowed)))
        with cores(allowed), lowered(THRESHOLDS["small batches"]):
            files.append(snapshot_path(snapshot_of(with_u_turns(grid(9, 9))).name).read_bytes())
    assert files[0] == files[1]


@pytest.mark.usefixtures("own_cache")
@pytest.mark.parametrize("is_terminal", [False, True])
@pytest.mark.parametrize(("nodes", "stages"), [(9, 0), (10, 4)])
def test_a_large_map_shows_progress_in_one_place(nodes, stages, is_terminal, caplog):
    screen = io.StringIO()
    screen.isatty = lambda: is_terminal
    caplog.set_level(logging.INFO, "tripfit_routing")
    with lowered(PEELED | {"progress._FEWEST_NODES": 10}), mock.patch.object(sys, "stderr", screen):
        snapshot_of(line(nodes))
    bars = {it.partition("  ")[0] for it in screen.getvalue().split("\r") if " 0%" in it}
    assert (len(bars), len(caplog.messages)) == ((stages, 0) if is_terminal else (0, stages))
    assert all(it.startswith("Indexing the map: ") for it in [*bars, *caplog.messages])
    assert bool(screen.getvalue()) == bool(bars)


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
    rebuilt, fields = snapshot_of(line()).roads, slice(-1)  # The last is the traffic.
    np.testing.assert_equal(rebuilt.values[fields], sound.roads.values[fields])
    np.testing.assert_equal(rebuilt.traffic.values, sound.roads.traffic.values)
