"""Finds the node at which a rider standing somewhere gets on or off."""

import math

import numpy as np

from tripfit.arrays import Bools, Floats, Int64s, Row, Rows
from tripfit.geo import MAX_LAT, MAX_LON, to_xyz_m
from tripfit.jit import inlined, kernel
from tripfit_routing.cells import (
    CELLS_ACROSS,
    axes_at,
    cell_of,
    file_by_cell,
    first_at_least,
    turned,
)
from tripfit_routing.maps.lines import edge_lines
from tripfit_routing.network import RoadNetwork

NO_NODE = -1

_FIRST_REACH_M = 30.0

# A straight piece of an edge, from (x, y, z) to (x + dx, y + dy, z + dz). A spot on it belongs to
# node `first` up to the fraction `halfway`, and to node `last` beyond. A lone node has no length.
_PIECE = np.dtype(
    [(name, np.float64) for name in ("x", "y", "z", "dx", "dy", "dz", "halfway")]
    + [("first", np.int32), ("last", np.int32)]
)


class Snapper:
    """Snaps to the nearest spot on a boarding edge, and from there to that edge's nearer end.

    The nearest node would not do: it may lie on another street, or across a river. Only a network
    with no boarding edges snaps to its nearest node.
    """

    def __init__(self, network: RoadNetwork) -> None:
        places = list(zip(network.lat.tolist(), network.lon.tolist(), strict=True))
        self.node_at = {places[node]: node for node in reversed(range(len(places)))}
        self._is_stop = _is_stop(network).tobytes()  # Quicker to index.
        self._axes = axes_at(float(network.lat[0]), float(network.lon[0]))
        make_pieces = _road_pieces if len(network.boarding_edges) else _node_pieces
        self._cells, self._pieces = file_by_cell(make_pieces(network, self._axes))

    def snap(self, lat: float, lon: float, within_m: float) -> int:
        """Return a node's number, or -1 if no usable road is within `within_m` of the point."""
        node = self.node_at.get((lat, lon))
        return self._nearest(lat, lon, within_m) if node is None else node

    def snap_rider(self, lat: float, lon: float, within_m: float) -> int:
        """Do as `snap` does, but pass over a node at the very point if nobody may board there.

        A vehicle at the place of a node on a bridge is on the bridge. A rider is beneath it.
        """
        node = self.node_at.get((lat, lon))
        return (
            node if node is not None and self._is_stop[node] else self._nearest(lat, lon, within_m)
        )

    def _nearest(self, lat: float, lon: float, within_m: float) -> int:
        return _snap(self._cells, self._pieces, self._axes, float(lat), float(lon), float(within_m))


class Nearest:
    """Finds the nearest of some short lines or points, each of which has a number."""

    def __init__(self, lat: Floats, lon: Floats, numbers: Int64s) -> None:
        """`lat` and `lon` have a row for each: a line's two ends, or the one point."""
        self._axes = axes_at(lat.item(0), lon.item(0)) if len(lat) else np.eye(3)
        start, end = (self._axes @ to_xyz_m(lat[:, i], lon[:, i]).T for i in (0, -1))
        pieces: Rows = np.zeros(len(numbers), _PIECE)
        pieces["x"], pieces["y"], pieces["z"] = start
        pieces["dx"], pieces["dy"], pieces["dz"] = end - start
        pieces["first"] = pieces["last"] = numbers
        self._cells, self._pieces = file_by_cell(pieces)

    def to(self, lat: float, lon: float, within_m: float) -> int:
        """Return the number of the nearest, the lowest if several are; or NO_NODE."""
        if not len(self._cells):
            return NO_NODE
        return _snap(self._cells, self._pieces, self._axes, float(lat), float(lon), within_m)

    def to_each(self, lat: Floats, lon: Floats, within_m: float) -> list[int]:
        """Do that for many points."""
        return [self.to(*it, within_m) for it in zip(lat.tolist(), lon.tolist(), strict=True)]


