"""Finds the edges that would have to replace each node, for all times to stay as they are."""

from typing import NamedTuple

import numpy as np

from tripfit.arrays import Bools, Int32s, Rows
from tripfit.jit import inlined, kernel
from tripfit_routing.indexing.frontier import (
    NO_NODE,
    Frontier,
    frontier_for,
    reach_neighbours,
    restart,
    settle,
)
from tripfit_routing.indexing.graph import Graph, Links, graph_of
from tripfit_routing.indexing.threads import both

_MOST_PAIRS = 400  # Of a way in and a way out. A busier node is too dear to replace.
_MOST_SETTLED = 40  # A search that gives up costs a needless shortcut, never a wrong time.
_SHORTCUT = np.dtype([("tail", "i4"), ("onward", "i4"), ("ms", "i4")])


class Shortcuts(NamedTuple):
    """Pairs of needed edges that no route was found to beat.

    A tie keeps its shortcut. So any nodes that share no edge can be replaced at once: no quickest
    route is lost by counting on another that goes too.
    """

    links: Links
    via: Int32s
    is_replaceable: Bools  # By node. The others have no shortcuts listed.
    is_needed: Bools  # By edge of the graph: no route was found to beat it either.


def shortcuts_of(links: Links, count: int) -> Shortcuts:
    """Return the shortcuts past each of `count` nodes. The edges are sorted by their tails."""
    graph = graph_of(links, count)
    pairs = np.bincount(links.head, minlength=count) * np.diff(graph.start)
    is_replaceable, is_needed = pairs <= _MOST_PAIRS, np.empty(len(links.ms), np.bool_)

    def from_half(half: int) -> Rows:
        roots = np.array_split(np.arange(count, dtype=np.int32), 2)[half]
        rows = np.empty(pairs[is_replaceable].sum(), _SHORTCUT)
        return rows[: _find(graph, is_replaceable, roots, frontier_for(graph), is_needed, rows)]

    rows = np.concatenate(both(from_half))
    # A search that gave up may have used a second edge that the search from its own tail beat.
    rows = rows[is_needed[rows["onward"]]]
    via, head, _ = links.where(rows["onward"])
    return Shortcuts(Links(rows["tail"], head, rows["ms"]), via, is_replaceable, is_needed)


@kernel
def _find(
    graph: Graph,
    is_replaceable: Bools,
    roots: Int32s,
    frontier: Frontier,
    is_needed: Bools,
    rows: Rows,
) -> int:
    """List in `rows` the shortcuts that begin at `roots`. Return how many."""
    used = 0
    for root in roots:
        _search_nearby(graph, root, _two_edges_ms(graph, is_replaceable, root), frontier)
        for edge in range(graph.start[root], graph.start[root + 1]):
            via = graph.to[edge]
            is_needed[edge] = graph.ms[edge] <= frontier.time_ms[via]
            if not (is_needed[edge] and is_replaceable[via]):
                continue
            for onward in range(graph.start[via], graph.start[via + 1]):
                ms = graph.ms[edge] + graph.ms[onward]
                if ms <= frontier.time_ms[graph.to[onward]]:
                    row, used = rows[used], used + 1
                    row.tail, row.onward, row.ms = root, onward, ms
    return used


@inlined
def _two_edges_ms(graph: Graph, is_replaceable: Bools, root: int) -> int:
    """Return the longest time that a shortcut from `root` could have."""
    longest_ms = 0
    for edge in range(graph.start[root], graph.start[root + 1]):
        via = graph.to[edge]
        if is_replaceable[via]:
            for onward in range(graph.start[via], graph.start[via + 1]):
                if graph.to[onward] != root:
                    longest_ms = max(longest_ms, graph.ms[edge] + graph.ms[onward])
    return longest_ms


@inlined
def _search_nearby(graph: Graph, root: int, within_ms: int, frontier: Frontier) -> None:
    restart(frontier, root)
    for _ in range(_MOST_SETTLED):
        node = settle(frontier)
        if node == NO_NODE or frontier.time_ms[node] > within_ms:
            break
        reach_neighbours(frontier, graph, node)
