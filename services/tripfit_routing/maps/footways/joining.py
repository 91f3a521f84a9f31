"""Puts the nodes at which riders board into the footways that pass them."""

import numpy as np
import shapely
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from tripfit.arrays import Floats, Int32s, Int64s
from tripfit.geo import EARTH_RADIUS_M, MAX_LON, to_xyz_m
from tripfit_routing.network import Footways, RoadNetwork

_ON_IT_M = 0.2  # The footway is the node's own road.
_BESIDE_M = 15.0  # It is the sidewalk of a road that is closed to people.


def joined(drawn: Footways, network: RoadNetwork) -> Footways:
    """Return footways that begin with the map's nodes. Those that lead to none are left out."""
    count = len(network.lat)
    lat, lon = np.append(network.lat, drawn.lat), np.append(network.lon, drawn.lon)
    ends = drawn.ends + count
    stops, line, along_m = _beside(_flat_m(lat, lon), ends, drawn, network.stops())

    # Each line becomes a chain from its one end, by way of its stops, to the other.
    lines = np.arange(len(ends))
    line = np.concatenate([lines, line, lines])
    along_m = np.concatenate([np.full(len(ends), -1), along_m, np.full(len(ends), np.inf)])
    order = np.lexsort((along_m, line))
    line, point = line[order], np.concatenate([ends[:, 0], stops, ends[:, 1]])[order]
    is_link = line[:-1] == line[1:]
    ends, line = np.column_stack([point[:-1], point[1:]])[is_link], line[1:][is_link]

    graph = coo_array((np.ones(len(ends)), tuple(ends.T)), shape=(len(lat), len(lat)))
    _, part = connected_components(graph, directed=False)
    leads_to_stop = np.isin(part[ends[:, 0]], part[stops])
    ends, line = ends[leads_to_stop], line[leads_to_stop]
    used = np.union1d(np.arange(count), ends)
    lat, lon, ends = lat[used], lon[used], np.searchsorted(used, ends).astype(np.int32)
    xyz_m = to_xyz_m(lat, lon)
    length_m = np.linalg.norm(xyz_m[ends[:, 0]] - xyz_m[ends[:, 1]], axis=1)
    return Footways(lat, lon, ends, length_m, drawn.is_open[line], drawn.has_steps[line])


def _beside(
    plane_m: Floats, ends: Int32s, drawn: Footways, stops: Int64s
) -> tuple[Int64s, Int64s, Floats]:
    """Return the stops that have a footway, its line for each, and how far along that they lie."""
    lines = np.asarray(shapely.linestrings(plane_m[ends]))
    points = np.asarray(shapely.points(plane_m[stops]))
    line = np.full(len(stops), -1)
    for among, within_m in (
        (np.arange(len(ends)), _ON_IT_M),
        (np.flatnonzero(drawn.is_open), _BESIDE_M),
    ):
        left = np.flatnonzero(line < 0)
        tree = shapely.STRtree(lines[among])
        found, nearest = tree.query_nearest(points[left], max_distance=within_m, all_matches=False)
        line[left[found]] = among[nearest]
    has_one = line >= 0
    line = line[has_one]
    return stops[has_one], line, shapely.line_locate_point(lines[line], points[has_one])


def _flat_m(lat: Floats, lon: Floats) -> Floats:
    east = (lon - lon[0] + MAX_LON) % (2 * MAX_LON) - MAX_LON
    return EARTH_RADIUS_M * np.radians(np.column_stack([east * np.cos(np.radians(lat[0])), lat]))
