"""The map as a graph of ways in, on which every path keeps the turn rules.

A way in is a node with the last edges driven to it, as far back as they begin some rule.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from tripfit_routing.network import FORBIDDEN_MS, RoadNetwork, Turns

_Edges = tuple[int, ...]
_Way = tuple[int, _Edges]
_Ints = NDArray[np.int64]


@dataclass(frozen=True, slots=True, kw_only=True)
class WaysIn:
    """Ways in, by number. Node `n` has `usable[first[n] : first[n + 1]]`."""

    graph: csr_array  # Milliseconds from one way in to the next.
    node: _Ints
    usable: _Ints
    first: _Ints


class _Rules:
    def __init__(self, turns: Turns) -> None:
        edges = turns.edges.tolist()
        self._ms: dict[_Edges, float] = defaultdict(float)
        for (start, end), ms in zip(pairwise(turns.start.tolist()), turns.ms.tolist(), strict=True):
            self._ms[tuple(edges[start:end])] += math.inf if ms == FORBIDDEN_MS else ms
        self._beginnings = {run[:length] for run in self._ms for length in range(len(run))}

    def extra_ms(self, driven: _Edges) -> float:
        """Return the time of all the rules that the last edge completes."""
        return sum(self._ms.get(driven[skip:], 0) for skip in range(len(driven) - 1))

    def remembered(self, driven: _Edges) -> _Edges:
        """Return the longest tail that a rule begins with."""
        while driven and driven not in self._beginnings:
            driven = driven[1:]
        return driven


def ways_in(network: RoadNetwork) -> WaysIn:
    """Return every way in that a legal drive of one edge or more can end in."""
    numbers: dict[_Way, int] = {}
    tails, heads, times_ms = [], [], []
    for way, onward, ms in _moves(network):
        tail, head = (numbers.setdefault(it, len(numbers)) for it in (way, onward))
        if ms < math.inf:
            tails.append(tail)
            heads.append(head)
            times_ms.append(ms)
    graph = csr_array((times_ms, (tails, heads)), shape=(len(numbers),) * 2, dtype=np.float64)
    node = np.array([node for node, _ in numbers], np.int64)
    usable = _usable(graph, node)
    first = np.searchsorted(node[usable], np.arange(len(network.lat) + 1))
    return WaysIn(graph=graph, node=node, usable=usable, first=first)


def _moves(network: RoadNetwork) -> Iterator[tuple[_Way, _Way, float]]:
    """Yield each way in with each that is one edge further, and the time: infinite if forbidden."""
    rules = _Rules(network.turns)
    edge_to, edge_ms = network.edge_to.tolist(), network.edge_ms.tolist()
    first_edge = np.searchsorted(network.edge_from, np.arange(len(network.lat) + 1)).tolist()
    found = {(node, rules.remembered((edge,))) for edge, node in enumerate(edge_to)}
    waiting = sorted(found)
    while waiting:
        node, history = way = waiting.pop()
        for edge in range(first_edge[node], first_edge[node + 1]):
            driven = (*history, edge)
            onward = edge_to[edge], rules.remembered(driven)
            ms = edge_ms[edge] + rules.extra_ms(driven)
            yield way, onward, ms
            if ms < math.inf and onward not in found:
                found.add(onward)
                waiting.append(onward)


def _usable(graph: csr_array, node: _Ints) -> _Ints:
    """Return the largest strongly connected part, by node. A node outside it keeps all its ways."""
    _, part = connected_components(graph, connection="strong")
    inside = part == np.bincount(part).argmax()
    usable = np.flatnonzero(inside | ~np.isin(node, node[inside]))
    return usable[np.argsort(node[usable], kind="stable")]
