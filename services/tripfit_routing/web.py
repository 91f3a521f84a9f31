"""Routing's HTTP routes, for the other services alone."""

import secrets
from collections.abc import Callable
from itertools import pairwise
from typing import Annotated

from fastapi import APIRouter, Depends, Header, HTTPException, Query
from fastapi.responses import FileResponse, Response

from tripfit.snapshot import snapshot_path
from tripfit.wire import encode
from tripfit_routing.areas import RoutedArea
from tripfit_routing.routes import geometry


def routes(areas: list[RoutedArea], token: Callable[[], str]) -> APIRouter:
    """Return the routes. `areas` may be filled later."""

    async def services_only(authorization: Annotated[str, Header()] = "") -> None:
        expected = f"Bearer {token()}".encode()
        if not token() or not secrets.compare_digest(authorization.encode(), expected):
            raise HTTPException(401, "This port is for tripfit's own services. Use the API.")

    router = APIRouter(dependencies=[Depends(services_only)])

    @router.get("/snapshots/{name}")
    def snapshot(name: str) -> FileResponse:
        if name not in {it.area.snapshot for it in areas}:
            raise HTTPException(404, "No area of this routing service has that snapshot.")
        return FileResponse(snapshot_path(name))

    @router.get("/areas/{name}/route")
    async def route(name: str, node: Annotated[list[int], Query()]) -> Response:
        found = next((it.router for it in areas if it.area.name == name), None)
        if not found or not all(0 <= each < len(found.network.lat) for each in node):
            raise HTTPException(404, "This routing service has no such area or node.")
        legs = []
        for origin, destination in pairwise(node):
            leg = found.routes.between(origin, destination)
            points = geometry(found.network, origin, leg)
            legs.append({"time_ms": leg.time_ms, "length_m": leg.length_m, "points": points})
        return Response(encode(legs), media_type="application/json")

    return router
