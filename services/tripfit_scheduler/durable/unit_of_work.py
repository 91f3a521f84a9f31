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
    ScheduleChanged,
    TripRequest,
    Visit,
)
from tripfit.messages.commands import CancelRequest, Report, RoutedCommand
from tripfit.messages.notices import Outcome, Quote, Ride
from tripfit.messages.record import Record, as_record
from tripfit.roads.snapshot import Snapshot
from tripfit.store import commands
from tripfit.store.batches import Batch, StoredArea
from tripfit_scheduler.durable.returns import Returns
from tripfit_scheduler.durable.ride_states import RideStates
from tripfit_scheduler.durable.stored_fleet import as_stored, restore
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
        self.scheduler = Scheduler(snapshot.roads, area.settings, clock)
        self.progress = stored.progress
        self.progress.batch = max(self.progress.batch, wall_ms * _VERSIONS_PER_MS)
        self.returns = Returns(area, replay=clock.replay)
        self._area, self._snapshot, self._clock = area, snapshot, clock
        self.rides = RideStates(area.name, stored.rides, stored.progress.totals)
        self._begin_batch()
        clock.tick(stored.progress.clock_ms)
        restore(self.scheduler.state, stored, snapshot, clock.now_ms)
        if stored.progress.snapshot != snapshot.name:
            self._replanned |= set(range(len(stored.vehicles)))
            # Leave a gap, so that a sorter on the old map takes no change.
            self.scheduler.state.skip_to(stored.progress.version + 1)
            self.note(self.scheduler.rescue())
        elif stored.memory:
            self.scheduler.recall(stored.memory)
        if not stored.vehicles:
            self._add_first_fleet()

    def on_candidates(self, candidates: Candidates) -> Assignment:
        """Decide a request that has no decision yet."""
        messages = self.scheduler.on_candidates(candidates)
        (decision,) = (message for message in messages if isinstance(message, Assignment))
        self._decisions[decision.request_id] = decision
        self.rides.on_decision(candidates.routed, decision)
        self.note(messages)
        return decision

    def on_command(self, routed: RoutedCommand, outcome: Outcome | None = None) -> Outcome:
        """Carry out a command that has no outcome yet, or just note the outcome given."""
        if outcome is None:
            *messages, last = self.scheduler.on_command(routed)
            self.note(messages)
            outcome = cast("Outcome", last)
        command = routed.command
        # Positions come in floods, and a repeat does no harm. So only a named one is kept.
        if command.command_id or not (isinstance(command, Report) and command.kind == "position"):
            self._batch.commands.append((command, outcome))
            self.note([outcome])
        return outcome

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
        self.note([decision])
        return decision

    def note(self, messages: Iterable[Message]) -> None:
        """Take messages into the batch."""
        area, outgoing = self._area, self._batch.outgoing
        for message in messages:
            match message:
                case Visit():
                    self._batch.visits.append(message)
                    self._moved.add(self.scheduler.state.numbers[message.vehicle_id])
                    self.rides.on_visit(message)
                case ScheduleChanged():
                    self._replanned.add(message.vehicle)
                    outgoing.append(as_record(message, area.name, area.slot))
                case Feedback():
                    self._feedback.append(as_record(message, area.name, area.slot))
                case RideEnded():
                    self.rides.on_ending(message)
                case Assignment() | Quote():
                    outgoing.append(as_record(message, message.request_id))
                case Outcome():
                    outgoing.append(as_record(message, message.command_id))

    def send(self, record: Record) -> None:
        """Have a record sent once the batch is stored."""
        self._batch.outgoing.append(record)

    def close_batch(self) -> Batch:
        """Return all that has happened since the last call, with the notices that tell of it."""
        state, progress, batch = self.scheduler.state, self.progress, self._batch
        self.note(self.scheduler.catch_up())
        progress.snapshot, progress.batch = self._snapshot.name, progress.batch + 1
        progress.version, progress.clock_ms = state.version, self._clock.now_ms
        # Feedback follows the changes, so that a sorter that has all feedback is up to date.
        batch.outgoing += self._feedback
        batch.commands += [(command, kept) for kept, command in self._early_cancels.items()]
        for number in sorted(self._moved | self._replanned):
            vehicle = as_stored(state, number, self._snapshot, self._area.name, progress.batch)
            batch.vehicles.append(vehicle)
            if number in self._replanned:
                self.rides.on_stop_list(plan := vehicle.stop_list())
                self.send(as_record(plan, plan.vehicle_id))
        for ride in self.rides.take_changed(progress.batch):
            if decision := self._decisions.get(ride.request_id):
                batch.decided.append((ride, decision))
            else:
                batch.changed.append(ride)
            self.send(as_record(ride, ride.request_id))
        self._begin_batch()
        return batch

    def _begin_batch(self) -> None:
        self._batch = Batch()
        self._decisions: dict[str, Assignment] = {}
        self._early_cancels: dict[Outcome, CancelRequest] = {}
        self._feedback: list[Record] = []
        self._moved: set[int] = set()
        self._replanned: set[int] = set()

    def _add_first_fleet(self) -> None:
        if fleet := self._area.first_fleet:
            for number in range(fleet.vehicles):
                name = first_vehicle_id(self._area.name, number)
                vehicle = Vehicle(name, fleet.capacity, fleet.wheelchair_places)
                self.note(self.scheduler.add_vehicle(vehicle, self._area.depot_node))
