"""Changes to one schedule.

Each kernel leaves the `old` rows alone, fills the start of `rows`, and returns how many it filled.
Kernels call them as they are; Python calls the functions at the end, which make the arrays.
"""

from typing import Any, NamedTuple

import numpy as np
from msgspec.structs import replace

from tripfit.arrays import Int32s, Row, Rows
from tripfit.jit import entry, inlined, kernel
from tripfit.roads.approaches import ANYWHERE, has_turn_rules, on_the_way, same_place
from tripfit.roads.index import Roads, drive_ms
from tripfit.roads.traffic import arrival_ms
from tripfit.schedules.stops import (
    GOING_HOME,
    NO_BOOKING,
    Stop,
    StopKind,
    Trip,
    blank_rows,
    floats,
    leaves_ms,
    replan,
)
from tripfit.times import LONG_AGO_MS, NEVER_MS

_int64: Any = np.int64  # Kernels compile once for each type, and `int` does not widen.


class Placing(NamedTuple):
    """Where a booking goes in a schedule."""

    booking: int
    pickup_after: int
    dropoff_after: int
    now_ms: int


@kernel
def insert_trip(
    roads: Roads, old: Rows, rows: Rows, trip: Trip, placing: Placing, hubs: Int32s
) -> int:
    """Add a trip's two stops. A move just before the pick-up is given up.

    With a ride limit, the pick-up may not move forward afterwards: the ride could grow by that.
    """
    i, j = placing.pickup_after, placing.dropoff_after
    for k in range(i + 1):
        rows[k] = old[k]
    gone = int(old[i].kind == StopKind.MOVE)
    for k in range(i + 1, len(old)):
        rows[k + 1 + (k > j) - gone] = old[k]
    pickup, dropoff, count = i + 1 - gone, j + 2 - gone, len(old) + 2 - gone
    _write_stop(rows[pickup], StopKind.PICKUP, trip, placing.booking)
    _write_stop(rows[dropoff], StopKind.DROPOFF, trip, placing.booking)
    for k in (pickup, pickup + 1, dropoff):
        rows[k].leg_ms = drive_ms(roads, rows[k - 1].node, rows[k].node, hubs)
    _bring_along(roads, rows[:count], dropoff + 1, hubs)
    replan(roads.traffic, rows[:count], placing.now_ms)
    if trip.max_ride_ms < NEVER_MS:
        rows[pickup].earliest_ms = rows[pickup].time_ms
        replan(roads.traffic, rows[:count], placing.now_ms)
    elif has_turn_rules(roads):
        spare_loops(roads, rows[:count], placing.now_ms, hubs)
    return count


@kernel
def _bring_along(roads: Roads, rows: Rows, k: int, hubs: Int32s) -> None:
    """Put the rows that float from `k` on at the place before them, and link the next one."""
    while k < len(rows) and floats(rows[k]):
        rows[k].node, rows[k].leg_ms = rows[k - 1].node, 0
        k += 1
    if k < len(rows):
        rows[k].leg_ms = drive_ms(roads, rows[k - 1].node, rows[k].node, hubs)


@kernel
def settle(roads: Roads, rows: Rows, k: int, now_ms: int, hubs: Int32s) -> None:
    """Spare the drive to row `k` if it floats, unless what follows would be later for that."""
    if k >= len(rows) or not floats(rows[k]) or rows[k].node == rows[k - 1].node:
        return
    leave_ms, after = leaves_ms(rows[k - 1], now_ms), k
    while after < len(rows) and floats(rows[after]):
        leave_ms = max(leave_ms, rows[after].earliest_ms) + rows[after].dwell_ms
        after += 1
    if after < len(rows):
        onward_ms = drive_ms(roads, rows[k - 1].node, rows[after].node, hubs)
        if arrival_ms(roads.traffic, leave_ms, onward_ms) > rows[after].time_ms:
            return
    _bring_along(roads, rows, k, hubs)
    replan(roads.traffic, rows, now_ms)


@kernel
def spare_loops(roads: Roads, rows: Rows, now_ms: int, hubs: Int32s) -> None:
    """Drive round no block just to face another way, unless somebody would be later for that.

    A vehicle that has yet to work sets off in any direction. A stop at the place of the one before
    is served as the vehicle stands.
    """
    if rows[0].kind == StopKind.START:
        rows[0].node = on_the_way(roads, ANYWHERE, _int64(rows[0].node), _int64(rows[1].node), hubs)
        rows[1].leg_ms = drive_ms(roads, rows[0].node, rows[1].node, hubs)
        replan(roads.traffic, rows, now_ms)
    for k in range(1, len(rows)):
        before, stop = rows[k - 1], rows[k]
        if stop.node == before.node or not same_place(roads, before.node, stop.node):
            continue
        if k + 1 < len(rows):
            leave_ms = max(leaves_ms(before, now_ms), stop.earliest_ms) + stop.dwell_ms
            onward_ms = drive_ms(roads, before.node, rows[k + 1].node, hubs)
            if arrival_ms(roads.traffic, leave_ms, onward_ms) > rows[k + 1].time_ms:
                continue
            rows[k + 1].leg_ms = onward_ms
        stop.node, stop.leg_ms = before.node, 0
        replan(roads.traffic, rows, now_ms)


@kernel
def remove_booking(
    roads: Roads, old: Rows, rows: Rows, booking: int, now_ms: int, hubs: Int32s
) -> int:
    """Take out what is left of a booking's stops. Nobody else becomes later.

    A party on board leaves at once. The move's booking is NO_BOOKING.
    """
    rows[0] = old[0]
    count = rejoins = 1
    for k in range(1, len(old)):
        if old[k].booking == booking:
            rows[0].free_seats -= old[k].seats
            rows[0].free_wheelchairs -= old[k].wheelchairs
            continue
        rows[count] = old[k]
        if k > 1 and old[k - 1].booking == booking:
            rows[count].leg_ms = drive_ms(roads, rows[count - 1].node, old[k].node, hubs)
            rejoins = count
        count += 1
    replan(roads.traffic, rows[:count], now_ms)
    settle(roads, rows[:count], _int64(rejoins), now_ms, hubs)
    return count


