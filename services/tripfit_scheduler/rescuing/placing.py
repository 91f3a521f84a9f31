"""Finds a vehicle for a rider who has to leave theirs: in time if possible, and else least late."""

from collections.abc import Iterable

from tripfit.messages import Message
from tripfit.schedules.stops import Trip
from tripfit.times import MINUTE_MS
from tripfit_scheduler.planner import Planner
from tripfit_scheduler.rosters.breaks import find_way

MOST_GRACE_MS = 120 * MINUTE_MS

_GRACES_MS = [minutes * MINUTE_MS for minutes in (1, 2, 5, 10, 20, 40)]


def place_in_time(planner: Planner, booking: int, trip: Trip, but: int | None) -> list[Message]:
    """Give a trip to a vehicle that keeps its promise, with the margin if any can."""
    handed = planner.hand_over(booking, trip, but)
    if not handed and (way := find_way(planner, trip, but)):
        return planner.give(way.vehicle, way.rows, booking, trip, way.after)
    if handed or not planner.roads.traffic.margin:
        return handed
    return planner.hand_over(booking, trip, but, late_ms=0)


def place_late(
    planner: Planner, booking: int, trip: Trip, but: int | None, most_ms: int = MOST_GRACE_MS
) -> list[Message]:
    """Give a trip to the vehicle that is about the least late, if that is within `most_ms`."""
    if not planner.could_hand_over(trip, but, behind_ms(planner, trip) + most_ms):
        return []
    attempts = (
        planner.hand_over(booking, trip, but, it) for it in delays_ms(planner, trip, most_ms)
    )
    return next(filter(None, attempts), [])


def behind_ms(planner: Planner, trip: Trip) -> int:
    """Return how late a vehicle would be that stood at the door."""
    return max(max(planner.now_ms, trip.wished_ms) - trip.pickup_by_ms, 0)


def delays_ms(planner: Planner, trip: Trip, most_ms: int) -> Iterable[int]:
    """Return ever longer delays to try, beyond that which cannot be helped."""
    graces_ms = (*(it for it in _GRACES_MS if it < most_ms), most_ms)
    return [behind_ms(planner, trip) + it for it in graces_ms]
