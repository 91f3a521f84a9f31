"""Hands each command to the code that carries it out."""

from tripfit.messages import Message
from tripfit.messages.commands import (
    AddVehicle,
    Breakdown,
    CancelRequest,
    ChangeVehicle,
    MoveRider,
    Report,
    RoutedCommand,
)
from tripfit.times import LONG_AGO_MS
from tripfit_scheduler.commands import disruptions, riders, vehicles
from tripfit_scheduler.commands.planner import Planner, RefusedError, conflict
from tripfit_scheduler.commands.reports import ReportHandler


def carry_out(planner: Planner, reports: ReportHandler, routed: RoutedCommand) -> list[Message]:
    """Change the fleet, or raise a RefusedError."""
    command, nodes = routed.command, routed.nodes
    if routed.refusal:
        raise RefusedError(routed.refusal)
    if isinstance(command, Report | Breakdown) and planner.now_ms == LONG_AGO_MS:
        detail = "The replay's clock is not set yet. Send a request first, or give a time."
        raise conflict(detail)
    messages: list[Message] = []  # The sorter has seen to its own tuning.
    match command:
        case AddVehicle():
            messages = vehicles.add(planner, command, nodes)
        case ChangeVehicle():
            messages = vehicles.change(planner, command, nodes)
        case Report():
            messages = reports.on_report(command, nodes.get("position"))
        case Breakdown():
            vehicle = planner.vehicle(command.vehicle_id)
            messages = disruptions.break_down(planner, vehicle, nodes.get("position"))
        case CancelRequest():
            messages = riders.cancel(planner, command.request_id)
        case MoveRider():
            messages = riders.move(planner, command.request_id, command.vehicle_id)
    return messages
