"""Finds a file's roads on a map that may have been downloaded anew since.

Most roads still have an edge with the same two ends. The others are cut into short pieces, and each
piece goes to the one edge that fits it best, so a street gets nothing from the motorway beside it.
Trees only propose pairs: whatever decides is the arithmetic of `maps.arithmetic`.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tripfit.arrays import Bools, Floats, Int64s
from tripfit.geo import EARTH_RADIUS_M
from tripfit_routing.maps.arithmetic import sine_and_cosine
from tripfit_routing.maps.lines import edge_lines, places_in_runs
from tripfit_routing.maps.speeds.factors import edge_kmh
from tripfit_routing.maps.speeds.model import Road
from tripfit_routing.network import RoadNetwork

_NEAR_M = 12.0
_SAME_M = 0.3  # Both ends together. The edge is then the road, whatever its speed has become.
_PIECE_M = 12.0
_MOST_PIECES = 2000  # Of one straight line.
_LEAST_COSINE = 0.8  # About 37 degrees.
_MOST_UNLIKE = 0.42  # A limit of 50 km/h may have become 30, but not one of 60.
_UNLIKE_M = 40.0  # So a road of 30 km/h fits one of 40 as if it were 10 m further off.
_LEAST_COVER = 0.5


class _Lines(NamedTuple):
    """Straight lines in space, each a part of the road or edge `owner`. Axes come first."""

    owner: Int64s
    start_m: Floats
    end_m: Floats
    map_kmh: Floats  # NaN if a file does not say.

    def take(self, which: Bools | Int64s) -> "_Lines":
        return _Lines._make(column[..., which] for column in self)

    @property
    def step_m(self) -> Floats:
        return self.end_m - self.start_m

    @property
    def middle_m(self) -> Floats:
        return (self.start_m + self.end_m) / 2


def match_roads(network: RoadNetwork, roads: Sequence[Road]) -> tuple[Floats, int]:
    """Return each edge's speed, or NaN where it has no road, and how many roads were found."""
    kmh = np.full(len(network.edge_to), np.nan)
    if not roads:
        return kmh, 0
    road_kmh = np.array([road.kmh for road in roads])
    of_roads, of_edges = _road_lines(roads), _edge_lines(network)
    road, edge = _by_ends(_chords(of_roads), _chords(of_edges))
    kmh[edge] = road_kmh[road]
    if len(road) == len(roads):
        return kmh, len(road)

    pieces, edge = _by_course(of_roads.take(~np.isin(of_roads.owner, road)), of_edges)
    piece_m = _length(pieces.step_m)
    covered_m = np.bincount(edge, piece_m, len(kmh))
    slowness = np.bincount(edge, piece_m / road_kmh[pieces.owner], len(kmh))
    edge_m = np.bincount(of_edges.owner, _length(of_edges.step_m))
    is_covered = covered_m > _LEAST_COVER * edge_m
    np.divide(covered_m, slowness, out=kmh, where=is_covered & np.isnan(kmh))
    return kmh, len(road) + len(np.unique(pieces.owner[is_covered[edge]]))


def _road_lines(roads: Sequence[Road]) -> _Lines:
    points_m = _in_space(*np.array([point for road in roads for point in road.line], np.float64).T)
    owner, _ = places_in_runs(np.array([len(road.line) - 1 for road in roads]))
    first = np.arange(len(owner)) + owner
    map_kmh = np.array([road.map_kmh for road in roads], np.float64)
    return _Lines(owner, points_m[:, first], points_m[:, first + 1], map_kmh[owner])


def _edge_lines(network: RoadNetwork) -> _Lines:
    lines = edge_lines(network, np.arange(len(network.edge_to)))
    points_m = _in_space(lines.lat, lines.lon)
    return _Lines(lines.edge, points_m[..., 0], points_m[..., 1], edge_kmh(network)[lines.edge])


def _chords(lines: _Lines) -> _Lines:
    """Return one line for each owner, from its first point to its last."""
    first = np.flatnonzero(np.diff(lines.owner, prepend=-1))
    last = np.append(first[1:], len(lines.owner)) - 1
    return lines.take(first)._replace(end_m=lines.end_m[:, last])


