"""Sorts out what reaches an area's scheduler: the new, the repeated, and the misdirected."""

from typing import NamedTuple

from msgspec.structs import replace
from sqlalchemy import Connection

from tripfit.areas.area import Area
from tripfit.messages import Assignment, Candidates, Feedback, Reason, RoutedRequest, TripRequest
from tripfit.messages.bookings import return_id
from tripfit.messages.commands import (
    AddVehicle,
    CancelRequest,
    ChangeRequest,
    CorrectRide,
    EraseRider,
    MoveRider,
    Refusal,
    Report,
    RoutedCommand,
    ride_named,
)
from tripfit.messages.notices import FINISHED, Outcome, Ride
from tripfit.messages.positions import is_soft
from tripfit.messages.record import Record, as_record
from tripfit.messages.wire import encode
from tripfit.service.dead_letters import dead_letter
from tripfit.store import commands, requests
from tripfit.store.requests import StoredRequest
from tripfit_scheduler.durable.unit_of_work import UnitOfWork

Incoming = Candidates | RoutedCommand


class Known(NamedTuple):
    """What is known of the requests and commands that a batch names."""

    requests: dict[str, StoredRequest]
    outcomes: dict[str, Outcome]  # With the cancellations that wait for these requests.


def look_up(connection: Connection, messages: list[Incoming]) -> Known:
    """Read what the store knows."""
    asked = [it.routed.request for it in messages if isinstance(it, Candidates)]
    told = [it for it in messages if isinstance(it, RoutedCommand) and not is_soft(it.command)]
    request_ids = [
        *(it.request_id for it in asked),
        *filter(None, map(return_id, asked)),
        *filter(None, (ride_named(it.command) for it in told)),
    ]
    command_ids = [it.command_id for it in told] + [it for one in asked for it in _cancel_ids(one)]
    return Known(requests.find(connection, request_ids), commands.outcomes(connection, command_ids))


