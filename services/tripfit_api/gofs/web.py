"""The feeds' routes. They need no key, so all their callers share one allowance."""

from http import HTTPStatus
from typing import Annotated

from fastapi import APIRouter, Depends, HTTPException, Query, Request, Response

from tripfit.errors import InputError
from tripfit.geo import MAX_LAT, MAX_LON
from tripfit.messages import Point
from tripfit.times import wall_ms
from tripfit_api.gateway import Gateway
from tripfit_api.gofs.feeds import Feeds
from tripfit_api.gofs.files import BRAND_ID, TTL_S, document
from tripfit_api.gofs.wait_times import WaitTimes
from tripfit_api.unread import check_query

Lat = Annotated[float, Query(ge=-MAX_LAT, le=MAX_LAT)]
Lon = Annotated[float, Query(ge=-MAX_LON, le=MAX_LON)]
OptionalLat = Annotated[float | None, Query(ge=-MAX_LAT, le=MAX_LAT)]
OptionalLon = Annotated[float | None, Query(ge=-MAX_LON, le=MAX_LON)]


async def _places(
    pickup_lat: Lat,
    pickup_lon: Lon,
    drop_off_lat: OptionalLat = None,
    drop_off_lon: OptionalLon = None,
) -> list[Point]:
    places = [Point(pickup_lat, pickup_lon)]
    if drop_off_lat is not None and drop_off_lon is not None:
        places.append(Point(drop_off_lat, drop_off_lon))
    elif drop_off_lat is not None or drop_off_lon is not None:
        msg = "Only one of drop_off_lat and drop_off_lon is given. Give both, or neither."
        raise InputError(msg)
    return places


def gofs_routes(gateway: Gateway) -> APIRouter:
    """Return the routes under /gofs."""
    feeds, wait_times = Feeds(gateway.database), WaitTimes(gateway)

    async def admit(call: Request) -> None:
        gateway.limit.charge("gofs")
        check_query(call)

    router = APIRouter(prefix="/gofs/{area}", dependencies=[Depends(admit)])

    @router.get("/{file}.json", include_in_schema=False)
    async def gofs_file(area: str, file: str) -> Response:
        files = (await feeds.of(area)).files
        if file not in files:
            raise HTTPException(HTTPStatus.NOT_FOUND, "There is no such file. gofs.json lists all.")
        return _public(files[file], TTL_S)

    @router.get("/wait_time", include_in_schema=False)
    async def gofs_wait_time(
        area: str, places: Annotated[list[Point], Depends(_places)], brand_id: str = BRAND_ID
    ) -> Response:
        feed = await feeds.of(area)
        wait_s = await wait_times.seconds(feed, places) if BRAND_ID in brand_id.split(",") else None
        waits = [] if wait_s is None else [{"brand_id": BRAND_ID, "wait_time": wait_s}]
        return _public(document({"wait_times": waits}, wall_ms(), 0), 0)

    return router


def _public(content: bytes, ttl_s: int) -> Response:
    headers = {"Access-Control-Allow-Origin": "*", "Cache-Control": f"max-age={ttl_s}"}
    return Response(content, media_type="application/json", headers=headers)
