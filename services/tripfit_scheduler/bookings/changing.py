"""Changes a booking in one step, or leaves it as it is."""

from datetime import datetime

from msgspec.structs import replace

from tripfit.messages import Message, Reason, RoutedRequest
from tripfit.messages.bookings import asks_the_same
from tripfit.messages.commands import Refusal
from tripfit.messages.notices import ACTIVE, Ride
from tripfit.times import to_datetime
from tripfit_scheduler.bookings.fitting import Draft, fit
from tripfit_scheduler.bookings.offers import Offers
from tripfit_scheduler.drivers.standing import take_out
from tripfit_scheduler.planner import RefusedError, conflict
from tripfit_scheduler.scheduler import Scheduler


def change_booking(
    scheduler: Scheduler, offers: Offers, ride: Ride, new: RoutedRequest | None
) -> tuple[list[Message], Ride]:
    """Return what the fleet does, and the ride as it is then. Or raise a RefusedError."""
    name, planner = ride.request_id, scheduler.planner
    if ride.state not in ACTIVE or ride.request is None or new is None:
        detail = f"The ride {name!r} is {ride.state}, so it cannot be changed. Book a new one."
        if ride.state == "pending":
            detail = f"The request {name!r} is not decided yet. Try again shortly."
        raise conflict(detail)
    after = replace(
        ride,
        request=new.request,
        pickup_name=new.pickup_name,
        dropoff_name=new.dropoff_name,
    )
    if asks_the_same(ride.request, new.request):
        return [], after
    if ride.state != "scheduled":
        detail = f"{name!r} has been picked up. Only the rider's details can still be changed."
        raise conflict(detail)
    rider, rest = planner.rider(name), None
    if rider.is_placed:
        rest = Draft(rider.vehicle, planner.rows_without(rider.vehicle, rider.booking))
    found = fit(scheduler, new, rider.booking, rest)
    if isinstance(found, Reason):
        raise _no_room(name, found, offers.around(new, found, rest))
    stays = rest is not None and found.draft.vehicle == rest.vehicle
    messages = [] if stays else take_out(planner, rider)
    messages += scheduler.state.replace(*found.draft)
    scheduler.rescuer.on_room(rider.vehicle)
    promise = found.decision.assignment()
    return messages, replace(
        after,
        wished_time=to_datetime(found.wished_ms),
        pickup_by=promise.pickup_by,
        dropoff_by=promise.dropoff_by,
        pickup_walk=promise.pickup_walk,
        dropoff_walk=promise.dropoff_walk,
    )


def _no_room(name: str, reason: Reason, others: dict[str, datetime | None]) -> RefusedError:
    times = " or ".join(it.isoformat() for it in others.values() if it)
    remedy = f"Try {times}." if times else "Try another time or place."
    detail = f"{name!r} stays as it was, since the change would be rejected: {reason}. {remedy}"
    return RefusedError(replace(Refusal("conflict", detail, reason), **others))
