"""Lets in whoever holds a link that has not expired."""

from datetime import datetime, timedelta
from http import HTTPStatus
from typing import Annotated, NamedTuple

from fastapi import Depends, HTTPException, Request
from fastapi.security import HTTPAuthorizationCredentials, HTTPBearer

from tripfit.messages.notices import Ride
from tripfit.store import requests
from tripfit.store.requests import StoredRequest
from tripfit.times import to_datetime
from tripfit_api.area_time import AreaTime, area_time
from tripfit_api.gateway import TheGateway
from tripfit_api.links.tokens import ride_of
from tripfit_api.unread import check_query

_BEARER = HTTPBearer(scheme_name="link", auto_error=False)
_GRACE = timedelta(hours=2)


class Opened(NamedTuple):
    """The ride that a link has opened."""

    ride: Ride
    clock: AreaTime
    expires_at: datetime


def expiry_of(stored: StoredRequest) -> datetime:
    """Count from the drop-off, or else from its promise: a rider should learn of a cancellation."""
    ride, first = stored.ride, stored.decision
    ended = ride.dropoff_time if ride.state == "completed" else ride.dropoff_by
    return (ended or (first and first.dropoff_by) or to_datetime(stored.received_ms)) + _GRACE


async def open_link(
    call: Request,
    gateway: TheGateway,
    given: Annotated[HTTPAuthorizationCredentials | None, Depends(_BEARER)],
) -> Opened:
    """Return the caller's ride. A forged link and an expired one get the same answer."""
    if not (secret := gateway.service.token):
        msg = "The dispatcher is waiting for the database"
        raise ConnectionError(msg)
    if not (linked := given and ride_of(given.credentials, secret)):
        raise _refusal()
    call.state.request_id = request_id = linked.request_id
    gateway.limit.charge(f"link {request_id}")
    stored = (await gateway.database.read(requests.find, [request_id])).get(request_id)
    if not stored or stored.received_ms != linked.received_ms:
        raise _refusal()
    clock = await gateway.database.read(area_time, stored.ride.area, replay=gateway.service.replay)
    if clock.time and clock.time >= expiry_of(stored):
        raise _refusal()
    check_query(call)
    return Opened(stored.ride, clock, expiry_of(stored))


def _refusal() -> HTTPException:
    detail = (
        "The link is unknown or has expired. "
        "Send the header 'Authorization: Bearer TOKEN', with all that follows the link's #."
    )
    return HTTPException(HTTPStatus.UNAUTHORIZED, detail, {"WWW-Authenticate": "Bearer"})


ByLink = Annotated[Opened, Depends(open_link)]
