"""Routing's HTTP routes, for the other services alone."""

import secrets
from collections.abc import Callable
from functools import cache, partial
from itertools import pairwise
from typing import Annotated

from fastapi import APIRouter, Depends, Header, HTTPException, Query, Request
from fastapi.responses import FileResponse, Response

from tripfit.messages.places import PlaceQuery
from tripfit.messages.wire import decode, encode
from tripfit.roads.snapshot import snapshot_path
from tripfit_routing.areas import RoutedArea
from tripfit_routing.road_map import edges_near, road_map
from tripfit_routing.route_cache import Route, geometry, map_edges
from tripfit_routing.router import Router


def routes(areas: list[RoutedArea], token: Callable[[], str]) -> APIRouter:
    """Return the routes. `areas` may be filled later."""

    async def services_only(authorization: Annotated[str, Header()] = "") -> None:
        expected = f"Bearer {token()}".encode()
        if not token() or not secrets.compare_digest(authorization.encode(), expected):
            raise HTTPException(401, "This port is for tripfit's own services. Use the API.")

    router, whole_map = APIRouter(dependencies=[Depends(services_only)]), cache(road_map)

    @router.get("/snapshots/{name}")
    def snapshot(name: str) -> FileResponse:
        return FileResponse(snapshot_path(_router_of(areas, name).snapshot.name))

    @router.get("/snapshots/{name}/roads")
    def roads(name: str) -> Response:
        return Response(whole_map(_router_of(areas, name)), media_type="application/json")

    @router.get("/areas/{name}/roads")
    def roads_near(name: str, lat: float, lon: float, reach_m: float) -> Response:
        found = _router_in(areas, name)
        edges = edges_near(found.network, lat, lon, reach_m)
        return Response(road_map(found, edges), media_type="application/json")

    @router.post("/snapshots/{name}/ways")
    async def ways(name: str, tours: list[list[int]]) -> Response:
        found = _router_of(areas, name)
        on_map = partial(map_edges, found.network, found.snapshot.roads)
        edges = [[on_map(*leg).tolist() for leg in _legs(found, nodes)] for nodes in tours]
        return Response(encode(edges), media_type="application/json")

    @router.get("/areas/{name}/route")
    async def route(name: str, node: Annotated[list[int], Query()]) -> Response:
        found, legs = _router_in(areas, name), []
        for origin, leg in _legs(found, node):
            points = geometry(found.network, found.snapshot.roads, origin, leg)
            legs.append({"time_ms": leg.time_ms, "length_m": leg.length_m, "points": points})
        return Response(encode(legs), media_type="application/json")

    _add_names(router, areas)
    return router


def _add_names(router: APIRouter, areas: list[RoutedArea]) -> None:
    @router.get("/street-names/{digest}")
    async def street_names(digest: str) -> Response:
        for routed in areas:
            if routed.area.street_names == digest:
                return Response(routed.street_names, media_type="application/octet-stream")
        raise HTTPException(404, "No area of this routing service has those street names.")

    @router.post("/areas/{name}/places")
    async def places(name: str, call: Request) -> Response:
        known, query = _router_in(areas, name).places, decode(await call.body(), PlaceQuery)
        found = known.answer(query, name) if known else []
        return Response(encode(found), media_type="application/json")


def _router_in(areas: list[RoutedArea], name: str) -> Router:
    for routed in areas:
        if routed.area.name == name:
            return routed.router
    raise HTTPException(404, "This routing service has no such area.")


def _router_of(areas: list[RoutedArea], snapshot: str) -> Router:
    for routed in areas:
        if routed.area.snapshot == snapshot:
            return routed.router
    raise HTTPException(404, "No area of this routing service has that snapshot.")


def _legs(router: Router, nodes: list[int]) -> list[tuple[int, Route]]:
    """Return each leg with the node where it begins."""
    if not all(0 <= node < len(router.snapshot.lat) for node in nodes):
        raise HTTPException(404, "This map has no such node.")
    return [(origin, router.routes.between(origin, end)) for origin, end in pairwise(nodes)]
