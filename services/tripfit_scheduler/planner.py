"""The edits that commands are made of. Unlike a decision, they may look at the whole fleet."""

from collections.abc import Container, Iterable
from typing import NamedTuple

import numpy as np

from tripfit.arrays import Int64s, Rows
from tripfit.clock import Clock
from tripfit.jit import entry
from tripfit.messages import Message
from tripfit.messages.commands import Refusal
from tripfit.roads.approaches import ANYWHERE, choose_approach, choose_ends
from tripfit.roads.index import Roads, drive_ms
from tripfit.schedules.insertion import INFEASIBLE, Terms, terms_under
from tripfit.schedules.paging import rows_on
from tripfit.schedules.pool import Schedules
from tripfit.schedules.stops import NO_BOOKING, Stop, Trip, as_rows, as_stops, parked, replan
from tripfit.settings import Settings
from tripfit.times import LONG_AGO_MS
from tripfit_scheduler import editing, search
from tripfit_scheduler.drafting import draft_in
from tripfit_scheduler.editing import Placing
from tripfit_scheduler.search import NO_VEHICLE, Insertion, Workbench
from tripfit_scheduler.state import FleetState

_cheapest_among = entry(search.cheapest_among)
_cheapest_in = entry(search.cheapest_in)
_nearest = entry(search.nearest_in_reach)
_waiting_trip = entry(editing.waiting_trip)
_settle = entry(editing.settle)
_drive_ms = entry(drive_ms)
_replan = entry(replan)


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
    is_placed: bool = True  # Otherwise `vehicle` has given them up, and no other has taken them.


