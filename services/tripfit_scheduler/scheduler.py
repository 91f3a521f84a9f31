"""The scheduler's handlers."""

import numpy as np

from tripfit.arrays import Rows
from tripfit.clock import Clock
from tripfit.messages import (
    Candidates,
    Feedback,
    Message,
    Reason,
    RoutedRequest,
    TripRequest,
)
from tripfit.messages.commands import Command, RoutedCommand
from tripfit.messages.notices import Outcome, Quote
from tripfit.roads.conditions import Conditions, Learned
from tripfit.roads.index import Roads
from tripfit.schedules.insertion import Terms, terms_under
from tripfit.schedules.stops import Trip
from tripfit.settings import Settings
from tripfit.times import DAY_MS, LONG_AGO_MS, NEVER_MS, s_to_ms, to_ms
from tripfit_scheduler.commands.handler import CommandHandler
from tripfit_scheduler.commands.rosters import Rosters, outcome_of
from tripfit_scheduler.decision import Decision
from tripfit_scheduler.drafting import draft_cheapest, draft_in
from tripfit_scheduler.drivers.reports import ReportHandler
from tripfit_scheduler.drivers.standing import Standing, check_standing
from tripfit_scheduler.editing import Placing
from tripfit_scheduler.improver import Improver
from tripfit_scheduler.learning.learner import Learner
from tripfit_scheduler.planner import Planner, RefusedError
from tripfit_scheduler.planning_ahead.held_back import HeldBackState
from tripfit_scheduler.reoptimising.making_room import find_room, vacate
from tripfit_scheduler.rescuing.abandoned import give_up
from tripfit_scheduler.rescuing.rescuer import Cause, Rescuer
from tripfit_scheduler.rosters.breaks import find_way
from tripfit_scheduler.rosters.rolling import Roller, drop_idle_shifts
from tripfit_scheduler.search import NO_VEHICLE, Workbench
from tripfit_scheduler.state import FleetState, Vehicle
from tripfit_scheduler.walks.chooser import Chooser, Describe

_NONE = np.zeros(0, dtype=np.int64)


