"""Quickest routes on approaches, against searches and checks that know nothing of them."""

import heapq
import random
from dataclasses import replace

import numpy as np
import pytest
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from tests.routing.maps.drawn import assert_sound
from tests.support.networks import random_network
from tests.support.restrictions import Restrictions
from tripfit_routing.maps import load_map
from tripfit_routing.maps.turns.approaches import approaches_of
from tripfit_routing.maps.turns.reachable import is_reachable, with_edges
from tripfit_routing.maps.turns.runs import runs_of, turns_of
from tripfit_routing.network import FORBIDDEN_MS

LONGEST = 5


def graph_of(approaches):
    shape = (len(approaches.map_node),) * 2
    return csr_array((approaches.edge_ms, (approaches.edge_from, approaches.edge_to)), shape)


def onward(network, edge):
    return np.flatnonzero(network.edge_from == network.edge_to[edge]).tolist()


def random_turns(rng, network):
    """Cut runs out of one long walk, so that they overlap."""
    walk = [0]
    for _ in range(40):
        walk.append(rng.choice(onward(network, walk[-1])))
    starts = rng.choices(range(len(walk) - LONGEST), k=rng.randint(1, 25))
    times_ms = [FORBIDDEN_MS, 0, 3000, 20_000, 90_000]
    return turns_of(
        {tuple(walk[i : i + rng.randint(2, LONGEST)]): rng.choice(times_ms) for i in starts}
    )


def plain_search_ms(network, driven):
    """Return the quickest time to each run of last edges, after these edges."""
    rules = dict(zip(runs_of(network.turns), network.turns.ms.tolist(), strict=True))
    best, queue = {}, [(0, tuple(driven[1 - LONGEST :]))]
    while queue:
        time_ms, last = heapq.heappop(queue)
        if last not in best:
            best[last] = time_ms
            for edge in onward(network, last[-1]):
                run = (*last, edge)
                turn_ms = sum(rules.get(run[i:], 0) for i in range(len(last)))
                if turn_ms < FORBIDDEN_MS:
                    heapq.heappush(queue, (time_ms + turn_ms + network.edge_ms.item(edge), run[1:]))
    return best


@pytest.mark.parametrize("seed", range(60))
def test_quickest_times_are_those_of_a_search_that_remembers(seed):
    rng = random.Random(seed)
    network = random_network(rng, rng.randint(3, 9), lambda: rng.randint(1, 60))
    network = replace(network, turns=random_turns(rng, network))
    if not is_reachable(network).any():
        return
    network = with_edges(network, is_reachable(network))
    assert_sound(network)
    approaches = approaches_of(network)
    at, driven = rng.randrange(len(approaches.map_node)), []
    for _ in range(LONGEST):
        move = rng.choice(np.flatnonzero(approaches.edge_from == at))
        at = approaches.edge_to[move]
        driven.append(approaches.map_edge.item(move))

    found_ms = dijkstra(graph_of(approaches), indices=at)
    best_ms = plain_search_ms(network, driven)
    for node in range(len(network.lat)):
        arrivals = sorted(
            (ms, last) for last, ms in best_ms.items() if network.edge_to[last[-1]] == node
        )
        # An arrival counts only if the car can go on from there to where it began.
        expected_ms = next(
            ms for ms, last in arrivals if tuple(driven[1:]) in plain_search_ms(network, last)
        )
        assert found_ms[approaches.map_node == node].min() == expected_ms


def quickest_routes(network, origins, each):
    """Yield the points of random routes."""
    approaches, rng = approaches_of(network), random.Random(1)
    ends = zip(approaches.edge_from.tolist(), approaches.edge_to.tolist(), strict=True)
    edge_of = dict(zip(ends, approaches.map_edge.tolist(), strict=True))
    bends = list(zip(network.shape_lat.tolist(), network.shape_lon.tolist(), strict=True))
    places = np.column_stack([network.lat, network.lon])[approaches.map_node].tolist()
    for origin in rng.sample(range(len(places)), origins):
        _, before = dijkstra(graph_of(approaches), indices=origin, return_predecessors=True)
        for destination in rng.sample(range(len(places)), each):
            at, points = destination, [places[destination]]
            while at != origin:
                edge, at = edge_of[before[at], at], before[at]
                points += [*bends[slice(*network.shape_start[edge : edge + 2])][::-1], places[at]]
            yield points[::-1]


@pytest.mark.slow
@pytest.mark.parametrize("name", ["portland-central.osm.pbf", "oslo-east.osm.pbf"])
def test_no_route_in_a_real_town_makes_a_forbidden_turn(data_dir, name):
    path = data_dir / "maps" / name
    restrictions = Restrictions(path)
    assert_sound(load_map(path))

    def faults(*, turns):
        routes = quickest_routes(load_map(path, turns=turns), origins=100, each=10)
        return [broken for points in routes if (broken := restrictions.broken_by(points))]

    assert faults(turns=True) == []
    assert len(faults(turns=False)) > 20
