"""Tells which changes are worth a notice. The store has every one of them."""

from datetime import datetime, timedelta

from tripfit.messages.notices import ACTIVE, PlannedStop, Ride, StopList

_LEAST_DRIFT = timedelta(minutes=1)
_DRIFT_SHARE = 0.1  # Of the time until the stop.


class Calm:
    """Remembers what was last announced. After a restart, that is taken to be what is stored."""

    def __init__(self, active: list[Ride]) -> None:
        self._rides = {ride.request_id: ride for ride in active}
        self._stops: dict[str, list[PlannedStop]] = {}

    def tells_of_ride(self, ride: Ride, before: Ride | None, now: datetime | None) -> bool:
        """Tell whether to announce a ride. Give `now` if its estimates drift with the traffic."""
        told = self._rides.pop(ride.request_id, before)
        is_news = told is None or _gist(told) != _gist(ride) or _has_moved(told, ride, now)
        if ride.state in ACTIVE:
            self._rides[ride.request_id] = ride if is_news or told is None else told
        return is_news

    def tells_of_stops(self, plan: StopList, now: datetime | None) -> bool:
        """Tell whether to announce a vehicle's stops. Give `now` if they drift with the traffic."""
        told = self._stops.get(plan.vehicle_id)
        if now and told is not None and list(map(_errand, told)) == list(map(_errand, plan.stops)):
            pairs = zip(told, plan.stops, strict=True)
            if not any(_is_far(old.time, new.time, now) for old, new in pairs):
                return False
        self._stops[plan.vehicle_id] = plan.stops
        return True


def _gist(ride: Ride) -> tuple[object, ...]:
    return (
        *(ride.state, ride.vehicle_id, ride.at_risk, ride.promise_broken),
        *(ride.pickup_assumed, ride.dropoff_assumed),
        ride.state != "scheduled" and ride.pickup_time,
        ride.state == "completed" and ride.dropoff_time,
    )


def _errand(stop: PlannedStop) -> tuple[object, ...]:
    return stop.kind, stop.request_id, stop.lat, stop.lon


def _has_moved(told: Ride, ride: Ride, now: datetime | None) -> bool:
    pairs = (told.pickup_time, ride.pickup_time), (told.dropoff_time, ride.dropoff_time)
    return any(_is_far(old, new, now) if old and new and now else old != new for old, new in pairs)


def _is_far(old: datetime, new: datetime, now: datetime) -> bool:
    return abs(new - old) >= max(_LEAST_DRIFT, _DRIFT_SHARE * (min(old, new) - now))
