"""Tells which changes are worth a notice. The store has every one of them."""

from datetime import datetime
from typing import Any

import numpy as np

from tripfit.arrays import Int64s
from tripfit.messages.notices import ACTIVE, Ride
from tripfit.times import MINUTE_MS, to_ms

_LEAST_DRIFT_MS = MINUTE_MS
_DRIFT_SHARE = 0.1  # Of the time until the stop.


class Calm:
    """Remembers what was last announced. After a restart, that is taken to be what is stored."""

    def __init__(self, active: list[Ride]) -> None:
        self._rides = {ride.request_id: ride for ride in active}
        self._stops: dict[str, tuple[bytes, Int64s]] = {}

    # In both, give `now_ms` if the estimates drift with the traffic.

    def tells_of_ride(self, ride: Ride, before: Ride | None, now_ms: int | None) -> bool:
        """Tell whether to announce a ride."""
        told = self._rides.pop(ride.request_id, before)
        is_news = told is None or _gist(told) != _gist(ride) or _has_moved(told, ride, now_ms)
        if ride.state in ACTIVE:
            self._rides[ride.request_id] = ride if is_news or told is None else told
        return is_news

    def tells_of_stops(
        self, vehicle_id: str, errands: bytes, times_ms: Int64s, now_ms: int | None
    ) -> bool:
        """Tell whether to announce a vehicle's stops."""
        told, told_ms = self._stops.get(vehicle_id, (None, times_ms))
        if now_ms is not None and told == errands and not _is_far(told_ms, times_ms, now_ms):
            return False
        self._stops[vehicle_id] = errands, times_ms
        return True

    def forget_stops(self, vehicle_id: str) -> None:
        """Have a vehicle's stops announced, though they may be where and when they were."""
        self._stops.pop(vehicle_id, None)


def _gist(ride: Ride) -> tuple[object, ...]:
    return (
        *(ride.state, ride.vehicle_id, ride.at_risk, ride.promise_broken),
        *(ride.pickup_assumed, ride.dropoff_assumed, ride.pickup_name, ride.dropoff_name),
        *(ride.request, ride.pickup_by),
        ride.state != "scheduled" and ride.pickup_time,
        ride.state == "completed" and ride.dropoff_time,
    )


def _has_moved(told: Ride, ride: Ride, now_ms: int | None) -> bool:
    def is_news(old: datetime | None, new: datetime | None) -> bool:
        if old == new or not (old and new) or now_ms is None:
            return old != new
        return _is_far(to_ms(old), to_ms(new), now_ms)

    pairs = (told.pickup_time, ride.pickup_time), (told.dropoff_time, ride.dropoff_time)
    return any(is_news(*pair) for pair in pairs)


def _is_far(old_ms: Any, new_ms: Any, now_ms: int) -> bool:  # noqa: ANN401 - times, or arrays of them
    drift_ms = abs(new_ms - old_ms)
    ahead_ms = (old_ms + new_ms - drift_ms) // 2 - now_ms  # To the earlier of the two.
    return bool(
        np.count_nonzero((drift_ms >= _LEAST_DRIFT_MS) & (drift_ms >= _DRIFT_SHARE * ahead_ms))
    )
