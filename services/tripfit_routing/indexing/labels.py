"""Pruned labelling: each hub in turn labels the nodes whose routes no earlier hub covers."""

from typing import NamedTuple

import numpy as np

from tripfit.arrays import Int32s, Int64s, Rows
from tripfit.jit import allocating, inlined, kernel
from tripfit.roads.index import ENTRY, FAR_MS, IN, OUT
from tripfit_routing.indexing.graph import Graph, pop, push

_FIRST_ROOM = 16


class _Labels(NamedTuple):
    """Growing labels in one pool. A full one moves to the pool's end, with twice the room."""

    start: Int64s  # The last item is where the pool's free part begins.
    length: Int64s
    pool: Rows


def hub_labels(forward: Graph, backward: Graph, order: Int64s) -> tuple[Int64s, Rows]:
    """Return where each label starts, and all their entries. A hub goes by its place in `order`."""
    count = len(order)
    start = np.arange(2 * count + 1, dtype=np.int64) * _FIRST_ROOM
    labels = _Labels(start, np.zeros(2 * count, np.int64), np.empty(2 * start[-1], ENTRY))
    scratch = np.full((2, count), FAR_MS, dtype=np.int32)
    for hub, root in enumerate(order.tolist()):
        for graph, side in ((forward, IN), (backward, OUT)):
            found = _pruned_search(graph, labels, root, side, scratch[0], scratch[1])
            while len(found := found[_append(labels, found, hub, side) :]):
                labels = labels._replace(pool=np.resize(labels.pool, len(labels.pool) * 3 // 2))
    label_start = np.concatenate([[0], np.cumsum(labels.length)])
    shift = np.repeat(labels.start[:-1] - label_start[:-1], labels.length)
    return label_start, labels.pool[np.arange(label_start[-1]) + shift]


@inlined
def _label(labels: _Labels, node: int, side: int) -> tuple[int, int]:
    number = 2 * node + side
    return labels.start[number], labels.start[number] + labels.length[number]


@kernel
def _set_hubs(labels: _Labels, node: int, side: int, hubs: Int32s, at_least_ms: int) -> None:
    start, end = _label(labels, node, side)
    for entry in labels.pool[start:end]:
        hubs[entry.hub] = max(entry.ms, at_least_ms)


@kernel
def _is_covered(labels: _Labels, node: int, side: int, hubs: Int32s, at_ms: int) -> bool:
    start, end = _label(labels, node, side)
    for entry in labels.pool[start:end]:  # noqa: SIM110 - numba has no generator expressions
        if entry.ms + hubs[entry.hub] <= at_ms:
            return True
    return False


@allocating
def _pruned_search(
    graph: Graph, labels: _Labels, root: int, side: int, hubs: Int32s, time_ms: Int32s
) -> Int64s:
    """Return rows of (node, time) for the nodes whose `side` label needs `root`."""
    _set_hubs(labels, root, 1 - side, hubs, 0)
    queue, seen, found = [root], [root], [root][:0]
    time_ms[root] = 0
    while queue:
        at_ms, node = pop(queue)
        if at_ms > time_ms[node] or _is_covered(labels, node, side, hubs, at_ms):
            continue
        found.append(node)
        for edge in range(graph.start[node], graph.start[node + 1]):
            to, to_ms = graph.to[edge], at_ms + graph.ms[edge]
            if to_ms < time_ms[to]:
                time_ms[to] = to_ms
                push(queue, to_ms, to)
                seen.append(to)
    rows = np.empty((len(found), 2), np.int64)
    for row, node in enumerate(found):
        rows[row, 0], rows[row, 1] = node, time_ms[node]
    for node in seen:
        time_ms[node] = FAR_MS
    _set_hubs(labels, root, 1 - side, hubs, FAR_MS)
    return rows


@kernel
def _append(labels: _Labels, found: Int64s, hub: int, side: int) -> int:
    """Add `hub` to the found nodes' labels until the pool is full. Return how many are done."""
    for row in range(len(found)):
        number = 2 * found[row, 0] + side
        start, length = labels.start[number], labels.length[number]
        if length >= _FIRST_ROOM and length & (length - 1) == 0:
            free = labels.start[-1]
            if free + 2 * length > len(labels.pool):
                return row
            for k in range(length):
                labels.pool[free + k] = labels.pool[start + k]
            labels.start[number], labels.start[-1] = free, free + 2 * length
        entry = labels.pool[labels.start[number] + length]
        entry.hub, entry.ms = hub, found[row, 1]
        labels.length[number] += 1
    return len(found)