@kernel
def insert_move(roads: Roads, old: Rows, rows: Rows, node: int, now_ms: int, hubs: Int32s) -> int:
    """Drive to `node` first. The caller makes sure that there is time, and no other move."""
    rows[0] = old[0]
    for k in range(len(old)):
        rows[k + 1] = old[k]
    move = rows[1]
    move.kind, move.booking, move.node = StopKind.MOVE, NO_BOOKING, node
    move.earliest_ms, move.latest_ms = LONG_AGO_MS, NEVER_MS
    move.max_ride_ms = move.dropoff_by_ms = NEVER_MS
    move.dwell_ms = move.seats = move.wheelchairs = 0
    for k in range(1, min(len(old) + 1, 3)):
        rows[k].leg_ms = drive_ms(roads, rows[k - 1].node, rows[k].node, hubs)
    replan(roads.traffic, rows[: len(old) + 1], now_ms)
    settle(roads, rows[: len(old) + 1], _int64(2), now_ms, hubs)
    return len(old) + 1


@entry
def relink(roads: Roads, rows: Rows, now_ms: int, hubs: Int32s) -> None:
    """Work out every leg and time again, in place, after rows were edited by hand."""
    for k in range(1, len(rows)):
        rows[k].leg_ms = drive_ms(roads, rows[k - 1].node, rows[k].node, hubs)
    replan(roads.traffic, rows, now_ms)


@inlined
def row_of(rows: Rows, booking: int, kind: StopKind) -> int:
    """Return the row where a booking's pick-up or drop-off is still to come, or 0."""
    for k in range(1, len(rows)):
        if rows[k].booking == booking and rows[k].kind == kind:
            return k
    return 0


@inlined
def trip_between(pickup: Row, dropoff: Row, direct_ms: int) -> Trip:
    """Return the trip that two stops stand for, with its promises."""
    return Trip(
        _int64(pickup.node),
        _int64(dropoff.node),
        _int64(direct_ms),
        pickup.earliest_ms,
        pickup.latest_ms,
        dropoff.dropoff_by_ms if dropoff.max_ride_ms < NEVER_MS else dropoff.latest_ms,
        _int64(pickup.dwell_ms),
        _int64(pickup.seats),
        _int64(pickup.wheelchairs),
        dropoff.max_ride_ms,
        _int64(NEVER_MS),  # Its window is chosen.
    )


@kernel
def waiting_trip(roads: Roads, rows: Rows, booking: int, hubs: Int32s) -> Trip:
    """Return the trip of a rider who is yet to be picked up, so that it can be inserted again."""
    pickup, dropoff = (
        rows[row_of(rows, booking, StopKind.PICKUP)],
        rows[row_of(rows, booking, StopKind.DROPOFF)],
    )
    return trip_between(pickup, dropoff, drive_ms(roads, pickup.node, dropoff.node, hubs))


@inlined
def _write_stop(stop: Row, kind: StopKind, trip: Trip, booking: int) -> None:
    stop.kind, stop.booking, stop.pinned = kind, booking, 0
    if kind == StopKind.PICKUP:
        stop.node, stop.dwell_ms = trip.pickup_node, trip.boarding_ms
        stop.earliest_ms, stop.latest_ms = trip.wished_ms, trip.pickup_by_ms
        stop.seats, stop.wheelchairs = trip.seats, trip.wheelchairs
        stop.max_ride_ms = stop.dropoff_by_ms = NEVER_MS
    else:
        stop.node, stop.dwell_ms = trip.dropoff_node, 0
        stop.earliest_ms, stop.latest_ms = LONG_AGO_MS, trip.dropoff_by_ms
        stop.seats, stop.wheelchairs = -trip.seats, -trip.wheelchairs
        stop.max_ride_ms, stop.dropoff_by_ms = trip.max_ride_ms, trip.dropoff_by_ms


_insert_trip = entry(insert_trip)
_remove_booking = entry(remove_booking)
_insert_move = entry(insert_move)


def with_trip(roads: Roads, old: Rows, trip: Trip, placing: Placing, hubs: Int32s) -> Rows:
    """Return a schedule with a trip added."""
    rows = blank_rows(len(old) + 2)
    return rows[: _insert_trip(roads, old, rows, trip, placing, hubs)]


def without(roads: Roads, old: Rows, booking: int, now_ms: int, hubs: Int32s) -> Rows:
    """Return a schedule with a booking taken out."""
    rows = blank_rows(len(old))
    return rows[: _remove_booking(roads, old, rows, booking, now_ms, hubs)]


def with_move(roads: Roads, old: Rows, node: int, now_ms: int, hubs: Int32s) -> Rows:
    """Return a schedule that begins with a move."""
    rows = blank_rows(len(old) + 1)
    return rows[: _insert_move(roads, old, rows, node, now_ms, hubs)]


def with_shift_end(old: list[Stop], end_ms: int, home_node: int | None) -> list[Stop]:
    """Return a schedule that ends by `end_ms`, at home if there is one. It needs `relink`."""
    stops = [replace(old[0], latest_ms=end_ms), *(it for it in old[1:] if it.kind != StopKind.END)]
    if home_node is None or end_ms == NEVER_MS:
        return stops
    home = Stop(
        kind=StopKind.END, booking=GOING_HOME, node=home_node, earliest_ms=end_ms, latest_ms=end_ms
    )
    return [*stops, home]
