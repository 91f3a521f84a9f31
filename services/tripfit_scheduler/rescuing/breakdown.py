"""What happens to riders when their vehicle breaks down."""

from tripfit.messages import Message, RideEnded, Visit
from tripfit.roads.traffic import sets_off_at_ms
from tripfit.schedules.stops import NO_BOOKING, Stop, StopKind, Trip
from tripfit_scheduler.planner import Planner, waiting
from tripfit_scheduler.rescuing.placing import place_in_time, place_late


def break_down(planner: Planner, vehicle: int, node: int | None) -> list[Message]:
    """Stop a vehicle at a node, by default its next junction, and give its riders to others."""
    state, stops = planner.state, planner.stops(vehicle)
    broken = state.vehicles[vehicle]._replace(retired=True, silent=False, arrived=None, place=None)
    if broken.roster:
        broken = broken._replace(roster=broken.roster.cut_at(planner.now_ms))
    here = stops[0]
    node = here.node if node is None else planner.facing(node, here.node, stops)
    at_ms = max(planner.now_ms, here.time_ms)
    booked = {booking: planner.trip_of(stops, booking) for booking in waiting(stops)}
    stranded = {
        stop.booking: onward_trip(planner, stop, node, at_ms)
        for stop in stops[1:]
        if stop.is_dropoff and stop.booking not in booked
    }
    here.kind, here.booking, here.node, here.time_ms = StopKind.TURN, NO_BOOKING, node, at_ms
    here.free_seats, here.free_wheelchairs = state.vehicles[vehicle].room
    messages: list[Message] = [
        Visit(broken.vehicle_id, "breakdown", None, node, at_ms),
        *(
            Visit(broken.vehicle_id, "stranded", state.request_ids[it], node, at_ms)
            for it in stranded
        ),
        *state.refit(broken, [here]),
    ]
    # Promises that can be kept come first: nothing is ever put ahead of a rider who is late.
    overdue = {}
    for booking, trip in (stranded | booked).items():
        messages += (handed := place_in_time(planner, booking, trip, vehicle))
        if not handed:
            overdue[booking] = trip
    for booking, trip in overdue.items():
        if handed := place_late(planner, booking, trip, vehicle):
            messages += handed
        elif booking in booked and trip.wished_ms > planner.now_ms:  # It may be mended by then.
            messages += planner.enlist(vehicle, planner.ends_of(trip, booking))
        else:
            messages.append(RideEnded(state.release(booking), "failed"))
    return messages


def onward_trip(planner: Planner, dropoff: Stop, node: int, at_ms: int) -> Trip:
    """Return the rest of a ride from a node, with the promise of its drop-off."""
    seats, wheelchairs = -dropoff.seats, -dropoff.wheelchairs
    direct_ms, by_ms = planner.drive_ms(node, dropoff.node), dropoff.latest_ms
    boarding_ms = planner.settings.boarding_ms(wheelchairs)
    return Trip(
        pickup_node=node,
        dropoff_node=dropoff.node,
        direct_ms=direct_ms,
        wished_ms=at_ms,
        pickup_by_ms=sets_off_at_ms(planner.roads.traffic, by_ms, direct_ms) - boarding_ms,
        dropoff_by_ms=by_ms,
        boarding_ms=boarding_ms,
        seats=seats,
        wheelchairs=wheelchairs,
    )
