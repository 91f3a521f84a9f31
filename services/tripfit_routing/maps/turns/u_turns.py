"""What it costs to turn round."""

import numpy as np

from tripfit_routing.maps.segments import is_two_way
from tripfit_routing.network import RoadNetwork, Turns

U_TURN_MS = 60_000  # More than a drive round a small block, which a driver would rather take.


def u_turns(network: RoadNetwork) -> Turns:
    """Return a turn from each two-way edge into its opposite, except at a dead end."""
    tail, head = network.edge_from.astype(np.int64), network.edge_to.astype(np.int64)
    has_another_way = np.bincount(tail, minlength=len(network.lat))[head] > 1
    there = np.flatnonzero(is_two_way(tail, head) & has_another_way)
    back = np.searchsorted(tail << 32 | head, head[there] << 32 | tail[there])
    return Turns(
        start=2 * np.arange(len(there) + 1),
        edges=np.column_stack([there, back]).ravel().astype(np.int32),
        ms=np.full(len(there), U_TURN_MS, np.int32),
    )
