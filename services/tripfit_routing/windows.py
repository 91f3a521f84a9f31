"""Turns a request's times and limits into the windows that it is promised."""

from datetime import datetime

from tripfit.messages import TripRequest
from tripfit.schedules.stops import Trip
from tripfit.settings import Settings
from tripfit.times import NEVER_MS, s_to_ms, to_ms


class Windows:
    """What a request does not set for itself is as in the area's settings."""

    def __init__(self, settings: Settings) -> None:
        self._window_ms = s_to_ms(settings.window_s)
        self._boarding_ms = (settings.boarding_ms(0), settings.boarding_ms(1))

    def trip(
        self, request: TripRequest, origin: int, destination: int, direct_ms: int, asked_ms: int
    ) -> Trip:
        """Return a request's trip. Unless it has an `arrive_by`, it is wished for at `asked_ms`."""
        wished_ms = asked_ms
        if request.arrive_by:
            wished_ms = self.wished_ms(request, request.arrive_by, direct_ms)
        return Trip(
            pickup_node=origin,
            dropoff_node=destination,
            direct_ms=direct_ms,
            wished_ms=wished_ms,
            pickup_by_ms=wished_ms + _ms(request.window_s, self._window_ms),
            dropoff_by_ms=wished_ms + self._span_ms(request, direct_ms),
            boarding_ms=self._boarding_ms[request.wheelchairs > 0],
            seats=request.passengers,
            wheelchairs=request.wheelchairs,
            max_ride_ms=_ms(request.max_ride_s, NEVER_MS),
        )

    def wished_ms(self, request: TripRequest, arrive_by: datetime, direct_ms: int) -> int:
        """Work back from the promised drop-off to the start of the pick-up window."""
        return to_ms(arrive_by) - self._span_ms(request, direct_ms)

    def _span_ms(self, request: TripRequest, direct_ms: int) -> int:
        """Return the time from the wished pick-up to the promised drop-off."""
        late_ms = _ms(request.dropoff_window_s, _ms(request.window_s, self._window_ms))
        return self._boarding_ms[request.wheelchairs > 0] + direct_ms + late_ms


def _ms(given_s: float | None, otherwise_ms: int) -> int:
    return otherwise_ms if given_s is None else s_to_ms(given_s)
