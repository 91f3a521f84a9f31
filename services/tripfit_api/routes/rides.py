"""A request once it has been made: to find, read, change, cancel or correct."""

from functools import partial
from http import HTTPStatus
from typing import Annotated, Any

from fastapi import Depends, HTTPException, Response
from msgspec import Struct

from tripfit.errors import InputError
from tripfit.messages.commands import CancelRequest, ChangeRequest, CorrectRide, MoveRider, Refusal
from tripfit.messages.notices import Outcome, Ride, State
from tripfit.messages.wire import decode_input, encode
from tripfit.store import requests
from tripfit.store.keys import Key
from tripfit_api.access import Caller, may_see, speaker
from tripfit_api.bodies import BodyOf
from tripfit_api.gateway import Gateway, TheGateway
from tripfit_api.limits import Body, Sent
from tripfit_api.openapi import Routes, reply
from tripfit_api.paging import After, Limit, Name, PathId, Search, next_of, time_and_id
from tripfit_api.routes.commands import carry_out, done, outcomes_of

routes = Routes("requests")

_CHANGE = BodyOf(ChangeRequest, "RequestChange", "request_id", "app", "rider_ref", strict=True)
_SET_BY_US = ("app", "weekly_trip_id")
_MOVE = BodyOf(MoveRider, "Move", "request_id")
_CORRECTION = BodyOf(CorrectRide, "Correction", "request_id", strict=True)


class RidePage(Struct):
    """Requests, the newest first."""

    items: list[Ride]
    next: str | None


async def _wanted(
    key: Caller,
    state: State | None = None,
    at_risk: bool | None = None,  # noqa: FBT001
    area: Name = None,
) -> dict[str, object]:
    app = key.name if key.role == "app" else None
    return {"state": state, "at_risk": at_risk, "area": area, "app": app}


@routes.on("GET /v1/requests", "dispatcher", "app", replies={200: RidePage})
async def list_requests(
    gateway: TheGateway,
    wanted: Annotated[dict[str, object], Depends(_wanted)],
    q: Search = None,
    after: After = None,
    limit: Limit = 100,
) -> Response:
    """List requests, or find them by the rider's name or phone. An app gets its own."""
    found = await gateway.database.read(requests.page, wanted, time_and_id(after), limit + 1, q)
    cursor = next_of(found, limit, lambda last: f"{last.received_ms}:{last.ride.request_id}")
    return reply(RidePage([stored.ride for stored in found[:limit]], cursor))


@routes.on("GET /v1/requests/{request_id:path}", "dispatcher", "app", replies={200: Ride})
async def get_request(gateway: TheGateway, key: Caller, request_id: PathId) -> Response:
    """Tell a request's present state."""
    return reply(await ride_for(gateway, key, request_id))


async def ride_for(gateway: Gateway, key: Key, request_id: str) -> Ride:
    """Return a ride, if the caller may see it."""
    stored = (await gateway.database.read(requests.find, [request_id])).get(request_id)
    if not stored or not may_see(key, stored.ride):
        detail = f"There is no request {request_id!r}. It may have ended too long ago to be kept."
        raise HTTPException(HTTPStatus.NOT_FOUND, detail)
    return stored.ride


@routes.on(
    "PATCH /v1/requests/{request_id:path}",
    "dispatcher",
    "app",
    body=_CHANGE.schema,
    replies={200: Ride, 202: Outcome, 409: Refusal},
)
async def change_request(
    gateway: TheGateway, key: Caller, request_id: PathId, body: Body
) -> Response:
    """Change a booking in one step. If that is refused, the booking stays as it was."""
    change = _CHANGE.read(_as_change(body, request_id), request_id=request_id, by=speaker(key))
    await ride_for(gateway, key, request_id)
    (outcome,) = await outcomes_of(gateway, [change])
    if outcome.refusal and outcome.refusal.kind == "conflict":
        return reply(outcome.refusal, HTTPStatus.CONFLICT)
    if not done(outcome):
        return reply(outcome, HTTPStatus.ACCEPTED)
    return await get_request(gateway, key, request_id)


def _as_change(body: Sent, request_id: str) -> Sent:
    """Let a whole request be sent again, with some of its fields changed."""
    given = decode_input(body.data, dict[str, Any])
    if given.pop("request_id", request_id) != request_id:
        msg = "request_id is not that in the address, and cannot be changed. Leave it out."
        raise InputError(msg)
    if "return_trip" in given:
        msg = (
            "return_trip cannot be changed here. Change or book the way back as a ride of its own."
        )
        raise InputError(msg)
    if "booked_at" in given:
        given["time"] = given.pop("booked_at")
    return body._replace(data=encode({k: it for k, it in given.items() if k not in _SET_BY_US}))


@routes.on(
    "DELETE /v1/requests/{request_id:path}", "dispatcher", "app", replies={200: Ride, 202: Outcome}
)
async def cancel_request(gateway: TheGateway, key: Caller, request_id: PathId) -> Response:
    """Cancel a ride that has not begun. An unknown id gets 404, and is cancelled should it come."""
    detail = f"There is no request {request_id!r}. If it is still on its way, it is cancelled."
    unknown = HTTPException(HTTPStatus.NOT_FOUND, detail)  # For another app's ride too.

    async def cancelled() -> Response:
        stored = (await gateway.database.read(requests.find, [request_id])).get(request_id)
        if stored and stored.ride.request and may_see(key, stored.ride):
            return reply(stored.ride)
        raise unknown

    command = CancelRequest(request_id, key.name if key.role == "app" else None, by=speaker(key))
    try:
        return await carry_out(gateway, command, cancelled)
    except HTTPException as refusal:
        raise (unknown if refusal.status_code == HTTPStatus.NOT_FOUND else refusal) from None


@routes.on(
    "POST /v1/requests/{request_id:path}/move",
    "dispatcher",
    body=_MOVE.schema,
    replies={200: Ride, 202: Outcome},
)
async def move_rider(gateway: TheGateway, key: Caller, request_id: PathId, body: Body) -> Response:
    """Give a waiting rider to another vehicle, if that keeps every promise or is less late."""
    command = _MOVE.read(body, request_id=request_id, by=speaker(key))
    return await carry_out(gateway, command, partial(get_request, gateway, key, request_id))


@routes.on(
    "POST /v1/requests/{request_id:path}/correction",
    "dispatcher",
    body=_CORRECTION.schema,
    replies={200: Ride, 202: Outcome},
)
async def correct_ride(
    gateway: TheGateway, key: Caller, request_id: PathId, body: Body
) -> Response:
    """Put a ride's record right, even after it has ended. The schedules and totals follow."""
    command = _CORRECTION.read(body, request_id=request_id, by=speaker(key))
    return await carry_out(gateway, command, partial(get_request, gateway, key, request_id))
