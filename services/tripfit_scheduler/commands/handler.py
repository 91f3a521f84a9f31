"""Hands each command to the code that carries it out."""

from tripfit.messages import Message
from tripfit.messages.commands import (
    AddVehicle,
    Breakdown,
    CancelRequest,
    ChangeVehicle,
    CorrectRide,
    DropShift,
    MoveRider,
    Refusal,
    Report,
    RoutedCommand,
    SetRoster,
)
from tripfit.times import LONG_AGO_MS
from tripfit_scheduler.commands import riders, vehicles
from tripfit_scheduler.commands.rosters import Rosters
from tripfit_scheduler.drivers.reports import ReportHandler
from tripfit_scheduler.drivers.standing import Standing
from tripfit_scheduler.planner import Planner, RefusedError, conflict
from tripfit_scheduler.rescuing.breakdown import break_down
from tripfit_scheduler.rescuing.rescuer import Rescuer


class CommandHandler:
    """It tells the rescuer of each change that may have made room, or trouble."""

    def __init__(
        self, planner: Planner, rescuer: Rescuer, reports: ReportHandler, rosters: Rosters
    ) -> None:
        self._planner, self._rescuer, self._reports = planner, rescuer, reports
        self._rosters = rosters

    def carry_out(self, routed: RoutedCommand, standing: Standing | None) -> list[Message]:
        """Change the fleet, or raise a RefusedError."""
        planner, command = self._planner, routed.command
        self._check(routed)
        messages: list[Message] = []  # The sorter has seen to its own tuning.
        match command:
            case AddVehicle() | ChangeVehicle():
                messages = self._add_or_change(command, routed.nodes)
            case SetRoster() | DropShift():
                vehicle = planner.vehicle(command.vehicle_id)
                messages = self._rosters.change(vehicle, command, routed.nodes)
                self._on_changed(vehicle)
            case Report():
                messages = self._reports.on_report(command, routed, standing)
            case Breakdown():
                vehicle = planner.vehicle(command.vehicle_id)
                messages = break_down(planner, vehicle, routed.nodes.get("position"))
                self._rescuer.watch(vehicle)
            case CancelRequest():
                rider = planner.rider(command.request_id)
                messages = riders.cancel(planner, rider)
                self._rescuer.on_room(rider.vehicle)
            case MoveRider():
                rider = planner.rider(command.request_id)
                messages = riders.move(planner, rider, command.vehicle_id)
                self._rescuer.on_room(rider.vehicle)
            case CorrectRide():
                if standing is None:  # The records have found no such ride.
                    detail = f"There is no request {command.request_id!r}. Check its id."
                    raise RefusedError(Refusal("not_found", detail))
                messages = self._reports.taps.restate(standing, planner.now_ms)
        return messages

    def _check(self, routed: RoutedCommand) -> None:
        command, has_begun = routed.command, self._planner.now_ms > LONG_AGO_MS
        if routed.refusal:
            if isinstance(command, Report) and command.kind == "position" and has_begun:
                self._reports.on_off_the_map(command)
            raise RefusedError(routed.refusal)
        if isinstance(command, Report | Breakdown | DropShift) and not has_begun:
            detail = "The replay's clock is not set yet. Send a request first, or give a time."
            raise conflict(detail)

    def _add_or_change(
        self, command: AddVehicle | ChangeVehicle, nodes: dict[str, int]
    ) -> list[Message]:
        planner, state = self._planner, self._planner.state
        if isinstance(command, AddVehicle):
            roster = command.roster and self._rosters.checked(command.roster, nodes)
            before, messages = None, vehicles.add(planner, command, nodes)
            if roster:
                messages += self._rosters.put(state.fleet.size - 1, roster)
        else:
            before = state.vehicles[planner.vehicle(command.vehicle_id)]
            messages = vehicles.change(planner, command, nodes)
            if before.roster and command.retired not in (None, before.retired):
                messages += self._rosters.lay_out_again([state.numbers[command.vehicle_id]])
        if state.vehicles[number := state.numbers[command.vehicle_id]] != before:
            self._on_changed(number)
        return messages

    def _on_changed(self, vehicle: int) -> None:
        self._reports.silence.expect(vehicle)
        if vehicle in self._planner.state.rostered:
            self._rescuer.watch(vehicle)  # It may have given riders up.
        self._rescuer.on_new_vehicle()
