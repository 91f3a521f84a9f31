"""Turns a request's times and limits into the windows that it is promised."""

from datetime import datetime
from typing import TYPE_CHECKING

from tripfit.messages import TripRequest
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
        self, settings: Settings, coverage: "Coverage | None" = None, *, local_times: bool = False
    ) -> None:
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
            dropoff_by_ms = boarding_ms + min(
                wished_ms + direct_ms + _ms(request.dropoff_window_s, window_ms),
                pickup_by_ms + max_ride_ms,
            )
        return Trip(
            pickup_node=origin,
            dropoff_node=destination,
            direct_ms=direct_ms,
            wished_ms=wished_ms,
            pickup_by_ms=pickup_by_ms,
            dropoff_by_ms=dropoff_by_ms,
            boarding_ms=boarding_ms,
            seats=request.passengers,
            wheelchairs=request.wheelchairs,
            max_ride_ms=max_ride_ms,
            sliding_window_ms=window_ms if request.arrive_by else NEVER_MS,
        )

    def pickup_ms(
        self, request: TripRequest, arrive_by: datetime, direct_ms: int, came_ms: int = 0
    ) -> tuple[int, int]:
        """Work back from a deadline to the first and the last pick-up that would do.

        The first is no earlier than the request was made, nor than the service opens.
        """
        last_ms = to_ms(arrive_by) - direct_ms - self._boarding_ms[request.wheelchairs > 0]
        first_ms = last_ms - _ms(request.dropoff_window_s, _ms(request.window_s, self._window_ms))
        if self._live:
            first_ms = max(first_ms, to_ms(request.booked_at) if request.booked_at else came_ms)
        while first_ms < last_ms and not self.is_open(request, first_ms):
            first_ms += MINUTE_MS - first_ms % MINUTE_MS  # Opening hours are in whole minutes.
        return min(first_ms, last_ms), last_ms

    def is_open(self, request: TripRequest, time_ms: int) -> bool:
        """Tell whether the service is open at a time, on the clock that the request goes by."""
        if not self._coverage:
            return True
        time = request.pickup_time or request.arrive_by
        local = self._local_times or (time is not None and time.tzinfo is None)
        return self._coverage.is_open(time_ms, local=local)


def _ms(given_s: float | None, otherwise_ms: int) -> int:
    return otherwise_ms if given_s is None else s_to_ms(given_s)
