"""Holds labels while they are built."""

from typing import NamedTuple

import numpy as np

from tripfit.arrays import Int32s, Int64s, Rows
from tripfit.jit import inlined
from tripfit.roads.index import ENTRY
from tripfit_routing.indexing.graph import starts


class Labels(NamedTuple):
    """Labels in one pool, in any order. Node v's are numbers 2v + OUT and 2v + IN."""

    start: Int64s  # The last item is where the pool's free part begins.
    length: Int64s
    pool: Rows


def empty_labels(count: int) -> Labels:
    """Return empty labels for `count` nodes."""
    start, length = np.zeros(2 * count + 1, np.int64), np.zeros(2 * count, np.int64)
    return Labels(start, length, np.empty(0, ENTRY))


def make_room(labels: Labels, entries: int) -> None:
    """Let the pool take so many more entries. It may move, so no kernel may be reading it."""
    if (needed := labels.start[-1] + entries) > len(labels.pool):
        # Linux grows a large block with no copy, so an old and a new pool are never both held.
        labels.pool.resize(needed + needed // 16, refcheck=False)


def add(labels: Labels, nodes: Int32s, side: int, lengths: Int64s, entries: Rows) -> None:
    """Store one whole label for each node. Their entries are given end to end."""
    make_room(labels, len(entries))
    numbers, start = 2 * nodes + side, labels.start[-1] + starts(lengths)
    labels.pool[start[0] : start[-1]] = entries
    labels.start[numbers], labels.length[numbers], labels.start[-1] = start[:-1], lengths, start[-1]


def entries_of(labels: Labels, numbers: slice) -> Rows:
    """Return the entries of some labels, end to end."""
    lengths = labels.length[numbers]
    start = starts(lengths)
    shift = np.repeat(labels.start[:-1][numbers] - start[:-1], lengths)
    return labels.pool.take(np.arange(start[-1]) + shift)


@inlined
def label(labels: Labels, node: int, side: int) -> tuple[int, int]:
    """Return where a label starts and ends in the pool. Its most important hub comes first."""
    number = 2 * node + side
    return labels.start[number], labels.start[number] + labels.length[number]


@inlined
def is_covered(labels: Labels, node: int, side: int, hubs: Int32s, at_ms: int) -> bool:
    """Tell whether this label and the one spread in `hubs` give a time of `at_ms` or less."""
    start, end = label(labels, node, side)
    for entry in labels.pool[start:end]:  # noqa: SIM110 - numba has no generator expressions
        if entry.ms + hubs[np.uint32(entry.hub)] <= at_ms:
            return True
    return False
