"""An area's fleet state. Every change to a schedule goes through here, and is announced."""

from typing import NamedTuple

import numpy as np

from tripfit.arrays import Int64s, Rows
from tripfit.jit import entry
from tripfit.messages import Message, ScheduleChanged, Visit
from tripfit.roads.index import Roads, hub_arrays
from tripfit.schedules.motion import VISIT_COLUMNS, advance
from tripfit.schedules.pool import SchedulePool, Schedules
from tripfit.schedules.stops import DROPOFF, KIND_NAMES, MOVE, NO_BOOKING, TURN, UNDER_WAY, parked
from tripfit.times import LONG_AGO_MS, NEVER_MS
from tripfit_scheduler.editing import relink, with_shift_end, without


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

    @property
    def room(self) -> tuple[int, int]:
        """Seats and wheelchair places on offer. Retired, it has less than none, so nobody fits."""
        return (-1, -1) if self.retired else (self.seats, self.wheelchair_places)


class FleetState:
    """Vehicles, their schedules and their riders, under one version number."""

    def __init__(self, roads: Roads, *, live: bool) -> None:
        self.fleet = SchedulePool()
        self.vehicles: list[Vehicle] = []
        self.numbers: dict[str, int] = {}
        self.request_ids: dict[int, str] = {}  # By booking, until the rider is set down.
        self.sizes: set[tuple[int, int]] = set()  # Of the vehicles in service.
        self.tracked: set[int] = set()  # Those that may have been seen lately.
        self.version = 0
        self._roads, self._live = roads, live
        self._changed_at = np.zeros(0, dtype=np.int64)
        self._unstarted: list[int] = []
        self._hubs = hub_arrays(roads, 1)[0]
        self._visits = np.empty((0, VISIT_COLUMNS), dtype=np.int64)

    def add(self, vehicle: Vehicle, node: int, from_ms: int) -> list[Message]:
        """Put a vehicle in service. Before the clock is set, it starts when the clock does."""
        from_ms = max(from_ms, vehicle.shift_start_ms)
        rows = self._parked(vehicle, node, from_ms)
        self.restore(vehicle, rows, self.version)
        change = self.put(self.fleet.size - 1, rows)
        if from_ms == LONG_AGO_MS:
            return [change]
        return [Visit(vehicle.vehicle_id, "start", None, node, from_ms), change]

    def restore(self, vehicle: Vehicle, rows: Rows, changed_at: int) -> None:
        """Take in the next vehicle as it was stored."""
        number = self.numbers[vehicle.vehicle_id] = self.fleet.size
        self.vehicles.append(vehicle)
        self.fleet.put(number, rows)
        if not vehicle.retired:
            self.sizes.add(vehicle.room)
        if vehicle.seen_ms > LONG_AGO_MS:
            self.tracked.add(number)
        if number == len(self._changed_at):
            self._changed_at = np.pad(self._changed_at, (0, number + 1))
        self._changed_at[number] = changed_at
        if rows["time_ms"][0] == LONG_AGO_MS:
            self._unstarted.append(number)

    def refit(self, vehicle: Vehicle, rows: Rows) -> list[Message]:
        """Change what a vehicle offers, with an edited schedule. Retired, it ends a move."""
        number = self.numbers[vehicle.vehicle_id]
        before, self.vehicles[number] = self.vehicles[number].room, vehicle
        rows["free_seats"] += vehicle.room[0] - before[0]
        rows["free_wheelchairs"] += vehicle.room[1] - before[1]
        if vehicle.retired and MOVE in rows["kind"]:
            leaves_ms = rows["time_ms"].item(1) - rows["leg_ms"].item(1)
            rows = without(self._roads, rows, NO_BOOKING, leaves_ms, self._hubs)
        self.sizes = {each.room for each in self.vehicles if not each.retired}
        return self.replace(number, rows)

    def put(self, vehicle: int, rows: Rows) -> ScheduleChanged:
        """Replace a schedule. The message keeps `rows`, so they must not change afterwards."""
        self.fleet.put(vehicle, rows)
        self.version += 1
        self._changed_at[vehicle] = self.version
        return ScheduleChanged(self.version, vehicle, rows)

    def replace(self, vehicle: int, rows: Rows) -> list[Message]:
        """Put a schedule edited from the present one, and tell if the vehicle turns for it."""
        if not _mark_turn(self.fleet.schedules, vehicle, rows):
            return [self.put(vehicle, rows)]
        node, time_ms = rows["node"].item(0), rows["time_ms"].item(0)
        turn = Visit(self.vehicles[vehicle].vehicle_id, "turn", None, node, time_ms)
        return [turn, self.put(vehicle, rows)]

    def changed_since(self, version: int) -> Int64s:
        """Return the vehicles whose schedules are newer than that version of the fleet."""
        return np.flatnonzero(self._changed_at > version)

    def advance(self, now_ms: int) -> list[Message]:
        """Move every vehicle on to `now_ms`, and tell which stops they have served."""
        messages = self._start(now_ms) if self._unstarted and now_ms > LONG_AGO_MS else []
        schedules = self.fleet.schedules
        if len(self._visits) < len(schedules.pool):
            self._visits = np.empty((len(schedules.pool), VISIT_COLUMNS), dtype=np.int64)
        count = advance(self._roads, schedules, now_ms, self._live, self._hubs, self._visits)
        for vehicle, kind, booking, node, time_ms in self._visits[:count].tolist():
            rider = (
                self.request_ids.pop(booking) if kind == DROPOFF else self.request_ids.get(booking)
            )
            vehicle_id = self.vehicles[vehicle].vehicle_id
            messages.append(Visit(vehicle_id, KIND_NAMES[kind], rider, node, time_ms))
        return messages

    def _parked(self, vehicle: Vehicle, node: int, from_ms: int) -> Rows:
        rows = parked(node, from_ms, *vehicle.room)
        if vehicle.shift_end_ms < NEVER_MS:
            rows = with_shift_end(rows, vehicle.shift_end_ms, vehicle.home_node)
            relink(self._roads, rows, from_ms, self._hubs)
        return rows

    def _start(self, now_ms: int) -> list[Message]:
        messages: list[Message] = []
        for number in self._unstarted:
            vehicle, node = self.vehicles[number], self.fleet.rows(number)["node"].item(0)
            from_ms = max(now_ms, vehicle.shift_start_ms)
            messages.append(Visit(vehicle.vehicle_id, "start", None, node, from_ms))
            messages.append(self.put(number, self._parked(vehicle, node, from_ms)))
        self._unstarted = []
        return messages


@entry
def _mark_turn(schedules: Schedules, vehicle: int, rows: Rows) -> bool:
    """Make row 0 a turn if the vehicle is under way, and no longer to the same stop."""
    if rows[0].kind != UNDER_WAY:
        return False
    was = schedules.pool[schedules.blocks[vehicle].start + 1]
    if len(rows) > 1 and (rows[1].booking, rows[1].node) == (was.booking, was.node):
        return False
    rows[0].kind = TURN
    return True
