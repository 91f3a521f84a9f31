"""Declares routes. Bodies and replies are the messages' own classes, and so is their schema."""

from collections.abc import Callable, Mapping
from http import HTTPStatus
from typing import Any, TypeVar

import msgspec
from fastapi import APIRouter, Depends, FastAPI, Response
from fastapi.openapi.utils import get_openapi

from tripfit.messages.wire import encode
from tripfit.store.keys import Role
from tripfit_api.access import only
from tripfit_api.links.access import open_link
from tripfit_api.problems import Problem
from tripfit_api.riders import ShowingRiders

F = TypeVar("F", bound=Callable[..., Any])

_REFERENCE = "#/components/schemas/{name}"
_ANY_ROUTE = (401, 403, 404, 422, 429, 503)
_WITH_BODY = (409, 413)


class Routes:
    """Routes that need a key or a link. None can be declared without saying whose."""

    def __init__(self, tag: str) -> None:
        self.router = APIRouter(tags=[tag], route_class=ShowingRiders)
        self.schemas: dict[str, Any] = {}

    def on(
        self,
        line: str,
        *others: Role,
        body: object = None,
        replies: Mapping[int, object],
    ) -> Callable[[F], F]:
        """Declare a route such as "GET /v1/areas", for operators and the other roles given.

        A reply is a class, the media type of something other than JSON, or None.
        """
        roles: tuple[Role, ...] = ("operator", *others)
        return self._declare(line, only(roles), roles, body, replies)

    def on_link(self, line: str, *, replies: Mapping[int, object]) -> Callable[[F], F]:
        """Declare a route that a rider's link opens, and no key."""
        return self._declare(line, open_link, (), None, replies)

    def _declare(
        self,
        line: str,
        guard: Callable[..., object],
        roles: tuple[Role, ...],
        body: object,
        replies: Mapping[int, object],
    ) -> Callable[[F], F]:
        method, path = line.split()
        problems = _ANY_ROUTE + (_WITH_BODY if method != "GET" else ())
        extra: dict[str, Any] = {"x-roles": roles}
        if body:
            extra["requestBody"] = {"required": True, "content": self._content(body)}
        responses: dict[int | str, dict[str, Any]] = {
            status: {"description": HTTPStatus(status).phrase, "content": self._content(kind)}
            for status, kind in {**dict.fromkeys(problems, Problem), **replies}.items()
        }
        return self.router.api_route(
            path,
            methods=[method],
            dependencies=[Depends(guard)],
            status_code=min(replies),
            responses=responses,
            response_class=Response,
            openapi_extra=extra,
            generate_unique_id_function=lambda route: route.name,
        )

    def _content(self, kind: object) -> dict[str, Any]:
        if kind is None:
            return {}
        if isinstance(kind, str):
            return {kind: {"schema": {"type": "string"}}}
        (schema,), components = msgspec.json.schema_components([kind], ref_template=_REFERENCE)
        self.schemas |= components
        return {"application/json": {"schema": schema}}


def reply(content: object, status: int = HTTPStatus.OK) -> Response:
    """Answer with JSON."""
    return Response(encode(content), status, media_type="application/json")


def describe(app: FastAPI, groups: list[Routes], version: str) -> dict[str, Any]:
    """Return the OpenAPI document."""
    document = get_openapi(title="tripfit", version=version, routes=app.routes)
    document["components"]["schemas"] = {
        name: schema for group in groups for name, schema in group.schemas.items()
    }
    return document
