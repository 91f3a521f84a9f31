"""Collects what an area's scheduler does into batches, each to be stored and then announced."""

from collections.abc import Iterable
from typing import cast

from tripfit.areas.area import Area, first_vehicle_id
from tripfit.clock import Clock
from tripfit.messages import (
    Assignment,
    Candidates,
    Feedback,
    Message,
    Reason,
    RideEnded,
    RoutedRequest,
    ScheduleChanged,
    TripRequest,
    Visit,
)
from tripfit.messages.commands import (
    CancelRequest,
    ChangeRequest,
    Command,
    CorrectRide,
    MoveRider,
    Report,
    RideCommand,
    RoutedCommand,
    SetWeeklyTrip,
)
from tripfit.messages.notices import Alert, Outcome, Quote, Ride
from tripfit.messages.positions import is_soft
from tripfit.messages.record import Record, as_record
from tripfit.roads.snapshot import Snapshot
from tripfit.schedules.stops import Trip
from tripfit.store import commands
from tripfit.store.batches import Batch, StoredArea
from tripfit_scheduler.bookings.answering import answer
from tripfit_scheduler.bookings.changing import change_booking
from tripfit_scheduler.bookings.offers import Offers
from tripfit_scheduler.bookings.weekly import WeeklyTrips
from tripfit_scheduler.drivers.standing import Standing
from tripfit_scheduler.durable.returns import Returns
from tripfit_scheduler.durable.stored_fleet import restore
from tripfit_scheduler.durable.vehicle_news import VehicleNews
from tripfit_scheduler.planner import RefusedError
from tripfit_scheduler.records.amending import amendment
from tripfit_scheduler.records.calm import Calm
from tripfit_scheduler.records.rides import RideStates
from tripfit_scheduler.scheduler import Scheduler
from tripfit_scheduler.state import Vehicle

# More than there can be batches. Versions stay exact in JavaScript, below 2**53, until 2255.
_VERSIONS_PER_MS = 1000


