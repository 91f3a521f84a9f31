"""Finds the vehicles that might serve a rider who may walk."""

from tripfit.arrays import Int64s
from tripfit.jit import entry
from tripfit.roads.index import Roads
from tripfit.schedules.bounds import sift
from tripfit.schedules.insertion import INFEASIBLE, Terms
from tripfit.schedules.pool import Schedules
from tripfit.schedules.reach import FIRST_RING_M, RING_GROWTH, Ring, gather_ring, start_scan
from tripfit.schedules.stops import Trip, with_margin
from tripfit.schedules.walks import choices_of, within_reach
from tripfit_sorter.shortlist import Workspace, sort_by_bound
from tripfit_sorter.walks.bounds import bound_ms, search_for
from tripfit_sorter.walks.lanes import Lanes


@entry
def shortlist_with_walks(
    roads: Roads,
    schedules: Schedules,
    trip: Trip,
    walks: tuple[Int64s, int, int],
    terms: Terms,
    sizes: tuple[int, int],
    spaces: tuple[Workspace, Lanes, Lanes],
) -> tuple[int, bool]:
    """Do as `shortlist` does. `sizes` is how many are wanted, and how many of twins."""
    (wanted, twins), (work, pickups, dropoffs), choices = sizes, spaces, choices_of(*walks)
    trip = with_margin(trip, terms.traffic, terms.now_ms)
    search = search_for(roads, trip, choices, terms, (pickups, dropoffs))
    eased, off_m = within_reach(roads, trip, choices, terms)
    reach_m = start_scan(roads, schedules, trip, terms.now_ms, work.scan) + off_m
    inner_m, count = -1.0, 0
    outer_m = reach_m if wanted >= work.scan.fleet_size else FIRST_RING_M + off_m
    while inner_m < reach_m and count < wanted:
        ring = Ring(inner_m, min(outer_m, reach_m), twins)
        in_ring = work.scan.ring[: gather_ring(schedules, ring, work.scan)]
        for leg in work.scan.legs[: sift(roads, schedules, in_ring, eased, terms, work.scan)]:
            block = schedules.blocks[leg.vehicle]
            rows = schedules.pool[block.start : block.end]
            least_ms = bound_ms(roads, rows, leg.row - block.start, search)
            if least_ms < INFEASIBLE:
                work.vehicles[count], work.bounds_ms[count] = leg.vehicle, least_ms
                count += 1
        inner_m, outer_m = outer_m, outer_m * RING_GROWTH
    sort_by_bound(work.bounds_ms, work.vehicles, count)
    return count, inner_m < reach_m
