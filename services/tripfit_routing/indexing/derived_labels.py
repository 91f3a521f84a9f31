"""Labels a node outside the core with no search: its routes all begin with an edge upward."""

from functools import partial

import numpy as np

from tripfit.arrays import Int32s, Int64s, Rows
from tripfit.jit import inlined, kernel
from tripfit.roads.index import ENTRY, FAR_MS, IN, OUT
from tripfit_routing.indexing.contraction import Layer
from tripfit_routing.indexing.graph import Graph
from tripfit_routing.indexing.pool import Labels, add, is_covered, label
from tripfit_routing.indexing.progress import Advance
from tripfit_routing.indexing.threads import both

_NODES_AT_ONCE = 4096


def add_layer(
    labels: Labels, layer: Layer, order: Int32s, first_hub: int, advance: Advance
) -> None:
    """Label a layer, which begins at `first_hub` in `order`. All before it have their labels."""
    for first in range(0, len(layer.nodes), _NODES_AT_ONCE):
        nodes = layer.nodes[first : first + _NODES_AT_ONCE]
        upward = [it._replace(start=it.start[first:][: len(nodes) + 1]) for it in layer.upward]
        found = both(partial(_side_of, labels, upward, order[: first_hub + first]))
        for side in (OUT, IN):
            add(labels, nodes, side, *found[side])
        advance(len(nodes))


def _side_of(labels: Labels, upward: list[Graph], order: Int32s, side: int) -> tuple[Int64s, Rows]:
    """Return the lengths and the entries of one label for each node of `upward`."""
    graph = upward[side]
    lengths, hubs = np.empty(len(graph.start) - 1, np.int64), np.full(len(order), FAR_MS, np.int32)
    neighbours = graph.to[graph.start[0] : graph.start[-1]]
    entries = np.empty(labels.length[2 * neighbours + side].sum() + len(lengths), ENTRY)
    _derive(graph, labels, order, side, hubs, lengths, entries)
    return lengths, entries[: lengths.sum()]


@kernel
def _derive(
    upward: Graph,
    labels: Labels,
    order: Int32s,
    side: int,
    hubs: Int32s,
    lengths: Int64s,
    entries: Rows,
) -> None:
    """Label the nodes of `upward`, which come straight after those of `order`."""
    for place in range(len(lengths)):
        count = _merge(upward, labels, place, side, hubs, entries)
        count = _prune(labels, order, side, hubs, entries[:count])
        entries[count].hub, entries[count].ms = len(order) + place, 0
        lengths[place], entries = count + 1, entries[count + 1 :]


@inlined
def _merge(upward: Graph, labels: Labels, place: int, side: int, hubs: Int32s, merged: Rows) -> int:
    """List the neighbours' hubs in order in `merged`, with their times in `hubs`. Count them."""
    count = 0
    for edge in range(upward.start[place], upward.start[place + 1]):
        start, end = label(labels, upward.to[edge], side)
        for entry in labels.pool[start:end]:
            hub, ms = np.uint32(entry.hub), upward.ms[edge] + entry.ms
            if ms < hubs[hub] == FAR_MS:
                # Neighbours share most hubs, so few have to be sorted in.
                gap, count = count, count + 1
                while gap and merged[gap - 1].hub > hub:
                    merged[gap].hub, gap = merged[gap - 1].hub, gap - 1
                merged[gap].hub = hub
            hubs[hub] = min(hubs[hub], ms)
    return count


@inlined
def _prune(labels: Labels, order: Int32s, side: int, hubs: Int32s, merged: Rows) -> int:
    """Keep the hubs that no earlier one covers, and count them. Leave `hubs` empty."""
    count = 0
    for entry in merged:
        hub, ms = entry.hub, hubs[entry.hub]
        hubs[hub] = FAR_MS  # Or it would cover itself.
        if not is_covered(labels, order[hub], 1 - side, hubs, ms):
            merged[count].hub, merged[count].ms = hub, ms
            hubs[hub], count = ms, count + 1
    for entry in merged[:count]:
        hubs[entry.hub] = FAR_MS
    return count
