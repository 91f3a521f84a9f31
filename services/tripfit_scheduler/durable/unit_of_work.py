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
from tripfit.schedules.paging import errands_of
from tripfit.schedules.stops import Trip
from tripfit.store import commands
from tripfit.store.batches import Batch, StoredArea
from tripfit.store.vehicles import Position
from tripfit.times import LONG_AGO_MS
from tripfit_scheduler.bookings.answering import answer
from tripfit_scheduler.bookings.changing import change_booking
from tripfit_scheduler.bookings.offers import Offers
from tripfit_scheduler.bookings.weekly import WeeklyTrips
from tripfit_scheduler.drivers.standing import Standing
from tripfit_scheduler.durable.plans import Change, Plans
from tripfit_scheduler.durable.returns import Returns
from tripfit_scheduler.durable.stop_names import StopNames
from tripfit_scheduler.durable.stored_fleet import restore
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
            snapshot.roads, self._settings, clock, knows_speeds=knows_speeds, timezone=area.timezone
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
        names = StopNames(self.rides, snapshot.street_names)
        self._plans = Plans(self.scheduler.state, snapshot, names, area.name)
        self._plans.resume(stored.vehicles, same_map=same_map)
        self._conditions = learned.conditions if (learned := stored.progress.learned) else None
        if not same_map:
            self._replanned |= set(range(len(stored.vehicles)))
            self._unread |= self._replanned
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
            outcome = outcome or self._on_records(routed, ride) or self.carry_out(routed)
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
        self.note(messages, command.by or "operator")
        if isinstance(command, MoveRider) and not outcome.refusal:
            self._movers[command.request_id] = command.by or "operator"
        return outcome

    def _on_records(self, routed: RoutedCommand, stored: Ride | None) -> Outcome | None:
        """Carry out a command that begins with the records, if it is one."""
        told, done = routed.command, Outcome(routed.command_id, "done")
        is_for_ride = stored and isinstance(told, Report | CorrectRide | ChangeRequest)
        if routed.refusal or not (is_for_ride or isinstance(told, SetWeeklyTrip)):
            return None
        self.note(self.scheduler.hear(told))
        self._read_plans()
        ride, by = (
            stored and (self.rides.state_of(stored.request_id) or stored),
            told.by or "operator",
        )
        if isinstance(told, SetWeeklyTrip):
            cancelled, reworded = self.weekly_trips.set(told, self._now_ms)
            for name in cancelled:
                self.carry_out(RoutedCommand("", CancelRequest(name, by=by), routed.snapshot))
            for before, after in reworded:
                self.rides.on_change(before, after, self._now_ms, by)
        elif ride and isinstance(told, ChangeRequest):
            messages, after = change_booking(self.scheduler, self._offers, ride, routed.changed)
            self.rides.on_change(ride, after, self._now_ms, by)
            self.note(messages)
        elif ride and isinstance(told, Report | CorrectRide):
            return self._amend(ride, told, routed)
        return done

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
                    self._unread.add(number := self.scheduler.state.numbers[message.vehicle_id])
                    self._plans.forget(number)  # Or a restart could make the visit again.
                    self.rides.on_visit(message, self._now_ms)
                case ScheduleChanged():
                    self._replanned.add(message.vehicle)
                    self._unread.add(message.vehicle)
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
        self._read_plans()
        progress.snapshot, progress.batch = self._snapshot.name, progress.batch + 1
        changes = self._plans.take_changes(progress.batch)
        for change in changes:
            self._store(change)
        self._tell_sorter(changes)
        for number in sorted(self._replanned.difference(it.vehicle.number for it in changes)):
            seen = state.vehicles[number]
            batch.positions.append(Position(number, seen.seen_ms, seen.place))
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
            if self._calm.tells_of_ride(ride, before, self._drifting_at(ride.vehicle_id)):
                self.send(as_record(ride, ride.request_id))
        self._begin_batch()
        return batch

    @property
    def _now_ms(self) -> int:
        return self._clock.now_ms

    def _read_plans(self) -> None:
        """Find what is new in the plans, and let their rides know."""
        for request_id, vehicle_id in self.rides.take_reworded():
            self._plans.forget_rider(number := self.scheduler.state.numbers[vehicle_id], request_id)
            self._calm.forget_stops(vehicle_id)
            self._unread.add(number)
            self._replanned.add(number)
        conditions = self.scheduler.conditions
        for number in sorted(self._unread):
            if conditions != self._conditions:  # They go out with a schedule.
                self._plans.forget(number)
            if found := self._plans.read(number):
                vehicle, stops = found
                drifts = self._drifting_at(vehicle.vehicle_id) is not None
                self.rides.on_plan(vehicle, stops, self._now_ms, self._movers, drifts=drifts)
                self._conditions = conditions
        self._unread.clear()

    def _store(self, change: Change) -> None:
        """Have a changed vehicle stored, and perhaps its driver told."""
        state, batch, vehicle = self.scheduler.state, self._batch, change.vehicle
        batch.vehicles.append(vehicle)
        batch.pages += change.pages
        if vehicle.number in self._replanned:
            name, rows = vehicle.vehicle_id, state.fleet.rows(vehicle.number)
            errands = errands_of(rows, state.roads.map_node)
            if self._calm.tells_of_stops(name, *errands, self._drifting_at(name)):
                batch.stop_lists.append(self._plans.stop_list(vehicle))

    def _tell_sorter(self, changes: list[Change]) -> None:
        """Send what the sorter cannot work out by moving its own copy on."""
        state, progress = self.scheduler.state, self.progress
        told = [it for it in changes if it.pages or it.vehicle.number in self._replanned]
        for change in told:
            progress.serial += 1
            news = ScheduleChanged(
                state.version if change is told[-1] else progress.version,  # Seen only with all.
                change.vehicle.number,
                change.near_rows,
                state.conditions,
                change.page_rows or None,
                progress.serial,
            )
            self.send(as_record(news, self._area.name, self._area.slot))

    def _drifting_at(self, vehicle_id: str | None) -> int | None:
        """Return the time, if a vehicle's estimates drift with the traffic."""
        state = self.scheduler.state
        drifts = state.conditions or state.numbers.get(vehicle_id or "") in state.tracked
        return self._now_ms if drifts and self._now_ms > LONG_AGO_MS else None

    def _begin_batch(self) -> None:
        self._batch = Batch()
        self._decisions: dict[str, Assignment] = {}
        self._early_cancels: dict[Outcome, CancelRequest] = {}
        self._feedback: list[Record] = []
        self._replanned: set[int] = set()
        self._unread: set[int] = set()  # Those that may have changed since they were last read.
        self._movers: dict[str, str] = {}  # Who has moved a rider by hand.

    def _add_first_fleet(self) -> None:
        if fleet := self._area.first_fleet:
            for number in range(fleet.vehicles):
                name = first_vehicle_id(self._area.name, number)
                vehicle = Vehicle(name, fleet.capacity, fleet.wheelchair_places)
                self.note(self.scheduler.add_vehicle(vehicle, self._area.depot_node))