class Inbox:
    """Handles one batch, so that each request gets one decision and each command one outcome."""

    def __init__(self, area: Area, unit: UnitOfWork, known: Known) -> None:
        self._area, self._unit = area, unit
        self._requests, self._outcomes = known

    def handle(self, record: Record, message: Incoming) -> None:
        """Handle the message that a record held."""
        if isinstance(message, RoutedCommand):
            self._on_command(record, message)
        elif not self._on_candidates(record, message):
            # There is nothing to learn, but it is no longer in flight.
            self._unit.note([Feedback(message.routed.request.request_id)])

    def _on_candidates(self, record: Record, candidates: Candidates) -> bool:
        routed, request, unit = candidates.routed, candidates.routed.request, self._unit
        request_id = request.request_id
        first = None if request.quote else self._requests.get(request_id)
        if taken := not request.quote and requests.taken_id(request, self._requests):
            cause = f"request_id {taken!r} belongs to another request. Use a new id."
            unit.weekly_trips.on_decision(request, Assignment(request_id, "rejected"))
            unit.send(dead_letter("scheduler", replace(record, value=encode(request)), cause))
        elif first and first.decision:
            unit.note([first.decision])
        elif not request.quote and self._is_cancelled(request):
            self._remember(unit.cancel_undecided(request))
        elif routed.snapshot == self._area.snapshot:
            self._decide(candidates)
            return True
        elif self._send_back(record, routed):  # It has had its turns.
            back = routed.back and replace(routed.back, trip=Reason.MAPS_DISAGREE)
            refused = replace(routed, trip=Reason.MAPS_DISAGREE, back=back)
            self._decide(replace(candidates, routed=refused))
            return True
        return False

    def _is_cancelled(self, request: TripRequest) -> bool:
        if request.weekly_trip_id and not self._unit.weekly_trips.wants(request):
            return True
        return any(it in self._outcomes for it in _cancel_ids(request))

    def _decide(self, candidates: Candidates) -> None:
        for decision in self._unit.on_candidates(candidates):
            self._remember(decision)

    def _on_command(self, record: Record, routed: RoutedCommand) -> None:
        command, ride = routed.command, self._ride(ride_named(routed.command))
        if routed.copy and isinstance(command, CancelRequest):
            self._on_copy(routed, command, ride)
            return
        if (first := self._outcomes.get(routed.command_id)) and first.status != "pending":
            self._unit.note([first])
            return
        # A request may be decided in another area after routing has looked for it.
        if isinstance(command, Report) and ride and ride.area != self._area.name:
            ride = None
        home = ride.area if ride and not routed.refusal else None
        strayed = home not in (None, self._area.name)
        if strayed or routed.snapshot != self._area.snapshot:
            if (cause := self._send_back(record, routed)) is None:
                return
            if strayed or _has_places(routed):  # Any other is right on every map.
                routed = replace(routed, refusal=Refusal("conflict", cause))
        if isinstance(command, ChangeRequest) and _is_overtaken(routed, ride):
            self._unit.send(as_record(replace(command, command_id=routed.command_id), None, 0))
            return
        settled = None if routed.refusal else self._settled(routed, ride)
        self._outcomes[routed.command_id] = self._unit.on_command(routed, ride, settled)

    def _on_copy(self, routed: RoutedCommand, command: CancelRequest, ride: Ride | None) -> None:
        """See that a request which raced its cancellation into this area ends cancelled."""
        if not ride or ride.state == "pending":
            self._keep_cancel(command)
            # A batch that sends nothing is not stored.
            self._unit.note([Feedback(routed.command_id)])
        elif ride.area == self._area.name and command.app in (None, ride.app):
            self._unit.carry_out(routed)

    def _settled(self, routed: RoutedCommand, ride: Ride | None) -> Outcome | None:
        """Return the outcome of a command about a ride that the scheduler does not hold."""
        command, refusal = routed.command, None
        cancels = isinstance(command, CancelRequest)
        if isinstance(command, CancelRequest) and not ride:
            self._keep_cancel(command)
        elif isinstance(command, CancelRequest | ChangeRequest | EraseRider) and _is_unknown(
            command, ride
        ):
            refusal = Refusal("not_found", f"There is no request {command.request_id!r}.")
        elif cancels and ride and ride.request and ride.state == "pending":
            self._remember(self._unit.cancel_undecided(ride.request))
        elif (
            not ride
            or ride.state not in FINISHED
            or isinstance(command, Report | CorrectRide | ChangeRequest)
        ):
            return None
        elif isinstance(command, MoveRider) or (cancels and ride.state != "cancelled"):
            refusal = Refusal("conflict", f"The ride {ride.request_id!r} is over: {ride.state}.")
        return Outcome(routed.command_id, "refused" if refusal else "done", refusal)

    def _keep_cancel(self, command: CancelRequest) -> None:
        kept = self._unit.keep_cancel(command)
        self._outcomes[kept.command_id] = kept

    def _send_back(self, record: Record, routed: RoutedRequest | RoutedCommand) -> str | None:
        """Have a message routed again. Once that is of no use, report it, and return the cause."""
        again, cause = self._unit.returns.send_back(record, routed)
        self._unit.send(again)
        return cause

    def _ride(self, request_id: str | None) -> Ride | None:
        if request_id is None:
            return None
        stored = self._requests.get(request_id)
        return self._unit.rides.state_of(request_id) or (stored.ride if stored else None)

    def _remember(self, decision: Assignment) -> None:
        if ride := self._unit.rides.state_of(decision.request_id):
            self._requests[decision.request_id] = StoredRequest(ride, decision, 0)


def _cancel_ids(request: TripRequest) -> set[str]:
    """Return the ids of the early cancellations that would bind a request."""
    return {commands.early_cancel_id(request.request_id, app) for app in (None, request.app)}


def _is_unknown(command: CancelRequest | ChangeRequest | EraseRider, ride: Ride | None) -> bool:
    """An app knows only its own rides."""  # noqa: D401
    return ride is None or getattr(command, "app", None) not in (None, ride.app)


def _is_overtaken(routed: RoutedCommand, ride: Ride | None) -> bool:
    """Tell whether a change has to be routed again, as its ride is newer than routing knew."""
    return not routed.refusal and ride is not None and ride.request != routed.was


def _has_places(routed: RoutedCommand) -> bool:
    return isinstance(routed.command, AddVehicle | ChangeRequest) or bool(
        routed.nodes.keys() - {"start"}
    )
