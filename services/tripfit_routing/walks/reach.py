"""Searches the footways around one end of a ride."""

import math
from typing import NamedTuple, TypeAlias

import numpy as np

from tripfit.arrays import Bools, Floats, Int32s, Int64s
from tripfit.geo import EARTH_RADIUS_M, to_xyz_m
from tripfit.jit import entry, inlined, kernel
from tripfit.prepared import Prepared
from tripfit.roads.index import Roads
from tripfit.schedules.walks import MOST_PLACES
from tripfit.settings import WALK_M_PER_S
from tripfit.times import MS_PER_S
from tripfit_routing.indexing import frontier
from tripfit_routing.indexing.frontier import Frontier, frontier_for
from tripfit_routing.indexing.graph import Graph, Links, graph_of
from tripfit_routing.network import Footways

_MS_PER_M = MS_PER_S / WALK_M_PER_S
_LONGEST_MS = 10**8  # Longer than any walk, and short enough to add up in 32 bits.

# A latitude and a longitude; the nearest line of the footways, or -1; the index's node for a
# ride from door to door; and whether the rider may board there without a walk.
End: TypeAlias = tuple[float, float, int, int, bool]


class Terms(NamedTuple):
    """How one party may walk."""

    limit_ms: int
    needs_stop: bool
    avoids_steps: bool


class Paths(Prepared):
    """The footways as kernels need them, and scratch arrays."""

    start: Int64s
    to: Int32s
    ms: Int32s  # By whether steps are avoided, and by edge.
    ends: Int32s  # By line, as is the next.
    line_ms: Int32s
    xyz_m: Floats
    first_approach: Int64s  # By node of the map, with one more at the end.
    allowed: Bools  # By whether a named stop is needed, and by node of the map.
    time_ms: Int32s
    heap: Int64s
    reached: Int32s
    places: Int64s


def paths_of(footways: Footways, roads: Roads, allowed: Bools) -> Paths:
    """Lay out the footways, each in both directions."""
    line_ms = np.ceil(np.minimum(footways.length_m * _MS_PER_M, _LONGEST_MS)).astype(np.int32)
    line_ms = np.array([line_ms, np.where(footways.has_steps, _LONGEST_MS, line_ms)], np.int32)
    ends = np.ascontiguousarray(footways.ends, np.int32)
    one_way = [Links(ends[:, 0], ends[:, 1], it) for it in line_ms]
    any_way, step_free = (graph_of(it.plus(it.reversed()), len(footways.lat)) for it in one_way)
    time_ms, heap, reached = frontier_for(any_way)
    return Paths(
        start=any_way.start,
        to=any_way.to,
        ms=np.array([any_way.ms, step_free.ms]),
        ends=ends,
        line_ms=line_ms,
        xyz_m=to_xyz_m(footways.lat, footways.lon),
        first_approach=np.searchsorted(roads.map_node, np.arange(allowed.shape[1] + 1)),
        allowed=allowed,
        time_ms=time_ms,
        heap=np.append(heap, 0),  # A search has two roots.
        reached=reached,
        places=np.zeros(4 * MOST_PLACES, np.int64),
    )


@entry
def find_places(
    roads: Roads, paths: Paths, pickup: End, dropoff: End, terms: Terms
) -> tuple[int, int]:
    """Fill `paths.places` as `Walks` has them, the nearest first. Count those at each end."""
    pickups = _around(roads, paths, pickup, terms, paths.places)
    return pickups, _around(roads, paths, dropoff, terms, paths.places[2 * pickups :])


@kernel
def _around(roads: Roads, paths: Paths, end: End, terms: Terms, places: Int64s) -> int:
    allowed, door, count = paths.allowed[int(terms.needs_stop)], roads.map_node[end[3]], 0
    if end[4]:
        places[0], places[1] = end[3], 0
        count = _add_approaches(paths, (door, end[3]), 0, places, 1)
    search = Frontier(paths.time_ms, paths.heap, paths.reached)
    graph = Graph(paths.start, paths.to, paths.ms[int(terms.avoids_steps)])
    _set_off(paths, end, door, terms, search)
    while count < MOST_PLACES:
        point = frontier.settle(search)
        if point == frontier.NO_NODE or search.time_ms[point] > terms.limit_ms:
            break
        if point < len(allowed) and allowed[point] and (point != door or not end[4]):
            count = _add_approaches(paths, (point, -1), search.time_ms[point], places, count)
        frontier.reach_neighbours(search, graph, point)
    return count


@inlined
def _set_off(paths: Paths, end: End, door: int, terms: Terms, search: Frontier) -> None:
    """Step onto the nearest line and follow it both ways; or with none, go to the door's node."""
    phi, lam, line = math.radians(end[0]), math.radians(end[1]), end[2]
    first, last = (paths.ends[line, 0], paths.ends[line, 1]) if line >= 0 else (door, door)
    a, b, flat_m = paths.xyz_m[first], paths.xyz_m[last], EARTH_RADIUS_M * math.cos(phi)
    x, y = flat_m * math.cos(lam) - a[0], flat_m * math.sin(lam) - a[1]
    z = EARTH_RADIUS_M * math.sin(phi) - a[2]
    dx, dy, dz = b[0] - a[0], b[1] - a[1], b[2] - a[2]
    along = x * dx + y * dy + z * dz
    share = min(along / (dx * dx + dy * dy + dz * dz), 1.0) if along > 0 else 0.0
    off_m = math.sqrt((x - share * dx) ** 2 + (y - share * dy) ** 2 + (z - share * dz) ** 2)
    off_ms = int(min(off_m * _MS_PER_M, _LONGEST_MS))
    line_ms = paths.line_ms[int(terms.avoids_steps), line] if line >= 0 else 0
    frontier.clear(search)
    frontier.reach(search, first, off_ms + math.ceil(share * line_ms))
    if last != first:
        frontier.reach(search, last, off_ms + math.ceil((1 - share) * line_ms))


@inlined
def _add_approaches(
    paths: Paths, place: tuple[int, int], at_ms: int, places: Int64s, count: int
) -> int:
    """List each way in to a node of the map but one, with the walk in whole seconds."""
    node, but = place
    for approach in range(paths.first_approach[node], paths.first_approach[node + 1]):
        if approach != but and count < MOST_PLACES:
            places[2 * count], places[2 * count + 1] = approach, -(-at_ms // MS_PER_S) * MS_PER_S
            count += 1
    return count
