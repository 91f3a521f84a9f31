"""Times from and to a few far-flung nodes, which bound every other time from below."""

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from tripfit.arrays import Floats
from tripfit.errors import InputError
from tripfit.roads.index import FAR_MS, POTENTIALS
from tripfit.times import HOUR_MS
from tripfit_routing.maps.turns.approaches import Approaches


def landmark_potentials(network: Approaches) -> tuple[NDArray[np.int16], int]:
    """Return each node's potentials, rounded down to a unit that fits 16 bits, and that unit."""
    count = len(network.map_node)
    edges = (network.edge_ms.astype(np.float64), (network.edge_from, network.edge_to))
    forward = csr_array(edges, shape=(count, count))
    backward = forward.T.tocsr()

    def from_and_to(node: int) -> list[Floats]:
        return [dijkstra(graph, indices=[node])[0] for graph in (forward, backward)]

    round_trip_ms = np.add(*from_and_to(0))
    _refuse_endless_drives(float(round_trip_ms.max()))
    columns = []
    for _ in range(POTENTIALS // 2):
        landmark = int(round_trip_ms.argmax())  # The farthest from those chosen so far.
        from_ms, to_ms = from_and_to(landmark)
        columns += [from_ms, -to_ms]
        round_trip_ms = np.minimum(round_trip_ms, from_ms + to_ms)
    potentials_ms = np.stack(columns, axis=1)
    unit_ms = int(np.abs(potentials_ms).max()) // np.iinfo(np.int16).max + 1
    return (potentials_ms // unit_ms).astype(np.int16), unit_ms


def _refuse_endless_drives(round_trip_ms: float) -> None:
    # No route is longer than two such round trips, and the index holds times in 32 bits.
    if 2 * round_trip_ms >= FAR_MS:
        msg = (
            f"A round trip on this map takes {round_trip_ms / HOUR_MS:,.0f} hours, and the "
            f"limit is {FAR_MS // 2 // HOUR_MS}. Check that its travel times are in seconds."
        )
        raise InputError(msg)
