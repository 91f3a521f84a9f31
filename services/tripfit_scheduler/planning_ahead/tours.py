"""Takes riders out of a patch's tours, and puts them in. A rider goes by their pick-up's number."""

from typing import Any

import numpy as np

from tripfit.arrays import Bools, Int64s, Rows
from tripfit.jit import entry, inlined, kernel
from tripfit.prepared import Prepared
from tripfit.roads.traffic import arrival_ms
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
    schedule_cost_ms,
    usable_end,
)
from tripfit.schedules.stops import Trip, blank_rows, floats, has_room, leaves_ms, replan, row_at
from tripfit.times import NEVER_MS
from tripfit_scheduler.editing import trip_between
from tripfit_scheduler.planning_ahead.patch import Patch

_unsigned: Any = np.uint64  # Spares the instructions that allow for a negative index.


class Tours(Prepared):
    """One way to serve a patch's stops."""

    rows: Rows  # Each tour has room for them all.
    lengths: Int64s
    costs_ms: Int64s


def no_tours(patch: Patch) -> Tours:
    """Make room for a patch's tours."""
    tours, stops = len(patch.vehicles), len(patch.stops)
    rows = blank_rows(tours * stops).reshape(tours, stops)
    return Tours(rows, np.zeros(tours, np.int64), np.zeros(tours, np.int64))


@kernel
def copy_tour(source: Tours, tour: int, target: Tours) -> None:
    """Make one tour as it is in `source`."""
    old, new = source.rows[tour, : source.lengths[tour]], target.rows[tour]
    for k in range(len(old)):
        new[k] = old[k]
    target.lengths[tour], target.costs_ms[tour] = len(old), source.costs_ms[tour]


@kernel
def lay_out(patch: Patch, tours: Tours, tour: int, terms: Terms) -> None:
    """Make one tour as it was cut."""
    stops = patch.stops[patch.starts[tour] : patch.starts[tour + 1]]
    for k in range(len(stops)):
        tours.rows[tour, k] = stops[k]
    tours.lengths[tour] = len(stops)
    _retime(patch, tours, tour, terms)


@entry
def tour_with(tours: Tours, stop: int) -> int:
    """Return the tour that has a stop, or -1."""
    for tour in range(len(tours.lengths)):
        for row in tours.rows[tour, : tours.lengths[tour]]:
            if row.booking == stop:
                return tour
    return -1


@inlined
def trip_of(patch: Patch, rider: int) -> Trip:
    """Return a rider's trip between two of the patch's stops."""
    dropoff = patch.partner[rider]
    return trip_between(patch.stops[rider], patch.stops[dropoff], _drive_ms(patch, rider, dropoff))


@kernel
def take_out(patch: Patch, tours: Tours, tour: int, is_out: Bools, terms: Terms) -> None:
    """Drop the marked stops from a tour."""
    rows, count = tours.rows[tour, : tours.lengths[tour]], 1
    for k in range(1, len(rows)):
        if not is_out[rows[k].booking]:
            if count < k:
                rows[count] = rows[k]
            count += 1
    tours.lengths[tour] = count
    _retime(patch, tours, tour, terms)
    for k in range(1, count):
        if floats(rows[k]) and rows[k].leg_ms and _may_settle(patch, rows[:count], k, terms):
            _bring_along(rows[:count], k)
            _retime(patch, tours, tour, terms)


@inlined
def _may_settle(patch: Patch, rows: Rows, k: int, terms: Terms) -> bool:
    """Tell whether all is still in time if the rows that float from `k` on are not driven to."""
    before = rows[k - 1]
    leave_ms = leaves_ms(before, terms.now_ms)
    while k < len(rows) and floats(rows[k]):
        leave_ms = max(leave_ms, rows[k].earliest_ms) + rows[k].dwell_ms
        k += 1
    if k == len(rows):
        return True
    onward_ms = _drive_ms(patch, before.node, rows[k].node)
    return bool(arrival_ms(terms.traffic, leave_ms, onward_ms) <= rows[k].due_ms)


@inlined
def price(
    patch: Patch, rows: Rows, trip: Trip, terms: Terms, limit_ms: int, drives: Int64s
) -> tuple[int, int, int]:
    """Return the cheapest insertion into a tour. One that is not under the limit may be missed."""
    first = first_usable(rows, 0, len(rows) - 1, trip)
    if not _may_fetch(patch, rows, first, trip, terms, limit_ms):
        return INFEASIBLE, 0, 0
    end = usable_end(rows, first, trip)
    for k in range(first, end):
        node = row_at(rows, k).node
        drives[k, TO_PICKUP] = _drive_ms(patch, node, trip.pickup_node)
        drives[k, FROM_PICKUP] = _drive_ms(patch, trip.pickup_node, node)
        drives[k, TO_DROPOFF] = _drive_ms(patch, node, trip.dropoff_node)
        drives[k, FROM_DROPOFF] = _drive_ms(patch, trip.dropoff_node, node)
    return cheapest_insertion(rows, first, end, trip, drives, terms, NEVER_MS)


@inlined
def _may_fetch(
    patch: Patch, rows: Rows, first: int, trip: Trip, terms: Terms, limit_ms: int
) -> bool:
    """Tell whether the pick-up alone fits somewhere, with a detour that is under the limit."""
    for k in range(first, len(rows)):
        before = row_at(rows, k)
        there_ms = _drive_ms(patch, before.node, trip.pickup_node)
        pickup_ms = earliest_pickup_ms(before, there_ms, trip, terms)
        if pickup_ms > trip.pickup_by_ms:
            break
        if not has_room(before, trip):
            continue
        if k + 1 == len(rows) or floats(row_at(rows, k + 1)):
            return True
        after = row_at(rows, k + 1)
        back_ms = _drive_ms(patch, trip.pickup_node, after.node)
        if (
            int(terms.traffic.mean_stretch * (there_ms + back_ms - after.leg_ms)) < limit_ms
            and arrival_ms(terms.traffic, pickup_ms + trip.boarding_ms, back_ms) <= after.due_ms
        ):
            return True
    return False


@kernel
def put_in(
    patch: Patch, tours: Tours, tour: int, rider: int, after: tuple[int, int], terms: Terms
) -> None:
    """Put a rider's stops after two rows of a tour."""
    (i, j), rows = after, tours.rows[tour]
    for k in range(tours.lengths[tour] - 1, i, -1):
        rows[k + 1 + (k > j)] = rows[k]
    rows[i + 1], rows[j + 2] = patch.stops[rider], patch.stops[patch.partner[rider]]
    tours.lengths[tour] += 2
    _bring_along(tours.rows[tour, : tours.lengths[tour]], j + 3)
    _retime(patch, tours, tour, terms)


@inlined
def _bring_along(rows: Rows, k: int) -> None:
    while k < len(rows) and floats(rows[k]):
        rows[k].node = rows[k - 1].node
        k += 1


@kernel
def _retime(patch: Patch, tours: Tours, tour: int, terms: Terms) -> None:
    rows = tours.rows[tour, : tours.lengths[tour]]
    for k in range(1, len(rows)):
        row_at(rows, k).leg_ms = _drive_ms(patch, row_at(rows, k - 1).node, row_at(rows, k).node)
    replan(terms.traffic, rows, terms.now_ms)
    tours.costs_ms[tour] = schedule_cost_ms(rows, terms)


@inlined
def _drive_ms(patch: Patch, a: int, b: int) -> int:
    return int(patch.drives_ms[_unsigned(a), _unsigned(b)])
