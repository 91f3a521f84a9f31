"""A month's rides, one to a row."""

from collections.abc import AsyncIterator
from datetime import date, datetime, tzinfo

from tripfit.messages import RiderDetails
from tripfit.messages.notices import Ride
from tripfit.messages.wire import decode
from tripfit.store import riders
from tripfit.tables.writer import Verbatim, csv_line
from tripfit_api.accounts.month import Month

_COLUMNS = (
    *("date", "request_id", "state", "reason", "name", "phone", "passengers", "wheelchairs"),
    *("pickup", "dropoff", "vehicle_id", "wished_time", "arrive_by", "pickup_time", "dropoff_time"),
    *("pickup_by", "dropoff_by", "utc_offset_h", "promise_broken", "times_assumed"),
    *("outward_id", "weekly_trip_id", "app"),
    *("pickup_lat", "pickup_lon", "dropoff_lat", "dropoff_lon", "pickup_walk_s", "dropoff_walk_s"),
)


async def ride_lines(month: Month) -> AsyncIterator[str]:
    """Yield CSV. Riders' notes are left out: they are for the driver, and may tell of health."""
    yield csv_line(_COLUMNS)
    async for page in month.pages():
        refs = {_ref(ride) for _, ride in page} - {""}
        found = await month.database.read(riders.find, refs)
        rows = (_row(day, it, found.get(_ref(it), "{}"), month.local.zone) for day, it in page)
        yield "".join(csv_line(row.get(name, "") for name in _COLUMNS) for row in rows)


def _ref(ride: Ride) -> str:
    return (ride.request and ride.request.rider_ref) or ""


def _row(day: date, ride: Ride, details: str, zone: tzinfo) -> dict[str, str]:
    rider, request = decode(details, RiderDetails), ride.request
    times = {
        "wished_time": ride.wished_time,
        "arrive_by": request and request.arrive_by,
        "pickup_time": ride.pickup_time,
        "dropoff_time": ride.dropoff_time,
        "pickup_by": ride.pickup_by,
        "dropoff_by": ride.dropoff_by,
    }
    texts = {
        "request_id": ride.request_id,
        "name": rider.name,
        "phone": rider.phone,
        "vehicle_id": ride.vehicle_id,
        "outward_id": ride.outward_id,
        "weekly_trip_id": request and request.weekly_trip_id,
        "app": ride.app,
    }
    row = {
        "date": str(day),
        "state": ride.state,
        "reason": ride.reason or "",
        "pickup": ride.pickup_name or "",
        "dropoff": ride.dropoff_name or "",
        "utc_offset_h": _offset_h(ride.pickup_time or ride.wished_time, zone),
        "promise_broken": "yes" if ride.promise_broken else "no",
        "times_assumed": "yes" if ride.pickup_assumed or ride.dropoff_assumed else "no",
    }
    # A spreadsheet reads no time that has a zone.
    row |= {name: f"{it.astimezone(zone):%Y-%m-%d %H:%M:%S}" for name, it in times.items() if it}
    row |= {name: Verbatim(it) for name, it in texts.items() if it}
    walks = {"pickup_walk_s": ride.pickup_walk, "dropoff_walk_s": ride.dropoff_walk}
    row |= {name: str(it.walk_s) for name, it in walks.items() if it}
    if request:
        row |= {"passengers": str(request.passengers), "wheelchairs": str(request.wheelchairs)}
        for end, point in (("pickup", request.pickup), ("dropoff", request.dropoff)):
            row |= {f"{end}_lat": f"{point.lat:.6f}", f"{end}_lon": f"{point.lon:.6f}"}
    return row


def _offset_h(time: datetime | None, zone: tzinfo) -> str:
    offset = time.astimezone(zone).utcoffset() if time else None
    return "" if offset is None else f"{offset.total_seconds() / 3600:g}"
