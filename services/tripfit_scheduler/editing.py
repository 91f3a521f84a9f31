"""Changes to one schedule."""

from typing import NamedTuple

from tripfit.arrays import Int32s, Record, Records
from tripfit.index import Roads, drive_ms
from tripfit.jit import entry, inlined
from tripfit.schedule import DROPOFF, PICKUP, TURN, UNDER_WAY, Trip, replan
from tripfit.times import LONG_AGO_MS


class Placing(NamedTuple):
    """Where a booking goes in a schedule."""

    booking: int
    pickup_after: int
    dropoff_after: int
    now_ms: int


@entry
def with_trip(
    roads: Roads, old: Records, rows: Records, trip: Trip, placing: Placing, hubs: Int32s
) -> tuple[int, int, bool]:
    """Fill `rows` with the `old` ones and the trip's stops.

    Return when those two are served, and whether the vehicle turns off its route for them.
    """
    i, j = placing.pickup_after, placing.dropoff_after
    for k in range(len(old)):
        rows[k + (k > i) + (k > j)] = old[k]
    _write_stop(rows[i + 1], PICKUP, trip, placing.booking)
    _write_stop(rows[j + 2], DROPOFF, trip, placing.booking)
    for k in (i + 1, i + 2, j + 2, j + 3):
        if k < len(rows):
            rows[k].leg_ms = drive_ms(roads, rows[k - 1].node, rows[k].node, hubs)
    turns = i == 0 and rows[0].kind == UNDER_WAY
    if turns:
        rows[0].kind = TURN
    replan(rows, placing.now_ms)
    return rows[i + 1].time_ms, rows[j + 2].time_ms, turns


@inlined
def _write_stop(stop: Record, kind: int, trip: Trip, booking: int) -> None:
    stop.kind, stop.booking = kind, booking
    if kind == PICKUP:
        stop.node, stop.dwell_ms = trip.pickup_node, trip.boarding_ms
        stop.earliest_ms, stop.latest_ms = trip.wished_ms, trip.pickup_by_ms
        stop.seats, stop.wheelchairs = trip.seats, trip.wheelchairs
    else:
        stop.node, stop.dwell_ms = trip.dropoff_node, 0
        stop.earliest_ms, stop.latest_ms = LONG_AGO_MS, trip.dropoff_by_ms
        stop.seats, stop.wheelchairs = -trip.seats, -trip.wheelchairs
