"""Routes what a running service adds to a plain request: a way back, a change, a weekly trip."""

from msgspec import UNSET
from msgspec.structs import replace

from tripfit.errors import InputError
from tripfit.messages import Point, Reason, RoutedRequest, TripRequest
from tripfit.messages.bookings import changed, way_back
from tripfit.messages.commands import ChangeRequest, Refusal, RoutedCommand
from tripfit.messages.notices import Ride
from tripfit.messages.weekly_trips import WeeklyTrip
from tripfit.messages.wire import checked_request
from tripfit.schedules.stops import Trip
from tripfit.times import to_ms
from tripfit_routing.areas import RoutedArea, area_at
from tripfit_routing.router import Router


def route_request(router: Router, request: TripRequest, now_ms: int) -> RoutedRequest:
    """Route a request with its way back, and with all that it takes to offer other times."""
    (routed,) = router.on_request(request, now_ms)
    if routed.trip is Reason.OUTSIDE_OPENING_HOURS:
        nodes = (router.snap(it.lat, it.lon) for it in (request.pickup, request.dropoff))
        routed = replace(routed, ends=router.routes.direct(*nodes))
    if back := way_back(request):
        return replace(routed, back=route_request(router, back, now_ms))
    return routed


def with_change(
    router: Router, routed: RoutedCommand, change: ChangeRequest, ride: Ride | None, now_ms: int
) -> RoutedCommand:
    """Add the request as it would be. The scheduler refuses a place that no vehicle can serve."""
    routed = replace(routed, refusal=None)
    if not (ride and ride.request):
        return routed
    try:
        request = checked_request(changed(ride.request, change), replay=True)
    except InputError as error:
        return replace(routed, refusal=Refusal("invalid", str(error)))
    is_same_start = request.pickup == ride.request.pickup and change.pickup_time is UNSET
    if is_same_start and ride.wished_time and not request.arrive_by:
        now_ms = to_ms(ride.wished_time)  # Who asked for "now" keeps their promise.
    new = route_request(router, request, now_ms)
    if request.pickup == ride.request.pickup:
        new = _from_the_place_told(router, new, ride.stopping_places(request)[0])
    return replace(routed, was=ride.request, changed=new)


def _from_the_place_told(router: Router, new: RoutedRequest, told: Point) -> RoutedRequest:
    if not (router.walk_finder and new.walks and isinstance(new.trip, Trip)):
        return new
    node = router.snap(told.lat, told.lon)
    return replace(new, walks=router.walk_finder.held_to(new.walks, new.trip, node))


def check_weekly_trip(areas: list[RoutedArea], home: RoutedArea, trip: WeeklyTrip) -> None:
    """Raise an InputError for one that could not be booked on any day."""
    if home.area.timezone is None:
        msg = f"Area {home.area.name} has no local clock. Start it with --timezone."
        raise InputError(msg)
    for name, place in (("pickup", trip.pickup), ("dropoff", trip.dropoff)):
        if not home.router.serves(place.lat, place.lon):
            msg = f"{name} is {place.lat},{place.lon}, where no vehicle goes. Give another place."
            raise InputError(msg)
    if area_at(areas, trip.pickup) is not home:
        msg = f"pickup is not in area {home.area.name}. End this weekly trip, and use a new id."
        raise InputError(msg)
