"""Commands about one rider."""

from tripfit.messages import Message, RideEnded
from tripfit.schedules.stops import Stop
from tripfit_scheduler.drivers.standing import take_out
from tripfit_scheduler.planner import Planner, Rider, conflict
from tripfit_scheduler.rescuing.lateness import avoidable_late_ms
from tripfit_scheduler.rescuing.placing import MOST_GRACE_MS, delays_ms


def cancel(planner: Planner, rider: Rider) -> list[Message]:
    """Take a waiting rider's stops out."""
    _require_waiting(rider, "cancelled")
    planner.state.release(rider.booking)
    return [*take_out(planner, rider), RideEnded(rider.request_id, "cancelled")]


def move(planner: Planner, rider: Rider, vehicle_id: str) -> list[Message]:
    """Give a waiting rider to a vehicle of the operator's choice, and leave them there."""
    _require_waiting(rider, "moved")
    request_id, target = rider.request_id, planner.vehicle(vehicle_id)
    stops, messages = planner.stops(target), []
    if target != rider.vehicle or not rider.is_placed:
        if (found := _no_later(planner, rider, stops)) is None:
            detail = (
                f"{vehicle_id!r} cannot take {request_id!r} and keep every promise: it is too far, "
                "full, off shift, silent or retired. Choose another vehicle."
            )
            raise conflict(detail)
        stops, messages = found, take_out(planner, rider)
    for stop in stops:
        if stop.booking == rider.booking:
            stop.pinned = 1
    return messages + planner.replace(target, stops)


def _no_later(planner: Planner, rider: Rider, stops: list[Stop]) -> list[Stop] | None:
    """Insert a rider in time, or else less late than they are. An operator needs no margin."""
    own = planner.stops_with(rider)
    trip, most_ms = planner.trip_of(own, rider.booking), MOST_GRACE_MS
    if rider.is_placed and not planner.state.vehicles[rider.vehicle].silent:
        most_ms = avoidable_late_ms(planner, own, rider.booking, trip)
    delays = (0, *(delays_ms(planner, trip, most_ms) if most_ms > 0 else ()))
    return next(
        filter(None, (planner.inserted(stops, rider.booking, trip, it) for it in delays)), None
    )


def _require_waiting(rider: Rider, done: str) -> None:
    if rider.on_board:
        name = rider.request_id
        detail = f"{name!r} is on board, so cannot be {done}. The driver can set them down."
        raise conflict(detail)
