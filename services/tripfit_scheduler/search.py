"""Tests vehicles for a trip against true road times."""

from typing import TypeAlias

import numpy as np

from tripfit.arrays import Int32s, Int64s, Rows
from tripfit.jit import inlined, kernel
from tripfit.prepared import Prepared
from tripfit.roads.index import (
    FAR_MS,
    IN,
    OUT,
    Roads,
    hub_arrays,
    prefetch_label,
    spread,
    through_hubs_ms,
    unspread,
)
from tripfit.roads.traffic import arrival_ms
from tripfit.schedules.bounds import cost_bound_ms, sift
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
    usable_end,
)
from tripfit.schedules.pool import SchedulePool, Schedules
from tripfit.schedules.reach import (
    FIRST_RING_M,
    RING_GROWTH,
    Ring,
    Scan,
    scan_for,
    scan_ring,
    start_scan,
)
from tripfit.schedules.stops import STOP, Trip, setting_off, with_margin, with_windows
from tripfit.times import NEVER_MS

NO_VEHICLE = -1

# The cost in ms, the vehicle, and the rows that the pick-up and the drop-off are to follow.
Insertion: TypeAlias = tuple[int, int, int, int]


class Workspace(Prepared):
    """Scratch arrays. The first two go by the columns that `tripfit.schedules.insertion` names."""

    hubs: Int32s  # The trip's four labels, spread; then one more for single drives.
    drives: Int64s  # Longer than any schedule with one more trip.
    scan: Scan
    draft: Rows  # As long as `drives`.


class Workbench:
    """Keeps a workspace that is large enough."""

    def __init__(self, roads: Roads) -> None:
        self._make(hub_arrays(roads, 5), size=0, longest=0)
        self.hubs: Int32s = self._work.hubs[-1]

    def fitting(self, fleet: SchedulePool) -> Workspace:
        """Return the workspace. It is the same one until the fleet outgrows it."""
        if fleet.size != self._size or fleet.longest > self._longest:
            self._make(self._work.hubs, fleet.size, 2 * fleet.longest)
        return self._work

    def drafted(self, count: int) -> Rows:
        """Return a copy of the draft's first rows."""
        return np.ndarray(count, STOP, self._draft[: count * STOP.itemsize])

    def wipe(self) -> None:
        """Take out the labels that a search left spread when it failed."""
        self._work.hubs.fill(FAR_MS)

    def _make(self, hubs: Int32s, size: int, longest: int) -> None:
        self._size, self._longest, rows = size, longest, longest + 4  # A trip, and its return.
        self._draft = bytearray(rows * STOP.itemsize)
        drives, draft = np.empty((rows, 4), np.int64), np.frombuffer(self._draft, STOP)
        self._work: Workspace = Workspace(hubs, drives, scan_for(size), draft)


# Which vehicles to try: the sorter's; their bounds, if they are in that order; how many to compare
# at a time if not; and those that the sorter saw in an older state.
Advice: TypeAlias = tuple[Int64s, Int64s, int, Int64s]


@kernel
def best_insertion(
    roads: Roads, schedules: Schedules, trip: Trip, terms: Terms, advice: Advice, work: Workspace
) -> tuple[Insertion, int]:
    """Return the chosen insertion, and its vehicle's index in the advice, or -1."""
    trip = with_margin(trip, terms.traffic, terms.now_ms)
    spread_trip(roads, trip, work.hubs)
    best, (vehicles, bounds_ms, batch, changed) = (INFEASIBLE, NO_VEHICLE, 0, 0), advice
    for index, vehicle in enumerate(vehicles):
        if len(bounds_ms):
            if bounds_ms[index] > best[0]:
                break
        elif index % batch == 0 and best[0] < INFEASIBLE:
            break
        best = _tried(roads, schedules, vehicle, trip, terms, best, work)
    for vehicle in changed:
        best = _tried(roads, schedules, vehicle, trip, terms, best, work)
    unspread_trip(roads, trip, work.hubs)
    for index, vehicle in enumerate(vehicles):
        if vehicle == best[1]:
            return best, index
    return best, -1


@kernel
def _tried(
    roads: Roads,
    schedules: Schedules,
    vehicle: int,
    trip: Trip,
    terms: Terms,
    best: Insertion,
    work: Workspace,
) -> Insertion:
    """Return `best`, unless this vehicle is cheaper, or as cheap and has a lower number.

    The trip's labels must be spread.
    """
    block, limit_ms = schedules.blocks[vehicle], min(best[0] + (vehicle < best[1]), INFEASIBLE)
    rows = schedules.pool[block.start : block.end]
    if cost_bound_ms(roads, rows, trip, terms, limit_ms, work.drives) == INFEASIBLE:
        return best
    cost_ms, i, j = _price_rows(roads, rows, trip, terms, work)
    return (cost_ms, vehicle, i, j) if cost_ms < limit_ms else best


@kernel
def cheapest_in(
    roads: Roads, rows: Rows, trip: Trip, terms: Terms, limit_ms: int, work: Workspace
) -> tuple[int, int, int]:
    """Return the cheapest insertion into any rows, or INFEASIBLE unless it is under the limit."""
    trip = with_margin(trip, terms.traffic, terms.now_ms)
    if cost_bound_ms(roads, rows, trip, terms, limit_ms, work.drives) < INFEASIBLE:
        spread_trip(roads, trip, work.hubs)
        found = _price_rows(roads, rows, trip, terms, work)
        unspread_trip(roads, trip, work.hubs)
        if found[0] < limit_ms:
            return found
    return INFEASIBLE, 0, 0


