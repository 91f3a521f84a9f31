"""What drivers report."""

from functools import partial
from http import HTTPStatus

from fastapi import HTTPException, Response

from tripfit.messages.commands import Breakdown, Report
from tripfit.messages.notices import Outcome, StopList
from tripfit.messages.wire import checked_command
from tripfit.store import requests
from tripfit_api.access import Caller
from tripfit_api.bodies import BodyOf
from tripfit_api.gateway import Gateway, TheGateway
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
    if key.role == "driver" and report.kind != "delay":
        await _check_own_rider(gateway, report)
    return await carry_out(gateway, report, partial(get_schedule, gateway, key, vehicle_id))


async def _check_own_rider(gateway: Gateway, report: Report) -> None:
    """Answer alike for an unknown ride and for another vehicle's, whatever its state."""
    checked_command(report, replay=gateway.service.replay)
    found = await gateway.database.read(requests.find, [str(report.request_id)])
    if not any(it.ride.vehicle_id == report.vehicle_id for it in found.values()):
        detail = f"{report.request_id!r} is not a rider of {report.vehicle_id!r}. See its stops."
        raise HTTPException(HTTPStatus.NOT_FOUND, detail)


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
    command = _BREAKDOWN.read(body._replace(data=body.data or b"{}"), vehicle_id=vehicle_id)
    return await carry_out(gateway, command, partial(get_vehicle, gateway, key, vehicle_id))
