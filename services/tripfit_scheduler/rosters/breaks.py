"""Finds a place for a break. An insertion can only put one off; here it may pass other stops."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple, TypeAlias

from msgspec.structs import replace

from tripfit.arrays import Rows
from tripfit.schedules.duties import breaks_near
from tripfit.schedules.stops import NO_BOOKING, Stop, StopKind, Trip, as_rows, as_stops
from tripfit.times import HOUR_MS, LONG_AGO_MS
from tripfit_scheduler.planner import Planner

_NEAREST = 16
_REACH_MS = HOUR_MS  # A break further from a trip than this is not in its way.

Times: TypeAlias = Mapping[tuple[int, StopKind], int]  # By booking and kind.


class Way(NamedTuple):
    """A vehicle's schedule with a break moved, and the rows there that a trip follows."""

    vehicle: int
    rows: Rows
    after: tuple[int, int]


def find_way(
    planner: Planner, trip: Trip, but: int | None = None, draft: tuple[int, Rows] | None = None
) -> Way | None:
    """Look for a break that keeps a trip out, and could be taken elsewhere. Change nothing.

    A `draft` is a vehicle with the rows that stand in for its own.
    """
    state = planner.state
    for vehicle in planner.nearest(trip, _NEAREST) if state.rostered else ():
        if vehicle == but or vehicle not in state.rostered:
            continue
        rows = draft[1] if draft and draft[0] == vehicle else state.fleet.rows(vehicle)
        for booking in breaks_near(rows, trip, _REACH_MS):
            if planner.places_for(planner.less(rows, booking), trip) and (
                way := _past_break(planner, vehicle, rows, booking, trip)
            ):
                return way
    return None


def with_break(
    planner: Planner, stops: list[Stop], rest: Stop, *nodes: int
) -> Iterator[list[Stop]]:
    """Yield a schedule with a break at each point where the vehicle is empty, the earliest first.

    It is tried where the vehicle stands, where it goes next, and at any other nodes given.
    """
    riders = len(on_board(stops))
    earlier = (k for k, it in enumerate(stops) if it.is_duty and it.earliest_ms < rest.earliest_ms)
    first = max(earlier, default=0) + 1  # Breaks keep their order.
    for k in range(1, len(stops)):
        before, after = stops[k - 1], stops[k]
        is_in_window = k == 1 or before.time_ms <= rest.latest_ms
        is_in_shift = after.kind != StopKind.SHIFT_START
        if (
            k >= first
            and not riders
            and is_in_window
            and is_in_shift
            and after.latest_ms > rest.earliest_ms
        ):
            for node in dict.fromkeys((before.node, after.node, *nodes)):
                yield planner.retimed([*stops[:k], replace(rest, node=node), *stops[k:]])
        if after.is_duty and after.earliest_ms > rest.earliest_ms:
            return
        riders += after.is_pickup - after.is_dropoff


def on_board(stops: list[Stop]) -> set[int]:
    """Return the bookings that a schedule only sets down."""
    waiting = {it.booking for it in stops[1:] if it.is_pickup}
    return {it.booking for it in stops[1:] if it.is_dropoff} - waiting


def times_of(stops: list[Stop]) -> Times:
    """Return when each stop to come is planned."""
    return {(it.booking, it.kind): it.time_ms for it in stops[1:]}


def is_no_later(stops: list[Stop], before: Times) -> bool:
    """Tell whether each stop is in time, or else no later than it was."""
    return all(
        it.time_ms <= max(it.latest_ms, before.get((it.booking, it.kind), LONG_AGO_MS))
        for it in stops[1:]
    )


def _past_break(planner: Planner, vehicle: int, old: Rows, booking: int, trip: Trip) -> Way | None:
    stops = as_stops(planner.less(old, NO_BOOKING))  # A move is given up.
    rest = next(it for it in stops[1:] if it.booking == booking)
    before, others = times_of(stops), planner.retimed([it for it in stops if it is not rest])
    for edited in with_break(planner, others, rest, trip.pickup_node):
        rows = as_rows(edited)
        if is_no_later(edited, before) and (after := planner.places_for(rows, trip)):
            return Way(vehicle, rows, after)
    return None
