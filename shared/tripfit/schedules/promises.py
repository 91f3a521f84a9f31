"""What is promised, and when that is broken. A running service and a simulation judge alike."""

from datetime import datetime
from typing import Any, overload

from tripfit.arrays import Bools, Int64s
from tripfit.schedules.stops import Trip
from tripfit.times import NEVER_MS


def with_window_chosen(trip: Trip, pickup_ms: int, dropoff_ms: int) -> Trip:
    """Put a sliding window at the planned pick-up, or later if the ride limit calls for that."""
    pickup_ms = max(pickup_ms, dropoff_ms - trip.max_ride_ms - trip.boarding_ms)
    by_ms = min(trip.pickup_by_ms, pickup_ms + trip.sliding_window_ms)
    from_ms = max(trip.wished_ms, by_ms - trip.sliding_window_ms)
    return trip._replace(
        wished_ms=pickup_ms if trip.max_ride_ms < NEVER_MS else from_ms,
        pickup_by_ms=by_ms,
        dropoff_by_ms=min(trip.dropoff_by_ms, by_ms + trip.boarding_ms + trip.max_ride_ms),
    )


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
