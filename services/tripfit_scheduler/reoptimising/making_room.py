"""Makes room for a trip that fits nowhere, by giving one waiting rider to another vehicle."""

from typing import NamedTuple

from tripfit.arrays import Rows
from tripfit.messages import Message
from tripfit.schedules.stops import Trip, as_rows
from tripfit.times import s_to_ms
from tripfit_scheduler.planner import Planner

_NEAREST = 16
_RIDERS_PER_VEHICLE = 4


class Room(NamedTuple):
    """A vehicle's schedule without one of its riders, and the rows there that the trip follows."""

    vehicle: int
    rest: Rows
    after: tuple[int, int]
    booking: int
    trip: Trip  # Of that rider.


def find_room(planner: Planner, trip: Trip) -> Room | None:
    """Look for a rider who is in the way, and whom another vehicle can take. Change nothing."""
    for vehicle in _worth_clearing(planner, trip):
        locked_until_ms = planner.now_ms + s_to_ms(planner.settings.lock_s)
        stops = planner.stops(vehicle)
        movable = [
            it
            for it in stops[1:]
            if it.is_pickup and not it.pinned and it.time_ms > locked_until_ms
        ]
        movable.sort(key=lambda it: abs(it.time_ms - trip.wished_ms))
        for booking in (it.booking for it in movable[:_RIDERS_PER_VEHICLE]):
            rest = as_rows(planner.without(stops, booking))
            if after := planner.places_for(rest, trip):
                theirs = planner.trip_of(stops, booking)
                if planner.could_hand_over(theirs, vehicle, None):
                    return Room(vehicle, rest, after, booking, theirs)
    return None


def vacate(planner: Planner, room: Room) -> list[Message]:
    """Give that rider away. The caller then puts the vehicle's new schedule."""
    return planner.hand_over(room.booking, room.trip, room.vehicle)


def _worth_clearing(planner: Planner, trip: Trip) -> list[int]:
    """Return the vehicles to look at. Room is made only for a scarce lift, or beside margins."""
    settings, state = planner.settings, planner.state
    if not (settings.reoptimise and settings.live):
        return []
    if trip.wheelchairs and planner.terms.lift_cost_ms:
        near = planner.nearest(trip, state.fleet.size)
        return [it for it in near if state.vehicles[it].wheelchair_places][:_NEAREST]
    return planner.nearest(trip, _NEAREST) if settings.on_time_pct else []
