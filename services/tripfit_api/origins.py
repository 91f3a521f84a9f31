"""Lets pages from other origins call the API."""

from collections.abc import Sequence

from fastapi import FastAPI
from starlette.middleware.cors import CORSMiddleware

from tripfit_api import unread

_EXPOSED = ("Retry-After", unread.HEADER)


def allow_origins(app: FastAPI, origins: Sequence[str]) -> None:
    """Wrap an app that has all its middleware, so that even a 500 can be read by the page."""
    app.middleware_stack = CORSMiddleware(
        app.build_middleware_stack(),
        allow_origins=origins,
        allow_methods=("GET", "POST", "PUT", "PATCH", "DELETE"),
        allow_headers=("*",),
        expose_headers=_EXPOSED,
    )


def headers_for(origin: bytes | None, origins: Sequence[str]) -> list[tuple[bytes, bytes]]:
    """Return what that adds to an answer, for one that is given in front of the app."""
    if origin is None or not ("*" in origins or origin.decode() in origins):
        return []
    return [
        (b"access-control-allow-origin", b"*" if "*" in origins else origin),
        (b"access-control-expose-headers", ", ".join(_EXPOSED).encode()),
        (b"vary", b"Origin"),
    ]
