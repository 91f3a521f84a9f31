"""When vehicles work: each one's roster, and the shifts that come of it."""

from datetime import date, datetime
from http import HTTPStatus
from typing import Annotated

from fastapi import Path, Query, Response
from msgspec import Struct
from pydantic import AwareDatetime

from tripfit.messages import Point
from tripfit.messages.commands import DropShift, SetRoster
from tripfit.messages.notices import Moved, Outcome
from tripfit.messages.rosters import Roster
from tripfit.messages.wire import decode_input
from tripfit.rosters.shifts import Break, Shift
from tripfit.store import shifts
from tripfit.store.keys import Key
from tripfit.store.shifts import Shifts
from tripfit.times import LONG_AGO_MS, MS_PER_S, datetime_if_set, to_datetime
from tripfit_api.access import Caller
from tripfit_api.gateway import Gateway, TheGateway
from tripfit_api.limits import Body
from tripfit_api.local_days import END_DAY, FIRST_DAY, TheCalendar
from tripfit_api.openapi import Routes, reply
from tripfit_api.paging import PathId
from tripfit_api.routes.areas import area_named
from tripfit_api.routes.commands import done, outcomes_of
from tripfit_api.routes.vehicles import vehicle_for

routes = Routes("rosters")

Day = Annotated[date, Query(ge=FIRST_DAY, lt=END_DAY)]
During = Annotated[AwareDatetime, Path(description="Any time in the shift, such as its start.")]


class VehicleRoster(Struct):
    """A vehicle's `roster` is null if it has just one shift, or works at all hours."""

    vehicle_id: str
    timezone: str | None
    roster: Roster | None


class Displacement(Struct):
    """The riders who lost their place. Those `unplaced` stay booked, and wait for room."""

    moved: list[Moved]
    unplaced: list[str]


class ListedBreak(Struct):
    """Its `time` is when it began, or is to. With none it was missed, or is not planned yet."""

    earliest_start: datetime
    latest_end: datetime
    duration_s: float
    time: datetime | None
    taken: bool


class ListedShift(Struct):
    """Only a vehicle with no roster may lack a start or an end."""

    vehicle_id: str
    shift_start: datetime | None
    shift_end: datetime | None
    start: Point | None
    return_to: Point | None
    breaks: list[ListedBreak]


class DayOfShifts(Struct):
    """The shifts that reach into a day, by vehicle and then by time."""

    day_start: datetime
    day_end: datetime
    timezone: str | None
    items: list[ListedShift]


_CHANGED = {200: Displacement, 202: Outcome}


@routes.on("GET /v1/vehicles/{vehicle_id}/roster", "dispatcher", replies={200: VehicleRoster})
async def get_roster(gateway: TheGateway, key: Caller, vehicle_id: PathId) -> Response:
    """Give a vehicle's roster, in the form in which it can be sent back."""
    stored = await vehicle_for(gateway, key, vehicle_id)
    timezone = (await area_named(gateway, stored.area)).timezone
    return reply(
        VehicleRoster(vehicle_id, timezone, stored.roster.rules if stored.roster else None)
    )


@routes.on("PUT /v1/vehicles/{vehicle_id}/roster", "dispatcher", body=Roster, replies=_CHANGED)
async def set_roster(gateway: TheGateway, key: Caller, vehicle_id: PathId, body: Body) -> Response:
    """Replace all of a vehicle's shifts. Riders who no longer fit go to other vehicles."""
    return await _change(gateway, key, SetRoster(vehicle_id, decode_input(body.data, Roster)))


@routes.on("DELETE /v1/vehicles/{vehicle_id}/roster", "dispatcher", replies=_CHANGED)
async def remove_roster(gateway: TheGateway, key: Caller, vehicle_id: PathId) -> Response:
    """Let a vehicle work at all hours."""
    return await _change(gateway, key, SetRoster(vehicle_id, None))


@routes.on("DELETE /v1/vehicles/{vehicle_id}/shifts/{during}", "dispatcher", replies=_CHANGED)
async def drop_shift(
    gateway: TheGateway, key: Caller, vehicle_id: PathId, during: During
) -> Response:
    """Take a vehicle off one shift. Those on board are set down, and the rest go to others."""
    return await _change(gateway, key, DropShift(vehicle_id, during))


@routes.on("GET /v1/shifts", "dispatcher", replies={200: DayOfShifts})
async def list_shifts(gateway: TheGateway, local: TheCalendar, date: Day) -> Response:
    """List every vehicle's shifts and breaks on a day."""
    found, (_, *span_ms) = local.area, local.span(date, date)
    fleet = await gateway.database.read(shifts.between, found.slot, span_ms[0], span_ms[1])
    fleet.sort(key=lambda it: it.vehicle.vehicle_id)
    items = [_listed(own, shift) for own in fleet for shift in own.shifts]
    day_start, day_end = map(to_datetime, span_ms)
    return reply(DayOfShifts(day_start, day_end, found.timezone, items))


async def _change(gateway: Gateway, key: Key, command: SetRoster | DropShift) -> Response:
    await vehicle_for(gateway, key, command.vehicle_id)
    (outcome,) = await outcomes_of(gateway, [command])
    if not done(outcome):
        return reply(outcome, HTTPStatus.ACCEPTED)
    return reply(Displacement(list(outcome.moved), list(outcome.unplaced)))


def _listed(own: Shifts, shift: Shift) -> ListedShift:
    def listed(it: Break) -> ListedBreak:
        at_ms = own.planned_ms.get(it.opens_ms, LONG_AGO_MS) if it.taken_ms is None else it.taken_ms
        window = to_datetime(it.opens_ms), to_datetime(it.closes_ms)
        is_taken = it.taken_ms is not None
        return ListedBreak(*window, it.length_ms / MS_PER_S, datetime_if_set(at_ms), is_taken)

    base = own.vehicle.roster and own.vehicle.base
    return ListedShift(
        own.vehicle.vehicle_id,
        datetime_if_set(shift.start_ms),
        datetime_if_set(shift.end_ms),
        shift.start or (Point(*base[1:]) if base else None),
        shift.return_to,
        [listed(it) for it in shift.breaks],
    )