class UnitOfWork:
    """Like the handlers that it calls, it does no I/O and reads no clock."""

    def __init__(
        self, area: Area, snapshot: Snapshot, stored: StoredArea, clock: Clock, *, wall_ms: int = 0
    ) -> None:
        """`wall_ms` lifts versions above all that were given out, even if the store is a backup."""
        self._settings = area.settings
        knows_speeds = area.speeds is not None
        self.scheduler = Scheduler(
            snapshot.roads,
            self._settings,
            clock,
            knows_speeds=knows_speeds,
            timezone=area.timezone,
            describe=snapshot.describe,
        )
        self.progress = stored.progress
        self.progress.batch = max(self.progress.batch, wall_ms * _VERSIONS_PER_MS)
        self.returns = Returns(area, replay=clock.replay)
        self._area, self._snapshot, self._clock = area, snapshot, clock
        self.rides = RideStates(area.name, self._settings, stored.rides, stored.progress.totals)
        self.weekly_trips = WeeklyTrips(area, stored.weekly_trips, self.rides.state_of)
        self._offers = Offers(self.scheduler, area.coverage)
        self._calm = Calm(stored.rides)
        self._begin_batch()
        clock.tick(stored.progress.clock_ms)
        restore(self.scheduler.state, stored, snapshot, clock.now_ms)
        same_map = stored.progress.snapshot == snapshot.name
        self._vehicles = VehicleNews(area, snapshot, stored, self.scheduler, self.rides, self._calm)
        if not same_map:
            self.progress.serial += 1  # A gap, so that a sorter on the old map takes no change.
        elif stored.memory:
            self.scheduler.recall(stored.memory)
        self.note(self.scheduler.resume(stored.progress.learned, same_map=same_map))
        if not stored.vehicles:
            self._add_first_fleet()

    def on_candidates(self, candidates: Candidates) -> list[Assignment]:
        """Give a quote, or decide a request that has no decision yet. Return each leg's."""
        routed, decisions = candidates.routed, []
        messages = answer(self.scheduler, self._offers, candidates)
        for it in messages:
            if isinstance(it, Quote):
                self.weekly_trips.on_quote(routed.request, it, self._now_ms)
            elif isinstance(it, Assignment):
                self.weekly_trips.on_decision(routed.request, it)
                decisions = self._begin_rides(routed, it)
        self.note([*messages, *decisions[1:]])
        return decisions

    def _begin_rides(
        self, routed: RoutedRequest, decision: Assignment, outward_id: str | None = None
    ) -> list[Assignment]:
        self._decisions[decision.request_id] = decision
        trip = routed.trip_in(self.scheduler.state.roads.traffic)
        wished_ms = trip.wished_ms if isinstance(trip, Trip) else routed.known_ms
        self.rides.on_decision(routed, wished_ms, decision, outward_id)
        if routed.back and (back := decision.return_trip):
            return [decision, *self._begin_rides(routed.back, back, decision.request_id)]
        return [decision]

    def on_command(
        self, routed: RoutedCommand, ride: Ride | None, outcome: Outcome | None = None
    ) -> Outcome:
        """Carry out a command about a ride or none, or just note the outcome given."""
        command = routed.command
        try:
            outcome = outcome or self._hand_on(routed, ride)
        except RefusedError as error:
            outcome = Outcome(routed.command_id, "refused", error.refusal)
        if not isinstance(command, Report | RideCommand | SetWeeklyTrip):
            self.weekly_trips.on_room()
        if not is_soft(command):
            self._batch.commands.append((command, outcome))
            self.note([outcome])
        return outcome

    def carry_out(self, routed: RoutedCommand, standing: Standing | None = None) -> Outcome:
        """Have the scheduler carry out a command. Its outcome is neither stored nor announced."""
        *messages, last = self.scheduler.on_command(routed, standing)
        command, outcome = routed.command, cast("Outcome", last)
        self.note(messages, _speaker(command))
        if isinstance(command, MoveRider) and not outcome.refusal:
            self._vehicles.movers[command.request_id] = _speaker(command)
        return outcome

    def _hand_on(self, routed: RoutedCommand, ride: Ride | None) -> Outcome:
        """Begin with the records if a command is about them, and else with the fleet."""
        match None if routed.refusal else routed.command:
            case SetWeeklyTrip() as told:
                self._hear(told)
                self._set_weekly_trip(told)
            case ChangeRequest() as told if ride:
                ride = self._present(ride, told)
                messages, after = change_booking(self.scheduler, self._offers, ride, routed.changed)
                self.rides.on_change(ride, after, self._now_ms, _speaker(told))
                self.note(messages)
            case Report() | CorrectRide() as told if ride:
                return self._amend(self._present(ride, told), told, routed)
            case _:
                return self.carry_out(routed)
        return Outcome(routed.command_id, "done")

    def _hear(self, command: Command) -> None:
        """Bring the fleet and the records up to a command's time."""
        self.note(self.scheduler.hear(command))
        self._vehicles.read()

    def _present(self, stored: Ride, command: Command) -> Ride:
        self._hear(command)
        return self.rides.state_of(stored.request_id) or stored

    def _set_weekly_trip(self, command: SetWeeklyTrip) -> None:
        cancelled, reworded = self.weekly_trips.set(command, self._now_ms)
        for name in cancelled:
            self.carry_out(
                RoutedCommand("", CancelRequest(name, by=command.by), self._area.snapshot)
            )
        for before, after in reworded:
            self.rides.on_change(before, after, self._now_ms, _speaker(command))

    def _amend(self, ride: Ride, told: Report | CorrectRide, routed: RoutedCommand) -> Outcome:
        """Put a tap or a correction on record, and bring the schedules into line."""
        after, standing, unchanged = amendment(ride, told, routed, self._settings, self._now_ms)
        if standing:
            self.scheduler.check(standing)
        if after is not ride:
            self.rides.amend(ride, after)
        if standing:
            return self.carry_out(routed, standing)
        return Outcome(routed.command_id, "done", unchanged=unchanged)

    def keep_cancel(self, command: CancelRequest) -> Outcome:
        """Store a cancellation until its request comes. Nothing is announced or counted."""
        self._early_cancels[kept := commands.early_cancel(command)] = command
        return kept

    def cancel_undecided(self, request: TripRequest) -> Assignment:
        """Decide a request that was cancelled first."""
        name, reason = request.request_id, Reason.CANCELLED
        decision = self._decisions[name] = Assignment(name, "rejected", reason=reason)
        self.rides.on_early_cancel(
            Ride(
                name, "rejected", "cancelled", request, request.app, self._area.name, reason=reason
            )
        )
        self.weekly_trips.on_decision(request, decision)
        self.note([decision])
        return decision

    def note(self, messages: Iterable[Message], by: str | None = None) -> None:
        """Take messages into the batch. `by` is whoever has brought them about."""
        area, outgoing = self._area, self._batch.outgoing
        for message in messages:
            match message:
                case Visit():
                    self._batch.visits.append(message)
                    self._vehicles.on_visit(message)
                    self.rides.on_visit(message, self._now_ms)
                case ScheduleChanged():
                    self._vehicles.on_replanned(message.vehicle)
                case Feedback():
                    self._feedback.append(as_record(message, area.name, area.slot))
                case RideEnded():
                    self.rides.on_ending(message, self._now_ms, by)
                case Assignment() | Quote():
                    outgoing.append(as_record(message, message.request_id))
                case Outcome():
                    outgoing.append(as_record(message, message.command_id))
                case Alert():
                    self._batch.alerts.append(message)
                    outgoing.append(as_record(message, message.vehicle_id))

    def send(self, record: Record) -> None:
        """Have a record sent once the batch is stored."""
        self._batch.outgoing.append(record)

    def close_batch(self) -> Batch:
        """Return all that has happened since the last call, with the notices that tell of it."""
        state, progress, batch = self.scheduler.state, self.progress, self._batch
        self.note(self.scheduler.catch_up())
        progress.snapshot, progress.batch = self._snapshot.name, progress.batch + 1
        self._vehicles.close(batch, progress)
        progress.version, progress.clock_ms = state.version, self._clock.now_ms
        # Feedback follows the changes, so that a sorter that has all feedback is up to date.
        batch.outgoing += self._feedback
        batch.commands += [(command, kept) for kept, command in self._early_cancels.items()]
        progress.learned = self.scheduler.learned
        batch.weekly_trips, asking = self.weekly_trips.take(self._now_ms)
        batch.asked = [it for it in asking if not it.quote]
        batch.outgoing += [as_record(it, it.request_id) for it in asking]
        for ride, before in self.rides.take_changed(progress.batch):
            if decision := self._decisions.get(ride.request_id):
                batch.decided.append((ride, decision))
            else:
                batch.changed.append(ride)
            if self._calm.tells_of_ride(ride, before, self._vehicles.drifting_at(ride.vehicle_id)):
                self.send(as_record(ride, ride.request_id))
        self._begin_batch()
        return batch

    @property
    def _now_ms(self) -> int:
        return self._clock.now_ms

    def _begin_batch(self) -> None:
        self._batch = Batch()
        self._decisions: dict[str, Assignment] = {}
        self._early_cancels: dict[Outcome, CancelRequest] = {}
        self._feedback: list[Record] = []

    def _add_first_fleet(self) -> None:
        if fleet := self._area.first_fleet:
            for number in range(fleet.vehicles):
                name = first_vehicle_id(self._area.name, number)
                vehicle = Vehicle(name, fleet.capacity, fleet.wheelchair_places)
                self.note(self.scheduler.add_vehicle(vehicle, self._area.depot_node))


def _speaker(command: Command) -> str:
    return command.by or "operator"
