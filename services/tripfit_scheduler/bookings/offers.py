"""Finds the nearest times at which a trip that does not fit would."""

from collections.abc import Callable
from datetime import datetime
from itertools import chain

from msgspec.structs import replace

from tripfit.areas.coverage import Coverage
from tripfit.messages import Reason, RoutedRequest
from tripfit.schedules.stops import Trip
from tripfit.times import HOUR_MS, MINUTE_MS, to_datetime, to_ms
from tripfit.windows import Windows
from tripfit_scheduler.bookings.fitting import Draft, would_fit
from tripfit_scheduler.scheduler import Scheduler

_A_MATTER_OF_TIME = (
    Reason.NO_VEHICLE_IN_TIME,
    Reason.NONE_WITHIN_CUTOFF,
    Reason.OUTSIDE_OPENING_HOURS,
    Reason.WINDOW_PASSED,
)
_NEAR_MS, _FAR_MS, _STRIDE_MS = 30 * MINUTE_MS, 12 * HOUR_MS, 5 * MINUTE_MS


class Offers:
    """It tries whole minutes: each for half an hour, and then every fifth."""

    def __init__(self, scheduler: Scheduler, coverage: Coverage | None) -> None:
        self._scheduler, self._planner, self._coverage = scheduler, scheduler.planner, coverage

    def around(
        self, routed: RoutedRequest, reason: Reason, draft: Draft | None = None
    ) -> dict[str, datetime | None]:
        """Return `earlier_time` and `later_time`, to stand in for the time that was asked."""
        planner, request, trip = self._planner, routed.request, routed.trip
        ends = trip[:3] if isinstance(trip, Trip) else routed.ends
        if reason not in _A_MATTER_OF_TIME or ends is None:
            return {}
        windows = Windows(planner.settings, planner.roads.traffic, self._coverage)
        field, now_ms = "arrive_by" if request.arrive_by else "pickup_time", planner.now_ms

        def works(time_ms: int) -> bool:
            if time_ms < now_ms:
                return False
            moved = replace(request, booked_at=None, **{field: to_datetime(time_ms)})
            trip = windows.trip(moved, *ends, now_ms if request.arrive_by else time_ms)
            is_allowed = windows.keeps_limit(trip) and windows.is_open(moved, trip.wished_ms)
            return is_allowed and would_fit(self._scheduler, trip, routed.walks, draft)

        asked_ms = _asked_ms(routed, now_ms)
        after_ms = max(asked_ms, now_ms) // MINUTE_MS * MINUTE_MS + MINUTE_MS
        before_ms = (asked_ms - 1) // MINUTE_MS * MINUTE_MS
        return {
            "earlier_time": _nearest(works, before_ms, -1),
            "later_time": _nearest(works, after_ms, 1),
        }


def _asked_ms(routed: RoutedRequest, now_ms: int) -> int:
    request = routed.request
    if isinstance(routed.trip, Trip):  # Routing has read a time that has no zone.
        return routed.trip.dropoff_by_ms if request.arrive_by else routed.trip.wished_ms
    return to_ms(time) if (time := request.arrive_by or request.pickup_time) else now_ms


def _nearest(works: Callable[[int], bool], first_ms: int, sign: int) -> datetime | None:
    failed_ms = -MINUTE_MS
    for off_ms in chain(range(0, _NEAR_MS, MINUTE_MS), range(_NEAR_MS, _FAR_MS, _STRIDE_MS)):
        if works(first_ms + sign * off_ms):
            passed = (
                first_ms + sign * it for it in range(failed_ms + MINUTE_MS, off_ms, MINUTE_MS)
            )
            return to_datetime(next(filter(works, passed), first_ms + sign * off_ms))
        failed_ms = off_ms
    return None
