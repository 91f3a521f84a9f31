"""Riders' links, and the few routes that they open."""

from datetime import datetime
from http import HTTPStatus
from typing import Annotated

from fastapi import HTTPException, Query, Response
from msgspec import Struct

from tripfit.messages import Point, TripRequest, Walk
from tripfit.messages.commands import CancelRequest
from tripfit.messages.notices import ACTIVE, Outcome, Ride, State
from tripfit.messages.wire import decode
from tripfit.service.routing_client import routing_for
from tripfit.store import requests, vehicles
from tripfit.times import DAY_MS, HOUR_MS, to_ms
from tripfit_api.access import Caller
from tripfit_api.area_time import AreaTime
from tripfit_api.gateway import Gateway, TheGateway
from tripfit_api.links.access import ByLink, Opened, expiry_of
from tripfit_api.links.approach import Approach, approach_of, is_coming, private_places
from tripfit_api.links.tokens import Linked, token_for
from tripfit_api.openapi import Routes, reply
from tripfit_api.paging import PathId
from tripfit_api.routes.commands import carry_out
from tripfit_api.routes.console import RoadMap
from tripfit_api.routes.rides import ride_for
from tripfit_api.routes.vehicles import Leg

routes = Routes("links")

_LATEST_RIDES = 40  # Enough to hold a van's last stop.


class Link(Struct):
    """Put the API's public address before `path`. The expiry moves with the ride."""

    path: str
    expires_at: datetime


class RiderView(Struct):
    """All that a link tells. It may be passed on, so it has nothing of who rides."""

    state: State
    pickup: Point  # Where the van stops.
    pickup_name: str | None
    dropoff_name: str | None
    wished_time: datetime | None
    pickup_time: datetime | None
    pickup_by: datetime | None
    dropoff_time: datetime | None
    dropoff_by: datetime | None
    at_risk: bool
    vehicle_id: str | None
    has_arrived: bool  # The driver is waiting at the pick-up.
    approach: Approach | None
    clock: AreaTime
    expires_at: datetime
    pickup_walk: Walk | None
    dropoff_walk: Walk | None
    walks_from: Point | None  # The place that was asked for, if the pick-up is a walk away.


@routes.on("POST /v1/requests/{request_id:path}/link", "dispatcher", "app", replies={200: Link})
async def make_link(gateway: TheGateway, key: Caller, request_id: PathId) -> Response:
    """Give the link to a ride's own page. Whoever has it can see the ride, and cancel it."""
    ride = await ride_for(gateway, key, request_id)
    stored = (await gateway.database.read(requests.find, [request_id])).get(request_id)
    if not stored or ride.status != "accepted":
        detail = f"{request_id!r} is {ride.state}. Only a ride that was accepted has a link."
        raise HTTPException(HTTPStatus.CONFLICT, detail)
    token = token_for(Linked(request_id, stored.received_ms), gateway.service.token)
    return reply(Link(f"/ride#{token}", expiry_of(stored)))


@routes.on_link("GET /v1/ride", replies={200: RiderView})
async def get_own_ride(gateway: TheGateway, link: ByLink) -> Response:
    """Tell a rider of their ride, and of the van as it comes."""
    ride = link.ride
    last = ride.history[-1] if ride.history and ride.state in ("scheduled", "stranded") else None
    view = RiderView(
        state=ride.state,
        pickup=_pickup(ride),
        pickup_name=ride.pickup_name,
        dropoff_name=ride.dropoff_name,
        wished_time=ride.wished_time,
        pickup_time=ride.pickup_time,
        pickup_by=ride.pickup_by,
        dropoff_time=ride.dropoff_time,
        dropoff_by=ride.dropoff_by,
        at_risk=ride.at_risk,
        vehicle_id=ride.vehicle_id if ride.state in ACTIVE else None,
        has_arrived=bool(last and (last.kind, last.vehicle_id) == ("arrived", ride.vehicle_id)),
        approach=await _approach(gateway, link),
        clock=link.clock,
        expires_at=link.expires_at,
        pickup_walk=(walk := ride.pickup_walk),
        dropoff_walk=ride.dropoff_walk,
        walks_from=_request(ride).pickup if walk and walk.walk_s else None,
    )
    return reply(view)


@routes.on_link("DELETE /v1/ride", replies={200: RiderView, 202: Outcome})
async def cancel_own_ride(gateway: TheGateway, link: ByLink) -> Response:
    """Cancel the ride, unless it has begun. Its other leg, if it has one, stays."""
    request_id = link.ride.request_id

    async def cancelled() -> Response:
        stored = (await gateway.database.read(requests.find, [request_id]))[request_id]
        return await get_own_ride(gateway, link._replace(ride=stored.ride))

    return await carry_out(gateway, CancelRequest(request_id, by="rider"), cancelled)


@routes.on_link("GET /v1/ride/roads", replies={200: RoadMap})
async def get_roads_near_pickup(
    gateway: TheGateway, link: ByLink, reach_m: Annotated[int, Query(ge=100, le=8000)] = 1000
) -> Response:
    """Give the roads around the pick-up: up to 1,200, and one way of each."""
    area, pickup = str(link.ride.area), _pickup(link.ride)
    query = {"lat": pickup.lat, "lon": pickup.lon, "reach_m": reach_m}
    async with routing_for(gateway.service, area) as client:
        answer = await client.get(f"/areas/{area}/roads", params=query)
        return Response(answer.raise_for_status().content, media_type="application/json")


def _request(ride: Ride) -> TripRequest:
    assert ride.request  # noqa: S101 - it was accepted
    return ride.request


def _pickup(ride: Ride) -> Point:
    return ride.stopping_places(_request(ride))[0]


async def _approach(gateway: Gateway, link: Opened) -> Approach | None:
    ride, read = link.ride, gateway.database.read
    if not (ride.state == "scheduled" and ride.vehicle_id and link.clock.time):
        return None
    van, now_ms = await read(vehicles.find, ride.vehicle_id, 1), to_ms(link.clock.time)
    if not (van and is_coming(van, ride, now_ms)):
        return None
    span_ms = now_ms - DAY_MS, now_ms + HOUR_MS
    lately = await read(requests.latest_of_vehicle, van.vehicle_id, *span_ms, _LATEST_RIDES)
    others = [it for it in lately if it.request_id != ride.request_id]
    try:
        async with routing_for(gateway.service, van.area) as client:
            nodes = [stop.node for stop in van.stops]
            answer = await client.get(f"/areas/{van.area}/route", params={"node": nodes})
            (leg,) = decode(answer.raise_for_status().content, list[Leg])
    except ConnectionError:  # The times matter more than the map.
        return None
    return approach_of(van, leg.points, private_places(van.vehicle_id, others), now_ms)
