"""The names of a graph's edges."""

from __future__ import annotations

from typing import Any

import networkx as nx

from tripfit_routing.maps import car_rules
from tripfit_routing.maps.graph_values import Coordinates, tag_sets, texts
from tripfit_routing.places.names import Names, Way, tidy


def read_graph_names(graph: nx.Graph[Any], source: str) -> Names:
    """Return a way for each name of each edge. One that osmnx has merged may have several."""
    coordinates, ways = Coordinates(graph.graph.get("crs"), source), []
    for *ends, data in graph.edges(data=True):
        if names := [*filter(None, map(tidy, texts(data.get("name")) or texts(data.get("ref"))))]:
            course = coordinates.of_line(data.get("geometry"), f"the edge {names[0]!r}")
            course = course or [coordinates.of_node(it, graph.nodes[it]) for it in ends]
            lat, lon = map(list, zip(*course, strict=True))
            boardable = any(map(car_rules.is_boardable, tag_sets(data, ("highway", "motorroad"))))
            ways += [Way(name, lat, lon, boardable) for name in names]
    return Names(ways=ways)
