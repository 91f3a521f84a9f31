"""Tests vehicles for a trip against true road times."""

from typing import NamedTuple, TypeAlias

from tripfit.arrays import Int32s, Int64s, Records
from tripfit.fleet import Schedules
from tripfit.index import IN, OUT, Roads, spread, through_hubs_ms, unspread
from tripfit.insertion import (
    FROM_DROPOFF,
    FROM_PICKUP,
    INFEASIBLE,
    TO_DROPOFF,
    TO_PICKUP,
    Terms,
    cheapest_insertion,
    usable_rows,
)
from tripfit.jit import entry, inlined, kernel
from tripfit.schedule import Trip, leaves_ms

NO_VEHICLE = -1

# The cost in ms, the vehicle, and the rows that the pick-up and the drop-off are to follow.
Insertion: TypeAlias = tuple[int, int, int, int]


class Workspace(NamedTuple):
    """Scratch arrays. Both go by the columns that `tripfit.insertion` names."""

    hubs: Int32s  # The trip's four labels, spread.
    drives: Int64s  # As long as the longest schedule.


class Advice(NamedTuple):
    """Which vehicles to try."""

    vehicles: Int64s
    bounds_ms: Int64s  # Empty, unless the search is to be exact.
    batch: int
    changed: Int64s  # Those that the sorter saw in an older state.


@entry
def best_insertion(
    roads: Roads, schedules: Schedules, trip: Trip, terms: Terms, advice: Advice, work: Workspace
) -> tuple[Insertion, int]:
    """Return the chosen insertion, and its vehicle's index in the advice, or -1."""
    spread_trip(roads, trip, work.hubs)
    best = (INFEASIBLE, NO_VEHICLE, 0, 0)
    for index, vehicle in enumerate(advice.vehicles):
        if len(advice.bounds_ms):
            if advice.bounds_ms[index] > best[0]:
                break
        elif index % advice.batch == 0 and best[0] < INFEASIBLE:
            break
        best = better_of(best, price(roads, schedules, vehicle, trip, terms, work))
    for vehicle in advice.changed:
        best = better_of(best, price(roads, schedules, vehicle, trip, terms, work))
    unspread_trip(roads, trip, work.hubs)
    for index, vehicle in enumerate(advice.vehicles):
        if vehicle == best[1]:
            return best, index
    return best, -1


@inlined
def better_of(a: Insertion, b: Insertion) -> Insertion:
    """Return the cheaper insertion; on a tie, the one in the lower-numbered vehicle."""
    return b if b[0] < a[0] or (b[0] == a[0] and b[1] < a[1]) else a


@kernel
def price(
    roads: Roads, schedules: Schedules, vehicle: int, trip: Trip, terms: Terms, work: Workspace
) -> Insertion:
    """Return the cheapest insertion into one vehicle. The trip's labels must be spread."""
    block = schedules.blocks[vehicle]
    rows = schedules.pool[block.start : block.end]
    first, end = usable_rows(rows, trip)
    to_pickup_ms = through_hubs_ms(roads, rows[first].node, OUT, work.hubs[TO_PICKUP])
    if leaves_ms(rows[first], terms.now_ms) + to_pickup_ms > trip.pickup_by_ms:
        return INFEASIBLE, vehicle, 0, 0
    work.drives[first, TO_PICKUP] = to_pickup_ms
    measure_drives(roads, rows, first + 1, end, work)
    cost, i, j = cheapest_insertion(rows, first, end, trip, work.drives, terms)
    return cost, vehicle, i, j


@kernel
def measure_drives(roads: Roads, rows: Records, first: int, end: int, work: Workspace) -> None:
    """Fill in the drives between these rows and the trip whose labels are spread."""
    for k in range(first, end):
        for column in range(4):
            side = OUT if column in (TO_PICKUP, TO_DROPOFF) else IN
            work.drives[k, column] = through_hubs_ms(roads, rows[k].node, side, work.hubs[column])


@kernel
def spread_trip(roads: Roads, trip: Trip, hubs: Int32s) -> None:
    """Spread the labels of the trip's two stops."""
    spread(roads, trip.pickup_node, IN, hubs[TO_PICKUP])
    spread(roads, trip.pickup_node, OUT, hubs[FROM_PICKUP])
    spread(roads, trip.dropoff_node, IN, hubs[TO_DROPOFF])
    spread(roads, trip.dropoff_node, OUT, hubs[FROM_DROPOFF])


@kernel
def unspread_trip(roads: Roads, trip: Trip, hubs: Int32s) -> None:
    """Undo `spread_trip`."""
    unspread(roads, trip.pickup_node, IN, hubs[TO_PICKUP])
    unspread(roads, trip.pickup_node, OUT, hubs[FROM_PICKUP])
    unspread(roads, trip.dropoff_node, IN, hubs[TO_DROPOFF])
    unspread(roads, trip.dropoff_node, OUT, hubs[FROM_DROPOFF])
