"""Where on the map the files' coordinates are."""

import math
from collections import defaultdict
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.spatial import KDTree

from tripfit_routing.network import RoadNetwork
from tripfit_simulator.check.records import Point, Stop

ROUNDING_M = 0.5  # Coordinates may have been cut to six decimals.
# Where the map says which roads one may board on, a point goes to the nearest spot on one, and
# from there to a node at most this far along it.
ALONG_ROAD_M = 75.0
_EARTH_RADIUS_M = 6_371_008.8


def locate(network: RoadNetwork, stops: Sequence[Stop]) -> dict[Stop, tuple[int, ...]]:
    """Return the nodes that each stop may be at.

    That is none for a stop off the map, and several if nodes share its place and its `node` names
    none of them.
    """
    places = list(zip(network.lat.tolist(), network.lon.tolist(), strict=True))
    nodes_at: dict[Point, tuple[int, ...]] = defaultdict(tuple)
    for node, place in enumerate(places):
        nodes_at[place] += (node,)

    inexact = list({stop.point for stop in stops} - nodes_at.keys())
    gaps_m, nearest = KDTree(in_space_m(places)).query(in_space_m(inexact))
    for point, gap_m, near in zip(inexact, np.ravel(gaps_m), np.ravel(nearest), strict=True):
        nodes_at[point] = nodes_at[places[near]] if gap_m <= ROUNDING_M else ()

    def nodes_of(stop: Stop) -> tuple[int, ...]:
        nodes = nodes_at[stop.point]
        return (stop.node,) if len(nodes) > 1 and stop.node in nodes else nodes

    return {stop: nodes_of(stop) for stop in stops}


def snapping_reach_m(
    network: RoadNetwork, points_m: NDArray[np.float64], max_snap_m: float | None
) -> NDArray[np.float64]:
    """Return how far from each point the node that serves it can be."""
    edges = network.boarding_edges
    nodes = np.union1d(network.edge_from[edges], network.edge_to[edges]) if len(edges) else ...
    boarding_points = np.column_stack([network.lat[nodes], network.lon[nodes]])
    nearest_m, _ = KDTree(in_space_m(boarding_points)).query(points_m)
    reach_m = math.inf if max_snap_m is None else max_snap_m
    along_m = ALONG_ROAD_M if len(edges) else 0
    return np.where(nearest_m == 0, 0, np.minimum(nearest_m, reach_m) + along_m) + ROUNDING_M


def in_space_m(points: ArrayLike) -> NDArray[np.float64]:
    """Return x, y and z for each latitude and longitude, so that nearness is Euclidean."""
    lat, lon = np.radians(np.asarray(points, dtype=np.float64).reshape(-1, 2)).T
    unit = [np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)]
    return np.column_stack([_EARTH_RADIUS_M * axis for axis in unit])


def is_same_place(one: Point, other: Point) -> bool:
    """Tell whether two points differ by no more than their rounding."""
    return bool(np.linalg.norm(in_space_m(one) - in_space_m(other)) <= ROUNDING_M)
