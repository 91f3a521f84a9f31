"""A sample of the quickest routes that pass no hub yet, as trees."""

from typing import NamedTuple

import numpy as np

from tripfit.arrays import Bools, Int32s, Int64s
from tripfit.jit import inlined, kernel
from tripfit.roads.index import FAR_MS
from tripfit_routing.indexing.frontier import Frontier, frontier_for, reach, restart, settle
from tripfit_routing.indexing.graph import Graph

_NONE, _COVERED = -1, -2


class _Trees(NamedTuple):
    """An entry stands for the route from its root to `node`. Parents come first."""

    node: Int32s
    parent: Int32s


class Forest(NamedTuple):
    """Trees, and what is left of them. A route counts as much as the node at its end weighs."""

    trees: _Trees
    size: Int64s  # By entry: the uncovered routes through it.
    child: Int32s
    sibling: Int32s
    twin: Int32s  # The next entry of the same node.
    score: Int64s  # By node: the uncovered routes through it, over all trees.
    first: Int32s  # By node: its first entry.
    stack: Int32s


def sample(graph: Graph, weight: Int64s, is_hub: Bools, roots: Int64s, entries: int) -> Forest:
    """Grow trees from `roots` in turn, until they have so many entries."""
    count = len(is_hub)
    trees, via = _Trees(*np.empty((2, entries + count), np.int32)), np.empty(count, np.int32)
    used = _grow_trees(graph, is_hub, roots, frontier_for(graph), via, trees)
    trees = _Trees(trees.node[:used], trees.parent[:used])
    child, sibling, twin = np.full((3, used), _NONE, np.int32)
    score, (first, stack) = np.zeros(count, np.int64), np.full((2, count), _NONE, np.int32)
    forest = Forest(trees, weight[trees.node], child, sibling, twin, score, first, stack)
    _link(forest)
    return forest


def routes_in(forest: Forest) -> int:
    """Count the uncovered routes."""
    return int(forest.size[forest.trees.parent == _NONE].sum())


@kernel
def cover(forest: Forest, node: int) -> None:
    """Strike out every route through a node."""
    entry = forest.first[node]
    while entry != _NONE:
        if forest.size[entry]:
            _strike_out(forest, entry)
        entry = forest.twin[entry]


@kernel
def _grow_trees(
    graph: Graph, is_hub: Bools, roots: Int64s, frontier: Frontier, via: Int32s, trees: _Trees
) -> int:
    """Search from each root until every route still growing has passed a hub.

    `via` holds the entry that a node was reached from. Return the number of entries.
    """
    used = 0
    for root in roots:
        if used + len(is_hub) > len(trees.node):
            break
        restart(frontier, root)
        via[root], growing = _NONE, 1
        while growing:
            node, entry = settle(frontier), _COVERED
            if via[node] != _COVERED:
                trees.node[used], trees.parent[used] = node, via[node]
                entry, used, growing = used, used + 1, growing - 1
            at_ms = frontier.time_ms[node]
            for edge in range(graph.start[node], graph.start[node + 1]):
                to, to_ms = graph.to[np.uint32(edge)], at_ms + graph.ms[np.uint32(edge)]
                if to_ms < frontier.time_ms[np.uint32(to)]:
                    growing -= frontier.time_ms[to] < FAR_MS and via[to] != _COVERED
                    via[to] = _COVERED if is_hub[to] else entry
                    growing += via[to] != _COVERED
                    reach(frontier, to, to_ms)
    return used


@kernel
def _link(forest: Forest) -> None:
    for entry in range(len(forest.size) - 1, -1, -1):
        node, parent = forest.trees.node[entry], forest.trees.parent[entry]
        forest.score[node] += forest.size[entry]
        forest.twin[entry], forest.first[node] = forest.first[node], entry
        if parent != _NONE:
            forest.size[parent] += forest.size[entry]
            forest.sibling[entry], forest.child[parent] = forest.child[parent], entry


@inlined
def _strike_out(forest: Forest, entry: int) -> None:
    """Take the routes through an entry from the sizes above it and below."""
    above = forest.trees.parent[entry]
    while above != _NONE:
        forest.size[above] -= forest.size[entry]
        forest.score[forest.trees.node[above]] -= forest.size[entry]
        above = forest.trees.parent[above]
    forest.stack[0], depth = entry, 1
    while depth:
        depth -= 1
        below = forest.stack[depth]
        forest.score[forest.trees.node[below]] -= forest.size[below]
        forest.size[below] = 0
        child = forest.child[below]
        while child != _NONE:
            if forest.size[child]:
                forest.stack[depth], depth = child, depth + 1
            child = forest.sibling[child]
