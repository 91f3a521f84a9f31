"""A network as adjacency arrays, and the queue that searches on it share."""

import heapq
from typing import NamedTuple

import numpy as np

from tripfit.arrays import Int32s, Int64s
from tripfit.jit import allocating
from tripfit_routing.maps.turns.approaches import Approaches

_NODE_BITS = 32


class Graph(NamedTuple):
    """The edges that leave node `v` are numbers `start[v]` to `start[v + 1]`."""

    start: Int64s
    to: Int32s
    ms: Int32s


def both_directions(network: Approaches) -> tuple[Graph, Graph]:
    """Return the network as driven, and with every edge reversed."""

    def graph(tail: Int32s, head: Int32s) -> Graph:
        order = np.argsort(tail, kind="stable")
        start = np.searchsorted(tail[order], np.arange(len(network.map_node) + 1))
        return Graph(start.astype(np.int64), head[order], network.edge_ms[order])

    return graph(network.edge_from, network.edge_to), graph(network.edge_to, network.edge_from)


@allocating
def push(queue: list[int], key: int, node: int) -> None:
    """Queue a node. One integer holds both, which is quicker than a pair."""
    heapq.heappush(queue, key << _NODE_BITS | node)


@allocating
def pop(queue: list[int]) -> tuple[int, int]:
    """Take the lowest key and its node."""
    item = heapq.heappop(queue)
    return item >> _NODE_BITS, item & (1 << _NODE_BITS) - 1
