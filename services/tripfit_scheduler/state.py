"""An area's fleet state. Every change to a schedule goes through here, and is announced."""

from array import array
from collections.abc import Mapping, Sequence
from collections.abc import Set as AbstractSet
from typing import Final, NamedTuple, TypeAlias

import numpy as np

from tripfit.arrays import Int64s, Rows
from tripfit.jit import entry
from tripfit.messages import Message, ScheduleChanged, Visit
from tripfit.roads.conditions import Conditions, under
from tripfit.roads.index import Roads, hub_arrays
from tripfit.roads.traffic import sets_off_at_ms
from tripfit.rosters.state import RosterState
from tripfit.schedules.duties import opens_ms
from tripfit.schedules.motion import VISIT_COLUMNS, advance
from tripfit.schedules.pool import SchedulePool, Schedules
from tripfit.schedules.stops import KIND_NAMES, NO_BOOKING, Stop, StopKind, as_rows, parked
from tripfit.times import LONG_AGO_MS, NEVER_MS
from tripfit_scheduler.editing import relink, with_shift_end, without

# New schedules by vehicle, to be put all together or not at all.
Drafts: TypeAlias = list[tuple[int, Rows]]

_DROPOFF, _END = StopKind.DROPOFF.value, StopKind.END.value


class Vehicle(NamedTuple):
    """All about a vehicle but its schedule."""

    vehicle_id: str
    seats: int
    wheelchair_places: int
    retired: bool = False
    shift_start_ms: int = LONG_AGO_MS
    shift_end_ms: int = NEVER_MS
    home_node: int | None = None  # Where it must be when its shift ends.
    seen_ms: int = LONG_AGO_MS  # The time of the latest report that told where it was.
    delayed_ms: int = LONG_AGO_MS  # The same for a delay.
    arrived: tuple[int, int] | None = None  # The stop's node where it stands, and since when.
    confirm_stops: bool | None = None  # If it differs from the area.
    silent: bool = False  # It is to confirm its stops, and nothing is heard of it.
    place: tuple[float, float] | None = None  # On the road, by its latest position.
    unplaced: tuple[Stop, ...] = ()  # Of its former riders whom no vehicle can take yet.
    roster: RosterState | None = None  # In place of the one shift and its home.
    base_node: int | None = None  # Where it was added. A roster's shifts start there by default.

    @property
    def ready_ms(self) -> int:
        """It does not drive before this: the start of its one shift, or the end of a break."""
        return self.roster.resumes_ms if self.roster else self.shift_start_ms

    @property
    def room(self) -> tuple[int, int]:
        """Seats and wheelchair places on offer: less than none, if nobody is to be given to it."""
        return (-1, -1) if self.retired or self.silent else self.size

    @property
    def size(self) -> tuple[int, int]:
        """Its seats and wheelchair places."""
        return self.seats, self.wheelchair_places


