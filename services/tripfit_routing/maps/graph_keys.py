"""Names the attributes of a graph that are not used, since a misspelt one changes speeds."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from typing import Any

import networkx as nx

from tripfit.areas.settings_file import listed_with_guesses
from tripfit_routing.maps.graph_values import NODE_KEYS, TIME_KEYS, WAY_KEYS, Attributes

_PLACE_KEYS = ("x", "y", "lon", "lat")
_DIRECTION_KEYS = ("oneway", "junction", "reversed", "from", "to")
_TIMED_EDGE_KEYS = (*TIME_KEYS, "length", "length_m", *_DIRECTION_KEYS)
_ROAD_EDGE_KEYS = (*WAY_KEYS, "length", "geometry", "osmid", *_DIRECTION_KEYS)

# osmnx and networkx write these into most graphs, and nobody expects them to change a drive.
_CUSTOMARY = {
    *("id", "key", "osmid", "name", "ref", "geometry", "street_count", "junction", "railway"),
    *("lanes", "width", "est_width", "bridge", "landuse", "bearing", "elevation", "grade"),
    *("grade_abs", "osmid_original", "u_original", "v_original", "cluster"),
}


def unused_attributes(graph: nx.Graph[Any], *, is_timed: bool) -> str:
    """Return a remark on them, or "" if there are none. A timed graph is used as given."""
    node_keys = _PLACE_KEYS if is_timed else (*_PLACE_KEYS, *NODE_KEYS)
    edge_keys = _TIMED_EDGE_KEYS if is_timed else _ROAD_EDGE_KEYS
    of_nodes = _unused((data for _, data in graph.nodes(data=True)), (*node_keys, "highway"))
    of_edges = _unused((data for *_, data in graph.edges(data=True)), edge_keys)
    sentences = [
        f"These attributes of its {kind} are not used: {listed_with_guesses(unused, known)}."
        for kind, unused, known in (
            ("edges", of_edges, (*TIME_KEYS, *edge_keys, "highway")),
            ("nodes", of_nodes, node_keys),
        )
        if unused
    ]
    if of_edges:
        source = "travel_time" if is_timed else "maxspeed, or else from highway"
        sentences.append(f"Its speeds come from {source}.")
    return " ".join(sentences)


def _unused(items: Iterable[Attributes], used: Collection[str]) -> list[str]:
    return sorted(set(map(str, set().union(*items))) - {*used, *_CUSTOMARY})
