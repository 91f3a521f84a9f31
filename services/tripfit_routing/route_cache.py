"""Whole routes, and the cache that keeps the most recently used."""

from functools import lru_cache

import numpy as np
from msgspec import Struct

from tripfit.arrays import Int32s, Int64s
from tripfit.jit import entry
from tripfit.roads.approaches import ANYWHERE, choose_approach, choose_ends
from tripfit.roads.index import Roads, hub_arrays, unpack_route
from tripfit_routing.network import RoadNetwork

CACHED_ROUTES = 50_000  # About 30 MB in a city.

_unpack_route = entry(unpack_route)


class Route(Struct, frozen=True, gc=False, eq=False):
    """A quickest way between two nodes of the index."""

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
        self.direct = lru_cache(maxsize=size)(self._direct)
        self._first_approach = np.flatnonzero(np.diff(roads.map_node, prepend=-1))

    def easiest_approach(self, map_node: int) -> int:
        """Return the index's node for a place where a vehicle may face any way."""
        node = self._first_approach.item(map_node)
        return choose_approach(self._roads, ANYWHERE, node, ANYWHERE, self._hubs)

    def _direct(self, origin: int, destination: int) -> tuple[int, int, int]:
        """Return the index's nodes for the quickest ride between two of the map's, and its time."""
        first = self._first_approach.item
        return choose_ends(self._roads, first(origin), first(destination), self._hubs)

    def _find(self, origin: int, destination: int) -> Route:
        time_ms, length_m, count = _unpack_route(
            self._roads, origin, destination, self._hubs, self._edges
        )
        return Route(time_ms, length_m, self._edges[:count].copy())

    @property
    def hit_rate(self) -> float:
        """The share of look-ups so far that the cache answered."""
        both = self.between.cache_info(), self.direct.cache_info()
        return sum(it.hits for it in both) / max(sum(it.hits + it.misses for it in both), 1)


def map_edges(network: RoadNetwork, roads: Roads, origin: int, route: Route) -> Int64s:
    """Return the map's edges along a route."""
    nodes = roads.map_node[np.append(origin, roads.edges["to"][route.edges])]
    edges: Int64s = np.searchsorted(network.edge_from, nodes[:-1])
    while (is_other := network.edge_to[edges] != nodes[1:]).any():
        edges += is_other
    return edges


def geometry(
    network: RoadNetwork, roads: Roads, origin: int, route: Route
) -> list[tuple[float, float]]:
    """Return the (lat, lon) of each junction and bend along a route."""
    first = roads.map_node[origin]
    points = [(network.lat.item(first), network.lon.item(first))]
    for edge in map_edges(network, roads, origin, route):
        bends = slice(network.shape_start[edge], network.shape_start[edge + 1])
        points += zip(
            network.shape_lat[bends].tolist(), network.shape_lon[bends].tolist(), strict=True
        )
        points.append(
            (network.lat.item(network.edge_to[edge]), network.lon.item(network.edge_to[edge]))
        )
    return points
