"""What happens to riders when their vehicle runs late or breaks down."""

import numpy as np

from tripfit.arrays import Row, Rows
from tripfit.messages import Message, RideEnded, Visit
from tripfit.schedules.stops import DROPOFF, MOVE, NO_BOOKING, TURN, Trip
from tripfit.times import s_to_ms
from tripfit_scheduler.commands.planner import Planner, waiting

# How much later than promised a stranded rider may be served. The least that will do is taken.
_GRACE_MS = [s_to_ms(60 * minutes) for minutes in (1, 2, 5, 10, 20, 40, 120)]


def replan_from(planner: Planner, vehicle: int, rows: Rows) -> list[Message]:
    """Take a schedule whose row 0 was set by a report, and rescue whom it would make late."""
    planner.relinked(rows)
    if len(rows) > 2 and rows["kind"][1] == MOVE and rows["time_ms"][2] > rows["earliest_ms"][2]:  # noqa: PLR2004
        rows = planner.without(rows, NO_BOOKING)
    messages: list[Message] = []
    if _late_ms(rows).any():
        at_risk = set(rows["booking"][1:][_late_ms(rows) > 0].tolist())
        for booking in sorted(waiting(rows), key=lambda it: it not in at_risk):
            rows = _relieved(planner, vehicle, rows, booking, messages)
    return messages + planner.state.replace(vehicle, rows)


def _late_ms(rows: Rows) -> np.ndarray:
    late_ms: np.ndarray = np.maximum(rows["time_ms"] - rows["latest_ms"], 0)[1:]
    return late_ms


def _relieved(
    planner: Planner, vehicle: int, rows: Rows, booking: int, messages: list[Message]
) -> Rows:
    """Place a waiting rider elsewhere, if that helps them or others and keeps their promise."""
    is_at_the_door = rows["booking"][1] == booking and rows["leg_ms"][1] == 0
    if not (late_ms := _late_ms(rows).sum()) or is_at_the_door:
        return rows
    rest = planner.without(rows, booking)
    if _late_ms(rest).sum() >= late_ms:
        return rows
    trip = planner.trip_of(rows, booking)
    if (reordered := planner.inserted(rest, booking, trip)) is not None:
        return reordered
    handed = planner.hand_over(booking, trip, but=vehicle)
    messages += handed
    return rest if handed else rows


def break_down(planner: Planner, vehicle: int, node: int | None) -> list[Message]:
    """Stop a vehicle at a node, by default its next junction, and give its riders to others."""
    state, rows = planner.state, planner.rows(vehicle)
    broken = state.vehicles[vehicle]._replace(retired=True, arrived=None)
    node = rows["node"].item(0) if node is None else node
    at_ms = max(planner.now_ms, rows["time_ms"].item(0))
    booked = {booking: planner.trip_of(rows, booking) for booking in waiting(rows)}
    stranded = {
        int(stop["booking"]): _onward_trip(planner, stop, node, at_ms)
        for stop in rows[1:]
        if stop["kind"] == DROPOFF and stop["booking"] not in booked
    }
    here = rows[:1].copy()
    here["kind"], here["booking"], here["node"], here["time_ms"] = TURN, NO_BOOKING, node, at_ms
    here["free_seats"], here["free_wheelchairs"] = state.vehicles[vehicle].room
    messages: list[Message] = [
        Visit(broken.vehicle_id, "breakdown", None, node, at_ms),
        *(
            Visit(broken.vehicle_id, "stranded", state.request_ids[it], node, at_ms)
            for it in stranded
        ),
        *state.refit(broken, here),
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


def _onward_trip(planner: Planner, dropoff: Row, node: int, at_ms: int) -> Trip:
    seats, wheelchairs = -int(dropoff["seats"]), -int(dropoff["wheelchairs"])
    direct_ms, by_ms = planner.drive_ms(node, int(dropoff["node"])), int(dropoff["latest_ms"])
    boarding_ms = planner.settings.boarding_ms(wheelchairs)
    return Trip(
        pickup_node=node,
        dropoff_node=int(dropoff["node"]),
        direct_ms=direct_ms,
        wished_ms=at_ms,
        pickup_by_ms=by_ms - direct_ms - boarding_ms,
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
    return [RideEnded(planner.state.request_ids.pop(booking), "failed")]
