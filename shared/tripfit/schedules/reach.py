"""Finds the vehicles that could get to a pick-up in time, in rings around it, nearest first."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tripfit.arrays import Int64s, Row, Rows
from tripfit.geo import EARTH_RADIUS_M
from tripfit.jit import inlined, kernel
from tripfit.roads.index import Roads, least_drives_ms
from tripfit.roads.traffic import may_last, top_speed
from tripfit.schedules.insertion import (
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
from tripfit.schedules.pool import Schedules
from tripfit.schedules.stops import Trip, leaves_ms, setting_off
from tripfit.times import NEVER_MS

FIRST_RING_M = 300.0
RING_GROWTH = 1.5

_ROUNDING_M = 5.0  # Places are held in single precision.
_CHUNK = 32


class Scan(NamedTuple):
    """Scratch arrays for one search."""

    distance_m2: NDArray[np.float32]  # Exactly as long as the fleet.
    ring: Int64s


class Ring(NamedTuple):
    """Which vehicles to look at."""

    inner_m: float  # Negative in the first ring.
    outer_m: float
    twins: int  # Of twins, no more than this many.


def scan_for(fleet_size: int) -> Scan:
    """Make the arrays for a fleet of this size."""
    return Scan(np.empty(fleet_size, dtype=np.float32), np.empty(fleet_size + 1, dtype=np.int64))


@kernel
def start_scan(roads: Roads, schedules: Schedules, trip: Trip, now_ms: int, scan: Scan) -> float:
    """Measure how far each vehicle is from the pick-up. Return the radius of the last ring."""
    xs, ys, zs = schedules.xyz_m[0], schedules.xyz_m[1], schedules.xyz_m[2]
    point, out = roads.xyz_m[trip.pickup_node], scan.distance_m2
    x, y, z = np.float32(point[0]), np.float32(point[1]), np.float32(point[2])
    for v in range(len(out)):
        out[v] = (xs[v] - x) * (xs[v] - x) + (ys[v] - y) * (ys[v] - y) + (zs[v] - z) * (zs[v] - z)
    speed = top_speed(roads.traffic, now_ms, trip.pickup_by_ms)
    in_time_ms = max(trip.pickup_by_ms - now_ms, 0) * speed
    in_time_m = in_time_ms * roads.top_speed_m_per_ms
    return min(in_time_m, 2 * EARTH_RADIUS_M) + _ROUNDING_M


@kernel
def scan_ring(
    roads: Roads, schedules: Schedules, trip: Trip, now_ms: int, ring: Ring, scan: Scan
) -> int:
    """Fill `scan.ring` with those that could come if they had nothing else to do. Count them."""
    count = alike = 0
    speed = top_speed(roads.traffic, now_ms, trip.pickup_by_ms)
    for vehicle in scan.ring[: _gather(ring, scan)]:
        block = schedules.blocks[vehicle]
        alike = alike + 1 if block.twin else 0
        if alike < ring.twins:
            scan.ring[count] = vehicle
            # Counting instead of branching lets the processor fetch many vehicles at once.
            here = schedules.pool[block.start]
            count += in_reach(roads, here, trip.pickup_node, trip.pickup_by_ms, now_ms, speed)
    return count


@inlined
def in_reach(roads: Roads, here: Row, node: int, by_ms: int, now_ms: int, speed: float) -> bool:
    """Tell whether a vehicle that drove straight from a stop might be at `node` by `by_ms`."""
    least_ms = least_drives_ms(roads, here.node, node)[0]
    return may_last(least_ms, by_ms - leaves_ms(here, now_ms), speed)


@inlined
def _gather(ring: Ring, scan: Scan) -> int:
    inner_m2, outer_m2 = np.float32(ring.inner_m * abs(ring.inner_m)), np.float32(ring.outer_m**2)
    count = 0
    for first in range(0, len(scan.distance_m2), _CHUNK):
        chunk = scan.distance_m2[first : first + _CHUNK]
        inside = np.int32(0)
        for k in range(len(chunk)):  # This loop becomes vector instructions; the next cannot.
            inside = np.int32(inside + np.int32((chunk[k] > inner_m2) & (chunk[k] <= outer_m2)))
        if inside:
            for k in range(len(chunk)):
                scan.ring[count] = first + k
                count += (chunk[k] > inner_m2) & (chunk[k] <= outer_m2)
    return count


@inlined
def cost_bound_ms(roads: Roads, rows: Rows, trip: Trip, terms: Terms, drives: Int64s) -> int:
    """Return a cost that no insertion into this schedule can undercut, or INFEASIBLE."""
    first, end = usable_rows(rows, trip)
    for k in range(first, end):
        there_and_back_ms = least_drives_ms(roads, setting_off(rows, k).node, trip.pickup_node)
        drives[k, TO_PICKUP], drives[k, FROM_PICKUP] = there_and_back_ms
    if not can_pick_up(rows, first, end, trip, drives, terms):
        return INFEASIBLE
    for k in range(first + 1, end):
        there_and_back_ms = least_drives_ms(roads, rows[k].node, trip.dropoff_node)
        drives[k, TO_DROPOFF], drives[k, FROM_DROPOFF] = there_and_back_ms
    return cheapest_insertion(rows, first, end, trip, drives, terms, NEVER_MS)[0]
