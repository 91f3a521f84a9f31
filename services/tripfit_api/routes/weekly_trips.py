"""Trips that are booked for the same days of each week."""

import asyncio
from http import HTTPStatus

from fastapi import HTTPException, Response
from msgspec import Struct
from msgspec.structs import replace

from tripfit.messages.commands import SetWeeklyTrip
from tripfit.messages.notices import Outcome
from tripfit.messages.weekly_trips import WeeklyTrip, WeeklyTripState
from tripfit.messages.wire import decode_input, encode
from tripfit.store import weekly_trips
from tripfit_api.access import Caller, speaker
from tripfit_api.gateway import Gateway, TheGateway
from tripfit_api.limits import Body
from tripfit_api.openapi import Routes, reply
from tripfit_api.paging import After, Limit, Name, PathId, Search, next_of
from tripfit_api.routes.commands import carry_out

routes = Routes("weekly trips")

_ONE = "/v1/weekly-trips/{weekly_trip_id}"
_CHANGED = {200: WeeklyTripState, 202: Outcome}
_LOOKS, _BETWEEN_LOOKS_S = 40, 0.05


class WeeklyTripPage(Struct):
    """Weekly trips, in order of their ids."""

    items: list[WeeklyTripState]
    next: str | None


@routes.on("GET /v1/weekly-trips", "dispatcher", replies={200: WeeklyTripPage})
async def list_weekly_trips(
    gateway: TheGateway,
    q: Search = None,
    area: Name = None,
    after: After = None,
    limit: Limit = 100,
) -> Response:
    """List weekly trips. A booking with a `rejection` could not be placed."""
    found = await gateway.database.read(weekly_trips.page, area, q, after, limit + 1)
    return reply(WeeklyTripPage(found[:limit], next_of(found, limit, lambda it: it.weekly_trip_id)))


@routes.on(f"GET {_ONE}", "dispatcher", replies={200: WeeklyTripState})
async def get_weekly_trip(gateway: TheGateway, weekly_trip_id: PathId) -> Response:
    """Give a weekly trip, with its bookings from today on."""
    return reply(await _state(gateway, weekly_trip_id))


@routes.on(f"PUT {_ONE}", "dispatcher", body=WeeklyTrip, replies=_CHANGED)
async def set_weekly_trip(
    gateway: TheGateway, key: Caller, weekly_trip_id: PathId, body: Body
) -> Response:
    """Add or replace a weekly trip, and wait a little for its days to be decided."""
    trip = replace(decode_input(body.data, WeeklyTrip, body.unread), rider_ref=None)
    return await _set(gateway, SetWeeklyTrip(weekly_trip_id, trip, by=speaker(key)))


@routes.on(f"DELETE {_ONE}", "dispatcher", replies=_CHANGED)
async def end_weekly_trip(gateway: TheGateway, key: Caller, weekly_trip_id: PathId) -> Response:
    """End a weekly trip, and cancel the rides that it has booked."""
    return await _set(gateway, SetWeeklyTrip(weekly_trip_id, None, by=speaker(key)))


async def _set(gateway: Gateway, command: SetWeeklyTrip) -> Response:
    async def decided() -> Response:
        for _ in range(_LOOKS):
            state = await _state(gateway, command.weekly_trip_id)
            if all(it.is_decided for it in state.bookings):
                break
            await asyncio.sleep(_BETWEEN_LOOKS_S)
        return reply(state)

    decode_input(encode(command), SetWeeklyTrip)  # The id too must be one that routing can read.
    return await carry_out(gateway, command, decided)


async def _state(gateway: Gateway, weekly_trip_id: str) -> WeeklyTripState:
    if state := await gateway.database.read(weekly_trips.find, weekly_trip_id):
        return state
    raise HTTPException(HTTPStatus.NOT_FOUND, f"There is no weekly trip {weekly_trip_id!r}.")
