"""Builds hub labels: by search in the map's core, and from there outwards, layer by layer."""

import numpy as np

from tripfit.arrays import Int64s
from tripfit.roads.index import ENTRY, IN, OUT
from tripfit.roads.snapshot import InPieces
from tripfit_routing.indexing.contraction import Core, contract
from tripfit_routing.indexing.derived_labels import add_layer
from tripfit_routing.indexing.graph import Links, both_directions, starts
from tripfit_routing.indexing.order import hub_order
from tripfit_routing.indexing.pool import Labels, add, empty_labels, entries_of
from tripfit_routing.indexing.progress import stage
from tripfit_routing.indexing.searched_labels import searched_labels

_LABELS_PER_PIECE = 4096


def hub_labels(links: Links, count: int) -> tuple[Int64s, InPieces]:
    """Return where each label starts, and all their entries. Edges are sorted by their tails."""
    core, layers = contract(links, count)
    graphs = both_directions(core.links, len(core.nodes))
    core_order = hub_order(graphs, core.weight)
    order = np.concatenate([core.nodes[core_order], *(layer.nodes for layer in layers)])
    with stage("working out times", steps=count, nodes=count) as advance:
        labels = _in_whole_map(searched_labels(graphs, core_order, advance), core, count)
        first_hub = len(core.nodes)
        for layer in layers:
            add_layer(labels, layer, order, first_hub, advance)
            first_hub += len(layer.nodes)
    return starts(labels.length), _by_node(labels)


def _in_whole_map(in_core: Labels, core: Core, count: int) -> Labels:
    labels = empty_labels(count)
    for side in (OUT, IN):
        numbers = slice(side, None, 2)
        add(labels, core.nodes, side, in_core.length[numbers], entries_of(in_core, numbers))
    return labels


def _by_node(labels: Labels) -> InPieces:
    firsts = range(0, len(labels.length), _LABELS_PER_PIECE)
    pieces = (entries_of(labels, slice(first, first + _LABELS_PER_PIECE)) for first in firsts)
    return InPieces(ENTRY, int(labels.length.sum()), pieces)
