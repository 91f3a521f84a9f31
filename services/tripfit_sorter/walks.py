"""The shortlist for a rider who may walk, with bounds that hold for every pair of places."""

from tripfit.arrays import Int64s, Rows
from tripfit.jit import entry, inlined, kernel
from tripfit.roads.index import Roads, least_drives_ms
from tripfit.schedules.bounds import sift
from tripfit.schedules.insertion import INFEASIBLE, TO_DROPOFF, TO_PICKUP, Terms
from tripfit.schedules.pool import Schedules
from tripfit.schedules.reach import FIRST_RING_M, RING_GROWTH, Ring, gather_ring, start_scan
from tripfit.schedules.stops import Trip, setting_off, with_margin
from tripfit.walks.choices import choices_of, count_of, node_at, within_reach
from tripfit.walks.floors import (
    Search,
    Span,
    Tables,
    floor_ms,
    from_first_pickup,
    note_rides,
    span_from,
)
from tripfit_sorter.shortlist import Workspace, sort_by_bound


@entry
def shortlist_with_walks(
    roads: Roads,
    schedules: Schedules,
    trip: Trip,
    walks: tuple[Int64s, int, int],
    terms: Terms,
    sizes: tuple[int, int],
    spaces: tuple[Workspace, Tables],
) -> tuple[int, bool]:
    """Do as `shortlist` does. `sizes` is how many are wanted, and how many of twins."""
    (wanted, twins), (work, tables) = sizes, spaces
    trip = with_margin(trip, terms.traffic, terms.now_ms)
    search = Search(trip, choices_of(*walks), terms, tables)
    _bound_rides(roads, search)
    eased, off_m = within_reach(roads, trip, search.choices, terms)
    reach_m = start_scan(roads, schedules, trip, terms.now_ms, work.scan) + off_m
    inner_m, count = -1.0, 0
    outer_m = reach_m if wanted >= work.scan.fleet_size else FIRST_RING_M + off_m
    while inner_m < reach_m and count < wanted:
        ring = Ring(inner_m, min(outer_m, reach_m), twins)
        in_ring = work.scan.ring[: gather_ring(schedules, ring, work.scan)]
        for leg in work.scan.legs[: sift(roads, schedules, in_ring, eased, terms, work.scan)]:
            block = schedules.blocks[leg.vehicle]
            rows = schedules.pool[block.start : block.end]
            span = span_from(roads, rows, leg.row - block.start, eased, search)
            bound_ms = _bound_ms(roads, rows, span, search)
            if bound_ms < INFEASIBLE:
                work.vehicles[count], work.bounds_ms[count] = leg.vehicle, bound_ms
                count += 1
        inner_m, outer_m = outer_m, outer_m * RING_GROWTH
    sort_by_bound(work.bounds_ms, work.vehicles, count)
    return count, inner_m < reach_m


@kernel
def _bound_ms(roads: Roads, rows: Rows, span: Span, search: Search) -> int:
    (first, pickups_end, end), (pickups, dropoffs, _) = span, search.choices
    for k in range(first, min(pickups_end + 1, end)):
        _bound_drives(roads, rows, k, pickups, TO_PICKUP, search.tables)
    span = from_first_pickup(rows, span, search)
    if span[0] == pickups_end:
        return INFEASIBLE
    for k in range(span[0], end):
        _bound_drives(roads, rows, k, dropoffs, TO_DROPOFF, search.tables)
    return floor_ms(rows, span, search)


@inlined
def _bound_drives(
    roads: Roads, rows: Rows, k: int, places: Int64s, column: int, tables: Tables
) -> None:
    """Fill a column of drives to these places, and the next one with the drives back."""
    node = setting_off(rows, k).node
    there_ms, back_ms = tables.drives[k, column], tables.drives[k, column + 1]
    for place in range(count_of(places)):
        there_ms[place], back_ms[place] = least_drives_ms(roads, node, node_at(places, place))


@kernel
def _bound_rides(roads: Roads, search: Search) -> None:
    pickups, dropoffs, _ = search.choices
    for p in range(count_of(pickups)):
        node, direct_ms = node_at(pickups, p), search.tables.direct_ms[p]
        for q in range(count_of(dropoffs)):
            direct_ms[q] = least_drives_ms(roads, node, node_at(dropoffs, q))[0]
    note_rides(roads, search)
