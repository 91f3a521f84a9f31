"""What drivers report."""

from datetime import datetime
from functools import partial
from http import HTTPStatus

from fastapi import Response
from msgspec import Struct
from msgspec.structs import asdict

from tripfit.commands import Breakdown, Report, ReportKind
from tripfit.messages import Id, Point, Seconds
from tripfit.notices import Outcome, StopList
from tripfit.wire import decode_input
from tripfit_api.access import Caller
from tripfit_api.declaring import Routes
from tripfit_api.door import TheDoor
from tripfit_api.limits import Body
from tripfit_api.paging import PathId
from tripfit_api.routes.commands import carry_out, stamped
from tripfit_api.routes.vehicles import Vehicle, get_schedule, get_vehicle, vehicle_for

routes = Routes("vehicles")


class NewReport(Struct):
    """A `position`, a `delay_s`, or an event of one `request_id`; and when it was so."""

    kind: ReportKind
    time: datetime | None = None
    position: Point | None = None
    delay_s: Seconds | None = None
    request_id: Id | None = None


class NewBreakdown(Struct):
    """Where the vehicle stands, if not where it is thought to be."""

    time: datetime | None = None
    position: Point | None = None


@routes.on(
    "POST /v1/vehicles/{vehicle_id}/reports",
    "driver",
    body=NewReport,
    replies={200: StopList, 202: Outcome, 204: None},
)
async def send_report(door: TheDoor, key: Caller, vehicle_id: PathId, body: Body) -> Response:
    """Report, and get the stops that are left. A position gets 204, as the next replaces it."""
    await vehicle_for(door, key, vehicle_id)
    report = Report(vehicle_id, **asdict(decode_input(body, NewReport)))
    if report.kind == "position":
        await door.publish(stamped(door, report), vehicle_id)
        return Response(status_code=HTTPStatus.NO_CONTENT)
    return await carry_out(door, report, partial(get_schedule, door, key, vehicle_id))


@routes.on(
    "POST /v1/vehicles/{vehicle_id}/breakdown",
    "driver",
    body=NewBreakdown,
    replies={200: Vehicle, 202: Outcome},
)
async def report_breakdown(door: TheDoor, key: Caller, vehicle_id: PathId, body: Body) -> Response:
    """Retire a vehicle where it stands. Its riders are given to others, or fetched."""
    await vehicle_for(door, key, vehicle_id)
    command = Breakdown(vehicle_id, **asdict(decode_input(body or b"{}", NewBreakdown)))
    return await carry_out(door, command, partial(get_vehicle, door, key, vehicle_id))
