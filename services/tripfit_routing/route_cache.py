"""Whole routes, and the cache that keeps the most recent."""

from functools import lru_cache

import numpy as np
from msgspec import Struct

from tripfit.arrays import Int32s, Int64s, Rows
from tripfit.jit import entry
from tripfit.prepared import Prepared
from tripfit.roads.approaches import ANYWHERE, choose_approach, quickest_between
from tripfit.roads.index import Roads, drive_ms, hub_arrays, unpack_route
from tripfit_routing.network import RoadNetwork

CACHED_ROUTES = 50_000  # About 30 MB in a city.

# Two nodes of the map, the index's nodes for the quickest ride between them, and its time.
_DRIVE = np.dtype([(name, "<i4") for name in ("origin", "destination", "first", "last", "ms")])
_SCATTER = 7919  # A prime, so that the drives between neighbours do not share slots.

_unpack_route, _drive_ms = entry(unpack_route), entry(drive_ms)


class Route(Struct, frozen=True, gc=False, eq=False):
    """A quickest way between two nodes of the index."""

    time_ms: int
    length_m: float
    edges: Int32s


class _Drives(Prepared):
    """The direct drives. Each has one slot that it may be in, and pushes out what was there."""

    slots: Rows
    first_approach: Int64s  # By node of the map.
    hubs: Int32s


class RouteCache:
    """Finds routes in the index, and remembers a bounded number of them.

    A request needs only the time. Unpacking the edges takes longer, and waits until they are drawn.
    """

    def __init__(self, roads: Roads, size: int = CACHED_ROUTES) -> None:
        self._roads = roads
        self._hubs = hub_arrays(roads, 1)[0]
        self._edges = np.empty(len(roads.xyz_m), dtype=np.int32)
        self.between = lru_cache(maxsize=size)(self._find)
        first_approach = np.flatnonzero(np.diff(roads.map_node, prepend=-1))
        self._drives = _Drives(np.empty(size, _DRIVE), first_approach, self._hubs)
        self.forget_drives()

    def forget_drives(self) -> None:
        """Empty the cache of direct drives, and count afresh."""
        self._drives.slots["origin"] = -1
        self._asked = self._known = 0

    def easiest_approach(self, map_node: int) -> int:
        """Return the index's node for a place where a vehicle may face any way."""
        node = self._drives.first_approach.item(map_node)
        return choose_approach(self._roads, ANYWHERE, node, ANYWHERE, self._hubs)

    def direct(self, origin: int, destination: int) -> tuple[int, int, int]:
        """Return the index's nodes for the quickest ride between two of the map's, and its time."""
        drive, was_known = _direct(self._roads, self._drives, origin, destination)
        self._asked += 1
        self._known += was_known
        return drive

    def drive_ms(self, origin: int, destination: int) -> int:
        """Return the time between two nodes of the index."""
        return _drive_ms(self._roads, origin, destination, self._hubs)

    def _find(self, origin: int, destination: int) -> Route:
        time_ms, length_m, count = _unpack_route(
            self._roads, origin, destination, self._hubs, self._edges
        )
        return Route(time_ms, length_m, self._edges[:count].copy())

    @property
    def hit_rate(self) -> float:
        """The share of look-ups so far that the cache answered."""
        routes = self.between.cache_info()
        return (routes.hits + self._known) / max(routes.hits + routes.misses + self._asked, 1)


@entry
def _direct(
    roads: Roads, drives: _Drives, origin: int, destination: int
) -> tuple[tuple[int, int, int], bool]:
    slot = drives.slots[(origin * _SCATTER + destination) % len(drives.slots)]
    was_known = slot.origin == origin and slot.destination == destination
    if not was_known:
        first, last = drives.first_approach[origin], drives.first_approach[destination]
        slot.first, slot.last, slot.ms = quickest_between(roads, first, last, drives.hubs)
        slot.origin, slot.destination = origin, destination
    return (slot.first, slot.last, slot.ms), was_known


def map_edges(network: RoadNetwork, roads: Roads, origin: int, route: Route) -> Int64s:
    """Return the map's edges along a route."""
    nodes = roads.map_node[np.append(origin, roads.edges["to"][route.edges])]
    edges: Int64s = np.searchsorted(network.edge_from, nodes[:-1])
    while (is_other := network.edge_to[edges] != nodes[1:]).any():
        edges += is_other
    return edges


def map_edge_of_each(network: RoadNetwork, roads: Roads) -> Int64s:
    """Return the map's edge for each of the index's. The map's are sorted by their ends."""
    size, place = len(network.lat), roads.map_node.astype(np.int64)
    ends = network.edge_from.astype(np.int64) * size + network.edge_to
    tails = np.repeat(place, np.diff(roads.edge_start))
    heads: Int64s = place[roads.edges["to"]]
    return np.searchsorted(ends, tails * size + heads)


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
