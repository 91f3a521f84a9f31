"""From trips to the messages that an app would have sent."""

from collections.abc import Iterable, Iterator
from datetime import datetime
from itertools import repeat
from math import isnan
from typing import Any

import numpy as np
from msgspec.structs import fields

from tripfit.arrays import Floats, Int64s
from tripfit.messages import Point, TripRequest
from tripfit.times import NEVER_MS, to_datetime
from tripfit_simulator.trips.model import Trips

_DEFAULTS = {field.name: field.default for field in fields(TripRequest)}


def as_requests(trips: Trips, rows: Int64s) -> Iterator[TripRequest]:
    """Yield the request for each of these rows."""
    part = trips.take(rows)
    given: dict[str, Iterable[Any]] = {
        "request_id": part.request_id,
        "pickup": map(Point, part.pickup_lat.tolist(), part.pickup_lon.tolist()),
        "dropoff": map(Point, part.dropoff_lat.tolist(), part.dropoff_lon.tolist()),
        "pickup_time": _times(np.where(part.arrive_ms < NEVER_MS, NEVER_MS, part.pickup_ms)),
        "booked_at": _times(np.where(part.has_booked_at, part.booked_ms, NEVER_MS)),
        "arrive_by": _times(part.arrive_ms),
        "passengers": part.passengers.tolist(),
        "wheelchairs": part.wheelchairs.tolist(),
        **{name: _numbers(values) for name, values in part.limits.items()},
        "stops_only": (part.limits.get("stops_only", np.zeros(len(part))) > 0).tolist(),
    }
    # Lining the columns up once is quicker than keywords for each request.
    return map(TripRequest, *(given.get(name, repeat(it)) for name, it in _DEFAULTS.items()))


def _times(times_ms: Int64s) -> list[datetime | None]:
    each_ms = times_ms.tolist()
    times = {it: to_datetime(it) for it in set(each_ms) if it < NEVER_MS}
    return list(map(times.get, each_ms))


def _numbers(values: Floats) -> list[float | None]:
    return [None if isnan(it) else it for it in values.tolist()]
