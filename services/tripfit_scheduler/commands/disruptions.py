"""What happens to riders when their vehicle runs late or breaks down."""

from tripfit.messages import Message, RideEnded, Visit
from tripfit.roads.traffic import sets_off_at_ms
from tripfit.schedules.stops import NO_BOOKING, Stop, StopKind, Trip
from tripfit.times import s_to_ms
from tripfit_scheduler.commands.planner import Planner, waiting

# How much later than promised a stranded rider may be served. The least that will do is taken.
_GRACE_MS = [s_to_ms(60 * minutes) for minutes in (1, 2, 5, 10, 20, 40, 120)]


def replan_from(planner: Planner, vehicle: int, edited: list[Stop]) -> list[Message]:
    """Take a schedule whose row 0 was set by a report, and rescue whom it would make late."""
    stops = planner.relinked(edited)
    if _move_holds_up(stops):
        stops = planner.without_move(stops)
    messages: list[Message] = []
    if at_risk := {stop.booking for stop in stops[1:] if stop.late_ms}:
        for booking in sorted(waiting(stops), key=lambda it: it not in at_risk):
            stops = _relieved(planner, vehicle, stops, booking, messages)
    return messages + planner.replace(vehicle, stops)


def _move_holds_up(stops: list[Stop]) -> bool:
    match stops:
        case [_, first, second, *_]:
            return first.is_move and second.time_ms > second.earliest_ms
    return False


def _late_ms(stops: list[Stop]) -> int:
    return sum(stop.late_ms for stop in stops[1:])


def _relieved(
    planner: Planner, vehicle: int, stops: list[Stop], booking: int, messages: list[Message]
) -> list[Stop]:
    """Place a waiting rider elsewhere, if that helps them or others and keeps their promise."""
    is_at_the_door = stops[1].booking == booking and stops[1].leg_ms == 0
    if not (late_ms := _late_ms(stops)) or is_at_the_door:
        return stops
    rest = planner.without(stops, booking)
    if _late_ms(rest) >= late_ms:
        return stops
    trip = planner.trip_of(stops, booking)
    if (reordered := planner.inserted(rest, booking, trip)) is not None:
        return reordered
    handed = planner.hand_over(booking, trip, but=vehicle)
    messages += handed
    return rest if handed else stops


def break_down(planner: Planner, vehicle: int, node: int | None) -> list[Message]:
    """Stop a vehicle at a node, by default its next junction, and give its riders to others."""
    state, stops = planner.state, planner.stops(vehicle)
    broken, here = state.vehicles[vehicle]._replace(retired=True, arrived=None), stops[0]
    node = here.node if node is None else planner.facing(node, here.node, stops)
    at_ms = max(planner.now_ms, here.time_ms)
    booked = {booking: planner.trip_of(stops, booking) for booking in waiting(stops)}
    stranded = {
        stop.booking: _onward_trip(planner, stop, node, at_ms)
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
        messages += (handed := planner.hand_over(booking, trip, but=vehicle))
        if not handed:
            overdue[booking] = trip
    for booking, trip in overdue.items():
        messages += _serve_late(planner, booking, trip, vehicle)
    return messages


def _onward_trip(planner: Planner, dropoff: Stop, node: int, at_ms: int) -> Trip:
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


def _serve_late(planner: Planner, booking: int, trip: Trip, but: int) -> list[Message]:
    behind_ms = max(max(planner.now_ms, trip.wished_ms) - trip.pickup_by_ms, 0)
    for grace_ms in _GRACE_MS:
        later = trip._replace(
            pickup_by_ms=trip.pickup_by_ms + behind_ms + grace_ms,
            dropoff_by_ms=trip.dropoff_by_ms + behind_ms + grace_ms,
        )
        if handed := planner.hand_over(booking, trip, but, sought=later):
            return handed
    return [RideEnded(planner.state.release(booking), "failed")]
