"""Finds the edges that run overhead, so that a rider who stands below is not put on them.

A bridge makes no nodes of its own, so a whole edge is open to riders or closed to them. Most
bridges cross a ditch, and the street that they are part of stays open.
"""

import numpy as np

from tripfit.arrays import Bools, Floats, Int64s
from tripfit.geo import MAX_LON
from tripfit_routing.maps.car_rules import Height
from tripfit_routing.maps.layout import Layout
from tripfit_routing.maps.lines import places_in_runs
from tripfit_routing.maps.segments import Segments, is_two_way

_SHORTEST_SPAN_M = 40.0  # Of a bridge that has no street beneath it.
_BESIDE_A_CROSSING_M = 20.0


def overhead_edges(segments: Segments, layout: Layout) -> Int64s:
    """Return the edges that pass over a street, or that end on a span or lie mostly on one."""
    height = segments.height
    if height is None or not (segments.boardable & (height != Height.GROUND)).any():
        return np.empty(0, np.int64)
    upper, fraction = _crossings(segments, height)
    is_span = _is_span(segments, height == Height.BRIDGE, upper)
    rows = np.append(_rows_over(layout, upper, fraction), _rows_on(segments, layout, is_span))
    return np.unique(layout.edge[rows])


def _crossings(segments: Segments, height: Int64s) -> tuple[Int64s, Floats]:
    """Return each segment that passes over a street, and how far along itself it does."""
    import shapely

    places = np.column_stack([segments.lon, segments.lat])
    ends = places[np.column_stack([segments.tail, segments.head])]
    start, step = ends[:, 0], ends[:, 1] - ends[:, 0]
    is_street = segments.boardable & (np.abs(step[:, 0]) < MAX_LON)  # Not over the date line.
    is_way_back = (segments.tail > segments.head) & is_two_way(segments.tail, segments.head)
    upper = np.flatnonzero(is_street & (height != Height.GROUND))
    lower = np.flatnonzero(is_street & (height != Height.BRIDGE) & ~is_way_back)
    # shapely only compares boxes. The arithmetic is ours, and so the same on every machine.
    boxes = shapely.STRtree(np.asarray(shapely.linestrings(ends[upper])))
    near_lower, near_upper = boxes.query(np.asarray(shapely.linestrings(ends[lower])))
    upper, lower = upper[near_upper], lower[near_lower]

    gap, slant = start[lower] - start[upper], _cross(step[upper], step[lower])
    with np.errstate(divide="ignore", invalid="ignore"):  # Parallel lines do not cross.
        on_upper, on_lower = _cross(gap, step[lower]) / slant, _cross(gap, step[upper]) / slant
    crosses = (np.minimum(on_upper, on_lower) >= 0) & (np.maximum(on_upper, on_lower) <= 1)
    for end in (segments.tail[upper], segments.head[upper]):
        crosses &= (end != segments.tail[lower]) & (end != segments.head[lower])
    crosses &= height[upper] > height[lower]
    return upper[crosses], on_upper[crosses]


def _cross(a: Floats, b: Floats) -> Floats:
    return np.asarray(a[:, 0] * b[:, 1] - a[:, 1] * b[:, 0])


def _is_span(segments: Segments, is_bridge: Bools, over_a_street: Int64s) -> Bools:
    """Tell which segments are part of a bridge that is long, or has a street beneath it."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    count, tail, head = len(segments.lat), segments.tail[is_bridge], segments.head[is_bridge]
    links = coo_array((np.ones(len(tail)), (tail, head)), (count, count))
    _, bridge = connected_components(links, directed=False)
    length_m = segments.length_m[is_bridge] / (1 + is_two_way(tail, head))
    counts = np.bincount(bridge[tail], length_m, minlength=count) >= _SHORTEST_SPAN_M
    counts[bridge[segments.tail[over_a_street[is_bridge[over_a_street]]]]] = True
    return np.asarray(is_bridge & counts[bridge[segments.tail]])


def _rows_over(layout: Layout, upper: Int64s, fraction: Floats) -> Int64s:
    start_m, end_m = layout.segment_m[upper].T
    at_m = start_m + fraction * (end_m - start_m)
    low_m = np.maximum(at_m - _BESIDE_A_CROSSING_M, start_m)
    high_m = np.minimum(at_m + _BESIDE_A_CROSSING_M, end_m)
    return _rows(layout, np.column_stack([low_m, high_m]))[1]


def _rows_on(segments: Segments, layout: Layout, is_span: Bools) -> Int64s:
    spans = np.flatnonzero(is_span)
    which, row = _rows(layout, layout.segment_m[spans])
    span = spans[which]
    (start_m, end_m), (edge_start_m, edge_end_m) = layout.segment_m[span].T, layout.edge_m[row].T
    shared_m = np.minimum(end_m, edge_end_m) - np.maximum(start_m, edge_start_m)
    is_mostly_on = 2 * np.bincount(row, shared_m)[row] > edge_end_m - edge_start_m

    is_aloft = np.ones(len(segments.lat), np.bool_)
    is_aloft[segments.tail[~is_span]] = is_aloft[segments.head[~is_span]] = False
    starts_on = np.where(
        edge_start_m == start_m, is_aloft[segments.tail[span]], edge_start_m > start_m
    )
    ends_on = np.where(edge_end_m == end_m, is_aloft[segments.head[span]], edge_end_m < end_m)
    return np.asarray(row[is_mostly_on | starts_on | ends_on])


def _rows(layout: Layout, stretch_m: Floats) -> tuple[Int64s, Int64s]:
    """Return each pair of a stretch and a row of the layout that it lies on."""
    first, count = layout.rows_along(stretch_m)
    stretch, place = places_in_runs(count)
    return stretch, first[stretch] + place
