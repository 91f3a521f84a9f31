"""Turns a request's times and limits into the windows that it is promised."""

from datetime import datetime
from typing import TYPE_CHECKING

from tripfit.messages import TripRequest
from tripfit.roads.conditions import MOST_PACE
from tripfit.roads.traffic import Traffic, arrives_at_ms, sets_off_at_ms
from tripfit.schedules.promises import Leeway
from tripfit.schedules.stops import Trip
from tripfit.settings import Settings
from tripfit.times import MINUTE_MS, NEVER_MS, s_to_ms, to_ms

if TYPE_CHECKING:
    from tripfit.areas.coverage import Coverage


class Windows:
    """What a request does not set for itself is as in the area's settings.

    Looser terms only ever widen a trip's windows, so whatever fitted before still fits.
    """

    def __init__(
        self,
        settings: Settings,
        traffic: Traffic,
        coverage: "Coverage | None" = None,
        *,
        local_times: bool = False,
    ) -> None:
        self._traffic = traffic
        self._window_ms = s_to_ms(settings.window_s)
        self._boarding_ms = (settings.boarding_ms(0), settings.boarding_ms(1))
        self._live, self._coverage, self._local_times = settings.live, coverage, local_times

    def trip(
        self, request: TripRequest, origin: int, destination: int, direct_ms: int, asked_ms: int
    ) -> Trip:
        """Return a request's trip. `asked_ms` is its pickup_time, or else when it came."""
        window_ms = _ms(request.window_s, self._window_ms)
        boarding_ms = self._boarding_ms[request.wheelchairs > 0]
        max_ride_ms = _ms(request.max_ride_s, NEVER_MS)
        if request.arrive_by:
            wished_ms, pickup_by_ms = self.pickup_ms(
                request, request.arrive_by, direct_ms, asked_ms
            )
            dropoff_by_ms = to_ms(request.arrive_by)
        else:
            wished_ms, pickup_by_ms = asked_ms, asked_ms + window_ms
            soonest_ms = arrives_at_ms(self._traffic, wished_ms + boarding_ms, direct_ms)
            dropoff_by_ms = min(
                soonest_ms + _ms(request.dropoff_window_s, window_ms),
                pickup_by_ms + boarding_ms + max_ride_ms,
            )
        return Trip(  # Keywords would take twice as long.
            origin,
            destination,
            direct_ms,
            wished_ms,
            pickup_by_ms,
            dropoff_by_ms,
            boarding_ms,
            request.passengers,
            request.wheelchairs,
            max_ride_ms,
            window_ms if request.arrive_by else NEVER_MS,
        )

    def pickup_ms(
        self, request: TripRequest, arrive_by: datetime, direct_ms: int, came_ms: int = 0
    ) -> tuple[int, int]:
        """Work back from a deadline to the first and the last pick-up that would do.

        The first is no earlier than the request was made, nor than the service opens.
        """
        last_ms = sets_off_at_ms(self._traffic, to_ms(arrive_by), direct_ms)
        last_ms -= self._boarding_ms[request.wheelchairs > 0]
        first_ms = last_ms - _ms(request.dropoff_window_s, _ms(request.window_s, self._window_ms))
        if self._live:
            first_ms = max(first_ms, to_ms(request.booked_at) if request.booked_at else came_ms)
        while first_ms < last_ms and not self.is_open(request, first_ms):
            first_ms += MINUTE_MS - first_ms % MINUTE_MS  # Opening hours are in whole minutes.
        return min(first_ms, last_ms), last_ms

    def leeway(self, request: TripRequest, trip: Trip, came_ms: int) -> Leeway:
        """Return what it takes to work the windows out again, should the roads prove slower."""
        window_ms = _ms(request.dropoff_window_s, _ms(request.window_s, self._window_ms))
        if not request.arrive_by:
            return Leeway(window_ms, trip.wished_ms)
        made_ms = to_ms(request.booked_at) if request.booked_at else came_ms
        first_ms = trip.wished_ms
        floor_ms = max(made_ms, first_ms - round(MOST_PACE * trip.direct_ms))
        while first_ms > floor_ms and self.is_open(request, first_ms - 1):
            first_ms -= 1 + (first_ms - 1) % MINUTE_MS
        return Leeway(window_ms, max(first_ms, floor_ms))

    def keeps_limit(self, trip: Trip) -> bool:
        """Tell whether the direct drive is within the ride limit, at either end of the window."""
        return trip.max_ride_ms == NEVER_MS or any(
            arrives_at_ms(self._traffic, off_ms, trip.direct_ms) - off_ms <= trip.max_ride_ms
            for off_ms in (trip.wished_ms + trip.boarding_ms, trip.pickup_by_ms + trip.boarding_ms)
        )

    def is_open(self, request: TripRequest, time_ms: int) -> bool:
        """Tell whether the service is open at a time, on the clock that the request goes by."""
        if not self._coverage:
            return True
        time = request.pickup_time or request.arrive_by
        local = self._local_times or (time is not None and time.tzinfo is None)
        return self._coverage.is_open(time_ms, local=local)


def _ms(given_s: float | None, otherwise_ms: int) -> int:
    return otherwise_ms if given_s is None else s_to_ms(given_s)
