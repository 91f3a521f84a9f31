"""Finds the vehicles that might serve a trip, and a lower bound on what each would cost."""

from typing import NamedTuple

from tripfit.arrays import Int64s
from tripfit.jit import entry
from tripfit.prepared import Prepared
from tripfit.roads.index import Roads
from tripfit.schedules.insertion import INFEASIBLE, Terms
from tripfit.schedules.pool import Schedules
from tripfit.schedules.reach import (
    FIRST_RING_M,
    RING_GROWTH,
    Ring,
    Scan,
    cost_bound_ms,
    scan_ring,
    start_scan,
)
from tripfit.schedules.stops import Trip, with_margin

VEHICLE, BOUND_MS = range(2)


class Workspace(Prepared):
    """Scratch arrays, and the result."""

    scan: Scan
    drives: Int64s
    found: Int64s  # Two rows: VEHICLE and BOUND_MS.


class Wanted(NamedTuple):
    """How much to find."""

    vehicles: int  # Stop widening the search once there are this many.
    twins: int  # Of twins, one for each request in flight will do.


@entry
def shortlist(
    roads: Roads, schedules: Schedules, trip: Trip, terms: Terms, wanted: Wanted, work: Workspace
) -> tuple[int, bool]:
    """Search in widening rings. Return how many were found, and whether there may be more."""
    trip = with_margin(trip, terms.traffic, terms.now_ms)
    reach_m = start_scan(roads, schedules, trip, terms.now_ms, work.scan)
    whole_fleet = wanted.vehicles >= work.scan.fleet_size
    inner_m, outer_m, count = -1.0, reach_m if whole_fleet else FIRST_RING_M, 0
    while inner_m < reach_m and count < wanted.vehicles:
        ring = Ring(inner_m, min(outer_m, reach_m), wanted.twins)
        in_ring = scan_ring(roads, schedules, trip, terms.now_ms, ring, work.scan)
        for vehicle in work.scan.ring[:in_ring]:
            block = schedules.blocks[vehicle]
            rows = schedules.pool[block.start : block.end]
            bound_ms = cost_bound_ms(roads, rows, trip, terms, INFEASIBLE, work.drives)
            if bound_ms < INFEASIBLE:
                work.found[VEHICLE, count], work.found[BOUND_MS, count] = vehicle, bound_ms
                count += 1
        inner_m, outer_m = outer_m, outer_m * RING_GROWTH
    return count, inner_m < reach_m
