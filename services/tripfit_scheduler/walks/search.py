"""Tests vehicles against true road times, for every pair of places within a rider's walk."""

from typing import TypeAlias

from tripfit.arrays import Int64s, Rows
from tripfit.jit import entry, kernel
from tripfit.roads.index import IN, OUT, Roads, prefetch_label
from tripfit.schedules.bounds import first_fit
from tripfit.schedules.insertion import INFEASIBLE, TO_DROPOFF, TO_PICKUP, Terms
from tripfit.schedules.pool import Schedules
from tripfit.schedules.stops import Trip, setting_off, with_margin
from tripfit.schedules.walks import choices_of, count_of, node_at, within_reach
from tripfit.times import NEVER_MS
from tripfit_scheduler.search import NO_VEHICLE, Advice
from tripfit_scheduler.walks.buckets import Buckets, file_places, measure
from tripfit_scheduler.walks.floors import Search, Tables, from_first_pickup, note_rides, span_from
from tripfit_scheduler.walks.insertion import NOTHING, Found, cheapest_with_walks

# The schedules, and a vehicle or NO_VEHICLE with the rows that stand in for its own.
Fleet: TypeAlias = tuple[Schedules, int, Rows]


@entry
def best_with_walks(
    roads: Roads,
    fleet: Fleet,
    trip: Trip,
    walks: tuple[Int64s, int, int],
    terms: Terms,
    advice: Advice,
    spaces: tuple[Tables, Buckets],
) -> tuple[int, int, Found]:
    """Return the chosen vehicle or NO_VEHICLE, its index in the advice or -1, and the insertion."""
    (schedules, drafted, draft), (tables, buckets) = fleet, spaces
    vehicles, bounds_ms, batch, changed = advice
    trip = with_margin(trip, terms.traffic, terms.now_ms)
    search = Search(trip, choices_of(*walks), terms, tables)
    eased, _ = within_reach(roads, trip, search.choices, terms)
    _measure_rides(roads, search, buckets)
    chosen, listed, best = NO_VEHICLE, -1, NOTHING
    for index in range(-len(changed), len(vehicles)):
        if index >= 0 and len(bounds_ms):
            if bounds_ms[index] > best[0]:
                break
        elif index > 0 and index % batch == 0 and best[0] < INFEASIBLE:
            break
        vehicle = vehicles[index] if index >= 0 else changed[index]
        limit_ms = min(best[0] + (vehicle < chosen), INFEASIBLE)
        block = schedules.blocks[vehicle]
        rows = draft if vehicle == drafted else schedules.pool[block.start : block.end]
        found = _price(roads, rows, eased, limit_ms, search, buckets)
        if found[0] < INFEASIBLE:
            chosen, listed, best = vehicle, -1, found
        if vehicle == chosen and index >= 0:
            listed = index
    return chosen, listed, best


@kernel
def _price(
    roads: Roads, rows: Rows, eased: Trip, limit_ms: int, search: Search, buckets: Buckets
) -> Found:
    first, soonest_ms = first_fit(roads, rows, eased, search.terms)
    if soonest_ms == NEVER_MS:
        return NOTHING
    span = _, pickups_end, end = span_from(roads, rows, first, eased, search)
    _measure_drives(roads, rows, (first, min(pickups_end + 1, end)), TO_PICKUP, search, buckets)
    span = from_first_pickup(rows, span, search)
    if span[0] == pickups_end:
        return NOTHING
    _measure_drives(roads, rows, (span[0], end), TO_DROPOFF, search, buckets)
    return cheapest_with_walks(rows, span, limit_ms, search)


@kernel
def _measure_drives(
    roads: Roads, rows: Rows, span: tuple[int, int], column: int, search: Search, buckets: Buckets
) -> None:
    """Fill a column of drives to the pick-ups or drop-offs, and the next with the drives back."""
    count = count_of(search.choices.pickups if column == TO_PICKUP else search.choices.dropoffs)
    for k in range(*span):
        prefetch_label(roads, setting_off(rows, k).node, OUT)
        prefetch_label(roads, setting_off(rows, k).node, IN)
    for k in range(*span):
        node, drives = setting_off(rows, k).node, search.tables.drives[k]
        for way in range(column, column + 1 + (k > span[0])):  # None leads back to the first.
            measure(roads, node, way, count, buckets, drives[way])


@kernel
def _measure_rides(roads: Roads, search: Search, buckets: Buckets) -> None:
    pickups, dropoffs, _ = search.choices
    file_places(roads, pickups, TO_PICKUP, buckets)
    file_places(roads, dropoffs, TO_DROPOFF, buckets)
    for p in range(count_of(pickups)):
        direct_ms = search.tables.direct_ms[p]
        measure(roads, node_at(pickups, p), TO_DROPOFF, count_of(dropoffs), buckets, direct_ms)
    note_rides(roads, search)
