"""What a driver's phone needs, given only its key."""

from http import HTTPStatus

from fastapi import HTTPException, Response
from msgspec import Struct

from tripfit.messages.notices import StopList
from tripfit_api.access import Caller
from tripfit_api.area_time import AreaTime, area_time
from tripfit_api.gateway import TheGateway
from tripfit_api.openapi import Routes, reply
from tripfit_api.paging import Stops
from tripfit_api.routes.vehicles import Vehicle, vehicle_for, view_of

routes = Routes("vehicles")


class DriverView(Struct):
    """A vehicle with its stops, and its area's clock."""

    vehicle: Vehicle
    schedule: StopList
    clock: AreaTime


@routes.on("GET /v1/driver", "dispatcher", "driver", replies={200: DriverView})
async def get_own_vehicle(gateway: TheGateway, key: Caller, stops: Stops = None) -> Response:
    """Give the vehicle that a driver's key is for. Any other key has none."""
    if key.role != "driver":
        detail = f"This key's role is {key.role}, so it has no vehicle. Use a driver's key."
        raise HTTPException(HTTPStatus.NOT_FOUND, detail)
    stored = await vehicle_for(gateway, key, key.name, stops)
    clock = await gateway.database.read(area_time, stored.area, replay=gateway.service.replay)
    return reply(DriverView(view_of(stored), stored.stop_list(), clock))
