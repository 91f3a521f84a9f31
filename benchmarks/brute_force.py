"""A rival: compiled cheapest insertion over a full travel-time matrix, with live booking.

Every request tries every vehicle and every pair of positions. There are no messages, no index and
no ranking of vehicles, and none of tripfit's dispatch code is used.

A vehicle's plan is a row of stops. Stop 0 is the next place and time at which it can change
course. A request is known only from its wished time, so no plan holds any waiting.
"""

import time
from dataclasses import dataclass

import numpy as np
from numba import njit
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from tripfit.arrays import Int32s, Int64s, Rows
from tripfit_routing.network import RoadNetwork

MAX_STOPS = 200
NEVER = np.iinfo(np.int64).max
STOP = np.dtype(
    [
        ("time_ms", np.int64),
        ("latest_ms", np.int64),
        ("node", np.int32),
        ("load", np.int16),  # On leaving the stop.
        ("is_dropoff", np.bool_),
    ],
    align=True,
)


@dataclass(frozen=True, slots=True, kw_only=True)
class Result:
    """What a rival achieved. Compiling and setting up are not timed."""

    ms_per_request: float
    served_pct: float


def run(  # noqa: PLR0913
    network: RoadNetwork,
    pickup_node: Int32s,
    dropoff_node: Int32s,
    pickup_ms: Int64s,
    *,
    vehicles: int,
    capacity: int,
    window_ms: int,
    depot: int,
) -> Result:
    """Dispatch one-passenger requests, sorted by `pickup_ms`, and time it."""
    size = len(network.lat)
    graph = csr_array((network.edge_ms, (network.edge_from, network.edge_to)), shape=(size, size))
    roads = (graph.indptr, graph.indices, graph.data)
    matrix = _full_matrix(graph)
    requests = np.column_stack([pickup_node, dropoff_node, pickup_ms]).astype(np.int64)
    plans = np.zeros((vehicles, MAX_STOPS), STOP)
    plans["node"][:, 0] = depot
    plans["time_ms"][:, 0] = pickup_ms[0]

    _dispatch(matrix, roads, plans, requests[:0], capacity, window_ms)  # Compiles.
    began = time.perf_counter()
    served = _dispatch(matrix, roads, plans, requests, capacity, window_ms)
    took_ms = (time.perf_counter() - began) * 1000
    return Result(ms_per_request=took_ms / len(requests), served_pct=100 * served / len(requests))