def _by_ends(roads: _Lines, edges: _Lines) -> tuple[Int64s, Int64s]:
    """Pair the roads and edges that have the same ends, and fit each other best."""
    ends_m = (np.vstack([it.start_m, it.end_m]) for it in (roads, edges))
    road, edge = _pairs_within(_NEAR_M, *ends_m)
    a, b = roads.take(road), edges.take(edge)
    apart_m = _length(a.start_m - b.start_m) + _length(a.end_m - b.end_m)
    # Else a short road could pass for its neighbour, or for a part of itself.
    is_near = apart_m < np.minimum(_NEAR_M, _length(a.step_m) / 2)
    fits = (apart_m < _SAME_M) | (is_near & _are_alike(a, b))
    road, edge, cost_m = road[fits], edge[fits], (apart_m + _UNLIKE_M * _unlike(a, b))[fits]
    cost_m = np.where(apart_m[fits] < _SAME_M, cost_m / 1000, cost_m)
    best = np.intersect1d(_cheapest(road, edge, cost_m), _cheapest(edge, road, cost_m))
    return road[best], edge[best]


def _by_course(roads: _Lines, edges: _Lines) -> tuple[_Lines, Int64s]:
    """Return the pieces of the roads that run along an edge, and that edge."""
    roads, edges = _in_pieces(roads), _in_pieces(edges)
    piece, other = _pairs_within(_NEAR_M + _PIECE_M / 2, roads.middle_m, edges.middle_m)
    a, b = roads.take(piece), edges.take(other)
    offset_m, step_m = a.middle_m - b.start_m, b.step_m
    along = (_dot(offset_m, step_m) / _dot(step_m, step_m)).clip(0, 1)
    apart_m = _length(offset_m - along * step_m)
    fits = (apart_m < _NEAR_M) & _are_alike(a, b)
    piece, edge, cost_m = piece[fits], b.owner[fits], (apart_m + _UNLIKE_M * _unlike(a, b))[fits]
    best = _cheapest(piece, edge, cost_m)
    return roads.take(piece[best]), edge[best]


def _in_pieces(lines: _Lines) -> _Lines:
    counts = np.ceil(_length(lines.step_m) / _PIECE_M).clip(max=_MOST_PIECES).astype(np.int64)
    line, place = places_in_runs(counts)
    whole = lines.take(line)
    step_m = whole.step_m / counts[line]
    start_m = whole.start_m + place * step_m
    pieces = whole._replace(start_m=start_m, end_m=start_m + step_m)
    return pieces.take(_length(pieces.step_m) > 0)


def _pairs_within(reach_m: float, ours: Floats, theirs: Floats) -> tuple[Int64s, Int64s]:
    from scipy.spatial import KDTree

    a, b = (KDTree(it.T, balanced_tree=False) for it in (ours, theirs))
    pairs = a.sparse_distance_matrix(b, reach_m + 1, output_type="ndarray")  # 1 for rounding
    return pairs["i"].astype(np.int64), pairs["j"].astype(np.int64)


def _cheapest(group: Int64s, partner: Int64s, cost: Floats) -> Int64s:
    """Return the position of the cheapest pair in each group."""
    order = np.lexsort((partner, cost, group))
    return np.asarray(order[np.diff(group[order], prepend=-1) != 0])


def _are_alike(a: _Lines, b: _Lines) -> Bools:
    same_way = _dot(a.step_m, b.step_m) > _LEAST_COSINE * _length(a.step_m) * _length(b.step_m)
    return same_way & (_unlike(a, b) <= _MOST_UNLIKE)


def _unlike(roads: _Lines, edges: _Lines) -> Floats:
    """Return by what share the lower of two map speeds falls short of the higher."""
    gap_kmh = np.abs(roads.map_kmh - edges.map_kmh)
    return np.asarray(np.nan_to_num(gap_kmh / np.maximum(roads.map_kmh, edges.map_kmh)))


def _in_space(lat: Floats, lon: Floats) -> Floats:
    (sin_lat, cos_lat), (sin_lon, cos_lon) = sine_and_cosine(lat), sine_and_cosine(lon)
    return EARTH_RADIUS_M * np.array([cos_lat * cos_lon, cos_lat * sin_lon, sin_lat])


def _dot(a: Floats, b: Floats) -> Floats:
    return np.asarray(a[0] * b[0] + a[1] * b[1] + a[2] * b[2])


def _length(step_m: Floats) -> Floats:
    return np.sqrt(_dot(step_m, step_m))
