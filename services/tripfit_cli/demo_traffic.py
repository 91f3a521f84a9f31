"""Generated requests in real time, so that a new system has something to show."""

import asyncio
import secrets
import time
from collections.abc import Awaitable, Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from tripfit.areas.area import choose_area, first_vehicle_id
from tripfit.messages import Point, TripRequest
from tripfit.messages.commands import AddVehicle
from tripfit.settings import UniformFleet
from tripfit.store import areas, commands, vehicles
from tripfit.times import to_datetime, wall_ms
from tripfit_api.gateway import Gateway
from tripfit_routing.areas import AreaPlan
from tripfit_routing.network import RoadNetwork
from tripfit_simulator.demo import generate_demand

_APP = "demo-traffic"
_PER_VEHICLE_HOUR = 16
_ROUND_S = 120.0
_RUSH_PER_VEHICLE, _RUSH_S = 0.8, 5.0  # So that the map is lively from the start.
_PARTY_SIZES, _PARTY_SHARES = (1, 2, 3), (0.8, 0.15, 0.05)


def without_loose_fleet(plan: AreaPlan) -> AreaPlan:
    """Leave a fleet that has no depot to `prepare_demo`, which spreads it over the map."""
    return replace(plan, fleet=None) if _loose_fleet(plan) else plan


async def prepare_demo(gateway: Gateway, plan: AreaPlan) -> Callable[[], Awaitable[None]]:
    """See that the area has its fleet, and return what sends its traffic."""
    network = await asyncio.to_thread(plan.load_map)
    slot = choose_area(await gateway.database.read(areas.every), plan.name).slot
    if (loose := _loose_fleet(plan)) and not await _counted(gateway, slot):
        await _spread(gateway, network, plan.name, loose)
    return partial(_keep_busy, gateway, network, slot)


async def _counted(gateway: Gateway, slot: int) -> dict[str, int]:
    return await gateway.database.read(vehicles.count_by_activity, slot)


async def _keep_busy(gateway: Gateway, network: RoadNetwork, slot: int) -> None:
    """Send requests in step with the fleet's size, until cancelled."""
    idle = (await _counted(gateway, slot)).get("idle", 0)
    await _send(gateway, network, _RUSH_PER_VEHICLE * idle, _RUSH_S)
    while True:
        fleet = await _counted(gateway, slot)
        in_service = sum(fleet.values()) - fleet.get("retired", 0)
        await _send(gateway, network, in_service * _PER_VEHICLE_HOUR * _ROUND_S / 3600, _ROUND_S)


def _loose_fleet(plan: AreaPlan) -> UniformFleet | None:
    return plan.fleet if plan.fleet and not plan.fleet.depot else None


async def _spread(gateway: Gateway, network: RoadNetwork, area: str, fleet: UniformFleet) -> None:
    """Start each vehicle where a rider might have got off."""
    for number, earlier in enumerate(await asyncio.to_thread(_requests, network, fleet.vehicles)):
        command_id, size = secrets.token_hex(12), (fleet.capacity, fleet.wheelchair_places)
        name = first_vehicle_id(area, number)
        command = AddVehicle(name, *size, start=earlier.dropoff, area=area, command_id=command_id)
        await gateway.publish(command, command_id)
    # Commands keep their order, so all are done once the last is.
    while not await gateway.database.read(commands.outcomes, [command_id]):  # noqa: ASYNC110
        await asyncio.sleep(0.1)


async def _send(gateway: Gateway, network: RoadNetwork, count: float, over_s: float) -> None:
    requests = await asyncio.to_thread(_requests, network, max(round(count), 1))
    began_s = time.monotonic()
    for sent, request in enumerate(requests, start=1):
        with suppress(ConnectionError):  # Nobody misses a made-up rider.
            await gateway.publish(request, request.request_id)
        await asyncio.sleep(began_s + over_s * sent / len(requests) - time.monotonic())


def _requests(network: RoadNetwork, count: int) -> list[TripRequest]:
    seed, now = secrets.randbits(32), to_datetime(wall_ms()).astimezone()
    demand = generate_demand(network, requests=count, start=now, hours=_ROUND_S / 3600, seed=seed)
    parties = np.random.default_rng(seed).choice(_PARTY_SIZES, count, p=_PARTY_SHARES)
    return [
        TripRequest(
            f"demo-{secrets.token_hex(5)}",
            Point(demand.pickup_lat.item(k), demand.pickup_lon.item(k)),
            Point(demand.dropoff_lat.item(k), demand.dropoff_lon.item(k)),
            passengers=parties.item(k),
            app=_APP,
        )
        for k in range(count)
    ]
