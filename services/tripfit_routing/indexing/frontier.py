"""The state of one Dijkstra search, which can be cleared and used again.

Hot loops make their indices unsigned, which spares numba's test for a negative one.
"""

from typing import NamedTuple

import numpy as np

from tripfit.arrays import Int32s, Int64s
from tripfit.jit import inlined, kernel
from tripfit.roads.index import FAR_MS
from tripfit_routing.indexing.graph import Graph

NO_NODE = -1

_NODE_BITS = 32


class Frontier(NamedTuple):
    """Item 0 of `heap` and of `reached` counts the items after it."""

    time_ms: Int32s  # By node. FAR_MS until it is reached.
    heap: Int64s  # One integer holds a time and its node, which is quicker than a pair.
    reached: Int32s


def frontier_for(graph: Graph) -> Frontier:
    """Return an empty frontier with room for any search on the graph."""
    count = len(graph.start) - 1
    return Frontier(
        time_ms=np.full(count, FAR_MS, np.int32),
        heap=np.zeros(len(graph.to) + 2, np.int64),
        reached=np.zeros(count + 1, np.int32),
    )


@kernel
def restart(frontier: Frontier, root: int) -> None:
    """Forget the last search, and begin one at `root`."""
    clear(frontier)
    reach(frontier, root, 0)


@inlined
def clear(frontier: Frontier) -> None:
    """Forget the last search."""
    for k in range(1, frontier.reached[0] + 1):
        frontier.time_ms[frontier.reached[k]] = FAR_MS
    frontier.reached[0] = frontier.heap[0] = 0


@inlined
def reach(frontier: Frontier, node: int, at_ms: int) -> None:
    """Queue a node at a better time than it had."""
    if frontier.time_ms[node] == FAR_MS:
        frontier.reached[0] += 1
        frontier.reached[frontier.reached[0]] = node
    frontier.time_ms[node] = at_ms
    _push(frontier.heap, at_ms << _NODE_BITS | node)


@inlined
def reach_neighbours(frontier: Frontier, graph: Graph, node: int) -> None:
    """Drive every edge that leaves a settled node."""
    at_ms = frontier.time_ms[node]
    for edge in range(graph.start[node], graph.start[node + 1]):
        to, to_ms = graph.to[np.uint32(edge)], at_ms + graph.ms[np.uint32(edge)]
        if to_ms < frontier.time_ms[np.uint32(to)]:
            reach(frontier, to, to_ms)


@inlined
def settle(frontier: Frontier) -> int:
    """Return the nearest node that is not yet settled, or NO_NODE."""
    while frontier.heap[0]:
        item = _pop(frontier.heap)
        node = item & (1 << _NODE_BITS) - 1
        if item >> _NODE_BITS == frontier.time_ms[node]:
            return node
    return NO_NODE


@inlined
def _push(heap: Int64s, item: int) -> None:
    place = heap[0] = heap[0] + 1
    while place > 1 and heap[np.uint32(place >> 1)] > item:
        heap[np.uint32(place)], place = heap[np.uint32(place >> 1)], place >> 1
    heap[place] = item


@inlined
def _pop(heap: Int64s) -> int:
    first, last = heap[1], heap[heap[0]]
    place, size = 1, heap[0] - 1
    while 2 * place <= size:
        # If there is no second child, `last` still lies in its place.
        child = 2 * place + (heap[np.uint32(2 * place + 1)] < heap[np.uint32(2 * place)])
        if last <= heap[np.uint32(child)]:
            break
        heap[np.uint32(place)], place = heap[np.uint32(child)], child
    heap[0], heap[place] = size, last
    return int(first)
