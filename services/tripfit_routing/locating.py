"""Finds the few edges, of any class of road, that a vehicle's reported position could be on."""

import math
from typing import NamedTuple

import numpy as np

from tripfit.arrays import Floats, Int64s, Row, Rows
from tripfit.geo import EARTH_RADIUS_M, MAX_LAT, MAX_LON, to_xyz_m
from tripfit.jit import entry, inlined, kernel
from tripfit.messages.commands import SPOT
from tripfit.roads.index import Roads
from tripfit_routing.cells import (
    CELL_M,
    CELLS_ACROSS,
    axes_at,
    cell_of,
    file_by_cell,
    first_at_least,
    turned,
)
from tripfit_routing.maps.lines import edge_lines, places_in_runs
from tripfit_routing.network import RoadNetwork
from tripfit_routing.snapping import NO_NODE

MAX_SPOTS = 24

# How much further than the nearest road another may be: at least this, or 3.5 times the accuracy.
_LEAST_SPREAD_M, _MOST_SPREAD_M, _SPREAD_PER_ACCURACY = 55.0, 200.0, 3.5
_LONGEST_PIECE_M = 2 * CELL_M  # A long diagonal would be filed under every cell of its box.

# A straight piece of an edge, from (x, y, z) to (x + dx, y + dy, z + dz), which covers the shares
# of its length from `start` to `end`.
_PIECE = np.dtype(
    [(name, np.float64) for name in ("x", "y", "z")]
    + [(name, np.float32) for name in ("dx", "dy", "dz", "start", "end")]
    + [("edge", np.int32)]
)
_EDGE = np.dtype([(name, np.int32) for name in ("behind", "node", "ms")] + [("m", np.float32)])
_NEAR = np.dtype([("piece", np.int64), ("edge", np.int64), ("m2", np.float64)])

_Vector = tuple[float, float, float]


class _Grid(NamedTuple):
    cells: Int64s
    pieces: Rows
    axes: Floats
    edges: Rows


class Locator:
    """Offers edges by distance alone. The scheduler, which knows the vehicle, chooses."""

    def __init__(
        self, network: RoadNetwork, roads: Roads, node_at: dict[tuple[float, float], int]
    ) -> None:
        self._node_at, self._map_node = node_at, roads.map_node
        axes = axes_at(network.lat.item(0), network.lon.item(0))
        edges = _index_edges(network, roads)
        pieces = _pieces(network, np.flatnonzero(edges["ms"]), axes)
        self._grid = _Grid(*file_by_cell(pieces), axes, edges)
        self._near, self._spots = np.empty(MAX_SPOTS, _NEAR), np.empty(MAX_SPOTS, SPOT)

    def locate(
        self, lat: float, lon: float, accuracy_m: float | None, within_m: float
    ) -> tuple[int, bytes]:
        """Return the map's node at the nearer end of the nearest road, and rows of SPOT.

        With no road `within_m`, they are NO_NODE and none. A fix at the very place of a node is
        offered the ends of the edges that lead there, and no others.
        """
        if (node := self._node_at.get((lat, lon))) is not None:
            return node, self._ways_in(node, lat, lon)
        spread_m = min(
            max(_SPREAD_PER_ACCURACY * (accuracy_m or 0), _LEAST_SPREAD_M), _MOST_SPREAD_M
        )
        spots = self._spots
        count, end = _locate(
            self._grid, float(lat), float(lon), spread_m, float(within_m), self._near, spots
        )
        return (self._map_node.item(end), spots[:count].tobytes()) if count else (NO_NODE, b"")

    def _ways_in(self, node: int, lat: float, lon: float) -> bytes:
        count, _ = _locate(self._grid, float(lat), float(lon), 1.0, 1.0, self._near, self._spots)
        spots = self._spots[:count]
        spots = spots[self._map_node[spots["node"]] == node]
        spots["along_m"], spots["aside_m"], spots["lat"], spots["lon"] = spots["m"], 0, lat, lon
        return bytes(spots.data)


def _index_edges(network: RoadNetwork, roads: Roads) -> Rows:
    """Return each of the map's edges as the index has it after the cheapest turn, if it does."""
    behind, _ = places_in_runs(np.diff(roads.edge_start))
    node, count = roads.edges["to"], np.int64(len(network.lat))
    edge = np.searchsorted(
        network.edge_from * count + network.edge_to,
        roads.map_node[behind] * count + roads.map_node[node],
    )
    order = np.argsort(roads.edges["ms"], kind="stable")
    edge, first = np.unique(edge[order], return_index=True)
    edges: Rows = np.zeros(len(network.edge_to), _EDGE)
    edges["behind"][edge], edges["node"][edge] = behind[order[first]], node[order[first]]
    edges["ms"][edge] = network.edge_ms[edge]
    edges["m"] = np.maximum(network.edge_m, 0.01)
    return edges


def _pieces(network: RoadNetwork, edges: Int64s, axes: Floats) -> Rows:
    lines = edge_lines(network, edges)
    start, end = (axes @ to_xyz_m(lines.lat[:, i], lines.lon[:, i]).T for i in (0, 1))
    line_m = np.maximum(np.linalg.norm(end - start, axis=0), 1e-3)
    cuts = np.ceil(line_m / _LONGEST_PIECE_M).astype(np.int64)
    line, place = places_in_runs(cuts)
    step, length_m, edge = ((end - start) / cuts)[:, line], (line_m / cuts)[line], lines.edge[line]
    before_m = np.cumsum(length_m) - length_m
    before_m -= before_m[np.searchsorted(edge, edge)]
    edge_m = np.bincount(edge, length_m)[edge]

    pieces: Rows = np.zeros(len(edge), _PIECE)
    pieces["x"], pieces["y"], pieces["z"] = start[:, line] + place * step
    pieces["dx"], pieces["dy"], pieces["dz"] = step
    pieces["start"], pieces["end"] = before_m / edge_m, (before_m + length_m) / edge_m
    pieces["end"][np.diff(edge, append=-1) != 0] = 1
    pieces["edge"] = edge
    return pieces


