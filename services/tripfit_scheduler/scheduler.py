"""The scheduler's handlers."""

import numpy as np

from tripfit.arrays import Rows
from tripfit.clock import Clock
from tripfit.messages import (
    Assignment,
    Candidates,
    Feedback,
    Message,
    Reason,
    TripRequest,
)
from tripfit.messages.commands import RoutedCommand
from tripfit.messages.notices import Outcome, Quote
from tripfit.roads.index import Roads
from tripfit.schedules.insertion import INFEASIBLE, terms_at
from tripfit.schedules.promises import with_window_chosen
from tripfit.schedules.stops import Trip
from tripfit.settings import Settings
from tripfit.times import DAY_MS, LONG_AGO_MS, NEVER_MS, s_to_ms, to_datetime, to_ms
from tripfit_scheduler.commands.disruptions import replan_from
from tripfit_scheduler.commands.handler import carry_out
from tripfit_scheduler.commands.planner import Planner, RefusedError
from tripfit_scheduler.commands.reports import ReportHandler
from tripfit_scheduler.editing import Placing, planned_ms, with_trip
from tripfit_scheduler.improver import Improver
from tripfit_scheduler.search import Advice, Workbench, best_insertion
from tripfit_scheduler.state import FleetState, Vehicle

_NONE = np.zeros(0, dtype=np.int64)


class Scheduler:
    """Decides requests, and is the only writer of fleet state."""

    def __init__(self, roads: Roads, settings: Settings, clock: Clock) -> None:
        self.state = FleetState(roads, live=settings.live)
        self._roads, self._settings, self._clock = roads, settings, clock
        self._bench = Workbench(roads)
        self._planner = Planner(roads, self.state, self._bench, settings, clock)
        self._reports = ReportHandler(self._planner)
        self._horizon_ms = round(settings.horizon_days * DAY_MS)
        self._window_ms = s_to_ms(settings.window_s)
        self._improver = Improver(roads, self.state, self._bench, settings)

    @property
    def improvement_failures(self) -> int:
        """How often rebalancing or re-optimisation has failed since this scheduler began."""
        return self._improver.failures

    def remember(self) -> bytes:
        """Return what is worth keeping over a restart, beside the schedules."""
        return self._improver.demand.to_bytes()

    def recall(self, memory: bytes) -> None:
        """Take over what `remember` returned. Anything else is ignored."""
        self._improver.demand.load(memory)

    def add_vehicle(self, vehicle: Vehicle, node: int) -> list[Message]:
        """Put a vehicle in service at a node."""
        return self.state.add(vehicle, node, self._clock.now_ms)

    def on_tick(self, now_ms: int) -> list[Message]:
        """Let time pass. In a replay, only requests lead to decisions."""
        self._clock.tick(now_ms)
        messages = self.catch_up()
        if not self._clock.replay:
            messages += self._improver.rebalance(self._planner.terms)
        return messages

    def catch_up(self) -> list[Message]:
        """Bring the fleet up to the clock."""
        if self.state.tracked:
            return self._reports.hold() + self.state.advance(self._clock.now_ms)
        return self.state.advance(self._clock.now_ms)

    def rescue(self) -> list[Message]:
        """Find other places for the waiting riders whom the plans make late, as a new map may."""
        messages = self.catch_up()
        for vehicle in range(self.state.fleet.size):
            stops = self._planner.stops(vehicle)
            if any(stop.is_for_rider and stop.late_ms for stop in stops[1:]):
                messages += replan_from(self._planner, vehicle, stops)
        return messages

    def on_command(self, routed: RoutedCommand) -> list[Message]:
        """Carry out a command, or refuse it. The last message is its outcome."""
        if routed.command.time:
            self._clock.hear(to_ms(routed.command.time))
        messages = self.catch_up()
        try:
            messages += carry_out(self._planner, self._reports, routed)
        except RefusedError as error:
            return [*messages, Outcome(routed.command_id, "refused", error.refusal)]
        return [*messages, *self.catch_up(), Outcome(routed.command_id, "done")]

    def finish(self) -> list[Message]:
        """Let every vehicle drive to the end of its schedule, and decide nothing more."""
        return self.state.advance(NEVER_MS - 1)

    def on_candidates(self, candidates: Candidates) -> list[Message]:
        """Decide a request, or quote for it."""
        now_ms = self._clock.hear(candidates.routed.known_ms)
        messages = self.catch_up()
        request, trip = candidates.routed.request, candidates.routed.trip
        if not isinstance(trip, Trip):
            return messages + _rejection(request, trip)
        if reason := self._hopeless(trip, now_ms):
            return messages + _rejection(request, reason)
        terms, fleet = terms_at(now_ms, self._settings, self._roads.traffic), self.state.fleet
        advice, work = self._advice(candidates), self._bench.fitting(fleet)
        (cost_ms, vehicle, i, j), index = best_insertion(
            self._roads, fleet.schedules, trip, terms, advice, work
        )
        if cost_ms == INFEASIBLE:
            reason = Reason.NONE_WITHIN_CUTOFF if candidates.cut_off else Reason.NO_VEHICLE_IN_TIME
            messages += _rejection(request, reason, searched=True)
        else:
            placing = Placing(self.state.next_booking, i, j, terms.now_ms)
            rows, assignment = self._draft(request.request_id, trip, vehicle, placing)
            if request.quote:
                return [*messages, Quote.of(assignment), Feedback(request.request_id)]
            messages += self.state.book(request.request_id, vehicle, rows)
            messages += (
                assignment,
                Feedback(request.request_id, vehicle, index if index >= 0 else None),
            )
        if request.quote:
            return messages
        if trip.wished_ms <= now_ms + self._window_ms:  # A booking ahead is no sign of demand now.
            self._improver.note(trip.pickup_node, now_ms, refused=cost_ms == INFEASIBLE)
        if cost_ms < INFEASIBLE:
            messages += self._improver.reoptimise(vehicle, terms)
        return messages + self._improver.rebalance(terms)

    def _hopeless(self, trip: Trip, now_ms: int) -> Reason | None:
        if self._settings.live and trip.pickup_by_ms < now_ms:
            return Reason.WINDOW_PASSED
        if LONG_AGO_MS < now_ms < trip.wished_ms - self._horizon_ms:
            return Reason.TOO_FAR_AHEAD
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

    def _draft(
        self, request_id: str, trip: Trip, vehicle: int, placing: Placing
    ) -> tuple[Rows, Assignment]:
        old = self.state.fleet.rows(vehicle)
        rows = with_trip(self._roads, old, trip, placing, self._bench.hubs)
        if trip.sliding_window_ms < NEVER_MS:
            trip = with_window_chosen(trip, *planned_ms(rows, placing.booking))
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
        return rows, assignment


def _rejection(request: TripRequest, reason: Reason, *, searched: bool = False) -> list[Message]:
    rejection = Assignment(request.request_id, "rejected", reason=reason)
    if request.quote:
        return [Quote.of(rejection), Feedback(request.request_id)]
    return [rejection, Feedback(request.request_id, failed=searched)]