def _full_matrix(graph: csr_array) -> Int32s:
    matrix = np.empty(graph.shape, np.int32)
    for rows in np.array_split(np.arange(len(matrix)), len(matrix) // 256 + 1):
        matrix[rows] = dijkstra(graph, indices=rows)
    return matrix


@njit
def _dispatch(
    matrix: Int32s,
    roads: tuple[Int32s, Int32s, Int32s],
    plans: Rows,
    requests: Int64s,
    capacity: int,
    window_ms: int,
) -> int:
    lengths = np.ones(len(plans), np.int64)
    served = 0
    for pickup, dropoff, now_ms in requests:
        pickup_by_ms = now_ms + window_ms
        dropoff_by_ms = pickup_by_ms + matrix[pickup, dropoff]
        ride = (pickup, dropoff, now_ms, pickup_by_ms, dropoff_by_ms)
        best_cost, best, best_i, best_j = NEVER, -1, 0, 0
        for vehicle in range(len(plans)):
            plan = plans[vehicle]
            lengths[vehicle] = _advance(matrix, roads, plan, lengths[vehicle], now_ms)
            cost, i, j = _cheapest(matrix, plan, lengths[vehicle], ride, capacity)
            if cost < best_cost:
                best_cost, best, best_i, best_j = cost, vehicle, i, j
        if best >= 0:
            _insert(matrix, plans[best], lengths[best], ride, best_i, best_j)
            lengths[best] += 2
            served += 1
    return served


# The functions below allocate nothing. `_nrt=False` spares them numba's reference counting,
# which a rival written in C would not pay for.


@njit(_nrt=False)
def _advance(
    matrix: Int32s, roads: tuple[Int32s, Int32s, Int32s], plan: Rows, length: int, now_ms: int
) -> int:
    """Drive on to the first junction reached at or after `now_ms`; return the plan's length."""
    while length > 1 and plan[1].time_ms <= now_ms:
        length -= 1
        for k in range(length):
            plan[k] = plan[k + 1]
    here = plan[0]
    if length == 1:
        here.time_ms = max(here.time_ms, now_ms)
    first_edge, edge_to, edge_ms = roads
    while here.time_ms < now_ms:
        for edge in range(first_edge[here.node], first_edge[here.node + 1]):
            reached_ms = here.time_ms + edge_ms[edge]
            if reached_ms + matrix[edge_to[edge], plan[1].node] == plan[1].time_ms:
                here.node, here.time_ms = edge_to[edge], reached_ms
                break
    return length


@njit(_nrt=False)
def _cheapest(
    matrix: Int32s, plan: Rows, length: int, ride: tuple[int, ...], capacity: int
) -> tuple[int, int, int]:
    """Return the least cost, and the stops that the pick-up and the drop-off then follow."""
    pickup, dropoff, wished_ms, pickup_by_ms, dropoff_by_ms = ride
    best_cost, best_i, best_j = NEVER, 0, 0
    for i in range(length):
        if plan[i].time_ms > pickup_by_ms:
            break
        node, at_ms = pickup, plan[i].time_ms + matrix[plan[i].node, pickup]
        if at_ms > pickup_by_ms:
            continue
        others_ms = 0  # Lost by those who alight while the new rider is on board.
        for j in range(i, length):
            stop = plan[j]
            if j > i:
                node, at_ms = stop.node, at_ms + matrix[node, stop.node]
                others_ms += stop.is_dropoff * (at_ms - stop.time_ms)
            if stop.load >= capacity or (j > i and at_ms > stop.latest_ms):
                break
            dropoff_ms = at_ms + matrix[node, dropoff]
            if dropoff_ms > dropoff_by_ms:
                break
            rest_ms = _cost_of_rest(matrix, plan, length, j, dropoff, dropoff_ms)
            riders_ms = dropoff_ms - wished_ms + others_ms
            if rest_ms < best_cost - riders_ms:
                best_cost, best_i, best_j = riders_ms + rest_ms, i, j
    return best_cost, best_i, best_j


@njit(_nrt=False)
def _cost_of_rest(
    matrix: Int32s, plan: Rows, length: int, j: int, dropoff: int, dropoff_ms: int
) -> int:
    """Return the added driving plus what riders lose after stop `j`, or NEVER if one is late."""
    if j == length - 1:
        return dropoff_ms - plan[j].time_ms
    shift_ms = dropoff_ms + matrix[dropoff, plan[j + 1].node] - plan[j + 1].time_ms
    cost_ms = shift_ms
    for k in range(j + 1, length):
        if plan[k].time_ms + shift_ms > plan[k].latest_ms:
            return NEVER
        cost_ms += plan[k].is_dropoff * shift_ms
    return cost_ms


@njit(_nrt=False)
def _insert(matrix: Int32s, plan: Rows, length: int, ride: tuple[int, ...], i: int, j: int) -> None:
    if length + 2 > MAX_STOPS:
        msg = "A plan has outgrown MAX_STOPS. Raise it."
        raise OverflowError(msg)
    pickup, dropoff, _, pickup_by_ms, dropoff_by_ms = ride
    for k in range(length - 1, i, -1):
        plan[k + (2 if k > j else 1)] = plan[k]
    on, off = plan[i + 1], plan[j + 2]
    on.node, on.latest_ms, on.is_dropoff = pickup, pickup_by_ms, False
    off.node, off.latest_ms, off.is_dropoff = dropoff, dropoff_by_ms, True
    for k in range(i + 1, length + 2):
        plan[k].time_ms = plan[k - 1].time_ms + matrix[plan[k - 1].node, plan[k].node]
        plan[k].load = plan[k - 1].load + (-1 if plan[k].is_dropoff else 1)
