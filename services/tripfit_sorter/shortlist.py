"""Finds the vehicles that might serve a trip, and a lower bound on what each would cost."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tripfit.arrays import Int64s, Records
from tripfit.fleet import Schedules
from tripfit.index import Roads, least_drives_ms
from tripfit.insertion import (
    FROM_DROPOFF,
    FROM_PICKUP,
    INFEASIBLE,
    TO_DROPOFF,
    TO_PICKUP,
    Terms,
    can_pick_up,
    cheapest_insertion,
    usable_rows,
)
from tripfit.jit import entry, inlined
from tripfit.schedule import Trip, leaves_ms

VEHICLE, BOUND_MS = range(2)

_FIRST_RING_M = 300.0
_RING_GROWTH = 1.5
_ROUNDING_M = 5.0  # Places are held in single precision.
_CHUNK = 32


class Workspace(NamedTuple):
    """Scratch arrays, and the result."""

    distance_m2: NDArray[np.float32]  # Exactly as long as the fleet.
    ring: Int64s
    drives: Int64s
    found: Int64s  # Two rows: VEHICLE and BOUND_MS.


class Wanted(NamedTuple):
    """How much to find."""

    vehicles: int  # Stop widening the search once there are this many.
    twins: int  # Of twins, one for each request in flight will do.


@entry
def shortlist(
    roads: Roads, schedules: Schedules, trip: Trip, terms: Terms, wanted: Wanted, work: Workspace
) -> int:
    """Search in widening rings around the pick-up. Return how many vehicles were found."""
    size = len(work.distance_m2)
    _measure_distances(schedules.xyz_m, roads.xyz_m[trip.pickup_node], work.distance_m2)
    reach_m = (trip.pickup_by_ms - terms.now_ms) * roads.top_speed_m_per_ms + _ROUNDING_M
    radius_m = _FIRST_RING_M if wanted.vehicles < size else reach_m
    inner_m2, seen, count = np.float32(-1), 0, 0
    while True:
        outer_m2 = np.float32(min(radius_m, reach_m) ** 2)
        in_ring = _gather_ring(work.distance_m2, inner_m2, outer_m2, work.ring)
        count = _bound_ring(roads, schedules, trip, terms, wanted, work, (in_ring, count))
        seen += in_ring
        if count >= wanted.vehicles or seen == size or radius_m >= reach_m:
            return count
        inner_m2, radius_m = outer_m2, radius_m * _RING_GROWTH


@inlined
def _measure_distances(
    xyz_m: NDArray[np.float32], point: Records, out: NDArray[np.float32]
) -> None:
    xs, ys, zs = xyz_m[0], xyz_m[1], xyz_m[2]
    x, y, z = np.float32(point[0]), np.float32(point[1]), np.float32(point[2])
    for v in range(len(out)):
        out[v] = (xs[v] - x) * (xs[v] - x) + (ys[v] - y) * (ys[v] - y) + (zs[v] - z) * (zs[v] - z)


@inlined
def _gather_ring(
    distance_m2: NDArray[np.float32], inner_m2: np.float32, outer_m2: np.float32, ring: Int64s
) -> int:
    count = 0
    for first in range(0, len(distance_m2), _CHUNK):
        chunk = distance_m2[first : first + _CHUNK]
        inside = np.int32(0)
        for k in range(len(chunk)):  # This loop becomes vector instructions; the next cannot.
            inside = np.int32(inside + np.int32((chunk[k] > inner_m2) & (chunk[k] <= outer_m2)))
        if inside:
            for k in range(len(chunk)):
                ring[count] = first + k
                count += (chunk[k] > inner_m2) & (chunk[k] <= outer_m2)
    return count


@inlined
def _bound_ring(
    roads: Roads,
    schedules: Schedules,
    trip: Trip,
    terms: Terms,
    wanted: Wanted,
    work: Workspace,
    counts: tuple[int, int],
) -> int:
    in_ring, count = counts
    ring = work.ring[:in_ring]
    for vehicle in ring[: _keep_in_reach(roads, schedules, trip, terms.now_ms, wanted.twins, ring)]:
        block = schedules.blocks[vehicle]
        rows = schedules.pool[block.start : block.end]
        bound_ms = cost_bound_ms(roads, rows, trip, terms, work.drives)
        if bound_ms < INFEASIBLE:
            work.found[VEHICLE, count], work.found[BOUND_MS, count] = vehicle, bound_ms
            count += 1
    return count


@inlined
def _keep_in_reach(
    roads: Roads, schedules: Schedules, trip: Trip, now_ms: int, twins: int, ring: Int64s
) -> int:
    """Move to the front those that could come in time if they had nothing else to do."""
    count = alike = 0
    for vehicle in ring:
        block = schedules.blocks[vehicle]
        alike = alike + 1 if block.twin else 0
        if alike < twins:
            here = schedules.pool[block.start]
            to_pickup_ms, _ = least_drives_ms(roads, here.node, trip.pickup_node)
            ring[count] = vehicle
            # Counting instead of branching lets the processor fetch many vehicles at once.
            count += leaves_ms(here, now_ms) + to_pickup_ms <= trip.pickup_by_ms
    return count


@inlined
def cost_bound_ms(roads: Roads, rows: Records, trip: Trip, terms: Terms, drives: Int64s) -> int:
    """Return a cost that no insertion into this schedule can undercut, or INFEASIBLE."""
    first, end = usable_rows(rows, trip)
    for k in range(first, end):
        there_and_back_ms = least_drives_ms(roads, rows[k].node, trip.pickup_node)
        drives[k, TO_PICKUP], drives[k, FROM_PICKUP] = there_and_back_ms
    if not can_pick_up(rows, first, end, trip, drives, terms.now_ms):
        return INFEASIBLE
    for k in range(first + 1, end):
        there_and_back_ms = least_drives_ms(roads, rows[k].node, trip.dropoff_node)
        drives[k, TO_DROPOFF], drives[k, FROM_DROPOFF] = there_and_back_ms
    return cheapest_insertion(rows, first, end, trip, drives, terms)[0]
