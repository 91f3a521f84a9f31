"""The quickest route of each drive, on edge times that change from round to round.

An index for each round would take longer to build than these searches take. They are A*, led by the
times to and from a few landmarks.
"""

import heapq
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from tripfit.arrays import Floats, Int32s, Int64s
from tripfit.jit import allocating, inlined
from tripfit_routing.maps.turns.approaches import approaches_of
from tripfit_routing.network import RoadNetwork
from tripfit_simulator.calibration.drives import Drives

_LANDMARKS = 16
_NODE_BITS = 26  # One integer in the queue holds a time and an approach.
_NONE = -1
_BATCH = 2000  # Ctrl-C is heard between two batches.


class Routes(NamedTuple):
    """A row for each drive."""

    edges: csr_array  # With a 1 for each edge of the map that it takes.
    total_ms: Floats  # With its turns.


class _Graph(NamedTuple):
    first_approach: Int64s  # By node of the map.
    map_node: Int32s
    first_out: Int64s
    tail: Int32s
    head: Int32s
    ms: Int32s
    potentials_ms: Int32s  # By node of the map. None rises by more than a drive takes.


def quickest_routes(network: RoadNetwork, drives: Drives) -> Routes:
    """Route each drive from any approach of its origin to any of its destination, as a quote is."""
    approaches = approaches_of(network)
    graph = _Graph(
        first_approach=np.searchsorted(approaches.map_node, np.arange(len(network.lat) + 1)),
        map_node=approaches.map_node,
        first_out=np.searchsorted(approaches.edge_from, np.arange(len(approaches.map_node) + 1)),
        tail=approaches.edge_from,
        head=approaches.edge_to,
        ms=approaches.edge_ms,
        potentials_ms=_potentials_ms(network),
    )
    batches = (drives.take(slice(at, at + _BATCH)) for at in range(0, drives.count, _BATCH))
    found = [_routes(graph, it.origin.copy(), it.destination.copy()) for it in batches]
    moves, counts, total_ms = (np.concatenate(part) for part in zip(*found, strict=True))
    start = np.append(0, np.cumsum(counts)).astype(np.int32)
    shape = (drives.count, len(network.edge_to))
    edges = csr_array((np.ones(len(moves)), approaches.map_edge[moves], start), shape)
    return Routes(edges, total_ms)


def _potentials_ms(network: RoadNetwork) -> Int32s:
    """Return times from and to far-flung nodes. They leave turns out, which only add time."""
    count = len(network.lat)
    links = (network.edge_ms.astype(np.float64), (network.edge_from, network.edge_to))
    forward = csr_array(links, shape=(count, count))
    backward = forward.T.tocsr()
    columns: list[Floats] = []
    round_trip_ms = dijkstra(forward, indices=[0])[0]
    for _ in range(_LANDMARKS):
        landmark = [int(round_trip_ms.argmax())]
        from_ms, to_ms = (dijkstra(it, indices=landmark)[0] for it in (forward, backward))
        round_trip_ms = np.minimum(round_trip_ms if columns else np.inf, from_ms + to_ms)
        columns += [from_ms, -to_ms]
    return np.stack(columns, axis=1).clip(-(2**30) + 1, 2**30 - 1).astype(np.int32)


@allocating
def _routes(graph: _Graph, origins: Int64s, destinations: Int64s) -> tuple[Int32s, Int64s, Floats]:
    """Return all routes' moves, each from its end; how many each has; and its time."""
    reached_ms = np.zeros(len(graph.map_node), np.int64)
    came_by = np.zeros(len(graph.map_node), np.int32)
    seen_by = np.full(len(graph.map_node), _NONE)
    moves = [np.int32(0) for _ in range(0)]
    counts, total_ms = np.zeros(len(origins), np.int64), np.zeros(len(origins))
    for drive in range(len(origins)):
        at = _search(
            graph, origins[drive], destinations[drive], drive, seen_by, reached_ms, came_by
        )
        total_ms[drive] = reached_ms[at]
        while came_by[at] != _NONE:
            moves.append(came_by[at])
            counts[drive] += 1
            at = graph.tail[came_by[at]]
    return np.array(moves), counts, total_ms


@allocating
def _search(
    graph: _Graph,
    origin: int,
    destination: int,
    drive: int,
    seen_by: Int64s,
    reached_ms: Int64s,
    came_by: Int32s,
) -> int:
    """Return the approach at which the destination is first reached."""
    queue = list(range(graph.first_approach[origin], graph.first_approach[origin + 1]))
    for start in queue:
        seen_by[start], reached_ms[start], came_by[start] = drive, 0, _NONE
    while True:  # Approaches are strongly connected.
        at = heapq.heappop(queue) & (1 << _NODE_BITS) - 1
        if graph.map_node[at] == destination:
            return at
        for move in range(graph.first_out[at], graph.first_out[at + 1]):
            to, ms = graph.head[move], reached_ms[at] + graph.ms[move]
            if seen_by[to] != drive or ms < reached_ms[to]:
                seen_by[to], reached_ms[to], came_by[to] = drive, ms, move
                least_ms = ms + _least_ms(graph.potentials_ms, graph.map_node[to], destination)
                heapq.heappush(queue, least_ms << _NODE_BITS | to)


@inlined
def _least_ms(potentials_ms: Int32s, node: int, destination: int) -> int:
    least_ms = 0
    for column in range(2 * _LANDMARKS):
        least_ms = max(least_ms, potentials_ms[destination, column] - potentials_ms[node, column])
    return least_ms