@entry
def _locate(
    grid: _Grid, lat: float, lon: float, spread_m: float, within_m: float, near: Rows, spots: Rows
) -> tuple[int, int]:
    """Fill `spots`. Return their number, and the index node at the nearer end of the first."""
    if not (abs(lat) <= MAX_LAT and abs(lon) <= MAX_LON and len(grid.cells)):  # Refuses NaN too.
        return 0, NO_NODE
    point = turned(grid.axes, math.radians(lat), math.radians(lon))
    reach_m = 1.2 * spread_m
    while True:
        count = _gather(grid, point, reach_m, near)
        nearest_m = math.sqrt(near[0].m2) if count else math.inf
        if min(nearest_m, reach_m) > within_m:
            return 0, NO_NODE
        wanted_m = math.hypot(nearest_m, spread_m)
        if wanted_m <= reach_m:
            break
        reach_m = min(3 * reach_m, wanted_m)
    while near[count - 1].m2 > wanted_m**2:
        count -= 1
    for k in range(count):
        _describe(grid, grid.pieces[near[k].piece], point, lat, lon, spots[k])
    first = spots[0]
    return count, first.behind if first.along_m <= first.m / 2 else first.node


@kernel
def _gather(grid: _Grid, point: _Vector, reach_m: float, near: Rows) -> int:
    """List the nearest piece of each edge within reach, the nearest first, as many as fit."""
    count, cells = 0, grid.cells
    left, right = cell_of(point[0] - reach_m), cell_of(point[0] + reach_m)
    for row in range(cell_of(point[1] - reach_m), cell_of(point[1] + reach_m) + 1):
        i = first_at_least(cells, row * CELLS_ACROSS + left)
        while i < len(cells) and cells[i] <= row * CELLS_ACROSS + right:
            piece = grid.pieces[i]
            x, y, z = _step_to(piece, min(max(_share_at(piece, point), 0.0), 1.0), point)
            m2 = x * x + y * y + z * z
            if m2 <= reach_m**2:
                count = _rank(near, count, i, piece.edge, m2)
            i += 1
    return count


@inlined
def _rank(near: Rows, count: int, piece: int, edge: int, m2: float) -> int:
    k = 0
    while k < count and near[k].edge != edge:
        k += 1
    if k == count and count < len(near):
        count += 1
    else:
        k = min(k, count - 1)  # Its own entry, or else the furthest, may give way.
        if near[k].m2 <= m2:
            return count
    while k > 0 and near[k - 1].m2 > m2:
        near[k] = near[k - 1]
        k -= 1
    near[k].piece, near[k].edge, near[k].m2 = piece, edge, m2
    return count


@inlined
def _share_at(piece: Row, point: _Vector) -> float:
    """Return how far along a piece's endless line the point lies, in lengths of the piece."""
    x, y, z = _step_to(piece, 0.0, point)
    along = -(x * piece.dx + y * piece.dy + z * piece.dz)
    return float(along / max(piece.dx**2 + piece.dy**2 + piece.dz**2, 1e-9))


@inlined
def _step_to(piece: Row, share: float, point: _Vector) -> _Vector:
    return (
        piece.x + share * piece.dx - point[0],
        piece.y + share * piece.dy - point[1],
        piece.z + share * piece.dz - point[2],
    )


@kernel
def _describe(grid: _Grid, piece: Row, point: _Vector, lat: float, lon: float, spot: Row) -> None:
    edge = grid.edges[piece.edge]
    spot.behind, spot.node, spot.ms, spot.m = edge.behind, edge.node, edge.ms, edge.m
    share = _share_at(piece, point)
    on_piece = min(max(share, 0.0), 1.0)
    if (share < 0 and piece.start > 0) or (share > 1 and piece.end < 1):  # Outside a bend.
        share = on_piece
    beyond_m = (share - on_piece) * math.hypot(piece.dx, piece.dy)
    spot.along_m = (piece.start + on_piece * (piece.end - piece.start)) * edge.m + beyond_m
    x, y, _ = _step_to(piece, share, point)
    spot.aside_m = math.hypot(x, y)

    east, north = _on_the_ground(grid.axes, point, (1.0 * piece.dx, 1.0 * piece.dy, 1.0 * piece.dz))
    spot.bearing = math.degrees(math.atan2(east, north)) % 360
    east, north = _on_the_ground(grid.axes, point, _step_to(piece, on_piece, point))
    spot.lat = lat + math.degrees(north / EARTH_RADIUS_M)
    lon += math.degrees(east / (EARTH_RADIUS_M * math.cos(math.radians(lat))))
    spot.lon = (lon + MAX_LON) % 360 - MAX_LON


@inlined
def _on_the_ground(axes: Floats, point: _Vector, step: _Vector) -> tuple[float, float]:
    """Return how far east and north a step from a point leads."""
    (x, y, z), (a, b, c) = point, (axes[0, 2], axes[1, 2], axes[2, 2])  # The Earth's axis.
    east = (b * z - c * y, c * x - a * z, a * y - b * x)
    size = max(math.sqrt(east[0] ** 2 + east[1] ** 2 + east[2] ** 2), 1e-9)
    east_m = (step[0] * east[0] + step[1] * east[1] + step[2] * east[2]) / size
    return east_m, (step[0] * a + step[1] * b + step[2] * c) * EARTH_RADIUS_M / size
