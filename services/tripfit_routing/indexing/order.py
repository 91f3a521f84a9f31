"""Orders nodes by how many quickest routes they cover, which is what keeps labels short.

Each round samples trees of the routes that no hub covers yet, then greedily takes the nodes that
lie on most of them. Trees shrink as hubs are added, so later rounds sample more of them.
"""

import heapq
from typing import NamedTuple

import numpy as np

from tripfit.arrays import Bools, Int32s, Int64s
from tripfit.jit import allocating, kernel
from tripfit.roads.index import FAR_MS
from tripfit_routing.indexing.graph import Graph, pop, push

_SAMPLES_PER_NODE = 24
_LEFT_UNCOVERED = 0.2  # A round ends here: the rest of its sample says little.
_NONE = -1


class _Forest(NamedTuple):
    """Sampled trees. An entry stands for the route from its root to `node`; parents come first."""

    node: Int32s
    parent: Int32s


class _Cover(NamedTuple):
    """What is left of a forest."""

    size: Int64s  # By entry: the uncovered routes through it.
    score: Int64s  # By node: the same, over all trees.
    child: Int32s
    sibling: Int32s
    stack: Int32s


def hub_order(graph: Graph) -> Int64s:
    """Return all nodes, the most important first."""
    count = len(graph.start) - 1
    is_hub = np.zeros(count, dtype=np.bool_)
    random = np.random.default_rng(0)
    rounds = []
    while not is_hub.all():
        forest = _sample(graph, is_hub, random.permutation(np.flatnonzero(~is_hub)))
        by_node = np.argsort(forest.node, kind="stable")
        node_start = np.searchsorted(forest.node[by_node], np.arange(count + 1))
        rounds.append(_take_hubs(forest, _uncovered(forest, count), by_node, node_start))
        is_hub[rounds[-1]] = True
    return np.concatenate(rounds)


@allocating
def _sample(graph: Graph, is_hub: Bools, roots: Int64s) -> _Forest:
    count = len(is_hub)
    room = (_SAMPLES_PER_NODE + 1) * count
    forest = _Forest(np.empty(room, np.int32), np.empty(room, np.int32))
    time_ms, via = np.full(count, FAR_MS, np.int32), np.empty(count, np.int32)
    used = 0
    for root in roots:
        if used + count <= room:
            used = _grow_tree(graph, is_hub, root, forest, used, time_ms, via)
    return _Forest(forest.node[:used], forest.parent[:used])


@allocating
def _grow_tree(
    graph: Graph, is_hub: Bools, root: int, forest: _Forest, used: int, time_ms: Int32s, via: Int32s
) -> int:
    """Search from `root` until every route still growing has passed a hub."""
    covered = -2  # In `via`, which otherwise holds the entry that a node was reached from.
    queue, seen, growing = [root], [root], 1
    time_ms[root], via[root] = 0, _NONE
    while growing:
        at_ms, node = pop(queue)
        if at_ms > time_ms[node]:
            continue
        entry = covered
        if via[node] != covered:
            forest.node[used], forest.parent[used] = node, via[node]
            entry, used, growing = used, used + 1, growing - 1
        for edge in range(graph.start[node], graph.start[node + 1]):
            to, to_ms = graph.to[edge], at_ms + graph.ms[edge]
            if to_ms < time_ms[to]:
                growing -= time_ms[to] < FAR_MS and via[to] != covered
                time_ms[to], via[to] = to_ms, covered if is_hub[to] else entry
                growing += via[to] != covered
                push(queue, to_ms, to)
                seen.append(to)
    for node in seen:
        time_ms[node] = FAR_MS
    return used


@allocating
def _uncovered(forest: _Forest, count: int) -> _Cover:
    entries = len(forest.node)
    size, score = np.ones(entries, np.int64), np.zeros(count, np.int64)
    child, sibling = np.full(entries, _NONE, np.int32), np.full(entries, _NONE, np.int32)
    for entry in range(entries - 1, -1, -1):
        score[forest.node[entry]] += size[entry]
        parent = forest.parent[entry]
        if parent != _NONE:
            size[parent] += size[entry]
            sibling[entry], child[parent] = child[parent], entry
    return _Cover(size, score, child, sibling, np.empty(count, np.int32))


@allocating
def _take_hubs(forest: _Forest, cover: _Cover, by_node: Int64s, node_start: Int64s) -> Int64s:
    queue = [(-cover.score[node], node) for node in range(len(cover.score))]
    heapq.heapify(queue)
    hubs, taken, left = np.empty(len(queue), np.int64), 0, len(forest.node)
    while left > _LEFT_UNCOVERED * len(forest.node):
        key, node = heapq.heappop(queue)
        if -key > cover.score[node]:  # Scores only fall, so stale ones can be mended lazily.
            heapq.heappush(queue, (-cover.score[node], node))
            continue
        hubs[taken], taken, left = node, taken + 1, left - cover.score[node]
        for entry in by_node[node_start[node] : node_start[node + 1]]:
            if cover.size[entry]:
                _cover(forest, cover, entry)
    return hubs[:taken]


@kernel
def _cover(forest: _Forest, cover: _Cover, entry: int) -> None:
    """Strike out the routes through an entry, above it and below."""
    above = forest.parent[entry]
    while above != _NONE:
        cover.size[above] -= cover.size[entry]
        cover.score[forest.node[above]] -= cover.size[entry]
        above = forest.parent[above]
    cover.stack[0], depth = entry, 1
    while depth:
        depth -= 1
        below = cover.stack[depth]
        cover.score[forest.node[below]] -= cover.size[below]
        cover.size[below] = 0
        child = cover.child[below]
        while child != _NONE:
            if cover.size[child]:
                cover.stack[depth], depth = child, depth + 1
            child = cover.sibling[child]
