"""Commands that add and change vehicles."""

from datetime import datetime
from typing import Any

from msgspec import UNSET

from tripfit.messages import Message
from tripfit.messages.commands import AddVehicle, ChangeVehicle, Refusal
from tripfit.schedules.stops import Stop
from tripfit.times import LONG_AGO_MS, NEVER_MS, to_datetime, to_ms
from tripfit_scheduler.editing import with_shift_end
from tripfit_scheduler.planner import Planner, RefusedError, conflict
from tripfit_scheduler.state import Vehicle


def add(planner: Planner, command: AddVehicle, nodes: dict[str, int]) -> list[Message]:
    """Put a vehicle in service."""
    if command.vehicle_id in planner.state.numbers:
        detail = f"There is a vehicle {command.vehicle_id!r} already. Change it, or use another id."
        raise conflict(detail)
    size = command.capacity, command.wheelchair_places
    vehicle = Vehicle(
        command.vehicle_id, *size, confirm_stops=command.confirm_stops, base_node=nodes["start"]
    )
    if command.roster and (command.shift_start or command.shift_end or command.return_to):
        detail = "A roster takes the place of shift_start, shift_end and return_to. Leave them out."
        raise RefusedError(Refusal("invalid", detail))
    return planner.state.add(_with_shift(vehicle, command, nodes), nodes["start"], planner.now_ms)


def change(planner: Planner, command: ChangeVehicle, nodes: dict[str, int]) -> list[Message]:
    """Change a vehicle, unless its riders need it as it is."""
    number = planner.vehicle(command.vehicle_id)
    before, stops = planner.state.vehicles[number], planner.stops(number)
    given: dict[str, Any] = {
        "seats": command.capacity,
        "wheelchair_places": command.wheelchair_places,
        "retired": command.retired,
    }
    after = before._replace(**{name: it for name, it in given.items() if it is not None})
    if command.confirm_stops is not UNSET:
        after = after._replace(confirm_stops=command.confirm_stops)
    if before.roster and (command.shift_start or command.shift_end or command.return_to):
        detail = (
            f"{command.vehicle_id!r} has a roster. Change its shifts there, or remove it first."
        )
        raise conflict(detail)
    after = _with_shift(after, command, nodes)
    seats = min(before.room[0] - min(it.free_seats for it in stops), before.seats)
    places = min(
        before.room[1] - min(it.free_wheelchairs for it in stops), before.wheelchair_places
    )
    if after.seats < seats or after.wheelchair_places < places:
        detail = (
            f"The riders booked on {command.vehicle_id!r} need {seats} seats and {places} "
            "wheelchair places. Keep that many, or retire it and wait until they are out."
        )
        raise conflict(detail)
    if _shift(after) != _shift(before) or (before.retired > after.retired and not after.roster):
        stops = _in_shift(planner, stops, before, after)
    return planner.state.refit(after, stops)


def _shift(vehicle: Vehicle) -> tuple[int, int, int | None]:
    return vehicle.shift_start_ms, vehicle.shift_end_ms, vehicle.home_node


def _with_shift(
    vehicle: Vehicle, command: AddVehicle | ChangeVehicle, nodes: dict[str, int]
) -> Vehicle:
    start_ms, end_ms, home_node = _shift(vehicle)
    if command.shift_start is not UNSET:
        start_ms = _ms(command.shift_start, LONG_AGO_MS)
    if command.shift_end is not UNSET:
        end_ms = _ms(command.shift_end, NEVER_MS)
    if command.return_to is not UNSET:
        home_node = nodes.get("return_to")
    if end_ms <= start_ms:
        start, end = to_datetime(start_ms).isoformat(), to_datetime(end_ms).isoformat()
        detail = f"The shift would run from {start} to {end}. End it after it starts."
        raise RefusedError(Refusal("invalid", detail))
    if home_node is not None and end_ms == NEVER_MS:
        detail = "return_to is where a vehicle is when its shift ends. Give shift_end too."
        raise RefusedError(Refusal("invalid", detail))
    return vehicle._replace(shift_start_ms=start_ms, shift_end_ms=end_ms, home_node=home_node)


def _ms(time: datetime | None, otherwise_ms: int) -> int:
    return to_ms(time) if time else otherwise_ms


def _in_shift(planner: Planner, old: list[Stop], before: Vehicle, after: Vehicle) -> list[Stop]:
    # A shift that is over has no way home left to drive.
    home_node = after.home_node if after.shift_end_ms > planner.now_ms else None
    stops = with_shift_end(planner.without_move(old), after.shift_end_ms, home_node)
    ready_ms = stops[0].time_ms
    if ready_ms == before.shift_start_ms > planner.now_ms > LONG_AGO_MS:
        ready_ms = planner.now_ms  # It was only waiting for its old shift.
    stops[0].time_ms = max(ready_ms, after.shift_start_ms)
    stops = planner.relinked(stops)
    if any(it.is_for_rider for it in stops[1:]) and _overrun_ms(stops) > _overrun_ms(old):
        detail = (
            f"The riders booked on {after.vehicle_id!r} do not fit that shift. Move them first, "
            "or retire it to let it finish them."
        )
        raise conflict(detail)
    return stops


def _overrun_ms(stops: list[Stop]) -> int:
    return max([0, *(it.time_ms - it.due_ms for it in stops[1:])])
