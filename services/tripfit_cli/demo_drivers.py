"""Simulated drivers in real time, who report to a running system as real ones would."""

import asyncio
from collections import deque
from collections.abc import Awaitable, Callable
from contextlib import suppress

from tripfit.areas.area import choose_area
from tripfit.messages.commands import Report
from tripfit.store import areas, vehicles
from tripfit.times import wall_ms
from tripfit_api.gateway import Gateway
from tripfit_routing.areas import AreaPlan
from tripfit_routing.indexing import snapshot_of
from tripfit_simulator.street.crew import Crew
from tripfit_simulator.street.world import World

_ROUND_S = 1.0


async def prepare_drivers(
    gateway: Gateway, plan: AreaPlan, traffic: float
) -> Callable[[], Awaitable[None]]:
    """Have each vehicle of the area report once, and return what keeps them driving."""
    crew = Crew(await asyncio.to_thread(_world, plan, traffic), plan.settings)
    slot = choose_area(await gateway.database.read(areas.every), plan.name).slot
    unsent: deque[Report] = deque()

    async def one_round() -> None:
        fleet = await gateway.database.read(vehicles.of_area, slot)
        unsent.extend(crew.drive(fleet, wall_ms()))
        with suppress(ConnectionError):  # The next round sends what is left.
            while unsent:
                await gateway.publish(unsent[0], unsent[0].vehicle_id)
                unsent.popleft()

    async def keep_driving() -> None:
        while True:
            await asyncio.sleep(_ROUND_S)
            await one_round()

    await one_round()
    return keep_driving


def _world(plan: AreaPlan, traffic: float) -> World:
    network = plan.load_map()
    return World(network, snapshot_of(network).roads, traffic, seed=0)
