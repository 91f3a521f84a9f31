"""Times without a booking."""

import secrets

from fastapi import Response
from msgspec.structs import replace

from tripfit.messages import TripRequest
from tripfit.messages.notices import Quote
from tripfit.messages.wire import checked_request
from tripfit_api.bodies import BodyOf
from tripfit_api.gateway import Gateway, TheGateway
from tripfit_api.limits import Body
from tripfit_api.openapi import Routes, reply

routes = Routes("requests")

_ASKING = BodyOf(
    TripRequest,
    "QuoteRequest",
    "request_id",
    "booked_at",
    "quote",
    "app",
    "rider",
    "rider_ref",
    "weekly_trip_id",
)


@routes.on("POST /v1/quotes", "dispatcher", "app", body=_ASKING.schema, replies={200: Quote})
async def get_quote(gateway: TheGateway, body: Body) -> Response:
    """Tell the times that a request would get now. Nothing is booked or held."""
    request = _ASKING.read(body, request_id="quote")
    return reply(await quote(gateway, checked_request(request, replay=gateway.service.replay)))


async def quote(gateway: Gateway, request: TripRequest) -> Quote:
    """Ask the scheduler, under an id of our own. Raise a ConnectionError if it does not answer."""
    request = replace(request, request_id=f"quote-{secrets.token_hex(12)}", quote=True)
    answer = await gateway.ask(request, request.request_id)
    if not isinstance(answer, Quote):
        msg = "The scheduler did not answer in time"
        raise ConnectionError(msg)
    return answer
