"""Brings the schedules into line with where a rider really is."""

from itertools import combinations_with_replacement
from typing import NamedTuple

from msgspec.structs import replace

from tripfit.messages import Message
from tripfit.messages.notices import ACTIVE, State
from tripfit.schedules.stops import Stop, StopKind, Trip
from tripfit_scheduler.planner import Planner, RefusedError, Rider, conflict
from tripfit_scheduler.rescuing.breakdown import onward_trip
from tripfit_scheduler.rescuing.lateness import late_ms
from tripfit_scheduler.rosters.on_the_street import with_duties_empty

_FIRST_PLACES = 10


class Standing(NamedTuple):
    """Where a rider is, by all that has been said."""

    request_id: str
    state: State
    vehicle_id: str | None
    trip: Trip | None = None  # With its promises, for a ride whose stops are gone.
    boarded_ms: int | None = None  # When a ride limit began to run.


def check_standing(planner: Planner, standing: Standing) -> None:
    """Raise what `put_in` might, before anything has changed."""
    if standing.vehicle_id is not None:
        planner.vehicle(standing.vehicle_id)
    if standing.trip is None and standing.state in ACTIVE:
        rider = planner.find(standing.request_id)
        if not rider or (rider.on_board and standing.state != "on_board"):
            raise _off_the_map(standing)


def take_out(planner: Planner, rider: Rider) -> list[Message]:
    """Take what is left of a rider's stops from wherever they are."""
    if not rider.is_placed:
        return planner.unlist(rider.vehicle, [rider.booking])
    rest = planner.without(planner.stops(rider.vehicle), rider.booking)
    return planner.replace(rider.vehicle, rest)


def put_in(
    planner: Planner, rider: Rider | None, standing: Standing, vehicle: int
) -> tuple[list[Message], list[Stop], int]:
    """Give a rider to a vehicle whatever the promises. Return its new stops, and the booking.

    The schedule is yet to be put. For a rider who is inside, it begins with their pick-up.
    """
    trip = standing.trip
    if rider and not rider.on_board:
        trip = planner.trip_of(planner.stops_with(rider), rider.booking)
    elif rider and not trip:  # Only the drop-off is left, and only that is needed.
        stop = next(it for it in planner.stops(rider.vehicle)[1:] if it.booking == rider.booking)
        trip = onward_trip(planner, stop, stop.node, planner.now_ms)
    elif trip and standing.state == "stranded":  # Where they wait is no longer known.
        here = planner.stops(vehicle)[0]
        trip = trip._replace(pickup_node=here.node, wished_ms=planner.now_ms)
    if trip is None:
        raise _off_the_map(standing)
    messages = take_out(planner, rider) if rider else []
    booking = rider.booking if rider else planner.state.enrol(standing.request_id)
    pickup, dropoff = planner.ends_of(trip, booking)
    stops = planner.without_move(planner.stops(vehicle))
    is_inside = standing.state in ("on_board", "completed")
    return (
        messages,
        _squeezed(planner, vehicle, stops, (pickup, dropoff), at_once=is_inside),
        booking,
    )


def _off_the_map(standing: Standing) -> RefusedError:
    return conflict(f"The places of {standing.request_id!r} are not on this map. Book a new ride.")


def _squeezed(
    planner: Planner, vehicle: int, stops: list[Stop], ends: tuple[Stop, Stop], *, at_once: bool
) -> list[Stop]:
    """Choose the order that overloads the vehicle least, and then is least late."""
    driver, (pickup, dropoff) = planner.state.vehicles[vehicle], ends
    places = _places(stops, pickup, at_once=at_once)
    least_free = [room - size for room, size in zip(driver.room, driver.size, strict=True)]

    def order(i: int, j: int, first: Stop) -> list[Stop]:
        return [*stops[:i], first, *stops[i:j], dropoff, *stops[j:]]

    def harm(i: int, j: int) -> tuple[int, int, int]:
        passed = replace(pickup, node=stops[0].node, dwell_ms=0) if at_once else pickup
        timed = planner.relinked(with_duties_empty(planner, vehicle, order(i, j, passed)))
        over = sum(
            it.free_seats < least_free[0] or it.free_wheelchairs < least_free[1] for it in timed
        )
        return over, sum(late_ms(timed)), sum(it.leg_ms for it in timed[1:])

    pairs = [it for it in combinations_with_replacement(places, 2) if it[0] == 1 or not at_once]
    return order(*min(pairs, key=lambda it: harm(*it)), pickup)


def _places(stops: list[Stop], pickup: Stop, *, at_once: bool) -> list[int]:
    """Return the rows before which a rider's stops are tried."""
    last = len(stops) - any(it.is_end for it in stops[1:][-1:])
    places = {*range(1, min(last, _FIRST_PLACES) + 1), last}
    if at_once:
        return sorted(places)
    starts = {k for k, it in enumerate(stops) if it.kind == StopKind.SHIFT_START}
    if starts:  # Their own shift may be far down the list.
        places.add(1 + sum(it.time_ms <= pickup.latest_ms for it in stops[1:last]))
    return sorted(places - starts)
