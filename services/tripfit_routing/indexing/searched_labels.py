"""Pruned labelling: each hub in turn labels the nodes whose routes no earlier hub covers."""

import numpy as np

from tripfit.arrays import Int32s, Int64s
from tripfit.jit import kernel
from tripfit.roads.index import FAR_MS, IN, OUT
from tripfit_routing.indexing.frontier import (
    NO_NODE,
    Frontier,
    frontier_for,
    reach_neighbours,
    restart,
    settle,
)
from tripfit_routing.indexing.graph import Graph
from tripfit_routing.indexing.pool import Labels, empty_labels, is_covered, label, make_room
from tripfit_routing.indexing.progress import Advance

_FIRST_ROOM = 16


def searched_labels(graphs: tuple[Graph, Graph], order: Int64s, advance: Advance) -> Labels:
    """Return the labels of all nodes. A hub goes by its place in `order`."""
    count = len(order)
    labels, frontier = empty_labels(count), frontier_for(graphs[0])
    hubs, found = np.full(count, FAR_MS, np.int32), np.empty(count, np.int32)
    for hub, root in enumerate(order.tolist()):
        for graph, side in zip(graphs, (IN, OUT), strict=True):
            nodes = found[: _pruned_search(graph, labels, root, side, frontier, hubs, found)]
            while len(nodes := nodes[_append(labels, nodes, side, hub, frontier.time_ms) :]):
                make_room(labels, len(labels.pool) + _FIRST_ROOM)
        advance(1)
    return labels


@kernel
def _pruned_search(
    graph: Graph,
    labels: Labels,
    root: int,
    side: int,
    frontier: Frontier,
    hubs: Int32s,
    found: Int32s,
) -> int:
    """List in `found` the nodes whose `side` label needs `root`. Return how many."""
    start, end = label(labels, root, 1 - side)
    for entry in labels.pool[start:end]:
        hubs[entry.hub] = entry.ms
    restart(frontier, root)
    count, node = 0, settle(frontier)
    while node != NO_NODE:
        if not is_covered(labels, node, side, hubs, frontier.time_ms[node]):
            found[count], count = node, count + 1
            reach_neighbours(frontier, graph, node)
        node = settle(frontier)
    for entry in labels.pool[start:end]:
        hubs[entry.hub] = FAR_MS
    return count


@kernel
def _append(labels: Labels, nodes: Int32s, side: int, hub: int, time_ms: Int32s) -> int:
    """Add `hub` to the nodes' labels until the pool is full. Return how many are done."""
    for done, node in enumerate(nodes):
        number = 2 * node + side
        start, length = labels.start[number], labels.length[number]
        if length % _FIRST_ROOM == 0 and length & (length - 1) == 0:
            # A full label moves to the pool's end, with twice the room.
            free, room = labels.start[-1], max(2 * length, _FIRST_ROOM)
            if free + room > len(labels.pool):
                return done
            for k in range(length):
                labels.pool[free + k] = labels.pool[start + k]
            labels.start[number], labels.start[-1] = free, free + room
        entry = labels.pool[labels.start[number] + length]
        entry.hub, entry.ms = hub, time_ms[node]
        labels.length[number] += 1
    return len(nodes)
