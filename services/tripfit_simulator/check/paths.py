"""Quickest times for many pairs of nodes, by scipy's Dijkstra.

One search for each source would take many minutes on a large map. So the map is cut in two, and
the few nodes along the cut are searched from instead. A quickest route either passes one of them,
or stays within one half, which is then cut in turn. Any cut gives exact answers; on roads, a
straight one is also short.
"""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from tripfit_routing.network import RoadNetwork

_Nodes = NDArray[np.int64]
_Floats = NDArray[np.float64]
_Mask = NDArray[np.bool_]

_SEARCHES_AT_ONCE = 64  # Bounds memory: each search returns a time for every node.


def quickest_ms(network: RoadNetwork, sources: _Nodes, targets: _Nodes) -> _Nodes:
    """Return the quickest time from each source to the target at the same position."""
    size = len(network.lat)
    edges = (network.edge_ms.astype(np.float64), (network.edge_from, network.edge_to))
    graph = csr_array(edges, shape=(size, size))
    return quickest_in(graph, flat_places(network), sources, targets).astype(np.int64)


def flat_places(network: RoadNetwork) -> _Floats:
    """Return each node's place on a plane."""
    return np.column_stack([network.lat, network.lon * np.cos(np.radians(network.lat[0]))])


def quickest_in(graph: csr_array, plane: _Floats, sources: _Nodes, targets: _Nodes) -> _Floats:
    """Return the times within a graph whose nodes lie at `plane`: infinite if it holds no route."""
    left, cut, right = _halve(graph, plane)
    if len(np.unique(sources)) <= 2 * len(cut) + _SEARCHES_AT_ONCE:
        return _from_each_source(graph, sources, targets)
    best = _by_way_of(graph, cut, sources, targets)
    for half in (left, right):
        inside = half[sources] & half[targets]
        if inside.any():
            nodes, renumbered = np.flatnonzero(half), np.cumsum(half) - 1
            ends = renumbered[sources[inside]], renumbered[targets[inside]]
            within = quickest_in(graph[nodes][:, nodes], plane[nodes], *ends)
            best[inside] = np.minimum(best[inside], within)
    return best


def _halve(graph: csr_array, plane: _Floats) -> tuple[_Mask, _Nodes, _Mask]:
    """Return two halves that no edge joins, and between them the nodes that part them."""
    tail, head = graph.nonzero()
    splits = []
    for direction in ((1, 0), (0, 1), (1, 1), (1, -1)):
        right = np.zeros(len(plane), np.bool_)
        right[np.argsort(plane @ direction)[len(plane) // 2 :]] = True
        crosses = right[tail] != right[head]
        # One end of each crossing edge must go. Among ways in, many such edges share a head.
        for ends in (np.where(right[tail], head, tail), head):
            cut = np.unique(ends[crosses])
            kept = np.ones(len(plane), np.bool_)
            kept[cut] = False
            splits.append((kept & ~right, cut, kept & right))
    return min(splits, key=lambda split: len(split[1]))


def _by_way_of(graph: csr_array, cut: _Nodes, sources: _Nodes, targets: _Nodes) -> _Floats:
    best = np.full(len(sources), np.inf)
    searches = zip(_searches(graph.T.tocsr(), cut), _searches(graph, cut), strict=True)
    for to_node, from_node in searches:
        np.minimum(best, to_node[sources] + from_node[targets], out=best)
    return best


def _from_each_source(graph: csr_array, sources: _Nodes, targets: _Nodes) -> _Floats:
    times = np.empty(len(sources))
    distinct = np.unique(sources)
    for source, from_source in zip(distinct, _searches(graph, distinct), strict=True):
        pairs = sources == source
        times[pairs] = from_source[targets[pairs]]
    return times


def _searches(graph: csr_array, origins: _Nodes) -> Iterator[_Floats]:
    for first in range(0, len(origins), _SEARCHES_AT_ONCE):
        yield from dijkstra(graph, indices=origins[first : first + _SEARCHES_AT_ONCE])
