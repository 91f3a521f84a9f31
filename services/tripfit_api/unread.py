"""Tells a caller which of its fields and parameters were passed over, and refuses near misses."""

from collections.abc import Iterator
from urllib.parse import quote

from fastapi import Request
from fastapi.dependencies.models import Dependant
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from tripfit.errors import InputError
from tripfit.messages.near_misses import field_meant
from tripfit.service.unread import UnreadLog

HEADER = "Tripfit-Ignored"

_NAMES = "tripfit.unread"
_NAME_CHARACTERS = 60
_MOST_PARAMETERS = 200
_HEADER_BYTES = 1000  # Proxies refuse answers with long headers.


class UnreadMiddleware:
    """Names in a header, and now and then in the log, what a call's readers have noted."""

    def __init__(self, app: ASGIApp) -> None:
        self._app, self._log = app, UnreadLog()

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        """Pass a call on."""
        names: list[str] = scope.setdefault(_NAMES, [])

        async def tell(message: Message) -> None:
            if names and message["type"] == "http.response.start":
                self._log.note(scope["route"].name, names)
                message["headers"] = [*message["headers"], ignored_header(names)]
            await send(message)

        await self._app(scope, receive, tell)


def unread_of(call: Request) -> list[str]:
    """Return the list to which a call's readers add what they pass over."""
    names: list[str] = call.scope[_NAMES]
    return names


def check_query(call: Request) -> None:
    """Note the parameters that a route lacks. Raise an InputError if a value would be lost."""
    if not call.scope["query_string"]:
        return
    given, known = call.query_params, tuple(_parameters(call.scope["route"].dependant))
    for name in known:
        if len(values := set(given.getlist(name))) > 1:
            msg = f"{name} is given {len(values)} different values. Give one in each call."
            raise InputError(msg)
    for name in [it[:_NAME_CHARACTERS] for it in given if it not in known][:_MOST_PARAMETERS]:
        if (meant := field_meant(name, known)) and meant not in given:
            msg = f"{name!r} is not a known parameter. Write {meant} instead."
            raise InputError(msg)
        unread_of(call).append(name)


def _parameters(dependant: Dependant) -> Iterator[str]:
    yield from (it.alias for it in dependant.query_params)
    for inner in dependant.dependencies:
        yield from _parameters(inner)


def ignored_header(names: list[str]) -> tuple[bytes, bytes]:
    """Return the header that names what was passed over."""
    text = ", ".join(quote(name, safe="") or '""' for name in names)
    if len(text) > _HEADER_BYTES:
        text = text[: text.rindex(", ", 0, _HEADER_BYTES)] + ", ..."
    return HEADER.encode(), text.encode()
