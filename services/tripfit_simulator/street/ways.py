"""A driver's own search for the quickest way, on times that no index holds."""

from heapq import heappop, heappush
from typing import NamedTuple

import numpy as np

from tripfit.arrays import Floats, Int32s, Int64s
from tripfit.jit import allocating


class Graph(NamedTuple):
    """The index's nodes and edges, so that any path keeps the turn rules."""

    edge_start: Int64s
    edge_from: Int32s
    edge_to: Int32s
    place: Int32s  # By node: the map's node, to which it is one way in.


@allocating
def quickest_way(graph: Graph, edge_ms: Floats, origin: int, place: int) -> Int64s:
    """Return the edges from a node to the nearest way in to a place, the last one first."""
    best_ms = np.full(len(graph.place), np.inf)
    came_by = np.empty(len(graph.place), np.int64)
    best_ms[origin], node = 0.0, origin
    frontier = [(0.0, origin)]
    while frontier:
        at_ms, node = heappop(frontier)
        if graph.place[node] == place:
            break
        if at_ms > best_ms[node]:
            continue
        for edge in range(graph.edge_start[node], graph.edge_start[node + 1]):
            onward, then_ms = np.int64(graph.edge_to[edge]), at_ms + edge_ms[edge]
            if then_ms < best_ms[onward]:
                best_ms[onward], came_by[onward] = then_ms, edge
                heappush(frontier, (then_ms, onward))  # type: ignore[misc]
    edges = []
    while node != origin:
        edges.append(came_by[node])
        node = graph.edge_from[came_by[node]]
    return np.array(edges, np.int64)