@kernel
def cheapest_among(
    roads: Roads,
    schedules: Schedules,
    vehicles: Int64s,
    trip: Trip,
    terms: Terms,
    limit_ms: int,
    work: Workspace,
) -> Insertion:
    """Return the cheapest insertion into these vehicles, or INFEASIBLE unless under the limit."""
    best, trip = (limit_ms, NO_VEHICLE, 0, 0), with_margin(trip, terms.traffic, terms.now_ms)
    spread_trip(roads, trip, work.hubs)
    for leg in work.scan.legs[: sift(roads, schedules, vehicles, trip, terms, work.scan)]:
        best = _tried(roads, schedules, leg.vehicle, trip, terms, best, work)
    unspread_trip(roads, trip, work.hubs)
    return best if best[1] != NO_VEHICLE else (INFEASIBLE, NO_VEHICLE, 0, 0)


@kernel
def nearest_in_reach(
    roads: Roads,
    schedules: Schedules,
    trip: Trip,
    now_ms: int,
    but: int,
    work: Workspace,
    near: Int64s,
) -> int:
    """Fill `near` with vehicles that might get to the pick-up, nearest first. Count them."""
    reach_m = start_scan(roads, schedules, trip, now_ms, work.scan)
    inner_m, outer_m, count = -1.0, 3 * FIRST_RING_M, 0
    while inner_m < reach_m and count < len(near):
        ring = Ring(inner_m, min(outer_m, reach_m), 1)
        for vehicle in work.scan.ring[: scan_ring(roads, schedules, trip, now_ms, ring, work.scan)]:
            if vehicle != but and count < len(near):
                near[count] = vehicle
                count += 1
        inner_m, outer_m = outer_m, outer_m * RING_GROWTH
    return count


@kernel
def _price_rows(
    roads: Roads, rows: Rows, trip: Trip, terms: Terms, work: Workspace
) -> tuple[int, int, int]:
    first = first_usable(rows, 0, len(rows) - 1, trip)
    here, end = setting_off(rows, first), usable_end(rows, first, trip)
    to_pickup_ms = through_hubs_ms(roads, here.node, OUT, work.hubs[TO_PICKUP])
    if earliest_pickup_ms(here, to_pickup_ms, trip, terms) > trip.pickup_by_ms:
        return INFEASIBLE, 0, 0
    work.drives[first, TO_PICKUP] = to_pickup_ms
    measure_drives(roads, rows, first + 1, end, work)
    found = cheapest_insertion(rows, first, end, trip, work.drives, terms, trip.max_ride_ms)
    if trip.sliding_window_ms < NEVER_MS and trip.max_ride_ms < NEVER_MS:
        return _cheapest_put_off(rows, (first, end), trip, terms, work.drives, found)
    return found


@kernel
def _cheapest_put_off(
    rows: Rows,
    usable: tuple[int, int],
    trip: Trip,
    terms: Terms,
    drives: Int64s,
    best: tuple[int, int, int],
) -> tuple[int, int, int]:
    """Return `best`, unless a later pick-up is cheaper or the only way to keep the ride limit.

    The rider would sit on board until some stop's time. So the pick-ups worth trying are those
    from which the ride by way of each stop just keeps the limit.
    """
    first, end = usable
    for k in range(first + 1, end):
        leave_ms = rows[k].time_ms + rows[k].dwell_ms
        dropoff_ms = arrival_ms(terms.traffic, leave_ms, drives[k, TO_DROPOFF])
        from_ms = dropoff_ms - trip.max_ride_ms - trip.boarding_ms
        if trip.wished_ms < from_ms <= trip.pickup_by_ms:
            later = with_windows(trip, from_ms, trip.pickup_by_ms, trip.dropoff_by_ms)
            cost_ms, i, j = cheapest_insertion(
                rows, first, end, later, drives, terms, trip.max_ride_ms
            )
            cost_ms += int(terms.rider_weight * (from_ms - trip.wished_ms))
            if cost_ms < best[0] and j >= k:  # Only then does the plan tell how long to wait.
                best = (cost_ms, i, j)
    return best


@kernel
def measure_drives(roads: Roads, rows: Rows, first: int, end: int, work: Workspace) -> None:
    """Fill in the drives between these rows and the trip whose labels are spread."""
    for stop in rows[first:end]:
        _prefetch_labels(roads, stop.node)
    for k in range(first, end):
        for column in range(4):
            side = OUT if column in (TO_PICKUP, TO_DROPOFF) else IN
            work.drives[k, column] = through_hubs_ms(roads, rows[k].node, side, work.hubs[column])


@kernel
def spread_trip(roads: Roads, trip: Trip, hubs: Int32s) -> None:
    """Spread the labels of the trip's two stops."""
    _prefetch_labels(roads, trip.pickup_node)
    _prefetch_labels(roads, trip.dropoff_node)
    spread(roads, trip.pickup_node, IN, hubs[TO_PICKUP])
    spread(roads, trip.pickup_node, OUT, hubs[FROM_PICKUP])
    spread(roads, trip.dropoff_node, IN, hubs[TO_DROPOFF])
    spread(roads, trip.dropoff_node, OUT, hubs[FROM_DROPOFF])


@inlined
def _prefetch_labels(roads: Roads, node: int) -> None:
    prefetch_label(roads, node, OUT)
    prefetch_label(roads, node, IN)


@kernel
def unspread_trip(roads: Roads, trip: Trip, hubs: Int32s) -> None:
    """Undo `spread_trip`."""
    unspread(roads, trip.pickup_node, IN, hubs[TO_PICKUP])
    unspread(roads, trip.pickup_node, OUT, hubs[FROM_PICKUP])
    unspread(roads, trip.dropoff_node, IN, hubs[TO_DROPOFF])
    unspread(roads, trip.dropoff_node, OUT, hubs[FROM_DROPOFF])
