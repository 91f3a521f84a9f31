"""Takes a phone's position in front of FastAPI, whose work on a call is many times this."""

import re
from contextlib import suppress

from fastapi import HTTPException
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from tripfit.errors import InputError
from tripfit.messages.wire import MAX_MESSAGE_BYTES
from tripfit_api.access import may_drive
from tripfit_api.gateway import Gateway
from tripfit_api.limits import Sent
from tripfit_api.routes.commands import stamped
from tripfit_api.routes.reports import REPORT, routes
from tripfit_api.unread import unread_in

_PATH = re.compile(r"/v1/vehicles/([^/]+)/reports")
_QUERY = re.compile(rb"(stops=[1-9][0-9]{0,2})?")  # It is for taps, which go to the same address.
_ROUTE = next(it for it in routes.router.routes if getattr(it, "name", "") == "send_report")


class PositionShortcut:
    """Middleware. It answers only with 204, for a key and a vehicle that the route has let in.

    Any other call goes on to the route, which alone refuses.
    """

    def __init__(self, app: ASGIApp, gateway: Gateway) -> None:
        self._app, self._gateway = app, gateway

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        """Answer a call, or pass it on."""
        found = scope.get("method") == "POST" and _PATH.fullmatch(scope["path"])
        if not (found and found[1] in self._gateway.vehicle_ids and _is_plain(scope)):
            await self._app(scope, receive, send)
            return
        heard = [await receive()]
        while heard[-1].get("more_body"):
            heard.append(await receive())
        if heard[-1]["type"] == "http.request" and await self._takes(scope, found[1], heard):
            await send({"type": "http.response.start", "status": 204, "headers": []})
            await send({"type": "http.response.body"})
            return

        async def again() -> Message:
            return heard.pop(0) if heard else await receive()

        await self._app(scope, again, send)

    async def _takes(self, scope: Scope, vehicle_id: str, heard: list[Message]) -> bool:
        gateway, body = self._gateway, Sent(b"".join(it.get("body", b"") for it in heard), [])
        scheme, _, secret = _header(scope, b"authorization").decode("latin-1").partition(" ")
        key = gateway.keyring.recall(secret) if scheme.lower() == "bearer" else None
        if not (key and may_drive(key, vehicle_id) and gateway.is_connected):
            return False
        with suppress(InputError, HTTPException, ConnectionError):
            if (report := REPORT.read(body, vehicle_id=vehicle_id)).kind == "position":
                report = stamped(gateway, report)
                gateway.limit.charge(key.key_id)
                await gateway.report_position(report)
                scope.update(route=_ROUTE, path_params={"vehicle_id": vehicle_id})
                scope["state"]["key_id"] = key.key_id
                unread_in(scope).extend(body.unread)
                return True
        return False


def _is_plain(scope: Scope) -> bool:
    length = _header(scope, b"content-length")
    is_bounded = length.isdigit() and not _header(scope, b"transfer-encoding")
    return bool(
        is_bounded and int(length) <= MAX_MESSAGE_BYTES and _QUERY.fullmatch(scope["query_string"])
    )


def _header(scope: Scope, name: bytes) -> bytes:
    for given, value in scope["headers"]:
        if given == name:
            return bytes(value)
    return b""
