"""Lets pages from other origins call the API."""

from collections.abc import Sequence

from fastapi import FastAPI
from starlette.middleware.cors import CORSMiddleware

from tripfit_api import unread


def allow_origins(app: FastAPI, origins: Sequence[str]) -> None:
    """Wrap an app that has all its middleware, so that even a 500 can be read by the page."""
    app.middleware_stack = CORSMiddleware(
        app.build_middleware_stack(),
        allow_origins=origins,
        allow_methods=("GET", "POST", "PATCH", "DELETE"),
        allow_headers=("*",),
        expose_headers=("Retry-After", unread.HEADER),
    )
