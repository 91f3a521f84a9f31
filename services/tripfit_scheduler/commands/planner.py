"""The edits that commands are made of. Unlike a decision, they may look at the whole fleet."""

from typing import NamedTuple

import numpy as np

from tripfit.arrays import Int64s, Rows
from tripfit.clock import Clock
from tripfit.jit import entry
from tripfit.messages import Message
from tripfit.messages.commands import Refusal
from tripfit.roads.approaches import ANYWHERE, choose_approach, choose_ends
from tripfit.roads.index import Roads, drive_ms
from tripfit.schedules.insertion import INFEASIBLE, Terms, terms_at
from tripfit.schedules.pool import Schedules
from tripfit.schedules.stops import NO_BOOKING, Stop, Trip, as_rows, as_stops
from tripfit.settings import Settings
from tripfit_scheduler import editing, search
from tripfit_scheduler.editing import Placing
from tripfit_scheduler.search import NO_VEHICLE, Workbench
from tripfit_scheduler.state import FleetState

_cheapest_among = entry(search.cheapest_among)
_cheapest_in = entry(search.cheapest_in)
_waiting_trip = entry(editing.waiting_trip)
_drive_ms = entry(drive_ms)


class RefusedError(Exception):
    """A command cannot be carried out. It is raised before anything has changed."""

    def __init__(self, refusal: Refusal) -> None:
        super().__init__(refusal.detail)
        self.refusal = refusal


def conflict(detail: str) -> RefusedError:
    """Return the error for a command that does not fit the present state."""
    return RefusedError(Refusal("conflict", detail))


class Rider(NamedTuple):
    """Where a booking is."""

    request_id: str
    booking: int
    vehicle: int
    on_board: bool


class Planner:
    """Finds vehicles and riders, and drafts schedules at the present time."""

    def __init__(
        self, roads: Roads, state: FleetState, bench: Workbench, settings: Settings, clock: Clock
    ) -> None:
        self.roads, self.state, self.settings = roads, state, settings
        self._bench, self._clock = bench, clock

    @property
    def now_ms(self) -> int:
        """The area's time."""
        return self._clock.now_ms

    @property
    def terms(self) -> Terms:
        """What holds for an insertion now."""
        return terms_at(self.now_ms, self.settings, self.roads.traffic)

    def vehicle(self, vehicle_id: str) -> int:
        """Return a vehicle's number."""
        if (number := self.state.numbers.get(vehicle_id)) is None:
            detail = f"There is no vehicle {vehicle_id!r} in this area. Check its id, or add it."
            raise RefusedError(Refusal("not_found", detail))
        return number

    def rider(self, request_id: str) -> Rider:
        """Find a ride that is not over."""
        riders, fleet = self.state.request_ids, self.state.fleet
        booking = next((number for number, name in riders.items() if name == request_id), None)
        if booking is None:
            detail = f"No ride {request_id!r} is booked or under way in this area. Check its id."
            raise RefusedError(Refusal("not_found", detail))
        vehicle = _carrier(fleet.schedules, booking)
        return Rider(request_id, booking, vehicle, booking not in waiting(fleet.stops(vehicle)))

    def stops(self, vehicle: int) -> list[Stop]:
        """Return a copy of a schedule, to edit."""
        return self.state.fleet.stops(vehicle)

    def replace(self, vehicle: int, stops: list[Stop]) -> list[Message]:
        """Give a vehicle its edited schedule."""
        return self.state.replace(vehicle, as_rows(stops))

    def relinked(self, stops: list[Stop]) -> list[Stop]:
        """Return edited stops with their legs and times worked out."""
        editing.relink(self.roads, rows := as_rows(stops), self.now_ms, self._bench.hubs)
        return as_stops(rows)

    def without(self, stops: list[Stop], booking: int) -> list[Stop]:
        """Return a schedule with a booking taken out."""
        rows = editing.without(self.roads, as_rows(stops), booking, self.now_ms, self._bench.hubs)
        return as_stops(rows)

    def without_move(self, stops: list[Stop]) -> list[Stop]:
        """Return a schedule with its move, if any, given up."""
        return self.without(stops, NO_BOOKING)

    def trip_of(self, stops: list[Stop], booking: int) -> Trip:
        """Return a waiting rider's trip, with its promises, and facing the quickest way."""
        trip = _waiting_trip(self.roads, as_rows(stops), booking, self._bench.hubs)
        origin, destination, direct_ms = choose_ends(
            self.roads, trip.pickup_node, trip.dropoff_node, self._bench.hubs
        )
        return trip._replace(pickup_node=origin, dropoff_node=destination, direct_ms=direct_ms)

    def drive_ms(self, origin: int, destination: int) -> int:
        """Return the quickest time between two nodes, as the index has it."""
        return _drive_ms(self.roads, origin, destination, self._bench.hubs)

    def facing(self, node: int, came_from: int, stops: list[Stop]) -> int:
        """Return the likeliest way in to a place where a vehicle with these stops was seen."""
        places = self.roads.map_node
        for known in (*(stop.node for stop in stops[1:2]), came_from):
            if places[known] == places[node]:
                return known
        bound_for = stops[1].node if len(stops) > 1 else ANYWHERE
        return choose_approach(self.roads, came_from, node, bound_for, self._bench.hubs)

    def inserted(self, stops: list[Stop], booking: int, trip: Trip) -> list[Stop] | None:
        """Return a schedule with the trip in its cheapest place, unless it fits nowhere."""
        terms, work = self.terms, self._bench.fitting(self.state.fleet)
        rows = as_rows(stops)
        cost_ms, i, j = _cheapest_in(self.roads, rows, trip, terms, INFEASIBLE, work)
        return None if cost_ms == INFEASIBLE else as_stops(self._with(rows, trip, booking, i, j))

    def hand_over(
        self, booking: int, trip: Trip, but: int, sought: Trip | None = None
    ) -> list[Message]:
        """Give a trip to the cheapest other vehicle. With none, change and return nothing.

        `sought` has wider windows to search with, if the trip's own cannot be kept.
        """
        fleet, terms = self.state.fleet, self.terms
        others: Int64s = np.delete(np.arange(fleet.size), but)
        work = self._bench.fitting(fleet)
        _, vehicle, i, j = _cheapest_among(
            self.roads, fleet.schedules, others, sought or trip, terms, INFEASIBLE, work
        )
        if vehicle == NO_VEHICLE:
            return []
        return self.state.replace(vehicle, self._with(fleet.rows(vehicle), trip, booking, i, j))

    def _with(self, rows: Rows, trip: Trip, booking: int, i: int, j: int) -> Rows:
        placing = Placing(booking, i, j, self.now_ms)
        return editing.with_trip(self.roads, rows, trip, placing, self._bench.hubs)


def waiting(stops: list[Stop]) -> list[int]:
    """Return the bookings that a vehicle has yet to pick up, in order."""
    return [stop.booking for stop in stops[1:] if stop.is_pickup]


@entry
def _carrier(schedules: Schedules, booking: int) -> int:
    for vehicle in range(len(schedules.blocks)):
        block = schedules.blocks[vehicle]
        for stop in schedules.pool[block.start + 1 : block.end]:
            if stop.booking == booking:
                return vehicle
    return NO_VEHICLE
