"""What drivers report."""

from functools import partial
from http import HTTPStatus

from fastapi import Response

from tripfit.messages.commands import Breakdown, Report
from tripfit.messages.notices import Outcome, StopList
from tripfit_api.access import Caller
from tripfit_api.bodies import BodyOf
from tripfit_api.gateway import TheGateway
from tripfit_api.limits import Body
from tripfit_api.openapi import Routes
from tripfit_api.paging import PathId
from tripfit_api.routes.commands import carry_out, stamped
from tripfit_api.routes.vehicles import Vehicle, get_schedule, get_vehicle, vehicle_for

routes = Routes("vehicles")

_REPORT = BodyOf(Report, "NewReport", "vehicle_id")
_BREAKDOWN = BodyOf(Breakdown, "NewBreakdown", "vehicle_id")


@routes.on(
    "POST /v1/vehicles/{vehicle_id}/reports",
    "driver",
    body=_REPORT.schema,
    replies={200: StopList, 202: Outcome, 204: None},
)
async def send_report(gateway: TheGateway, key: Caller, vehicle_id: PathId, body: Body) -> Response:
    """Report, and get the stops that are left. A position gets 204, as the next replaces it."""
    await vehicle_for(gateway, key, vehicle_id)
    report = _REPORT.read(body, vehicle_id=vehicle_id)
    if report.kind == "position":
        await gateway.publish(stamped(gateway, report), vehicle_id)
        return Response(status_code=HTTPStatus.NO_CONTENT)
    return await carry_out(gateway, report, partial(get_schedule, gateway, key, vehicle_id))


@routes.on(
    "POST /v1/vehicles/{vehicle_id}/breakdown",
    "driver",
    body=_BREAKDOWN.schema,
    replies={200: Vehicle, 202: Outcome},
)
async def report_breakdown(
    gateway: TheGateway, key: Caller, vehicle_id: PathId, body: Body
) -> Response:
    """Retire a vehicle where it stands. Its riders are given to others, or fetched."""
    await vehicle_for(gateway, key, vehicle_id)
    command = _BREAKDOWN.read(body or b"{}", vehicle_id=vehicle_id)
    return await carry_out(gateway, command, partial(get_vehicle, gateway, key, vehicle_id))
