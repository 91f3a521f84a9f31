"""Riders for whom no vehicle is known to be coming: theirs is silent, or they have none."""

from tripfit.messages import Message, RideEnded
from tripfit.schedules.promises import SOON_MS
from tripfit.times import MINUTE_MS
from tripfit_scheduler.planner import Planner
from tripfit_scheduler.rescuing.placing import place_in_time, place_late

_GIVEN_UP_MS = 5 * MINUTE_MS  # Until then a silence is more likely a dead spot.


def relieve_silent(planner: Planner, vehicle: int) -> list[Message]:
    """Give away the riders whom a silent vehicle is to fetch soon."""
    now_ms, stops = planner.now_ms, planner.stops(vehicle)
    is_given_up = now_ms - planner.state.vehicles[vehicle].seen_ms > _GIVEN_UP_MS
    soon = [it.booking for it in stops[1:] if it.is_pickup and it.earliest_ms < now_ms + SOON_MS]
    messages: list[Message] = []
    for booking in soon:
        trip = planner.trip_of(stops, booking)
        handed = place_in_time(planner, booking, trip, vehicle)
        if not handed and is_given_up:
            handed = place_late(planner, booking, trip, vehicle)
        if handed:
            messages += handed
            stops = planner.without(stops, booking)
    # Even with no change, so that those who stay are flagged.
    return messages + planner.replace(vehicle, stops) if soon else []


def place_unplaced(planner: Planner, holder: int) -> list[Message]:
    """Try again for the riders whom a vehicle had to give up. A ride fails when its window ends."""
    state, unplaced = planner.state, planner.state.vehicles[holder].unplaced
    messages: list[Message] = []
    done = set()
    for booking in (it.booking for it in unplaced if it.is_pickup):
        trip = planner.trip_of([unplaced[0], *unplaced], booking)
        placed = place_in_time(planner, booking, trip, None) or place_late(
            planner, booking, trip, None
        )
        if not placed and planner.now_ms > trip.pickup_by_ms:
            placed = [RideEnded(state.release(booking), "failed")]
        if placed:
            messages += placed
            done.add(booking)
    return messages + planner.unlist(holder, done) if done else []


def give_up(planner: Planner) -> list[Message]:
    """End the rides that still have no vehicle, as nothing more will be decided."""
    state, messages = planner.state, list[Message]()
    for holder, vehicle in enumerate(state.vehicles):
        if bookings := [it.booking for it in vehicle.unplaced if it.is_pickup]:
            messages += [RideEnded(state.release(it), "failed") for it in bookings]
            messages += planner.unlist(holder, bookings)
    return messages
