"""Turn rules as a dictionary, which is how they are put together."""

from collections.abc import Mapping
from itertools import chain, pairwise
from typing import TypeAlias

import numpy as np

from tripfit_routing.network import RoadNetwork, Turns

Run: TypeAlias = tuple[int, ...]  # Edges or points, in driving order.


def turns_of(times_ms: Mapping[Run, int]) -> Turns:
    """Pack runs of edges and their times, in an order that does not depend on the source's."""
    runs = sorted(times_ms)
    return Turns(
        start=np.cumsum([0, *map(len, runs)], dtype=np.int64),
        edges=np.fromiter(chain.from_iterable(runs), np.int32),
        ms=np.array([times_ms[run] for run in runs], np.int32),
    )


def runs_of(turns: Turns) -> list[Run]:
    """Return the edges of each turn."""
    edges = turns.edges.tolist()
    return [tuple(edges[start:end]) for start, end in pairwise(turns.start.tolist())]


def edges_from(network: RoadNetwork, node: int) -> range:
    """Return the edges that leave a node."""
    return range(*np.searchsorted(network.edge_from, np.array([node, node + 1], np.int32)))
