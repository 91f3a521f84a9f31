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
from tripfit.roads.traffic import arrival_ms, may_last, top_speed
from tripfit.schedules.insertion import (
    FROM_DROPOFF,
    FROM_PICKUP,
    INFEASIBLE,
    TO_DROPOFF,
    TO_PICKUP,
    Terms,
    cheapest_insertion,
    earliest_pickup_ms,
    first_usable,
    own_cost_ms,
    usable_end,
)
from tripfit.schedules.pool import Schedules
from tripfit.schedules.stops import Trip, has_room, leaves_ms, setting_off
from tripfit.times import NEVER_MS

FIRST_RING_M = 300.0
RING_GROWTH = 1.5

_ROUNDING_M = 5.0  # Places are held in single precision.


class Scan(Prepared):
    """Scratch arrays for one search."""

    fleet_size: int
    distance_m2: NDArray[np.float32]  # NaN beyond the fleet.
    ring: Int64s


class Ring(NamedTuple):
    """Which vehicles to look at."""

    inner_m: float  # Negative in the first ring.
    outer_m: float
    twins: int  # Of twins, no more than this many.


def scan_for(fleet_size: int) -> Scan:
    """Make the arrays for a fleet of this size."""
    distance_m2 = np.full(in_whole_lanes(fleet_size), np.nan, dtype=np.float32)
    return Scan(fleet_size, distance_m2, np.empty(fleet_size + 1, dtype=np.int64))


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
    for first in range(0, len(scan.distance_m2), LANES):
        inside = lanes_between(scan.distance_m2, first, inner_m2, outer_m2)
        while inside:
            scan.ring[count] = first + lowest_lane(inside)
            count, inside = count + 1, inside & (inside - 1)
    return count


@inlined
def rough_bound_ms(roads: Roads, rows: Rows, trip: Trip, terms: Terms) -> int:
    """Return a cost that no insertion can undercut, from where the vehicle is and no more."""
    least_ms = least_drives_ms(roads, rows[0].node, trip.pickup_node)[0]
    return own_cost_ms(rows, earliest_pickup_ms(rows[0], least_ms, trip, terms), trip, terms)


@inlined
def cost_bound_ms(
    roads: Roads, rows: Rows, trip: Trip, terms: Terms, limit_ms: int, drives: Int64s
) -> int:
    """Return a cost that no insertion can undercut. It is INFEASIBLE unless under the limit."""
    first, pickup_ms = _first_pickup(roads, rows, trip, terms)
    if pickup_ms == NEVER_MS or own_cost_ms(rows, pickup_ms, trip, terms) >= limit_ms:
        return INFEASIBLE
    bound_ms = _bound_from_ms(roads, rows, first, trip, terms, drives)
    return bound_ms if bound_ms < limit_ms else INFEASIBLE


@inlined
def _first_pickup(roads: Roads, rows: Rows, trip: Trip, terms: Terms) -> tuple[int, int]:
    """Return the first row after which the pick-up alone might fit, and its earliest time there.

    In most schedules it fits nowhere, which the first two or three rows show.
    """
    first = first_usable(rows, trip)
    there_ms = least_drives_ms(roads, setting_off(rows, first).node, trip.pickup_node)[0]
    for i in range(first, len(rows)):
        pickup_ms = earliest_pickup_ms(setting_off(rows, i), there_ms, trip, terms)
        if pickup_ms > trip.pickup_by_ms:
            break
        fits = has_room(rows[i], trip)
        if i + 1 < len(rows):
            there_ms, back_ms = least_drives_ms(roads, rows[i + 1].node, trip.pickup_node)
            leave_ms = pickup_ms + trip.boarding_ms
            fits = fits and arrival_ms(terms.traffic, leave_ms, back_ms) <= rows[i + 1].due_ms
        if fits:
            return i, pickup_ms
    return first, NEVER_MS


@kernel
def _bound_from_ms(
    roads: Roads, rows: Rows, first: int, trip: Trip, terms: Terms, drives: Int64s
) -> int:
    end = usable_end(rows, first, trip)
    for k in range(first, end):
        node = setting_off(rows, k).node
        drives[k, TO_PICKUP], drives[k, FROM_PICKUP] = least_drives_ms(
            roads, node, trip.pickup_node
        )
        there_and_back_ms = least_drives_ms(roads, node, trip.dropoff_node)
        drives[k, TO_DROPOFF], drives[k, FROM_DROPOFF] = there_and_back_ms
    return cheapest_insertion(rows, first, end, trip, drives, terms, NEVER_MS)[0]
