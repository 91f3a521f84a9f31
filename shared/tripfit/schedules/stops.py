"""One vehicle's schedule: an array of stops, in driving order.

Row 0 is where the vehicle can next change its plan: the stop it last served or, under way, the
next junction. The other rows are still to come. A vehicle with time to spare waits where it is,
and sets off just in time.

Row 1 may be a move: an empty drive towards expected demand. It delays no later stop, and is given
up for a pick-up that would follow it.

Row 0's `latest_ms` is when the shift ends. If the vehicle must be back by then, its last row is
the end, at that place and time.
"""

from typing import NamedTuple

import numpy as np

from tripfit.arrays import Row, Rows
from tripfit.jit import inlined, kernel
from tripfit.times import NEVER_MS

START, PICKUP, DROPOFF, TURN, UNDER_WAY, MOVE, END = range(7)
KIND_NAMES = ("start", "pickup", "dropoff", "turn", "under_way", "move", "end")
NO_BOOKING, GOING_HOME = -1, -2

STOP = np.dtype(
    [
        ("time_ms", "<i8"),  # When it is served, as planned.
        ("earliest_ms", "<i8"),
        ("latest_ms", "<i8"),  # The promise.
        ("due_ms", "<i8"),  # The latest time that also keeps all later promises: time plus slack.
        ("booking", "<i8"),
        ("node", "<i4"),
        ("leg_ms", "<i4"),  # The drive from the row before.
        ("dwell_ms", "<i4"),
        ("kind", "<i2"),
        ("pinned", "<i2"),  # An operator chose this vehicle, so re-optimisation leaves it there.
        ("seats", "<i2"),  # How many board here; negative at a drop-off.
        ("wheelchairs", "<i2"),
        ("free_seats", "<i2"),  # On leaving.
        ("free_wheelchairs", "<i2"),
    ]
)


class Trip(NamedTuple):
    """A request in the terms that kernels use."""

    pickup_node: int
    dropoff_node: int
    direct_ms: int
    wished_ms: int
    pickup_by_ms: int
    dropoff_by_ms: int
    boarding_ms: int
    seats: int
    wheelchairs: int
    max_ride_ms: int = NEVER_MS  # From the end of boarding to the drop-off.


def parked(node: int, from_ms: int, seats: int, wheelchair_places: int) -> Rows:
    """Return the schedule of an empty vehicle that has yet to work."""
    rows = np.zeros(1, dtype=STOP)
    rows["kind"], rows["booking"], rows["node"], rows["time_ms"] = START, NO_BOOKING, node, from_ms
    rows["free_seats"], rows["free_wheelchairs"] = seats, wheelchair_places
    rows["latest_ms"] = NEVER_MS
    return rows


@inlined
def is_unused(rows: Rows) -> bool:
    """Tell whether a vehicle has yet to be given any work."""
    return bool(rows[0].kind == START and (len(rows) == 1 or rows[1].kind == END))


@inlined
def leaves_ms(stop: Row, now_ms: int) -> int:
    """Return the earliest time at which the vehicle can drive on from a stop."""
    return int(max(stop.time_ms + stop.dwell_ms, now_ms))


@inlined
def setting_off(rows: Rows, k: int) -> Row:
    """Return the row that a pick-up after row `k` is driven to from: a move is not completed."""
    return rows[k - (rows[k].kind == MOVE)]


@inlined
def has_room(stop: Row, trip: Trip) -> bool:
    """Tell whether the party fits on the leg after a stop."""
    return bool(stop.free_seats >= trip.seats and stop.free_wheelchairs >= trip.wheelchairs)


@kernel
def replan(rows: Rows, now_ms: int) -> None:
    """Work out times, slack and load again, after stops or legs have changed."""
    for k in range(1, len(rows)):
        before, stop = rows[k - 1], rows[k]
        stop.time_ms = max(leaves_ms(before, now_ms) + stop.leg_ms, stop.earliest_ms)
        stop.free_seats = before.free_seats - stop.seats
        stop.free_wheelchairs = before.free_wheelchairs - stop.wheelchairs
    leave_by_ms = rows[0].latest_ms
    for k in range(len(rows) - 1, 0, -1):
        stop = rows[k]
        stop.due_ms = min(stop.latest_ms, leave_by_ms - stop.dwell_ms)
        leave_by_ms = stop.due_ms - stop.leg_ms
