"""Times without a booking."""

import secrets

from fastapi import Response
from msgspec.structs import replace

from tripfit.messages import TripRequest
from tripfit.notices import Quote
from tripfit.wire import checked_request
from tripfit_api.bodies import BodyOf
from tripfit_api.declaring import Routes, reply
from tripfit_api.door import Door, TheDoor
from tripfit_api.limits import Body

routes = Routes("requests")

_ASKING = BodyOf(TripRequest, "QuoteRequest", "request_id", "booked_at", "quote", "app")


@routes.on("POST /v1/quotes", "app", body=_ASKING.schema, replies={200: Quote})
async def get_quote(door: TheDoor, body: Body) -> Response:
    """Tell the times that a request would get now. Nothing is booked or held."""
    request = _ASKING.read(body, request_id="quote")
    return reply(await quote(door, checked_request(request, replay=door.service.replay)))


async def quote(door: Door, request: TripRequest) -> Quote:
    """Ask the scheduler, under an id of our own. Raise a ConnectionError if it does not answer."""
    request = replace(request, request_id=f"quote-{secrets.token_hex(12)}", quote=True)
    answer = await door.ask(request, request.request_id)
    if not isinstance(answer, Quote):
        msg = "The scheduler did not answer in time"
        raise ConnectionError(msg)
    return answer
