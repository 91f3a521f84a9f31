"""Finds the vehicles that could get to a pick-up in time, in rings around it, nearest first."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tripfit.arrays import Int64s, Row, Rows
from tripfit.geo import EARTH_RADIUS_M
from tripfit.jit import inlined, kernel
from tripfit.prepared import Prepared
from tripfit.roads.index import Roads, least_drives_ms
from tripfit.roads.simd import LANES, in_whole_lanes, lanes_between, lowest_lane
from tripfit.roads.traffic import may_last, top_speed
from tripfit.schedules.pool import Schedules
from tripfit.schedules.stops import Trip, leaves_ms

FIRST_RING_M = 200.0
RING_GROWTH = 1.5

_ROUNDING_M = 5.0  # Places are held in single precision.

# A vehicle, one of its rows in the pool and its last, and the soonest pick-up after that row.
_LEG = np.dtype([("vehicle", "<i8"), ("row", "<i4"), ("last", "<i4"), ("pickup_ms", "<i8")])


class Scan(Prepared):
    """Scratch arrays for one search."""

    fleet_size: int
    distance_m2: NDArray[np.float32]  # NaN beyond the fleet.
    ring: Int64s
    legs: Rows  # These two are for `tripfit.schedules.bounds.sift`.
    doubtful: Rows


class Ring(NamedTuple):
    """Which vehicles to look at."""

    inner_m: float  # Negative in the first ring.
    outer_m: float
    twins: int  # Of twins, no more than this many.


def scan_for(fleet_size: int) -> Scan:
    """Make the arrays for a fleet of this size."""
    distance_m2 = np.full(in_whole_lanes(fleet_size), np.nan, dtype=np.float32)
    ring, legs = np.empty(fleet_size + 1, np.int64), np.empty((2, fleet_size + 1), _LEG)
    return Scan(fleet_size, distance_m2, ring, legs[0], legs[1])


@kernel
def start_scan(roads: Roads, schedules: Schedules, trip: Trip, now_ms: int, scan: Scan) -> float:
    """Measure how far each vehicle is from the pick-up. Return the radius of the last ring."""
    xs, ys, zs = schedules.xyz_m[0], schedules.xyz_m[1], schedules.xyz_m[2]
    point, out = roads.xyz_m[trip.pickup_node], scan.distance_m2
    x, y, z = np.float32(point[0]), np.float32(point[1]), np.float32(point[2])
    for v in range(scan.fleet_size):
        out[v] = (xs[v] - x) * (xs[v] - x) + (ys[v] - y) * (ys[v] - y) + (zs[v] - z) * (zs[v] - z)
    speed = top_speed(roads.traffic, now_ms, trip.pickup_by_ms)
    in_time_ms = max(trip.pickup_by_ms - now_ms, 0) * speed
    in_time_m = in_time_ms * roads.top_speed_m_per_ms
    return min(in_time_m, 2 * EARTH_RADIUS_M) + _ROUNDING_M


@kernel
def gather_ring(schedules: Schedules, ring: Ring, scan: Scan) -> int:
    """Fill `scan.ring` with the vehicles in a ring. Count them."""
    inner_m2, outer_m2 = np.float32(ring.inner_m * abs(ring.inner_m)), np.float32(ring.outer_m**2)
    count = alike = 0
    for first in range(0, len(scan.distance_m2), LANES):
        inside = lanes_between(scan.distance_m2, first, inner_m2, outer_m2)
        while inside:
            vehicle, inside = first + lowest_lane(inside), inside & (inside - 1)
            alike = (alike + 1) * schedules.blocks[vehicle].twin
            scan.ring[count] = vehicle
            count += alike < ring.twins
    return count


@kernel
def scan_ring(
    roads: Roads, schedules: Schedules, trip: Trip, now_ms: int, ring: Ring, scan: Scan
) -> int:
    """Do the same, but keep only those that could come if they had nothing else to do."""
    count, speed = 0, top_speed(roads.traffic, now_ms, trip.pickup_by_ms)
    for vehicle in scan.ring[: gather_ring(schedules, ring, scan)]:
        scan.ring[count] = vehicle
        # Counting instead of branching lets the processor fetch many vehicles at once.
        here = schedules.pool[schedules.blocks[vehicle].start]
        count += in_reach(roads, here, trip.pickup_node, trip.pickup_by_ms, now_ms, speed)
    return count


@inlined
def in_reach(roads: Roads, here: Row, node: int, by_ms: int, now_ms: int, speed: float) -> bool:
    """Tell whether a vehicle that drove straight from a stop might be at `node` by `by_ms`."""
    least_ms = least_drives_ms(roads, here.node, node)[0]
    return may_last(least_ms, by_ms - leaves_ms(here, now_ms), speed)
