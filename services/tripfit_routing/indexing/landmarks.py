"""Times from and to a few far-flung nodes, which bound every other time from below."""

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from tripfit.arrays import Floats, Int32s
from tripfit.errors import InputError
from tripfit.jit import kernel
from tripfit.roads.index import FAR_MS, POTENTIALS
from tripfit.times import HOUR_MS
from tripfit_routing.indexing.frontier import (
    NO_NODE,
    Frontier,
    frontier_for,
    reach_neighbours,
    restart,
    settle,
)
from tripfit_routing.indexing.graph import Graph, Links, both_directions
from tripfit_routing.indexing.progress import stage
from tripfit_routing.indexing.threads import both


def landmark_potentials(links: Links, count: int) -> tuple[NDArray[np.int16], int]:
    """Return each node's potentials, rounded down to a unit that fits 16 bits, and that unit."""
    graphs = both_directions(links, count)
    round_trip_ms = _round_trips_ms(links, count)
    _refuse_endless_drives(float(round_trip_ms.max()))
    potentials_ms = np.empty((POTENTIALS, count), np.int32)
    with stage("placing landmarks", steps=POTENTIALS, nodes=count) as advance:
        for row in range(0, POTENTIALS, 2):
            landmark = int(round_trip_ms.argmax())  # The farthest from those chosen so far.
            from_ms, to_ms = _from_and_to(graphs, landmark)
            potentials_ms[row : row + 2] = from_ms, -to_ms
            round_trip_ms = np.minimum(round_trip_ms, from_ms + to_ms)
            advance(2)
    unit_ms = int(max(potentials_ms.max(), -potentials_ms.min())) // np.iinfo(np.int16).max + 1
    potentials_ms //= unit_ms
    return np.ascontiguousarray(potentials_ms.T, np.int16), unit_ms


def _from_and_to(graphs: tuple[Graph, Graph], node: int) -> tuple[Int32s, Int32s]:
    frontiers = [frontier_for(graph) for graph in graphs]
    both(lambda way: _search_all(graphs[way], node, frontiers[way]))
    return frontiers[0].time_ms, frontiers[1].time_ms


@kernel
def _search_all(graph: Graph, root: int, frontier: Frontier) -> None:
    restart(frontier, root)
    node = settle(frontier)
    while node != NO_NODE:
        reach_neighbours(frontier, graph, node)
        node = settle(frontier)


def _round_trips_ms(links: Links, count: int) -> Floats:
    """Return the time from node 0 to each and back. Unlike a frontier, this holds any time."""
    forward = csr_array((links.ms.astype(np.float64), (links.tail, links.head)), (count, count))
    from_ms, to_ms = (dijkstra(graph, indices=[0])[0] for graph in (forward, forward.T.tocsr()))
    return np.asarray(from_ms + to_ms)


def _refuse_endless_drives(round_trip_ms: float) -> None:
    # No route is longer than two such round trips, and the index holds times in 32 bits.
    if 2 * round_trip_ms >= FAR_MS:
        msg = (
            f"A round trip on this map takes {round_trip_ms / HOUR_MS:,.0f} hours, and the "
            f"limit is {FAR_MS // 2 // HOUR_MS}. Check that its travel times are in seconds."
        )
        raise InputError(msg)
