"""Whole routes, and the cache that keeps the most recently used."""

from functools import lru_cache

import numpy as np
from msgspec import Struct

from tripfit.arrays import Int32s
from tripfit.jit import entry
from tripfit.roads.index import Roads, drive_ms, hub_arrays, unpack_route
from tripfit_routing.network import RoadNetwork

CACHED_ROUTES = 50_000  # About 30 MB in a city.

_drive_ms, _unpack_route = entry(drive_ms), entry(unpack_route)


class Route(Struct, frozen=True, gc=False, eq=False):
    """A quickest way between two nodes."""

    time_ms: int
    length_m: float
    edges: Int32s


class RouteCache:
    """Finds routes in the index, and remembers a bounded number of them.

    A request needs only the time. Unpacking the edges takes longer, and waits until they are drawn.
    """

    def __init__(self, roads: Roads, size: int = CACHED_ROUTES) -> None:
        self._roads = roads
        self._hubs = hub_arrays(roads, 1)[0]
        self._edges = np.empty(len(roads.xyz_m), dtype=np.int32)
        self.between = lru_cache(maxsize=size)(self._find)
        self.time_ms = lru_cache(maxsize=size)(self._time_ms)

    def _time_ms(self, origin: int, destination: int) -> int:
        return _drive_ms(self._roads, origin, destination, self._hubs)

    def _find(self, origin: int, destination: int) -> Route:
        time_ms, length_m, count = _unpack_route(
            self._roads, origin, destination, self._hubs, self._edges
        )
        return Route(time_ms, length_m, self._edges[:count].copy())

    @property
    def hit_rate(self) -> float:
        """The share of look-ups so far that the cache answered."""
        both = self.between.cache_info(), self.time_ms.cache_info()
        return sum(it.hits for it in both) / max(sum(it.hits + it.misses for it in both), 1)


def geometry(network: RoadNetwork, origin: int, route: Route) -> list[tuple[float, float]]:
    """Return the (lat, lon) of each junction and bend along a route."""
    points = [(network.lat.item(origin), network.lon.item(origin))]
    for edge in route.edges:
        bends = slice(network.shape_start[edge], network.shape_start[edge + 1])
        points += zip(
            network.shape_lat[bends].tolist(), network.shape_lon[bends].tolist(), strict=True
        )
        points.append(
            (network.lat.item(network.edge_to[edge]), network.lon.item(network.edge_to[edge]))
        )
    return points