class Planner:
    """Finds vehicles and riders, and drafts schedules at the present time."""

    def __init__(
        self, state: FleetState, bench: Workbench, settings: Settings, clock: Clock
    ) -> None:
        self.state, self.settings = state, settings
        self.overdue: set[int] = set()  # Those given a rider late, until the rescuer takes note.
        self._bench, self._clock, self._terms = bench, clock, terms_under(settings)

    @property
    def roads(self) -> Roads:
        """The roads as they are driven now."""
        return self.state.roads

    @property
    def now_ms(self) -> int:
        """The area's time."""
        return self._clock.now_ms

    @property
    def terms(self) -> Terms:
        """What holds for an insertion now."""
        return self._terms(self.now_ms, self.roads.traffic, self.state.fleet.lift_scarcity)

    def vehicle(self, vehicle_id: str) -> int:
        """Return a vehicle's number."""
        if (number := self.state.numbers.get(vehicle_id)) is None:
            detail = f"There is no vehicle {vehicle_id!r} in this area. Check its id, or add it."
            raise RefusedError(Refusal("not_found", detail))
        return number

    def rider(self, request_id: str) -> Rider:
        """Return a ride that is not over."""
        if (rider := self.find(request_id)) is None:
            detail = f"No ride {request_id!r} is booked or under way in this area. Check its id."
            raise RefusedError(Refusal("not_found", detail))
        return rider

    def find(self, request_id: str) -> Rider | None:
        """Return a ride, unless it is over or unknown."""
        state = self.state
        if (booking := state.bookings.get(request_id)) is None:
            return None
        if (vehicle := _carrier(state.fleet.schedules, booking)) != NO_VEHICLE:
            return Rider(request_id, booking, vehicle, booking not in waiting(self.stops(vehicle)))
        holder = next(
            number
            for number, it in enumerate(state.vehicles)
            if any(stop.booking == booking for stop in it.unplaced)
        )
        return Rider(request_id, booking, holder, on_board=False, is_placed=False)

    def stops_with(self, rider: Rider) -> list[Stop]:
        """Return a schedule that has a rider's stops, though it may not be one to drive."""
        stops = self.stops(rider.vehicle)
        return (
            stops if rider.is_placed else [stops[0], *self.state.vehicles[rider.vehicle].unplaced]
        )

    def stops(self, vehicle: int) -> list[Stop]:
        """Return a copy of a schedule, to edit."""
        return self.state.fleet.stops(vehicle)

    def next_stops(self, vehicle: int) -> tuple[list[Stop], int]:
        """Return a copy of where a vehicle is and of its next stop, and how many follow."""
        rows = self.state.fleet.rows(vehicle)
        return as_stops(rows[:2]), max(len(rows) - 2, 0)

    def replace(self, vehicle: int, stops: list[Stop]) -> list[Message]:
        """Give a vehicle its edited schedule."""
        return self.state.replace(vehicle, as_rows(stops))

    def relinked(self, stops: list[Stop]) -> list[Stop]:
        """Return edited stops with their legs and times worked out."""
        return as_stops(self.timed(stops, as_rows([])))

    def timed(self, stops: list[Stop], later: Rows) -> Rows:
        """Do the same for stops that are followed by rows whose legs between them are right."""
        rows = rows_on(as_rows(stops).tobytes(), later.tobytes())
        editing.relink(self.roads, rows[: len(stops) + 1], self.now_ms, self._bench.hubs)
        if len(later) > 1:
            _replan(self.roads.traffic, rows, self.now_ms)
        if len(stops) > 1 and stops[1].floats:
            _settle(self.roads, rows, 1, self.now_ms, self._bench.hubs)
        return rows

    def timed_from(self, stops: list[Stop], from_ms: int) -> Rows:
        """Return edited stops as rows, for a vehicle that can set off at another time than now."""
        editing.relink(self.roads, rows := as_rows(stops), from_ms, self._bench.hubs)
        return rows

    def retimed(self, stops: list[Stop]) -> list[Stop]:
        """Return edited stops as an insertion would time them: pre-booked, nobody has set off."""
        return as_stops(self.timed_from(stops, self.terms.now_ms))

    def rows_without(self, vehicle: int, booking: int) -> Rows:
        """Return a vehicle's rows with a booking taken out."""
        return self.less(self.state.fleet.rows(vehicle), booking)

    def less(self, rows: Rows, booking: int) -> Rows:
        """Do the same for any rows."""
        return editing.without(self.roads, rows, booking, self.terms.now_ms, self._bench.hubs)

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

    def nearest(self, trip: Trip, most: int) -> list[int]:
        """Return the nearest vehicles that might get to a pick-up in time."""
        fleet, near = self.state.fleet, np.empty(most, np.int64)
        work = self._bench.fitting(fleet)
        count = _nearest(self.roads, fleet.schedules, trip, self.now_ms, NO_VEHICLE, work, near)
        return list(near[:count].tolist())

    def same_place(self, a: int, b: int) -> bool:
        """Tell whether two nodes differ at most in the way that a vehicle faces."""
        places = self.roads.map_node
        return bool(places.item(a) == places.item(b))

    def ends_of(self, trip: Trip, booking: int) -> tuple[Stop, Stop]:
        """Return a trip's two stops, with its promises."""
        rows = as_rows([parked(trip.pickup_node, trip.wished_ms, 0, 0)])
        placing = Placing(booking, 0, 0, LONG_AGO_MS)
        _, pickup, dropoff = as_stops(
            editing.with_trip(self.roads, rows, trip, placing, self._bench.hubs)
        )
        return pickup, dropoff

    def enlist(self, holder: int, ends: Iterable[Stop]) -> list[Message]:
        """Keep a rider's stops with the vehicle that gave them up, until another takes them."""
        vehicle = self.state.vehicles[holder]
        return self._hold(holder, (*vehicle.unplaced, *ends))

    def unlist(self, holder: int, bookings: Container[int]) -> list[Message]:
        """Undo `enlist`."""
        unplaced = self.state.vehicles[holder].unplaced
        return self._hold(holder, tuple(it for it in unplaced if it.booking not in bookings))

    def cheapest(
        self, trip: Trip, draft: tuple[int, Rows] | None
    ) -> tuple[int, tuple[int, int]] | None:
        """Return a trip's vehicle and the rows that it follows, were one schedule as drafted."""
        cost_ms, vehicle, i, j = self._cheapest(trip, draft and draft[0], None)
        if draft:
            work, limit_ms = self._bench.fitting(self.state.fleet), min(cost_ms + 1, INFEASIBLE)
            own = _cheapest_in(self.roads, draft[1], trip, self.terms, limit_ms, work)
            if own[0] < INFEASIBLE:
                return draft[0], own[1:]
        return None if vehicle == NO_VEHICLE else (vehicle, (i, j))

    def drafted(
        self, rows: Rows, trip: Trip, booking: int, after: tuple[int, int]
    ) -> tuple[Rows, tuple[int, int, int, int]]:
        """Return rows with a trip after two of them, and its two times and two promises."""
        placing, work = Placing(booking, *after, self.now_ms), self._bench.fitting(self.state.fleet)
        draft = draft_in(self.roads, rows, trip, placing, work)
        return self._bench.drafted(draft[0]), draft[1:]

    # In the next four, `late_ms` is how late the rider may be. With None, the margin is kept.

    def inserted(
        self, stops: list[Stop], booking: int, trip: Trip, late_ms: int | None = None
    ) -> list[Stop] | None:
        """Return a schedule with the trip in its cheapest place, unless it fits nowhere."""
        after = self.places_for(rows := as_rows(stops), trip, late_ms)
        return as_stops(self._with(rows, trip, booking, *after)) if after else None

    def places_for(
        self, rows: Rows, trip: Trip, late_ms: int | None = None
    ) -> tuple[int, int] | None:
        """Return the rows that the trip's two stops would follow there."""
        (sought, terms), work = self._sought(trip, late_ms), self._bench.fitting(self.state.fleet)
        cost_ms, i, j = _cheapest_in(self.roads, rows, sought, terms, INFEASIBLE, work)
        return None if cost_ms == INFEASIBLE else (i, j)

    def could_hand_over(self, trip: Trip, but: int | None, late_ms: int | None) -> bool:
        """Tell whether any other vehicle has room for a trip."""
        return self._cheapest(trip, but, late_ms)[1] != NO_VEHICLE

    def hand_over(
        self, booking: int, trip: Trip, but: int | None, late_ms: int | None = None
    ) -> list[Message]:
        """Give a trip to the cheapest other vehicle. With none, change and return nothing."""
        _, vehicle, i, j = self._cheapest(trip, but, late_ms)
        if vehicle == NO_VEHICLE:
            return []
        if late_ms:
            self.overdue.add(vehicle)
        return self.give(vehicle, self.state.fleet.rows(vehicle), booking, trip, (i, j))

    def give(
        self, vehicle: int, rows: Rows, booking: int, trip: Trip, after: tuple[int, int]
    ) -> list[Message]:
        """Put a trip after two of these rows, and make that the vehicle's schedule."""
        return self.state.replace(vehicle, self._with(rows, trip, booking, *after))

    def _cheapest(self, trip: Trip, but: int | None, late_ms: int | None) -> Insertion:
        fleet = self.state.fleet
        others: Int64s = np.delete(np.arange(fleet.size), [] if but is None else [but])
        sought, terms = self._sought(trip, late_ms)
        work = self._bench.fitting(fleet)
        return _cheapest_among(self.roads, fleet.schedules, others, sought, terms, INFEASIBLE, work)

    def _sought(self, trip: Trip, late_ms: int | None) -> tuple[Trip, Terms]:
        if late_ms is None:
            return trip, self.terms
        later = trip._replace(
            pickup_by_ms=trip.pickup_by_ms + late_ms, dropoff_by_ms=trip.dropoff_by_ms + late_ms
        )
        return later, self.terms._replace(traffic=self.roads.traffic.but(margin=0.0))

    def _hold(self, holder: int, unplaced: tuple[Stop, ...]) -> list[Message]:
        self.state.update_vehicle(self.state.vehicles[holder]._replace(unplaced=unplaced))
        return self.replace(holder, self.stops(holder))  # So that it is stored.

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