class FleetState:
    """Vehicles, their schedules and their riders, under one version number.

    Others read its containers through views, and change them only through its methods.
    """

    def __init__(self, roads: Roads, *, live: bool) -> None:
        self._vehicles: list[Vehicle] = []
        self._numbers: dict[str, int] = {}
        self._request_ids: dict[int, str] = {}
        self._bookings: dict[str, int] = {}
        self._sizes: set[tuple[int, int]] = set()
        self._tracked: set[int] = set()
        self._rostered: set[int] = set()

        self.fleet: Final = SchedulePool()
        self.vehicles: Final[Sequence[Vehicle]] = self._vehicles
        self.numbers: Final[Mapping[str, int]] = self._numbers
        self.request_ids: Final[Mapping[int, str]] = self._request_ids  # By booking.
        self.bookings: Final[Mapping[str, int]] = self._bookings
        self.sizes: Final[AbstractSet[tuple[int, int]]] = self._sizes  # Of those in service.
        self.tracked: Final[AbstractSet[int]] = self._tracked  # Their stops wait for reports.
        self.rostered: Final[AbstractSet[int]] = self._rostered  # They have a roster, or had one.

        self.version = 0  # How many times a schedule has changed.
        self.roads = self.index = roads  # As they are driven now, and as routing gave them.
        self.conditions: Conditions | None = None
        self._live = live
        self._changed_at = array("q")
        self._unstarted: list[int] = []
        self._hubs = hub_arrays(roads, 1)[0]
        self._visits = np.empty((0, VISIT_COLUMNS), dtype=np.int64)

    @property
    def next_booking(self) -> int:
        """The number that `book` gives. Each booking changes the version, so none is repeated."""
        return self.version

    def only_drives_on(self) -> bool:
        """Tell whether time passes with no new schedule: none waits to start, or for a report."""
        return not (self._unstarted or self._tracked)

    def skip_to(self, version: int) -> None:
        """Count on from a later version."""
        self.version = version

    def plan_under(self, conditions: Conditions | None) -> None:
        """Time all drives from now on by these conditions. Schedules stay as they are."""
        self.conditions, self.roads = conditions, under(self.index, conditions)
        self.fleet.advanced_ms = None

    def add(self, vehicle: Vehicle, node: int, from_ms: int) -> list[Message]:
        """Put a vehicle in service. Before the clock is set, it starts when the clock does."""
        from_ms = max(from_ms, vehicle.shift_start_ms)
        rows = self._parked(vehicle, node, from_ms)
        self.restore(vehicle, rows, {})
        change = self._put(self.fleet.size - 1, rows)
        if from_ms == LONG_AGO_MS:
            return [change]
        return [Visit(vehicle.vehicle_id, "start", None, node, from_ms), change]

    def restore(self, vehicle: Vehicle, rows: Rows, request_ids: Mapping[int, str]) -> None:
        """Take in the next vehicle as it was stored, with its riders by booking."""
        number = self._numbers[vehicle.vehicle_id] = self.fleet.size
        self._vehicles.append(vehicle)
        self._request_ids.update(request_ids)
        self._bookings.update(zip(request_ids.values(), request_ids, strict=True))
        self.fleet.put(number, rows)
        if not vehicle.retired:
            self._sizes.add(vehicle.size)
        if vehicle.roster:
            self._rostered.add(number)
        if vehicle.seen_ms > LONG_AGO_MS:
            self.track(number)
        self._changed_at.append(self.version)
        if self.fleet.stops(number)[0].time_ms == LONG_AGO_MS:
            self._unstarted.append(number)

    def book(self, request_id: str, vehicle: int, rows: Rows) -> list[Message]:
        """Take on a rider, whose stops stand in `rows` as `next_booking`."""
        self.enrol(request_id)
        return self.replace(vehicle, rows)

    def enrol(self, request_id: str) -> int:
        """Give a rider `next_booking`. A schedule must change before the next rider is enrolled."""
        booking = self._bookings[request_id] = self.version
        self._request_ids[booking] = request_id
        return booking

    def release(self, booking: int) -> str:
        """Forget a ride that is over, and return its request's id."""
        self._bookings.pop(request_id := self._request_ids.pop(booking), None)
        return request_id

    def update_vehicle(self, vehicle: Vehicle) -> None:
        """Note what is known of a vehicle. If its room or shift changes, use `refit`."""
        self._vehicles[self._numbers[vehicle.vehicle_id]] = vehicle

    def set_roster(self, number: int, roster: RosterState | None) -> None:
        """Note a vehicle's roster. Its schedule is for the caller to bring into line."""
        self._vehicles[number] = self._vehicles[number]._replace(roster=roster)
        self._rostered.add(number)

    def note_duty(self, number: int, kind: int, booking: int, at_ms: int) -> None:
        """Put on record that a shift or a break has begun."""
        if (roster := self._vehicles[number].roster) and kind == StopKind.SHIFT_START:
            self.set_roster(number, roster.with_shift_begun(opens_ms(booking)))
        elif roster and kind == StopKind.BREAK:
            self.set_roster(number, roster.with_break_begun(opens_ms(booking), at_ms))

    def track(self, vehicle: int) -> None:
        """Have a vehicle's stops wait for its reports."""
        self._tracked.add(vehicle)

    def untrack(self, vehicle: int) -> None:
        """Have a vehicle follow its plan."""
        self._tracked.discard(vehicle)

    def refit(self, vehicle: Vehicle, stops: list[Stop]) -> list[Message]:
        """Change what a vehicle offers, with an edited schedule. Retired, it ends a move."""
        number = self._numbers[vehicle.vehicle_id]
        before = self._vehicles[number].room
        self.update_vehicle(vehicle)
        self._sizes.clear()
        self._sizes.update(each.size for each in self._vehicles if not each.retired)
        for stop in stops:
            stop.free_seats += vehicle.room[0] - before[0]
            stop.free_wheelchairs += vehicle.room[1] - before[1]
        rows = as_rows(stops)
        if vehicle.retired and any(stop.is_move for stop in stops):
            from_ms = sets_off_at_ms(self.roads.traffic, stops[1].time_ms, stops[1].leg_ms)
            rows = without(self.roads, rows, NO_BOOKING, from_ms, self._hubs)
        return self.replace(number, rows)

    def replace(self, vehicle: int, rows: Rows) -> list[Message]:
        """Put a schedule edited from the present one, and tell if the vehicle turns for it.

        The message keeps `rows`, so they must not change afterwards.
        """
        turns, node, time_ms = _mark_turn(self.fleet.schedules, vehicle, rows)
        if not turns:
            return [self._put(vehicle, rows)]
        turn = Visit(self._vehicles[vehicle].vehicle_id, "turn", None, node, time_ms)
        return [turn, self._put(vehicle, rows)]

    def changed_since(self, version: int) -> Int64s:
        """Return the vehicles whose schedules are newer than that version of the fleet."""
        return np.flatnonzero(np.asarray(self._changed_at) > version)

    def advance(self, now_ms: int) -> list[Message]:
        """Move every vehicle on to `now_ms`, and tell which stops they have served."""
        fleet = self.fleet
        if now_ms == fleet.advanced_ms:
            return []
        messages = self.start(now_ms) if self._unstarted and now_ms > LONG_AGO_MS else []
        schedules, fleet.advanced_ms = fleet.schedules, now_ms
        if len(self._visits) < len(schedules.pool):
            self._visits = np.empty((len(schedules.pool), VISIT_COLUMNS), dtype=np.int64)
        if count := advance(self.roads, schedules, now_ms, self._live, self._hubs, self._visits):
            for vehicle, kind, booking, node, time_ms, overdue in self._visits[:count].tolist():
                rider = (
                    self.release(booking) if kind == _DROPOFF else self._request_ids.get(booking)
                )
                if kind > _END:
                    self.note_duty(vehicle, kind, booking, time_ms)
                name = self._vehicles[vehicle].vehicle_id
                messages.append(Visit(name, KIND_NAMES[kind], rider, node, time_ms, overdue > 0))
        return messages

    def _put(self, vehicle: int, rows: Rows) -> ScheduleChanged:
        self.fleet.put(vehicle, rows)
        self.version = self._changed_at[vehicle] = self.version + 1
        return ScheduleChanged(self.version, vehicle, rows, self.conditions)

    def _parked(self, vehicle: Vehicle, node: int, from_ms: int) -> Rows:
        here = parked(node, from_ms, *vehicle.room)
        rows = as_rows(with_shift_end([here], vehicle.shift_end_ms, vehicle.home_node))
        if len(rows) > 1:
            relink(self.roads, rows, from_ms, self._hubs)
        return rows

    def start(self, now_ms: int) -> list[Message]:
        """Give a first time to the vehicles that were added before the clock was set."""
        messages: list[Message] = []
        parked_as: dict[tuple[object, ...], Rows] = {}  # Most fleets are of few kinds.
        for number, node in zip(self._unstarted, self.fleet.places(self._unstarted), strict=True):
            vehicle = self._vehicles[number]
            from_ms = max(now_ms, vehicle.shift_start_ms)
            if (
                kind := (node, from_ms, vehicle.room, vehicle.shift_end_ms, vehicle.home_node)
            ) not in parked_as:
                parked_as[kind] = self._parked(vehicle, node, from_ms)
            messages.append(Visit(vehicle.vehicle_id, "start", None, node, from_ms))
            messages.append(self._put(number, parked_as[kind]))
        self._unstarted = []
        return messages


@entry
def _mark_turn(schedules: Schedules, vehicle: int, rows: Rows) -> tuple[bool, int, int]:
    """Make row 0 a turn if the vehicle is under way, and no longer to the same stop.

    Return whether it does turn, and row 0's node and time.
    """
    here, turns = rows[0], False
    if here.kind == StopKind.UNDER_WAY:
        was = schedules.pool[schedules.blocks[vehicle].start + 1]
        turns = len(rows) == 1 or (rows[1].booking, rows[1].node) != (was.booking, was.node)
    if turns:
        here.kind = StopKind.TURN
    return turns, here.node, here.time_ms
