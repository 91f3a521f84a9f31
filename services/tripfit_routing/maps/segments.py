"""Straight, directed pieces of road: what every reader makes, and the part that a fleet can use."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from tripfit.arrays import Bools, Floats, Int32s, Int64s
from tripfit.geo import EARTH_RADIUS_M
from tripfit_routing.maps.arithmetic import sine_and_cosine
from tripfit_routing.network import RoadNetwork

MAX_EDGE_MS = 24 * 3_600_000
NO_SEGMENT = -1


@dataclass(frozen=True, slots=True, kw_only=True, eq=False)
class Segments:
    """Points, and the segments from `tail` to `head` between them, in any order and any state."""

    lat: Floats
    lon: Floats
    tail: Int64s
    head: Int64s
    time_ms: Floats
    length_m: Floats
    boardable: Bools
    height: Int64s | None = None  # Each segment's `Height`, if the source tells of bridges.

    def select(self, which: Bools | Int64s) -> "Segments":
        """Return these segments only, with all the points."""
        return replace(
            self,
            tail=self.tail[which],
            head=self.head[which],
            time_ms=self.time_ms[which],
            length_m=self.length_m[which],
            boardable=self.boardable[which],
            height=None if self.height is None else self.height[which],
        )


def straight_m(lat: Floats, lon: Floats, tail: Int64s, head: Int64s) -> Floats:
    """Return the distance between each pair of points, the same to the bit on every machine."""
    (sin_lat, cos_lat), (sin_lon, cos_lon) = sine_and_cosine(lat), sine_and_cosine(lon)
    axes_m = (EARTH_RADIUS_M * axis for axis in (cos_lat * cos_lon, cos_lat * sin_lon, sin_lat))
    x, y, z = (axis[head] - axis[tail] for axis in axes_m)
    return np.asarray(np.sqrt(x * x + y * y + z * z), dtype=np.float64)


def whole_ms(time_ms: ArrayLike) -> Int32s:
    """Round edge times to what a network holds."""
    return np.asarray(np.clip(np.rint(time_ms), 1, MAX_EDGE_MS), dtype=np.int32)


def without_repeats(segments: Segments) -> Segments:
    """Sort by tail and head, drop loops, and keep the quickest of parallel segments."""
    order = np.lexsort((segments.time_ms, segments.head, segments.tail))
    tail, head = segments.tail[order], segments.head[order]
    is_first = (np.diff(tail, prepend=-1) != 0) | (np.diff(head, prepend=-1) != 0)
    return segments.select(order[is_first & (tail != head)])


def split_off_largest_part(segments: Segments) -> tuple[Segments, Segments]:
    """Return the largest strongly connected part, its points still in order, and the rest."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    count = len(segments.lat)
    links = coo_array((np.ones(len(segments.tail)), (segments.tail, segments.head)), (count, count))
    _, part = connected_components(links, connection="strong")
    is_kept = part == part[np.bincount(part)[part].argmax()]
    is_inside = is_kept[segments.tail] & is_kept[segments.head]
    inside, number = segments.select(is_inside), np.cumsum(is_kept) - 1
    largest = replace(
        inside,
        lat=inside.lat[is_kept],
        lon=inside.lon[is_kept],
        tail=number[inside.tail],
        head=number[inside.head],
    )
    return largest, segments.select(~is_inside)


def is_outside(segments: Segments, part: Segments) -> Bools:
    """Tell which of the sorted segments are not in a part that was selected from them."""
    outside = np.ones(len(segments.tail), np.bool_)
    outside[link_numbers(segments.tail, segments.head, part.tail, part.head)] = False
    return outside


def network_as_given(segments: Segments) -> RoadNetwork:
    """Make a node of each point and an edge of each segment, which are sorted and connected."""
    return RoadNetwork(
        lat=segments.lat,
        lon=segments.lon,
        edge_from=segments.tail.astype(np.int32),
        edge_to=segments.head.astype(np.int32),
        edge_ms=whole_ms(segments.time_ms),
        edge_m=segments.length_m,
        shape_start=np.zeros(len(segments.tail) + 1, np.int64),
        shape_lat=np.empty(0),
        shape_lon=np.empty(0),
    )


def is_two_way(tail: ArrayLike, head: ArrayLike) -> Bools:
    """Tell for each link whether another runs the opposite way. No link may be listed twice."""
    tail, head = np.asarray(tail, np.int64), np.asarray(head, np.int64)
    return np.isin(head << 32 | tail, tail << 32 | head, assume_unique=True)


def link_numbers(tail: ArrayLike, head: ArrayLike, start: ArrayLike, end: ArrayLike) -> Int64s:
    """Return which of the sorted links goes from each `start` to its `end`, or NO_SEGMENT."""
    links = np.asarray(tail, np.int64) << 32 | np.asarray(head, np.int64)
    wanted = np.asarray(start, np.int64) << 32 | np.asarray(end, np.int64)
    found = np.searchsorted(links, wanted).clip(max=len(links) - 1)
    return np.where(links[found] == wanted, found, NO_SEGMENT)


def road_km(tail: ArrayLike, head: ArrayLike, length_m: Floats) -> float:
    """Return the length of these links, with a two-way road counted once."""
    return float(np.where(is_two_way(tail, head), length_m / 2, length_m).sum() / 1000)
