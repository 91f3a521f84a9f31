"""Named streets as short straight pieces, and the names that they give to a network's roads."""

from typing import NamedTuple

import numpy as np

from tripfit.arrays import Floats, Int64s
from tripfit.geo import MAX_LON, to_xyz_m
from tripfit_routing.maps.lines import edge_lines, places_in_runs
from tripfit_routing.network import RoadNetwork
from tripfit_routing.places.names import Way
from tripfit_routing.snapping import NO_NODE, Nearest

_LONGEST_PIECE_M = 100.0
_LONGEST_LINE_M = 50_000.0  # A longer one is a slip of the pen, and would fill the memory.
_SAME_ROAD_M = 3.0


class Pieces(NamedTuple):
    """`lat` and `lon` have a row for each piece: its start, its middle and its end."""

    way: Int64s
    lat: Floats
    lon: Floats
    length_m: Floats

    def where(self, chosen: np.ndarray) -> "Pieces":
        """Return some of the pieces."""
        return Pieces._make(it[chosen] for it in self)

    def nearest(self, numbers: Int64s) -> Nearest:
        """Return what finds the nearest piece, and tells its number among those given."""
        return Nearest(self.lat[:, ::2], self.lon[:, ::2], numbers)


def pieces_of(ways: list[Way]) -> Pieces:
    """Cut the ways up."""
    way = np.repeat(np.arange(len(ways)), [len(it.lat) for it in ways])
    lat = np.array([each for it in ways for each in it.lat], np.float64)
    lon = np.array([each for it in ways for each in it.lon], np.float64)
    line_m = np.linalg.norm(np.diff(to_xyz_m(lat, lon), axis=0), axis=1)
    starts = np.flatnonzero((way[1:] == way[:-1]) & (line_m <= _LONGEST_LINE_M))
    counts = 1 + (line_m[starts] // _LONGEST_PIECE_M).astype(np.int64)
    line, place = places_in_runs(counts)
    start, shares = starts[line], (place[:, None] + [0, 0.5, 1]) / counts[line, None]
    return Pieces(
        way[start],
        lat[start, None] + shares * (lat[start + 1] - lat[start])[:, None],
        _wrapped(lon[start, None] + shares * _wrapped(lon[start + 1] - lon[start])[:, None]),
        line_m[start] / counts[line],
    )


def edge_names(network: RoadNetwork, ways: list[Way], pieces: Pieces) -> list[str | None]:
    """Return the name of the way that runs along each edge, if one does."""
    lines = edge_lines(network, np.arange(len(network.edge_from)))
    xyz_m = to_xyz_m(lines.lat, lines.lon)
    # The middle of an edge's longest line is well clear of the streets that cross it.
    order = np.lexsort((-np.linalg.norm(xyz_m[:, 1] - xyz_m[:, 0], axis=1), lines.edge))
    longest = order[np.unique(lines.edge, return_index=True)[1]]
    lat, (west, east) = lines.lat[longest].mean(axis=1), lines.lon[longest].T
    lon = _wrapped(west + _wrapped(east - west) / 2)
    return _names(ways, pieces.nearest(pieces.way).to_each(lat, lon, _SAME_ROAD_M))


def node_names(
    network: RoadNetwork, ways: list[Way], pieces: Pieces, within_m: float
) -> list[str | None]:
    """Return the name of the way that is nearest to each node, if one is near."""
    return _names(ways, pieces.nearest(pieces.way).to_each(network.lat, network.lon, within_m))


def _names(ways: list[Way], found: list[int]) -> list[str | None]:
    return [None if way == NO_NODE else ways[way].name for way in found]


def _wrapped(lon: Floats) -> Floats:
    return np.where(np.abs(lon) > MAX_LON, lon - np.copysign(2 * MAX_LON, lon), lon)
