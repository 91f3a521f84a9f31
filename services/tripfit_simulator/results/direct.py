"""Each trip's direct drive, which rides are measured against."""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from tripfit.arrays import Bools, Floats, Int32s, Int64s
from tripfit.jit import kernel
from tripfit.roads.approaches import quickest_between
from tripfit.roads.index import Roads, hub_arrays, unpack_route
from tripfit.roads.traffic import arrival_ms
from tripfit.settings import Settings
from tripfit.times import NEVER_MS
from tripfit_routing.router import Router
from tripfit_routing.snapping import NO_NODE
from tripfit_simulator.trips import Trips
from tripfit_simulator.trips.requests import as_requests


class Direct(NamedTuple):
    """Columns by trip."""

    on_map: Bools
    time_ms: Int64s  # For a party that boards at its wished time; 0 off the map.
    length_m: Floats
    walks_ms: Int64s  # What the rider walks in its place, at each end.


def with_direct_drives(
    trips: Trips, router: Router, settings: Settings, opens_ms: Mapping[str, int], walks_ms: Int64s
) -> tuple[Trips, Direct]:
    """Return the trips, with the start of its pick-up window for each arrive_by, and the drives.

    `opens_ms` has promised windows. On learned speeds, one may open before the map's would.
    """
    ends = np.array(
        [
            list(map(router.snap, trips.pickup_lat.tolist(), trips.pickup_lon.tolist())),
            list(map(router.snap, trips.dropoff_lat.tolist(), trips.dropoff_lon.tolist())),
        ],
        dtype=np.int64,
    )
    on_map, roads = (ends != NO_NODE).all(axis=0), router.snapshot.roads
    time_ms, length_m = np.zeros(len(trips), dtype=np.int64), np.zeros(len(trips))
    time_ms[on_map], length_m[on_map] = _drives(roads, ends[:, on_map])
    rows, pickup_ms = np.flatnonzero(trips.arrive_ms < NEVER_MS), trips.pickup_ms.copy()
    for row, request in zip(rows.tolist(), as_requests(trips, rows), strict=True):
        if by := request.arrive_by:
            first_ms, _ = router.windows.pickup_ms(request, by, time_ms.item(row))
            pickup_ms[row] = min(
                first_ms, opens_ms.get(request.request_id, NEVER_MS) - walks_ms[row, 0]
            )
    boarding_ms = np.where(trips.wheelchairs, settings.boarding_ms(1), settings.boarding_ms(0))
    _stretch(roads, pickup_ms + boarding_ms, time_ms)
    return replace(trips, pickup_ms=pickup_ms), Direct(on_map, time_ms, length_m, walks_ms)


def _drives(roads: Roads, places: Int64s) -> tuple[Int64s, Floats]:
    """Return the time and length between pairs of the map's nodes, finding each route once."""
    origins, destinations = np.searchsorted(roads.map_node, places)
    size = len(roads.map_node)
    # Routes to one place pass the same labels, which then stay in the processor's caches.
    pairs, pair = np.unique(destinations * size + origins, return_inverse=True)
    time_ms, length_m = np.empty(len(pairs), np.int64), np.empty(len(pairs))
    _look_up(roads, pairs, hub_arrays(roads, 1)[0], np.empty(size, np.int32), time_ms, length_m)
    return time_ms[pair], length_m[pair]


@kernel
def _look_up(
    roads: Roads, pairs: Int64s, hubs: Int32s, edges: Int32s, time_ms: Int64s, length_m: Floats
) -> None:
    for k in range(len(pairs)):
        destination, origin = divmod(pairs[k], len(edges))
        first, last, time_ms[k] = quickest_between(roads, origin, destination, hubs)
        length_m[k] = unpack_route(roads, first, last, hubs, edges)[1]


@kernel
def _stretch(roads: Roads, leaves_ms: Int64s, time_ms: Int64s) -> None:
    for k in range(len(time_ms)):
        time_ms[k] = arrival_ms(roads.traffic, leaves_ms[k], time_ms[k]) - leaves_ms[k]
