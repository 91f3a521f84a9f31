"""A road network, as every kind of map is read into."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from tripfit.arrays import Bools, Floats, Int32s, Int64s

FORBIDDEN_MS = 2**31 - 1
HOURS_PER_WEEK = 168


class Turns(NamedTuple):
    """Runs of two or more edges that take extra time, or may not be driven.

    Turn `t` is `edges[start[t] : start[t + 1]]`. Its time is spent on entering its last edge.
    """

    start: Int64s
    edges: Int32s
    ms: Int32s  # Or FORBIDDEN_MS.


NO_TURNS = Turns(np.zeros(1, np.int64), np.empty(0, np.int32), np.empty(0, np.int32))


class Footways(NamedTuple):
    """Straight lines that a person may take both ways. The first points are the map's nodes."""

    lat: Floats
    lon: Floats
    ends: Int32s  # Two points for each line.
    length_m: Floats
    is_open: Bools  # One can step onto it from the side: it is no bridge or tunnel.
    has_steps: Bools


class NamedNodes(NamedTuple):
    """The rows of a folder's nodes.csv, kept or not, by which a trips file may name places."""

    ids: list[str]
    lat: Floats
    lon: Floats


@dataclass(frozen=True, slots=True, kw_only=True)
class Week:
    """How traffic slows all roads in each hour, from Monday 00:00 on the local clock.

    A network's times are those of the quickest hour, so the highest of `speeds` is 1.
    """

    speeds: tuple[float, ...]
    timezone: str | None  # With none, times are read as if the local clock showed UTC.
    file: str = ""  # The speeds file, as it was named, and a hash of what it holds.
    digest: str = ""


@dataclass(frozen=True, slots=True, kw_only=True, eq=False)
class RoadNetwork:
    """A directed graph whose nodes are numbered from 0. Every edge can be reached from every other.

    Edges are sorted by `edge_from`, then `edge_to`. There are no loops and no parallel edges, and
    each takes at least 1 ms, so that a vehicle following a quickest route always gets closer.
    The bends of edge `e`, without its ends, are `shape_*[shape_start[e] : shape_start[e + 1]]`.

    `boarding_edges` lists the edges beside which a rider may get on or off, each at most 150 m
    long. It is empty if the map says nothing of the roads between its nodes; every node is then a
    stop.
    """

    lat: Floats
    lon: Floats
    edge_from: Int32s
    edge_to: Int32s
    edge_ms: Int32s
    edge_m: Floats
    shape_start: Int64s
    shape_lat: Floats
    shape_lon: Floats
    boarding_edges: Int32s = field(default_factory=lambda: np.empty(0, np.int32))
    turns: Turns = NO_TURNS
    week: Week | None = None
    footways: Footways | None = None  # Only if they were asked for.
    is_own: bool = False  # Drawn as lines that owe nothing to OpenStreetMap.
    named_nodes: NamedNodes | None = None

    @property
    def is_from_osm(self) -> bool:
        """Whether OpenStreetMap is owed credit. A map that is used as given has no origin."""
        return len(self.boarding_edges) > 0 and not self.is_own

    def stops(self) -> Int64s:
        """Return the nodes at which a rider may get on or off."""
        if not len(edges := self.boarding_edges):
            return np.arange(len(self.lat))
        return np.union1d(self.edge_from[edges], self.edge_to[edges]).astype(np.int64)
