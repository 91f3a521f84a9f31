"""What is promised, and when that is broken. A running service and a simulation judge alike."""

from datetime import datetime
from typing import Any, NamedTuple, overload

from tripfit.arrays import Bools, Int64s
from tripfit.jit import inlined
from tripfit.roads.traffic import Traffic, arrives_at_ms, sets_off_at_ms
from tripfit.schedules.stops import Trip, with_windows
from tripfit.times import MINUTE_MS, NEVER_MS

SOON_MS = 45 * MINUTE_MS  # A rider who is due by then cannot wait for a silent vehicle.


class Leeway(NamedTuple):
    """What a trip's promise was worked out from, beside the trip itself."""

    dropoff_window_ms: int
    not_before_ms: int  # With `arrive_by`: when the request was made, or the service opens.


def promised_in(traffic: Traffic, trip: Trip, leeway: Leeway) -> Trip:
    """Work a trip's windows out again, for other traffic than routing knows."""
    if trip.sliding_window_ms < NEVER_MS:
        last_ms = sets_off_at_ms(traffic, trip.dropoff_by_ms, trip.direct_ms) - trip.boarding_ms
        first_ms = max(last_ms - leeway.dropoff_window_ms, leeway.not_before_ms)
        return trip._replace(wished_ms=first_ms, pickup_by_ms=last_ms)
    soonest_ms = arrives_at_ms(traffic, trip.wished_ms + trip.boarding_ms, trip.direct_ms)
    limit_ms = trip.pickup_by_ms + trip.boarding_ms + trip.max_ride_ms
    return trip._replace(dropoff_by_ms=min(soonest_ms + leeway.dropoff_window_ms, limit_ms))


@inlined
def with_window_chosen(trip: Trip, pickup_ms: int, dropoff_ms: int) -> Trip:
    """Put a sliding window at the planned pick-up, or later if the ride limit calls for that."""
    pickup_ms = max(pickup_ms, dropoff_ms - trip.max_ride_ms - trip.boarding_ms)
    by_ms = min(trip.pickup_by_ms, pickup_ms + trip.sliding_window_ms)
    from_ms = max(trip.wished_ms, by_ms - trip.sliding_window_ms)
    dropoff_by_ms = min(trip.dropoff_by_ms, by_ms + trip.boarding_ms + trip.max_ride_ms)
    wished_ms = pickup_ms if trip.max_ride_ms < NEVER_MS else from_ms
    return with_windows(trip, wished_ms, by_ms, dropoff_by_ms)


@overload
def is_late(time: datetime, promised: datetime | None) -> bool: ...
@overload
def is_late(time: Int64s, promised: Int64s) -> Bools: ...
def is_late(time: Any, promised: Any) -> Any:
    """Tell whether a stop's time breaks its promise, if it has one."""
    return promised is not None and time > promised


def ending_breaks_promise(state: str) -> bool:
    """Tell whether a ride that ends early is the fleet's fault. A rider may drop out at will."""
    return state == "failed"
