"""Finished rides, in the form that `tripfit calibrate` reads."""

from collections.abc import AsyncIterator
from datetime import datetime

from fastapi import Response
from fastapi.responses import StreamingResponse
from pydantic import AwareDatetime

from tripfit.messages.notices import Ride
from tripfit.store import requests
from tripfit.tables.writer import csv_line
from tripfit_api.gateway import Gateway, TheGateway
from tripfit_api.openapi import Routes
from tripfit_api.paging import Name
from tripfit_api.routes.areas import area_named

routes = Routes("figures")

_COLUMNS = (
    *("pickup_time", "dropoff_time", "pickup_lat", "pickup_lon", "dropoff_lat", "dropoff_lon"),
    "vehicle_id",
)
_RIDES_AT_A_TIME = 1000


@routes.on("GET /v1/drives", replies={200: "text/csv"})
async def export_drives(
    gateway: TheGateway, area: Name = None, since: AwareDatetime | None = None
) -> Response:
    """Give an area's completed rides whose two ends were reported, the newest first."""
    lines = _lines(gateway, (await area_named(gateway, area)).name, since)
    headers = {"Content-Disposition": 'attachment; filename="drives.csv"'}
    return StreamingResponse(lines, headers=headers, media_type="text/csv")


async def _lines(gateway: Gateway, area: str, since: datetime | None) -> AsyncIterator[str]:
    yield csv_line(_COLUMNS)
    wanted, after = {"state": "completed", "area": area}, None
    while page := await gateway.database.read(requests.page, wanted, after, _RIDES_AT_A_TIME):
        yield "".join(_line(it.ride, since) for it in page)
        after = page[-1].received_ms, page[-1].ride.request_id


def _line(ride: Ride, since: datetime | None) -> str:
    request, began, ended = ride.request, ride.pickup_time, ride.dropoff_time
    if not (request and began and ended) or (since and began < since) or not _was_driven(ride):
        return ""
    # The drive begins when boarding ends.
    taps = (it.time for it in ride.history if it.kind == "boarded" and not it.assumed)
    left = min((it for it in taps if began <= it <= ended), default=began)
    places = (degrees for it in ride.stopping_places(request) for degrees in (it.lat, it.lon))
    return csv_line(
        [left.isoformat(), ended.isoformat(), *map(repr, places), ride.vehicle_id or ""]
    )


def _was_driven(ride: Ride) -> bool:
    # Times that the plan assumed would only teach it what it believes already.
    is_reported = bool(ride.history) and not (ride.pickup_assumed or ride.dropoff_assumed)
    return is_reported and all(it.kind != "stranded" for it in ride.history)
