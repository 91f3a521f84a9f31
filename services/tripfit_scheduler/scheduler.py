"""The scheduler's handlers."""

from typing import NamedTuple

import numpy as np

from tripfit.arrays import Records
from tripfit.clock import Clock
from tripfit.fleet import Fleet
from tripfit.index import Roads, hub_arrays
from tripfit.insertion import INFEASIBLE, terms_at
from tripfit.messages import (
    Assignment,
    Candidates,
    Feedback,
    Message,
    Reason,
    ScheduleChanged,
    Visit,
)
from tripfit.motion import VISIT_COLUMNS, advance
from tripfit.schedule import DROPOFF, KIND_NAMES, STOP, Trip, parked
from tripfit.settings import Settings
from tripfit.times import to_datetime
from tripfit_scheduler.editing import Placing, with_trip
from tripfit_scheduler.search import Advice, Workspace, best_insertion

_NONE = np.zeros(0, dtype=np.int64)


class Vehicle(NamedTuple):
    """What does not change as a vehicle drives."""

    vehicle_id: str
    seats: int
    wheelchair_places: int


class Scheduler:
    """Decides requests, and is the only writer of fleet state."""

    def __init__(self, roads: Roads, settings: Settings, clock: Clock) -> None:
        self.fleet = Fleet()
        self.vehicles: list[Vehicle] = []
        self.request_ids: dict[int, str] = {}  # By booking, until the rider is set down.
        self.version = 0
        self._roads, self._settings, self._clock = roads, settings, clock
        self._changed_at = np.zeros(0, dtype=np.int64)
        self._sizes: set[tuple[int, int]] = set()
        self._work = Workspace(hub_arrays(roads, 4), np.empty((2, 4), dtype=np.int64))
        self._hubs = self._work.hubs[0]
        self._visits = np.empty((0, VISIT_COLUMNS), dtype=np.int64)

    def add_vehicle(self, vehicle: Vehicle, node: int, from_ms: int) -> list[Message]:
        """Put a vehicle in service at a node."""
        self.vehicles.append(vehicle)
        self._sizes.add((vehicle.seats, vehicle.wheelchair_places))
        if len(self.vehicles) > len(self._changed_at):
            self._changed_at = np.pad(self._changed_at, (0, len(self.vehicles)))
        rows = parked(node, from_ms, vehicle.seats, vehicle.wheelchair_places)
        start = Visit(vehicle.vehicle_id, "start", None, node, from_ms)
        return [start, self._put(self.fleet.size, rows)]

    def on_tick(self, now_ms: int) -> list[Message]:
        """Let time pass."""
        self._clock.tick(now_ms)
        return self._advance()

    def on_candidates(self, candidates: Candidates) -> list[Message]:
        """Decide a request."""
        now_ms = self._clock.hear(candidates.routed.known_ms)
        messages = self._advance()
        request_id, trip = candidates.routed.request.request_id, candidates.routed.trip
        if not isinstance(trip, Trip):
            return messages + _rejection(request_id, trip)
        if reason := self._hopeless(trip, now_ms):
            return messages + _rejection(request_id, reason)
        terms = terms_at(now_ms, self._settings)
        (cost_ms, vehicle, i, j), index = best_insertion(
            self._roads, self.fleet.schedules, trip, terms, self._advice(candidates), self._work
        )
        if cost_ms == INFEASIBLE:
            reason = Reason.NONE_WITHIN_CUTOFF if candidates.cut_off else Reason.NO_VEHICLE_IN_TIME
            return messages + _rejection(request_id, reason, searched=True)
        # The version that a booking brings about is as good a number for it as any.
        messages += self._book(request_id, trip, vehicle, Placing(self.version, i, j, terms.now_ms))
        messages.append(Feedback(request_id, vehicle, index if index >= 0 else None))
        return messages

    def _hopeless(self, trip: Trip, now_ms: int) -> Reason | None:
        if self._settings.live and trip.pickup_by_ms < now_ms:
            return Reason.WINDOW_PASSED
        for seats, wheelchair_places in self._sizes:
            if trip.seats <= seats and trip.wheelchairs <= wheelchair_places:
                return None
        return Reason.PARTY_TOO_LARGE if self._sizes else Reason.NO_VEHICLES

    def _advice(self, candidates: Candidates) -> Advice:
        changed = _NONE
        if candidates.version != self.version:
            changed = np.flatnonzero(self._changed_at > candidates.version)
        bounds_ms = _NONE if candidates.bounds_ms is None else candidates.bounds_ms
        return Advice(candidates.vehicles, bounds_ms, self._settings.batch, changed)

    def _book(self, request_id: str, trip: Trip, vehicle: int, placing: Placing) -> list[Message]:
        messages: list[Message] = []
        vehicle_id = self.vehicles[vehicle].vehicle_id
        old = self.fleet.rows(vehicle)
        rows = np.empty(len(old) + 2, dtype=STOP)
        pickup_ms, dropoff_ms, turns = with_trip(self._roads, old, rows, trip, placing, self._hubs)
        if turns:
            messages.append(
                Visit(vehicle_id, "turn", None, rows["node"].item(0), rows["time_ms"].item(0))
            )
        self.request_ids[placing.booking] = request_id
        assignment = Assignment(
            request_id,
            "accepted",
            vehicle_id,
            pickup_time=to_datetime(pickup_ms),
            dropoff_time=to_datetime(dropoff_ms),
            pickup_by=to_datetime(trip.pickup_by_ms),
            dropoff_by=to_datetime(trip.dropoff_by_ms),
        )
        return [*messages, self._put(vehicle, rows), assignment]

    def _put(self, vehicle: int, rows: Records) -> ScheduleChanged:
        self.fleet.put(vehicle, rows)
        self.version += 1
        self._changed_at[vehicle] = self.version
        if len(rows) > len(self._work.drives):
            self._work = self._work._replace(drives=np.empty((2 * len(rows), 4), dtype=np.int64))
        return ScheduleChanged(self.version, vehicle, rows)

    def _advance(self) -> list[Message]:
        schedules = self.fleet.schedules
        if len(self._visits) < len(schedules.pool):
            self._visits = np.empty((len(schedules.pool), VISIT_COLUMNS), dtype=np.int64)
        now_ms, live = self._clock.now_ms, self._settings.live
        count = advance(self._roads, schedules, now_ms, live, self._hubs, self._visits)
        visits: list[Message] = []
        for vehicle, kind, booking, node, time_ms in self._visits[:count].tolist():
            rider = self.request_ids.pop(booking) if kind == DROPOFF else self.request_ids[booking]
            vehicle_id = self.vehicles[vehicle].vehicle_id
            visits.append(Visit(vehicle_id, KIND_NAMES[kind], rider, node, time_ms))
        return visits


def _rejection(request_id: str, reason: Reason, *, searched: bool = False) -> list[Message]:
    return [
        Assignment(request_id, "rejected", reason=reason),
        Feedback(request_id, failed=searched),
    ]
