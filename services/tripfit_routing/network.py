"""A road network, as every kind of map is read into."""

from dataclasses import dataclass, field

import numpy as np

from tripfit.arrays import Floats, Int32s, Int64s


@dataclass(frozen=True, slots=True, kw_only=True, eq=False)
class RoadNetwork:
    """A strongly connected directed graph whose nodes are numbered from 0.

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

    @property
    def is_from_osm(self) -> bool:
        """Whether OpenStreetMap is owed credit. Only its rules tell where riders may board."""
        return len(self.boarding_edges) > 0
