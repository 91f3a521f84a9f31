"""Finds the vehicles that might serve a trip, and a lower bound on what each would cost."""

from tripfit.arrays import Int64s
from tripfit.jit import entry, inlined
from tripfit.prepared import Prepared
from tripfit.roads.index import Roads
from tripfit.schedules.bounds import bound_from_ms, rough_bound_ms, sift
from tripfit.schedules.insertion import INFEASIBLE, Terms
from tripfit.schedules.pool import Schedules
from tripfit.schedules.reach import (
    FIRST_RING_M,
    RING_GROWTH,
    Ring,
    Scan,
    gather_ring,
    scan_ring,
    start_scan,
)
from tripfit.schedules.stops import Trip, with_margin


class Workspace(Prepared):
    """Scratch arrays, and the result."""

    scan: Scan
    drives: Int64s
    vehicles: Int64s
    bounds_ms: Int64s


@entry
def shortlist(
    roads: Roads,
    schedules: Schedules,
    trip: Trip,
    terms: Terms,
    wanted: int,
    twins: int,
    work: Workspace,
) -> tuple[int, bool]:
    """Search in widening rings until enough are found, and put the cheapest first.

    Return how many were found, and whether there may be more.
    """
    trip = with_margin(trip, terms.traffic, terms.now_ms)
    reach_m = start_scan(roads, schedules, trip, terms.now_ms, work.scan)
    inner_m, outer_m, count = -1.0, reach_m if wanted >= work.scan.fleet_size else FIRST_RING_M, 0
    while inner_m < reach_m and count < wanted:
        ring = Ring(inner_m, min(outer_m, reach_m), twins)
        in_ring = work.scan.ring[: gather_ring(schedules, ring, work.scan)]
        for leg in work.scan.legs[: sift(roads, schedules, in_ring, trip, terms, work.scan)]:
            block = schedules.blocks[leg.vehicle]
            rows = schedules.pool[block.start : block.end]
            bound_ms = bound_from_ms(roads, rows, leg.row - block.start, trip, terms, work.drives)
            if bound_ms < INFEASIBLE:
                work.vehicles[count], work.bounds_ms[count] = leg.vehicle, bound_ms
                count += 1
        inner_m, outer_m = outer_m, outer_m * RING_GROWTH
    sort_by_bound(work.bounds_ms, work.vehicles, count)
    return count, inner_m < reach_m


@entry
def all_in_reach(
    roads: Roads, schedules: Schedules, trip: Trip, terms: Terms, twins: int, work: Workspace
) -> int:
    """Find all that might get to the pick-up, in no order and with rough bounds. Count them."""
    trip = with_margin(trip, terms.traffic, terms.now_ms)
    ring = Ring(-1.0, start_scan(roads, schedules, trip, terms.now_ms, work.scan), twins)
    count = scan_ring(roads, schedules, trip, terms.now_ms, ring, work.scan)
    for k in range(count):
        block = schedules.blocks[work.scan.ring[k]]
        rows = schedules.pool[block.start : block.end]
        work.vehicles[k] = work.scan.ring[k]
        work.bounds_ms[k] = rough_bound_ms(roads, rows, trip, terms)
    return count


@inlined
def sort_by_bound(bounds_ms: Int64s, vehicles: Int64s, count: int) -> None:
    """Shell's sort. On a shortlist, it is done before numpy's would have begun."""
    gap = count
    while gap > 1:
        gap = (gap + 2) // 4 | 1
        for k in range(gap, count):
            bound_ms, vehicle, at = bounds_ms[k], vehicles[k], k
            while at >= gap and (bounds_ms[at - gap], vehicles[at - gap]) > (bound_ms, vehicle):
                bounds_ms[at], vehicles[at] = bounds_ms[at - gap], vehicles[at - gap]
                at -= gap
            bounds_ms[at], vehicles[at] = bound_ms, vehicle
