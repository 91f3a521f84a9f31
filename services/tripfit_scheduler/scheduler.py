"""The scheduler's handlers."""

import numpy as np

from tripfit.clock import Clock
from tripfit.index import Roads, hub_arrays
from tripfit.insertion import INFEASIBLE, terms_at
from tripfit.messages import (
    Assignment,
    Candidates,
    Feedback,
    Message,
    Reason,
    Visit,
)
from tripfit.schedule import STOP, Trip
from tripfit.settings import Settings
from tripfit.times import NEVER_MS, s_to_ms, to_datetime
from tripfit_scheduler.demand import Demand
from tripfit_scheduler.editing import Placing, with_trip
from tripfit_scheduler.search import Advice, Workspace, best_insertion
from tripfit_scheduler.state import FleetState, Vehicle

_NONE = np.zeros(0, dtype=np.int64)


class Scheduler:
    """Decides requests, and is the only writer of fleet state."""

    def __init__(self, roads: Roads, settings: Settings, clock: Clock) -> None:
        self.state = FleetState(roads, live=settings.live)
        self._roads, self._settings, self._clock = roads, settings, clock
        self._work = Workspace(hub_arrays(roads, 4), np.empty((0, 4), dtype=np.int64))
        self._hubs = self._work.hubs[0]
        self._demand = Demand(roads, s_to_ms(settings.window_s))

    def remember(self) -> bytes:
        """Return what is worth keeping over a restart, beside the schedules."""
        return self._demand.to_bytes()

    def recall(self, memory: bytes) -> None:
        """Take over what `remember` returned. Anything else is ignored."""
        self._demand.load(memory)

    def add_vehicle(self, vehicle: Vehicle, node: int) -> list[Message]:
        """Put a vehicle in service at a node."""
        return self.state.add(vehicle, node, self._clock.now_ms)

    def on_tick(self, now_ms: int) -> list[Message]:
        """Let time pass."""
        self._clock.tick(now_ms)
        return self.state.advance(self._clock.now_ms)

    def finish(self) -> list[Message]:
        """Let every vehicle drive to the end of its schedule, and decide nothing more."""
        return self.state.advance(NEVER_MS - 1)

    def on_candidates(self, candidates: Candidates) -> list[Message]:
        """Decide a request."""
        now_ms = self._clock.hear(candidates.routed.known_ms)
        messages = self.state.advance(now_ms)
        request_id, trip = candidates.routed.request.request_id, candidates.routed.trip
        if not isinstance(trip, Trip):
            return messages + _rejection(request_id, trip)
        if reason := self._hopeless(trip, now_ms):
            return messages + _rejection(request_id, reason)
        terms = terms_at(now_ms, self._settings)
        (cost_ms, vehicle, i, j), index = best_insertion(
            self._roads,
            self.state.fleet.schedules,
            trip,
            terms,
            self._advice(candidates),
            self._workspace(),
        )
        self._demand.note(trip.pickup_node, refused=cost_ms == INFEASIBLE)
        if cost_ms == INFEASIBLE:
            reason = Reason.NONE_WITHIN_CUTOFF if candidates.cut_off else Reason.NO_VEHICLE_IN_TIME
            return messages + _rejection(request_id, reason, searched=True)
        # The version that a booking brings about is as good a number for it as any.
        messages += self._book(
            request_id, trip, vehicle, Placing(self.state.version, i, j, terms.now_ms)
        )
        messages.append(Feedback(request_id, vehicle, index if index >= 0 else None))
        return messages

    def _hopeless(self, trip: Trip, now_ms: int) -> Reason | None:
        if self._settings.live and trip.pickup_by_ms < now_ms:
            return Reason.WINDOW_PASSED
        for seats, wheelchair_places in self.state.sizes:
            if trip.seats <= seats and trip.wheelchairs <= wheelchair_places:
                return None
        return Reason.PARTY_TOO_LARGE if self.state.sizes else Reason.NO_VEHICLES

    def _advice(self, candidates: Candidates) -> Advice:
        changed = _NONE
        if candidates.version != self.state.version:
            changed = self.state.changed_since(candidates.version)
        bounds_ms = _NONE if candidates.bounds_ms is None else candidates.bounds_ms
        return Advice(candidates.vehicles, bounds_ms, self._settings.batch, changed)

    def _book(self, request_id: str, trip: Trip, vehicle: int, placing: Placing) -> list[Message]:
        messages: list[Message] = []
        vehicle_id = self.state.vehicles[vehicle].vehicle_id
        old = self.state.fleet.rows(vehicle)
        rows = np.empty(len(old) + 2, dtype=STOP)
        pickup_ms, dropoff_ms, turns = with_trip(self._roads, old, rows, trip, placing, self._hubs)
        if turns:
            messages.append(
                Visit(vehicle_id, "turn", None, rows["node"].item(0), rows["time_ms"].item(0))
            )
        self.state.request_ids[placing.booking] = request_id
        assignment = Assignment(
            request_id,
            "accepted",
            vehicle_id,
            pickup_time=to_datetime(pickup_ms),
            dropoff_time=to_datetime(dropoff_ms),
            pickup_by=to_datetime(trip.pickup_by_ms),
            dropoff_by=to_datetime(trip.dropoff_by_ms),
        )
        return [*messages, self.state.put(vehicle, rows), assignment]

    def _workspace(self) -> Workspace:
        if len(self._work.drives) < (longest := self.state.fleet.longest):
            self._work = self._work._replace(drives=np.empty((2 * longest, 4), dtype=np.int64))
        return self._work


def _rejection(request_id: str, reason: Reason, *, searched: bool = False) -> list[Message]:
    return [
        Assignment(request_id, "rejected", reason=reason),
        Feedback(request_id, failed=searched),
    ]
