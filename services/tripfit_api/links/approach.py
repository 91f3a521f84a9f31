"""The van on its way to a rider, shown only where that tells nothing of anyone else.

It must be driving straight to them, and be inside a ring around their pick-up that lies well short
of its last stop. A blind spot around that stop would not do, as its edge would point to the middle.
"""

from collections.abc import Iterator, Sequence
from typing import TypeAlias

import numpy as np
from msgspec import Struct

from tripfit.arrays import Floats
from tripfit.geo import to_xyz_m
from tripfit.messages import Point
from tripfit.messages.notices import Entry, Ride
from tripfit.store.vehicles import StoredVehicle
from tripfit.times import MINUTE_MS

Points: TypeAlias = Sequence[tuple[float, float]]

_SOON_MS = 15 * MINUTE_MS
_RINGS_M = (4000, 2000, 1000, 500, 250)
_CLEAR_M = 300
_AT_A_STOP = ("arrived", "boarded", "alighted", "no_show", "stranded")
_CALLED_OFF = ("cancelled", "moved", "failed")


class Approach(Struct):
    """Where the van is, and its way from there to the pick-up, as latitudes and longitudes."""

    position: Point
    assumed: bool  # The plan puts it there, as it reports no positions.
    route: list[tuple[float, float]]


def is_coming(van: StoredVehicle, ride: Ride, now_ms: int) -> bool:
    """Tell whether a van's next stop is to fetch this rider, and soon."""
    return not van.silent and any(
        stop.is_pickup and stop.request_id == ride.request_id and stop.time_ms - now_ms <= _SOON_MS
        for stop in van.stops[1:2]
    )


def private_places(vehicle_id: str, others: Sequence[Ride]) -> list[Point]:
    """Return where a van last stopped for a rider, and where it may have been called off since."""
    events = [it for ride in others for it in _events(ride, vehicle_id)]
    last = max((it.time for it, _ in events if it.kind in _AT_A_STOP), default=None)
    return [place for entry, place in events if last is None or entry.time >= last]


def _events(ride: Ride, vehicle_id: str) -> Iterator[tuple[Entry, Point]]:
    is_inside = False
    for entry in ride.history:
        is_told = entry.vehicle_id == vehicle_id and entry.kind in (*_AT_A_STOP, *_CALLED_OFF)
        if is_told and ride.request:
            is_at_end = entry.kind == "alighted" or (entry.kind == "arrived" and is_inside)
            yield entry, ride.stopping_places(ride.request)[is_at_end]
        is_inside |= entry.kind == "boarded"


def approach_of(
    van: StoredVehicle, way: Points, private: Sequence[Point], now_ms: int
) -> Approach | None:
    """Return what may be shown of a van that is coming. `way` is the whole drive to the pick-up."""
    pickup = way[-1]
    nearest_m = min(_apart_m([(it.lat, it.lon) for it in private], pickup), default=np.inf)
    ring_m = next((it for it in _RINGS_M if it + _CLEAR_M <= nearest_m), None)
    if van.place:
        place, ahead = van.place, _ahead_of(van.place, way)
    else:
        place, ahead = _by_the_plan(van, way, now_ms)
    if ring_m is None or _apart_m([place], pickup)[0] > ring_m:
        return None
    # A van that has left its way may be nearest to where that began.
    inside = int((_apart_m(ahead, pickup) <= ring_m).argmax())
    return Approach(Point(*place), van.place is None, [place, *ahead[inside:]])


def _ahead_of(place: tuple[float, float], way: Points) -> Points:
    away_m = _apart_m(way, place)
    k = int(away_m.argmin())
    is_passed = k + 1 < len(way) and away_m[k + 1] < _apart_m([way[k]], way[k + 1])[0]
    return way[k + 1 :] if is_passed else way[k:]


def _by_the_plan(
    van: StoredVehicle, way: Points, now_ms: int
) -> tuple[tuple[float, float], Points]:
    stop = van.stops[1]
    share = np.clip((now_ms - stop.sets_off_ms) / max(stop.time_ms - stop.sets_off_ms, 1), 0, 1)
    lat, lon = np.transpose(way)
    steps_m = np.linalg.norm(np.diff(to_xyz_m(lat, lon), axis=0), axis=-1)
    along_m = np.concatenate([[0], steps_m.cumsum()])
    driven_m = share * along_m[-1]
    place = float(np.interp(driven_m, along_m, lat)), float(np.interp(driven_m, along_m, lon))
    return place, way[int(along_m.searchsorted(driven_m)) :]


def _apart_m(points: Points, other: tuple[float, float]) -> Floats:
    lat, lon = np.reshape(points, (-1, 2)).T
    apart_m: Floats = np.linalg.norm(to_xyz_m(lat, lon) - to_xyz_m(*other), axis=-1)
    return apart_m
