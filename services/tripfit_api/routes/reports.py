"""What drivers report."""

import secrets
from datetime import datetime
from functools import partial
from http import HTTPStatus

from fastapi import HTTPException, Response
from msgspec import Struct
from msgspec.structs import replace

from tripfit.messages.commands import Breakdown, Refusal, Report, ride_named
from tripfit.messages.notices import Outcome, PlannedStop
from tripfit.messages.wire import checked_command
from tripfit.store import requests
from tripfit.store.keys import Key
from tripfit.times import NEVER_MS, to_ms
from tripfit_api.access import Caller, may_drive, speaker
from tripfit_api.bodies import BodyOf
from tripfit_api.gateway import Gateway, TheGateway
from tripfit_api.limits import Body
from tripfit_api.openapi import Routes, reply
from tripfit_api.paging import PathId, Stops
from tripfit_api.routes.commands import carry_out, done, outcomes_of, stamped
from tripfit_api.routes.vehicles import Vehicle, get_vehicle, vehicle_for

routes = Routes("vehicles")

REPORT = BodyOf(Report, "NewReport", "vehicle_id")
_BREAKDOWN = BodyOf(Breakdown, "NewBreakdown", "vehicle_id")


class StopsLeft(Struct, tag="stop_list", omit_defaults=True):
    """A vehicle's stop list after a report, or after a batch of them."""

    vehicle_id: str
    area: str
    version: int
    stops: list[PlannedStop]
    more: int = 0
    unchanged: str | None = None  # Why the report changed nothing.
    outcomes: list[Outcome] | None = None  # Of a batch, in its order.
    break_until: datetime | None = None


@routes.on(
    "POST /v1/vehicles/{vehicle_id}/reports",
    "dispatcher",
    "driver",
    body=REPORT.schema | list[REPORT.schema],  # type: ignore[name-defined]
    replies={200: StopsLeft, 202: Outcome, 204: None},
)
async def send_report(
    gateway: TheGateway, key: Caller, vehicle_id: PathId, body: Body, stops: Stops = None
) -> Response:
    """Report, and get the stops that are left. A position gets 204, as the next replaces it.

    A list of reports is taken in order of time, and each is done or refused by itself.
    """
    if vehicle_id not in gateway.vehicle_ids or not may_drive(key, vehicle_id):
        await vehicle_for(gateway, key, vehicle_id)
    if body.data.lstrip().startswith(b"["):
        reports = REPORT.read_list(body, vehicle_id=vehicle_id, by=speaker(key))
        outcomes = await _send_batch(gateway, key, reports)
        return reply(replace(await _stops_left(gateway, key, vehicle_id, stops), outcomes=outcomes))
    report = REPORT.read(body, vehicle_id=vehicle_id)
    if report.kind == "position":
        await gateway.report_position(stamped(gateway, report))
        return Response(status_code=HTTPStatus.NO_CONTENT)
    checked_command(report, replay=gateway.service.replay)
    if refusal := await _refusal_of_stranger(gateway, key, report):
        raise HTTPException(HTTPStatus.NOT_FOUND, refusal.detail)
    (outcome,) = await outcomes_of(gateway, [replace(report, by=speaker(key))])
    if not done(outcome):
        return reply(outcome, HTTPStatus.ACCEPTED)
    left = await _stops_left(gateway, key, vehicle_id, stops)
    return reply(replace(left, unchanged=outcome.unchanged))


async def _send_batch(gateway: Gateway, key: Key, reports: list[Report]) -> list[Outcome]:
    outcomes: dict[int, Outcome] = {}
    for k, report in enumerate(reports):
        checked_command(report, replay=gateway.service.replay)
        if refusal := await _refusal_of_stranger(gateway, key, report):
            outcomes[k] = Outcome(secrets.token_hex(12), "refused", refusal)
    sent = [k for k in range(len(reports)) if k not in outcomes]
    sent.sort(key=lambda k: to_ms(time) if (time := reports[k].time) else NEVER_MS)
    outcomes.update(zip(sent, await outcomes_of(gateway, [reports[k] for k in sent]), strict=True))
    return [outcomes[k] for k in range(len(reports))]


async def _stops_left(gateway: Gateway, key: Key, vehicle_id: str, stops: int | None) -> StopsLeft:
    plan = (await vehicle_for(gateway, key, vehicle_id, stops)).stop_list()
    return StopsLeft(
        plan.vehicle_id,
        plan.area,
        plan.version,
        plan.stops,
        plan.more,
        break_until=plan.break_until,
    )


async def _refusal_of_stranger(gateway: Gateway, key: Key, report: Report) -> Refusal | None:
    """Answer a driver alike for an unknown ride and for one that was never theirs."""
    if key.role != "driver" or (request_id := ride_named(report)) is None:
        return None
    found = await gateway.database.read(requests.find, [request_id])
    if any(it.ride.has_had(report.vehicle_id) for it in found.values()):
        return None
    detail = f"{request_id!r} is not a rider of {report.vehicle_id!r}. See its stops."
    return Refusal("not_found", detail)


@routes.on(
    "POST /v1/vehicles/{vehicle_id}/breakdown",
    "dispatcher",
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
