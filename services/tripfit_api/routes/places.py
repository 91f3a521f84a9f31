"""Streets, addresses, named places and stops."""

import asyncio
from typing import Annotated

from fastapi import Query, Response
from msgspec import Struct

from tripfit.areas.area import choose_area
from tripfit.messages import MOST_NAME_CHARS, Point
from tripfit.messages.places import NamedPlace, PlaceQuery, Scored
from tripfit.messages.wire import decode, encode
from tripfit.service.routing_client import NoRoutingError, routing_for
from tripfit.store import areas
from tripfit_api.gateway import Gateway, TheGateway
from tripfit_api.openapi import Routes, reply
from tripfit_api.paging import Name

routes = Routes("places")

Text = Annotated[
    str, Query(max_length=MOST_NAME_CHARS, description="Beginnings of words, in any order.")
]


class PlaceList(Struct):
    """Places, the best first."""

    items: list[NamedPlace]


@routes.on("GET /v1/places", "dispatcher", "app", replies={200: PlaceList})
async def search_places(
    gateway: TheGateway, q: Text, area: Name = None, limit: Annotated[int, Query(ge=1, le=100)] = 10
) -> Response:
    """Find streets, addresses, named places and stops, in one area or in all."""
    return await _best(gateway, area, PlaceQuery(q, limit))


@routes.on("GET /v1/places/nearest", "dispatcher", "app", replies={200: PlaceList})
async def get_nearest_place(
    gateway: TheGateway,
    lat: Annotated[float, Query(ge=-90, le=90)],
    lon: Annotated[float, Query(ge=-180, le=180)],
    area: Name = None,
) -> Response:
    """Give the words that a booking at a point would get: one item, or none."""
    return await _best(gateway, area, PlaceQuery(Point(lat, lon), 1))


async def _best(gateway: Gateway, area: str | None, query: PlaceQuery) -> Response:
    known = await gateway.database.read(areas.every)
    names = [it.name for it in (known if area is None else [choose_area(known, area)])]
    answers = await asyncio.gather(
        *(_ask(gateway, name, query) for name in names), return_exceptions=True
    )
    found: list[Scored] = []
    # An area that was taken out of service stays in the store, and has no routing.
    is_any_served = any(isinstance(it, list) for it in answers)
    for answer in answers:
        if isinstance(answer, list):
            found += answer
        elif not (is_any_served and isinstance(answer, NoRoutingError)):
            raise answer
    once: dict[tuple[str, float, float], NamedPlace] = {}  # Areas may share a map.
    for _, place in sorted(found, key=lambda it: -it[0]):
        once.setdefault((place.name, place.lat, place.lon), place)
    return reply(PlaceList([*once.values()][: query.limit]))


async def _ask(gateway: Gateway, area: str, query: PlaceQuery) -> list[Scored]:
    async with routing_for(gateway.service, area) as client:
        answer = await client.post(f"/areas/{area}/places", content=encode(query))
        found: list[Scored] = decode(answer.raise_for_status().content, list[Scored])
        return found
