"""The scheduler's handlers."""

import numpy as np

from tripfit.clock import Clock
from tripfit.index import Roads
from tripfit.insertion import INFEASIBLE, terms_at
from tripfit.messages import (
    Assignment,
    Candidates,
    Feedback,
    Message,
    Reason,
)
from tripfit.schedule import Trip
from tripfit.settings import Settings
from tripfit.times import NEVER_MS, s_to_ms, to_datetime
from tripfit_scheduler.demand import Demand
from tripfit_scheduler.editing import Placing, planned_ms, with_trip
from tripfit_scheduler.rebalancing import Rebalancer
from tripfit_scheduler.reoptimising import Reoptimiser
from tripfit_scheduler.search import Advice, Workbench, best_insertion
from tripfit_scheduler.state import FleetState, Vehicle

_NONE = np.zeros(0, dtype=np.int64)


class Scheduler:
    """Decides requests, and is the only writer of fleet state."""

    def __init__(self, roads: Roads, settings: Settings, clock: Clock) -> None:
        self.state = FleetState(roads, live=settings.live)
        self._roads, self._settings, self._clock = roads, settings, clock
        self._bench = Workbench(roads)
        window_ms = s_to_ms(settings.window_s)
        self._demand = Demand(roads, window_ms)
        self._rebalancer = self._reoptimiser = None
        if settings.live and settings.rebalance:
            self._rebalancer = Rebalancer(roads, self.state, self._demand, window_ms)
        if settings.live and settings.reoptimise:
            lock_ms = s_to_ms(settings.lock_s)
            self._reoptimiser = Reoptimiser(roads, self.state, self._bench, lock_ms)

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
        """Let time pass. In a replay, only requests lead to decisions."""
        self._clock.tick(now_ms)
        messages = self.state.advance(self._clock.now_ms)
        if self._rebalancer and not self._clock.replay:
            messages += self._rebalancer.rebalance(terms_at(self._clock.now_ms, self._settings))
        return messages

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
        terms, fleet = terms_at(now_ms, self._settings), self.state.fleet
        advice, work = self._advice(candidates), self._bench.fitting(fleet)
        (cost_ms, vehicle, i, j), index = best_insertion(
            self._roads, fleet.schedules, trip, terms, advice, work
        )
        self._note(trip, refused=cost_ms == INFEASIBLE)
        if cost_ms == INFEASIBLE:
            reason = Reason.NONE_WITHIN_CUTOFF if candidates.cut_off else Reason.NO_VEHICLE_IN_TIME
            messages += _rejection(request_id, reason, searched=True)
        else:
            # The version that a booking brings about is as good a number for it as any.
            placing = Placing(self.state.version, i, j, terms.now_ms)
            messages += self._book(request_id, trip, vehicle, placing)
            messages.append(Feedback(request_id, vehicle, index if index >= 0 else None))
            if self._reoptimiser:
                messages += self._reoptimiser.improve(vehicle, terms)
        if self._rebalancer:
            messages += self._rebalancer.rebalance(terms)
        return messages

    def _note(self, trip: Trip, *, refused: bool) -> None:
        self._demand.note(trip.pickup_node, refused=refused)
        if refused and self._rebalancer:
            self._rebalancer.on_refusal(trip.pickup_node)
        if refused and self._reoptimiser:
            self._reoptimiser.on_refusal()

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
        self.state.request_ids[placing.booking] = request_id
        old = self.state.fleet.rows(vehicle)
        rows = with_trip(self._roads, old, trip, placing, self._bench.hubs)
        pickup_ms, dropoff_ms = planned_ms(rows, placing.booking)
        assignment = Assignment(
            request_id,
            "accepted",
            self.state.vehicles[vehicle].vehicle_id,
            pickup_time=to_datetime(pickup_ms),
            dropoff_time=to_datetime(dropoff_ms),
            pickup_by=to_datetime(trip.pickup_by_ms),
            dropoff_by=to_datetime(trip.dropoff_by_ms),
        )
        return [*self.state.replace(vehicle, rows), assignment]


def _rejection(request_id: str, reason: Reason, *, searched: bool = False) -> list[Message]:
    return [
        Assignment(request_id, "rejected", reason=reason),
        Feedback(request_id, failed=searched),
    ]
