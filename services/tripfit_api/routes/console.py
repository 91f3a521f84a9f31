"""What a live map needs: an area's roads, its fleet with every plan, and the day's figures."""

from datetime import datetime
from typing import Annotated

from fastapi import Query, Response
from msgspec import Struct
from pydantic import AwareDatetime

from tripfit.messages import Point
from tripfit.messages.notices import PlannedStop
from tripfit.messages.wire import decode
from tripfit.service.routing_client import routing_for
from tripfit.store import watching
from tripfit.store.deployment import ClockKind
from tripfit.store.vehicles import Activity, StoredVehicle
from tripfit.store.watching import Changes, Figures
from tripfit.times import datetime_if_set, to_datetime, to_ms, wall_ms
from tripfit_api.gateway import Gateway, TheGateway
from tripfit_api.openapi import Routes, reply
from tripfit_api.paging import Name, Stops
from tripfit_api.routes.areas import area_named
from tripfit_api.routes.vehicles import Leg

routes = Routes("console")

_ROADS_TIMEOUT_S = 60.0

Version = Annotated[int, Query(ge=0, description="`version` of the reply before.")]


class Road(Leg):
    """A road, with its street's name if it has one."""

    name: str | None = None


class RoadMap(Struct):
    """Each road runs one way, from a junction to the next. Show `credit` with the map."""

    map_hash: str
    credit: str | None
    roads: list[Road]


class Drive(Struct):
    """The way to a stop. Each road is a place in the `roads` of the map with the fleet's hash."""

    sets_off: datetime
    roads: list[int]


class VehiclePlan(Struct):
    """A vehicle, with a drive to each stop. Under way, `position` may lie a junction ahead."""

    vehicle_id: str
    capacity: int
    wheelchair_places: int
    retired: bool
    activity: Activity
    shift_start: datetime | None
    shift_end: datetime | None
    position: Point
    position_time: datetime | None
    stops: list[PlannedStop]
    drives: list[Drive]
    more: int  # How many stops are left out.
    on_board: int


class FleetPlan(Struct):
    """An area's vehicles and its clock. A replay has no time until its first request."""

    version: int
    map_hash: str
    clock: ClockKind
    time: datetime | None
    vehicles: list[VehiclePlan]


@routes.on("GET /v1/roads", "dispatcher", replies={200: RoadMap})
async def get_roads(gateway: TheGateway, area: Name = None) -> Response:
    """Give all of an area's roads. They stay the same for as long as its `map_hash` does."""
    found = await area_named(gateway, area)
    async with routing_for(gateway.service, found.name) as client:
        answer = await client.get(f"/snapshots/{found.snapshot}/roads", timeout=_ROADS_TIMEOUT_S)
        return Response(answer.raise_for_status().content, media_type="application/json")


@routes.on("GET /v1/fleet", "dispatcher", replies={200: FleetPlan})
async def get_fleet(
    gateway: TheGateway, area: Name = None, after: Version = 0, stops: Stops = None
) -> Response:
    """Give every vehicle's plan, or only those that have changed after a version."""
    found = await area_named(gateway, area)
    changes = await gateway.database.read(watching.fleet_changes, found.slot, after, stops)
    progress, replay = changes.progress, gateway.service.replay
    plans = await _plans(gateway, found.name, changes) if changes.vehicles else []
    time = datetime_if_set(progress.clock_ms if replay else wall_ms())
    map_hash = progress.snapshot or found.snapshot
    return reply(FleetPlan(progress.batch, map_hash, "replay" if replay else "wall", time, plans))


@routes.on("GET /v1/figures", "dispatcher", replies={200: Figures})
async def get_figures(gateway: TheGateway, since: AwareDatetime, area: Name = None) -> Response:
    """Count the requests received since a time, such as midnight, by what has become of them."""
    name = (await area_named(gateway, area)).name
    return reply(await gateway.database.read(watching.figures_since, name, to_ms(since)))


async def _plans(gateway: Gateway, area: str, changes: Changes) -> list[VehiclePlan]:
    tours = [[stop.node for stop in vehicle.stops] for vehicle in changes.vehicles]
    async with routing_for(gateway.service, area) as client:
        answer = await client.post(f"/snapshots/{changes.progress.snapshot}/ways", json=tours)
        ways = decode(answer.raise_for_status().content, list[list[list[int]]])
    return [_plan(*pair) for pair in zip(changes.vehicles, ways, strict=True)]


def _plan(stored: StoredVehicle, ways: list[list[int]]) -> VehiclePlan:
    (here, *ahead), shift_ms = stored.stops, stored.shift_ms
    return VehiclePlan(
        stored.vehicle_id,
        stored.capacity,
        stored.wheelchair_places,
        stored.retired,
        stored.activity,
        datetime_if_set(shift_ms[0]),
        datetime_if_set(shift_ms[1]),
        Point(here.lat, here.lon),
        datetime_if_set(here.time_ms),
        stored.stop_list().stops,
        [
            Drive(to_datetime(stop.sets_off_ms), roads)
            for stop, roads in zip(ahead, ways, strict=True)
        ],
        stored.more,
        stored.on_board,
    )
