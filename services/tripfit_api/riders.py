"""Riders' details are filed as they come in, and put in place of their reference as they go out.

Only a ride, a weekly trip or a stop list has a reference, so whoever may see it may see them.
"""

import re
from collections.abc import Callable, Coroutine
from typing import Any

from fastapi import Request, Response
from fastapi.routing import APIRoute

from tripfit.store import riders
from tripfit.store.database import Database
from tripfit.store.riders import M
from tripfit.times import wall_ms

# Inside a text, the quotes would be escaped.
_REFERENCE = re.compile(rb'"rider_ref":"([0-9a-f]{32})"')


async def filed(database: Database, message: M) -> M:
    """Return a message whose details are in the store, so that they reach no topic."""
    if riders.has_details(message):
        (message,) = await database.write(riders.filed, [message], wall_ms())
    return message


async def with_riders(database: Database, data: bytes) -> bytes:
    """Return JSON with details in place of references. Those that are erased are null."""
    if not (refs := {it.decode() for it in _REFERENCE.findall(data)}):
        return data
    found = await database.read(riders.find, refs)
    return _REFERENCE.sub(lambda it: f'"rider":{found.get(it[1].decode(), "null")}'.encode(), data)


class ShowingRiders(APIRoute):
    """A route that does that for each answer in JSON."""

    def get_route_handler(self) -> Callable[[Request], Coroutine[Any, Any, Response]]:
        """Wrap the usual handler."""
        usual = super().get_route_handler()

        async def handle(call: Request) -> Response:
            answer = await usual(call)
            if answer.media_type == "application/json":
                answer.body = await with_riders(call.app.state.gateway.database, bytes(answer.body))
                answer.headers["Content-Length"] = str(len(answer.body))
                answer.headers.setdefault("Cache-Control", "no-store")
            return answer

        return handle
