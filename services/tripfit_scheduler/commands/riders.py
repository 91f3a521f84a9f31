"""Commands about one rider."""

from tripfit.messages import Message, RideEnded
from tripfit_scheduler.commands.planner import Planner, Rider, conflict


def cancel(planner: Planner, request_id: str) -> list[Message]:
    """Take a waiting rider's stops out."""
    rider = _waiting(planner, request_id, "cancelled")
    return take_out(planner, rider, RideEnded(request_id, "cancelled"))


def take_out(planner: Planner, rider: Rider, ending: RideEnded) -> list[Message]:
    """End a ride early."""
    planner.state.release(rider.booking)
    rest = planner.without(planner.stops(rider.vehicle), rider.booking)
    return [*planner.replace(rider.vehicle, rest), ending]


def move(planner: Planner, request_id: str, vehicle_id: str) -> list[Message]:
    """Give a waiting rider to a vehicle of the operator's choice, and leave them there."""
    rider, target = _waiting(planner, request_id, "moved"), planner.vehicle(vehicle_id)
    own = planner.stops(rider.vehicle)
    stops, messages = own, []
    if target != rider.vehicle:
        trip = planner.trip_of(own, rider.booking)
        found = planner.inserted(planner.stops(target), rider.booking, trip)
        if found is None:
            detail = (
                f"{vehicle_id!r} cannot take {request_id!r} and keep every promise: it is too far, "
                "full, off shift or retired. Choose another vehicle."
            )
            raise conflict(detail)
        stops = found
        messages = planner.replace(rider.vehicle, planner.without(own, rider.booking))
    for stop in stops:
        if stop.booking == rider.booking:
            stop.pinned = 1
    return messages + planner.replace(target, stops)


def _waiting(planner: Planner, request_id: str, done: str) -> Rider:
    rider = planner.rider(request_id)
    if rider.on_board:
        detail = f"{request_id!r} is on board, so cannot be {done}. The driver can set them down."
        raise conflict(detail)
    return rider