def _is_stop(network: RoadNetwork) -> Bools:
    edges = network.boarding_edges
    is_stop = np.full(len(network.lat), not len(edges))
    is_stop[network.edge_from[edges]] = is_stop[network.edge_to[edges]] = True
    return is_stop


def _node_pieces(network: RoadNetwork, axes: Floats) -> Rows:
    pieces: Rows = np.zeros(len(network.lat), _PIECE)
    pieces["x"], pieces["y"], pieces["z"] = axes @ to_xyz_m(network.lat, network.lon).T
    pieces["first"] = pieces["last"] = np.arange(len(pieces))
    return pieces


def _road_pieces(network: RoadNetwork, axes: Floats) -> Rows:
    lines = edge_lines(network, _one_direction(network))
    start, end = (axes @ to_xyz_m(lines.lat[:, i], lines.lon[:, i]).T for i in (0, 1))
    length_m = np.maximum(np.linalg.norm(end - start, axis=0), 1e-6)
    _, first_line, edge = np.unique(lines.edge, return_index=True, return_inverse=True)
    before_m = np.cumsum(length_m) - length_m
    middle_m = before_m[first_line] + np.bincount(edge, length_m) / 2

    pieces: Rows = np.zeros(len(edge), _PIECE)
    pieces["x"], pieces["y"], pieces["z"] = start
    pieces["dx"], pieces["dy"], pieces["dz"] = end - start
    pieces["halfway"] = (middle_m[edge] - before_m) / length_m
    pieces["first"], pieces["last"] = network.edge_from[lines.edge], network.edge_to[lines.edge]
    return pieces


def _one_direction(network: RoadNetwork) -> Int64s:
    """Return the boarding edges, without the way back along two-way roads."""
    edges = network.boarding_edges.astype(np.int64)
    ends = np.sort([network.edge_from[edges], network.edge_to[edges]], axis=0).astype(np.int64)
    _, first = np.unique(ends[0] * len(network.lat) + ends[1], return_index=True)
    return edges[np.sort(first)]


@kernel
def _snap(
    cells: Int64s, pieces: Rows, axes: Floats, lat: float, lon: float, within_m: float
) -> int:
    if not (abs(lat) <= MAX_LAT and abs(lon) <= MAX_LON and within_m >= 0):  # Refuses NaN too.
        return NO_NODE
    point = turned(axes, math.radians(lat), math.radians(lon))
    reach_m = min(_FIRST_REACH_M, within_m)
    while True:
        node, distance_m = _nearest_around(cells, pieces, point, reach_m)
        if distance_m <= reach_m:
            return node
        if reach_m >= within_m:
            return NO_NODE
        reach_m = min(3 * reach_m, distance_m, within_m)


@inlined
def _nearest_around(
    cells: Int64s, pieces: Rows, point: tuple[float, float, float], reach_m: float
) -> tuple[int, float]:
    """Return the best node in the cells within reach, and the distance to its piece of road."""
    best_node, best_m2 = NO_NODE, math.inf
    left, right = cell_of(point[0] - reach_m), cell_of(point[0] + reach_m)
    for row in range(cell_of(point[1] - reach_m), cell_of(point[1] + reach_m) + 1):
        i = first_at_least(cells, row * CELLS_ACROSS + left)
        while i < len(cells) and cells[i] <= row * CELLS_ACROSS + right:
            node, m2 = _nearest_on(pieces[i], point)
            if m2 < best_m2 or (m2 == best_m2 and node < best_node):
                best_node, best_m2 = node, m2
            i += 1
    return best_node, math.sqrt(best_m2)


@inlined
def _nearest_on(piece: Row, point: tuple[float, float, float]) -> tuple[int, float]:
    x, y, z = point[0] - piece.x, point[1] - piece.y, point[2] - piece.z
    along = x * piece.dx + y * piece.dy + z * piece.dz
    fraction = min(along / (piece.dx**2 + piece.dy**2 + piece.dz**2), 1.0) if along > 0 else 0.0
    x, y, z = x - fraction * piece.dx, y - fraction * piece.dy, z - fraction * piece.dz
    return piece.first if fraction <= piece.halfway else piece.last, x * x + y * y + z * z
