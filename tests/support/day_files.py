"""Trips, fleet and events files, in which a place is a node and a time is minutes past noon."""

from datetime import datetime, timedelta

from tests.support.driver import place
from tests.support.runs import write_rows

NOON = datetime(2030, 1, 1, 12)
_TIMES = (
    "pickup_time",
    "booked_at",
    "arrive_by",
    "cancelled_at",
    "time",
    "shift_start",
    "shift_end",
)


def table(path, rows, network):
    def cells(name, value):
        if name in ("pickup", "dropoff", "start", "return"):
            return dict(zip((f"{name}_lat", f"{name}_lon"), place(network, value), strict=True))
        return {name: (NOON + timedelta(minutes=value)).isoformat() if name in _TIMES else value}

    rows = [{k: v for it in row.items() for k, v in cells(*it).items()} for row in rows]
    blank = {name: "" for row in rows for name in row}
    return write_rows(path, [blank | row for row in rows])


def ride(name, pickup, dropoff, **more):
    when = {} if "arrive_by" in more else {"pickup_time": 0}
    return {"request_id": name, "pickup": pickup, "dropoff": dropoff} | when | more


def van(name, start, **more):
    return {"vehicle_id": name, "capacity": 4, "start": start} | more
