"""Peels off the least important nodes in layers, leaving a small core with the same times."""

from typing import NamedTuple

import numpy as np

from tripfit.arrays import Bools, Floats, Int32s, Int64s
from tripfit_routing.indexing.graph import Graph, Links, graph_of
from tripfit_routing.indexing.progress import stage
from tripfit_routing.indexing.shortcuts import Shortcuts, shortcuts_of

_NODES_PER_CORE_NODE = 16
_SMALLEST_CORE = 1000
_THINNEST_LAYER = 0.01  # As a share of what is left, which is then too tangled to be worth peeling.
_CHEAPEST_SHARE = 0.5  # The dearer nodes wait, even where all their neighbours are dearer still.
_WEIGHT_COST = 0.5  # Against one shortcut for each edge. It keeps the core spread over the map.


class Core(NamedTuple):
    """The nodes that are left. Its edges name them by their places in `nodes`."""

    nodes: Int32s
    links: Links  # Sorted by their tails.
    weight: Floats  # How many of the map's nodes each stands for.


class Layer(NamedTuple):
    """Nodes that were peeled off together, and that share no edge."""

    nodes: Int32s
    # For OUT the edges that left each, for IN those that entered it, reversed. They lead from a
    # place in `nodes` to a node of the map, in the core or in a layer nearer to it.
    upward: tuple[Graph, Graph]


def contract(links: Links, count: int) -> tuple[Core, list[Layer]]:
    """Return the core, and the layers from it outwards. The edges are sorted by their tails."""
    core, layers = Core(np.arange(count, dtype=np.int32), links, np.ones(count)), []
    wanted = max(count // _NODES_PER_CORE_NODE, _SMALLEST_CORE)
    with stage("finding the main roads", steps=count, nodes=count) as advance:
        while (left := len(core.nodes)) > wanted:
            shortcuts = shortcuts_of(core.links, left)
            core = core._replace(links=core.links.where(shortcuts.is_needed))
            goes = _next_to_go(core, shortcuts)
            if goes.mean() < _THINNEST_LAYER:
                break
            layers.append(_layer(core, goes))
            core = _without(core, goes, shortcuts)
            advance(left - len(core.nodes))
    return core, layers[::-1]


def _next_to_go(core: Core, shortcuts: Shortcuts) -> Bools:
    """Choose nodes that are cheaper to replace than any of their neighbours."""
    count, (tail, head, _) = len(core.nodes), core.links
    cost = np.bincount(shortcuts.via, minlength=count) / _degrees(core)
    cost = np.where(shortcuts.is_replaceable, cost + _WEIGHT_COST * np.log(core.weight), np.inf)
    # Ties fall at random: by number, only one node of a long even road would go in each layer.
    shuffled = np.random.default_rng(0).permutation(count)
    rank = np.empty(count, np.int32)
    rank[shuffled[np.argsort(cost[shuffled], kind="stable")]] = np.arange(count)
    goes = shortcuts.is_replaceable & (rank < _CHEAPEST_SHARE * count)
    goes[np.where(rank[tail] > rank[head], tail, head)] = False
    return goes


def _layer(core: Core, goes: Bools) -> Layer:
    nodes, place = core.nodes[goes], _places(goes)

    def upward(links: Links) -> Graph:
        tail, head, ms = links.where(goes[links.tail])
        return graph_of(Links(place[tail], core.nodes[head], ms), len(nodes))

    return Layer(nodes, (upward(core.links), upward(core.links.reversed())))


def _without(core: Core, goes: Bools, shortcuts: Shortcuts) -> Core:
    """Put shortcuts in the place of the nodes that go, and share their weight among neighbours."""
    stays, place, (tail, head, _) = ~goes, _places(~goes), core.links
    share = goes * core.weight / _degrees(core)
    weight = core.weight + np.bincount(np.r_[head, tail], share[np.r_[tail, head]], len(goes))
    kept = core.links.where(stays[tail] & stays[head])
    tail, head, ms = _quickest(kept.plus(shortcuts.links.where(goes[shortcuts.via])))
    return Core(core.nodes[stays], Links(place[tail], place[head], ms), weight[stays])


def _quickest(links: Links) -> Links:
    """Sort edges by their ends, and keep the quickest of parallel ones."""
    ends = links.tail.astype(np.int64) << 32 | links.head
    order = np.argsort(ends, kind="stable")
    first = np.flatnonzero(np.diff(ends[order], prepend=-1))
    return links.where(order[first])._replace(ms=np.minimum.reduceat(links.ms[order], first))


def _degrees(core: Core) -> Int64s:
    return np.bincount(np.r_[core.links.tail, core.links.head], minlength=len(core.nodes))


def _places(is_chosen: Bools) -> Int32s:
    """Return the place of each chosen node among them."""
    return np.cumsum(is_chosen, dtype=np.int32) - 1