class Scheduler:
    """Decides requests, and is the only writer of fleet state."""

    def __init__(
        self,
        roads: Roads,
        settings: Settings,
        clock: Clock,
        *,
        knows_speeds: bool = False,
        timezone: str | None = None,
        describe: Describe = lambda _: (0.0, 0.0, None),
    ) -> None:
        """`knows_speeds` says that the times are a speeds file's, which need less caution.

        `describe` gives what a rider who walks to a node is told of it.
        """
        is_held_back = settings.plans_ahead and not settings.live
        self.state = (HeldBackState if is_held_back else FleetState)(roads, live=settings.live)
        self._settings, self._clock, self._learner = settings, clock, None
        if settings.on_time_pct:
            knows_speeds |= len(roads.traffic.week_start) > 0
            self._learner = Learner(roads.traffic, settings.on_time_pct, knows_speeds=knows_speeds)
            self.state.plan_under(self._learner.learned.conditions)
        self._bench = Workbench(roads)
        self.planner = Planner(self.state, self._bench, settings, clock)
        self.chooser = Chooser(self.planner, describe)
        self.rescuer = Rescuer(self.planner)
        self._reports = ReportHandler(self.planner, self.rescuer, self._learner)
        self._roller = Roller(self.planner)
        self._rosters = Rosters(self.planner, self._roller, timezone, replay=clock.replay)
        self._commands = CommandHandler(self.planner, self.rescuer, self._reports, self._rosters)
        self._horizon_ms, self._batch = round(settings.horizon_days * DAY_MS), settings.batch
        self._window_ms, self._terms = s_to_ms(settings.window_s), terms_under(settings)
        self._improver = Improver(self.planner, self._bench)

    @property
    def improvement_failures(self) -> int:
        """How often rebalancing, re-optimisation or planning ahead has failed since the start."""
        return self._improver.failures

    @property
    def conditions(self) -> Conditions | None:
        """The pace and the margin that are in force, if they are learned."""
        return self.state.conditions

    @property
    def learned(self) -> Learned | None:
        """All that they are learned from, to be stored with the schedules."""
        return self._learner.learned if self._learner else None

    def remember(self) -> bytes:
        """Return what is worth keeping over a restart, beside the schedules."""
        return self._improver.demand.to_bytes()

    def recall(self, memory: bytes) -> None:
        """Take over what `remember` returned. Anything else is ignored."""
        self._improver.demand.load(memory)

    def resume(self, stored: Learned | None, *, same_map: bool) -> list[Message]:
        """Carry on with a restored fleet. A new map or other settings may have made riders late."""
        if self._learner and stored:
            self._learner.resume(stored, same_map=same_map)
        conditions, messages = self.learned.conditions if self.learned else None, []
        self.state.plan_under(conditions)
        if conditions != (stored.conditions if stored and same_map else None):
            messages = self._retime()
        self._roller.look_again()
        if outdated := self._rosters.on_another_clock():
            messages += self.catch_up() + self._rosters.lay_out_again(outdated)
        for vehicle in range(self.state.fleet.size):
            self._reports.silence.expect(vehicle)
            self.rescuer.watch(vehicle)
        return messages if same_map else messages + self.catch_up() + self.rescuer.look()

    def add_vehicle(self, vehicle: Vehicle, node: int) -> list[Message]:
        """Put a vehicle in service at a node."""
        messages = self.state.add(vehicle, node, self._clock.now_ms)
        self._reports.silence.expect(self.state.fleet.size - 1)
        return messages

    def lay_out_shifts(self, now_ms: int) -> list[Message]:
        """Set the clock and put the rosters' shifts in the schedules, but let nothing begin yet."""
        self._clock.tick(now_ms)
        return self._roller.roll()

    def on_tick(self, now_ms: int) -> list[Message]:
        """Let time pass. In a replay, only requests and commands lead to decisions."""
        self._clock.tick(now_ms)
        messages = self.catch_up()
        if not self._clock.replay:
            messages += self._look_round()
            messages += self._improver.rebalance(self.planner.terms)
        return messages

    def catch_up(self) -> list[Message]:
        """Bring the fleet up to the clock."""
        if self._clock.now_ms >= self._roller.due_ms:
            return self._roller.roll() + self.catch_up()
        if self.state.tracked:
            return self._reports.hold() + self.state.advance(self._clock.now_ms)
        return self.state.advance(self._clock.now_ms)

    def hear(self, command: Command) -> list[Message]:
        """Bring the fleet up to the time at which a command is carried out."""
        if command.time:
            self._clock.hear(to_ms(command.time))
        return self.catch_up()

    def hear_request(self, routed: RoutedRequest) -> list[Message]:
        """Do the same for a request, and see first to the riders who are at risk."""
        self._clock.hear(routed.known_ms)
        return self.catch_up() + ([] if routed.request.quote else self._look_round())

    def check(self, standing: Standing) -> None:
        """Raise a RefusedError if the schedules could not show a rider so."""
        check_standing(self.planner, standing)

    def on_command(self, routed: RoutedCommand, standing: Standing | None = None) -> list[Message]:
        """Carry out a command, or refuse it. The last message is its outcome.

        `standing` is what the records make of a tap or a correction.
        """
        messages = self.hear(routed.command)
        try:
            messages += self._commands.carry_out(routed, standing)
        except RefusedError as error:
            return [*messages, Outcome(routed.command_id, "refused", error.refusal)]
        messages += self._look_round()
        outcome = outcome_of(self.planner, routed.command_id, messages)
        return [*messages, *self.catch_up(), outcome]

    def plan_a_slice(self) -> list[Message] | None:
        """Plan ahead for about a millisecond, after `catch_up`. Return None if nothing is owed."""
        return self._improver.plan_ahead(self._clock.now_ms)

    def plan_to_the_end(self) -> list[Message]:
        """Do all the planning that is owed, as a replay must after each request and command."""
        return [it for messages in iter(self.plan_a_slice, None) for it in messages]

    def make_room(self, legs: list[Trip]) -> list[Message]:
        """Move far-off riders out of the way of a return trip's legs, if that can be done."""
        return self._improver.make_room(legs, self._clock.now_ms)

    def finish(self) -> list[Message]:
        """Let every vehicle drive to the end of its schedule, and decide nothing more."""
        return (
            give_up(self.planner)
            + drop_idle_shifts(self.planner)
            + self.state.advance(NEVER_MS - 1)
        )

    def on_candidates(self, candidates: Candidates) -> list[Message]:
        """Decide a request, or quote for it."""
        return [
            it.assignment() if isinstance(it, Decision) else it for it in self.decide(candidates)
        ]

    def decide(self, candidates: Candidates) -> list[Message]:
        """Do the same, but give a `Decision` in place of an `Assignment`."""
        routed, improver = candidates.routed, self._improver
        request, now_ms = routed.request, self._clock.hear(routed.known_ms)
        messages = self.catch_up()
        if not request.quote:
            messages += self._look_round()
        trip = routed.trip_in(traffic := self.state.roads.traffic)
        if not isinstance(trip, Trip):
            return messages + _rejection(request, trip)
        if reason := self.hopeless(trip, now_ms):
            return messages + _rejection(request, reason)
        terms = self._terms(now_ms, traffic, self.state.fleet.lift_scarcity)
        vehicle = self._place(candidates, trip, terms, messages)
        if request.quote:
            return messages
        if trip.wished_ms <= now_ms + self._window_ms:  # A booking ahead is no sign of demand now.
            improver.note(trip.pickup_node, now_ms, refused=vehicle is None)
        if vehicle is not None:
            messages += improver.reoptimise(vehicle, terms)
        if self._learner:
            messages += improver.review(terms)
        messages += improver.rebalance(terms)
        return messages

    def _place(
        self, candidates: Candidates, trip: Trip, terms: Terms, messages: list[Message]
    ) -> int | None:
        """Book a trip, quote for it or reject it, adding to `messages`. Return its vehicle."""
        state, request, fleet = self.state, candidates.routed.request, self.state.fleet
        changed, bounds_ms = _NONE, candidates.bounds_ms
        if candidates.version != state.version:
            changed = state.changed_since(candidates.version)
        advice = (
            candidates.vehicles,
            _NONE if bounds_ms is None else bounds_ms,
            self._batch,
            changed,
        )
        work, booking, walks = self._bench.fitting(fleet), state.next_booking, None
        if (choices := candidates.routed.walks) is None:
            vehicle, index, draft = draft_cheapest(
                state.roads, fleet.schedules, trip, terms, advice, booking, work
            )
        else:
            trip, walks, vehicle, after, index = self.chooser.choose(trip, choices, terms, advice)
            if vehicle != NO_VEHICLE:
                placing = Placing(booking, *after, terms.now_ms)
                draft = draft_in(state.roads, fleet.rows(vehicle), trip, placing, work)
        if vehicle == NO_VEHICLE:
            if not (way := self._make_way(request, trip, messages)):
                cut_off = candidates.cut_off
                reason = Reason.NONE_WITHIN_CUTOFF if cut_off else Reason.NO_VEHICLE_IN_TIME
                messages += _rejection(request, reason, searched=True)
                return None
            vehicle, old, (i, j) = way
            placing = Placing(state.next_booking, i, j, terms.now_ms)  # Making way changed it.
            draft = draft_in(state.roads, old, trip, placing, self._bench.fitting(fleet))
        count, pickup_ms, dropoff_ms, pickup_by_ms, by_ms = draft
        name, carrier = request.request_id, state.vehicles[vehicle].vehicle_id
        listed = index if index >= 0 else None
        decision = Decision(name, None, carrier, pickup_ms, dropoff_ms, pickup_by_ms, by_ms, listed)
        if walks:
            decision = decision.with_walks(walks)
        if request.quote:
            messages += Quote.of(decision.assignment()), Feedback(name)
        else:
            messages += state.book(name, vehicle, self._bench.drafted(count))
            messages += decision, Feedback(name, vehicle, listed)
        return vehicle

    def _make_way(
        self, request: TripRequest, trip: Trip, messages: list[Message]
    ) -> tuple[int, Rows, tuple[int, int]] | None:
        """Find a vehicle, its edited schedule, and the rows that the trip's stops can follow."""
        if way := find_way(self.planner, trip):
            return way
        if room := find_room(self.planner, trip):
            if not request.quote:
                messages += vacate(self.planner, room)
            return room.vehicle, room.rest, room.after
        if opening := self._improver.find_opening(trip, self._clock.now_ms):
            if not request.quote:
                messages += self._improver.adopt(opening.proposal)
            return opening.vehicle, opening.rows, opening.after
        return None

    def _look_round(self) -> list[Message]:
        """Act on what has been learned, and on the riders at risk whose turn has come."""
        if self._learner and (conditions := self._learner.revise(self._clock.now_ms)):
            self.state.plan_under(conditions)
            return self._retime() + self.rescuer.look()
        return self.rescuer.look()

    def _retime(self) -> list[Message]:
        """Plan under new conditions. The first vehicle's change tells the sorter of them."""
        messages: list[Message] = []
        for vehicle in range(self.state.fleet.size):
            if len(self.state.fleet.rows(vehicle)) > 1 or vehicle == 0:
                messages += self.rescuer.replan(vehicle, self.planner.stops(vehicle), Cause.DRIFT)
        return messages

    def hopeless(self, trip: Trip, now_ms: int) -> Reason | None:
        """Return why no vehicle need be tried for a trip, if that is so."""
        if trip.pickup_by_ms < now_ms and self._settings.live:
            return Reason.WINDOW_PASSED
        if LONG_AGO_MS < now_ms < trip.wished_ms - self._horizon_ms:
            return Reason.TOO_FAR_AHEAD
        for seats, wheelchair_places in self.state.sizes:
            if trip.seats <= seats and trip.wheelchairs <= wheelchair_places:
                return None
        return Reason.PARTY_TOO_LARGE if self.state.sizes else Reason.NO_VEHICLES


def _rejection(request: TripRequest, reason: Reason, *, searched: bool = False) -> list[Message]:
    rejection = Decision(request.request_id, reason)
    if request.quote:
        return [Quote.of(rejection.assignment()), Feedback(request.request_id)]
    return [rejection, Feedback(request.request_id, failed=searched)]
