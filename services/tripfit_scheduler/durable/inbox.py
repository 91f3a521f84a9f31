"""Sorts out what reaches an area's scheduler: the new, the repeated, and the misdirected."""

from typing import NamedTuple

from msgspec.structs import replace
from sqlalchemy import Connection

from tripfit.areas.area import Area
from tripfit.messages import Assignment, Candidates, Feedback, Topic
from tripfit.messages.commands import CancelRequest, MoveRider, Refusal, Report, RoutedCommand
from tripfit.messages.notices import FINISHED, Outcome, Ride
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
    outcomes: dict[str, Outcome]


def look_up(connection: Connection, messages: list[Incoming]) -> Known:
    """Read what the store knows."""
    asked = [it.routed.request.request_id for it in messages if isinstance(it, Candidates)]
    told = [it for it in messages if isinstance(it, RoutedCommand)]
    asked += filter(None, map(_request_named, told))
    outcomes = commands.outcomes(connection, [it.command_id for it in told]) if told else {}
    return Known(requests.find(connection, asked), outcomes)


class Inbox:
    """Handles one batch, so that each request gets one decision and each command one outcome."""

    def __init__(self, area: Area, unit: UnitOfWork, known: Known) -> None:
        self._area, self._unit = area, unit
        self._requests, self._outcomes = known

    def handle(self, record: Record, message: Incoming) -> None:
        """Handle the message that a record held."""
        if isinstance(message, RoutedCommand):
            self._on_command(message)
        elif not self._on_candidates(record, message):
            # There is nothing to learn, but it is no longer in flight.
            self._unit.note([Feedback(message.routed.request.request_id)])

    def _on_candidates(self, record: Record, candidates: Candidates) -> bool:
        routed, request, unit = candidates.routed, candidates.routed.request, self._unit
        request_id = request.request_id
        first = None if request.quote else self._requests.get(request_id)
        if first and not first.is_for(request):
            cause = f"request_id {request_id!r} belongs to another request. Use a new id."
            unit.send(dead_letter("scheduler", replace(record, value=encode(request)), cause))
        elif first and first.decision:
            unit.note([first.decision])
        elif routed.snapshot != self._area.snapshot:
            sent_ms = routed.known_ms if routed.known_ms > 0 and not request.pickup_time else None
            unit.send(Record(Topic.REQUESTS, encode(request), request_id, time_ms=sent_ms))
        elif request.quote:
            unit.note(unit.scheduler.on_candidates(candidates))
            return True
        else:
            self._remember(unit.on_candidates(candidates))
            return True
        return False

    def _on_command(self, routed: RoutedCommand) -> None:
        first, ride = self._outcomes.get(routed.command_id), self._ride(_request_named(routed))
        # A request may be decided in another area after routing has looked for it.
        strayed = ride and ride.area not in (None, self._area.name) and not routed.refusal
        if first and first.status != "pending":
            self._unit.note([first])
        elif routed.snapshot != self._area.snapshot or (
            strayed and not isinstance(routed.command, Report)
        ):
            again = replace(routed.command, command_id=routed.command_id)
            self._unit.send(as_record(again, None, 0))
        else:
            settled = None if routed.refusal else self._settled(routed, ride)
            self._outcomes[routed.command_id] = self._unit.on_command(routed, settled)

    def _settled(self, routed: RoutedCommand, ride: Ride | None) -> Outcome | None:
        """Return the outcome of a command about a ride that the scheduler does not hold."""
        command, refusal = routed.command, None
        cancels = isinstance(command, CancelRequest)
        if isinstance(command, CancelRequest) and ride and command.app not in (None, ride.app):
            refusal = Refusal("not_found", f"There is no request {command.request_id!r}.")
        elif isinstance(command, CancelRequest) and (not ride or ride.state == "pending"):
            request, app = (ride.request, ride.app) if ride else (None, command.app)
            self._remember(self._unit.cancel_undecided(command.request_id, request, app))
        elif not ride or ride.state not in FINISHED:
            return None
        elif isinstance(command, MoveRider) or (cancels and ride.state != "cancelled"):
            refusal = Refusal("conflict", f"The ride {ride.request_id!r} is over: {ride.state}.")
        return Outcome(routed.command_id, "refused" if refusal else "done", refusal)

    def _ride(self, request_id: str | None) -> Ride | None:
        if request_id is None:
            return None
        stored = self._requests.get(request_id)
        return self._unit.rides.state_of(request_id) or (stored.ride if stored else None)

    def _remember(self, decision: Assignment) -> None:
        if ride := self._unit.rides.state_of(decision.request_id):
            self._requests[decision.request_id] = StoredRequest(ride, decision, 0)


def _request_named(routed: RoutedCommand) -> str | None:
    command = routed.command
    if isinstance(command, Report) and command.kind in ("position", "delay"):
        return None
    return command.request_id if isinstance(command, CancelRequest | MoveRider | Report) else None
