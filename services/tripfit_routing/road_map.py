"""Roads to be drawn: all of an area's for the desk, or those around one place for a phone."""

import numpy as np

from tripfit.arrays import Floats
from tripfit.geo import to_xyz_m
from tripfit.messages.wire import encode
from tripfit_routing.network import RoadNetwork
from tripfit_routing.router import Router

MOST_NEAR = 1200


def road_map(router: Router, edges: list[int] | None = None) -> bytes:
    """Return some edges as JSON, or all."""
    network = router.network
    names = router.places.edge_names if router.places else ()
    nodes = _rounded(network.lat, network.lon)
    bends = _rounded(network.shape_lat, network.shape_lon)
    roads = []
    for edge in range(len(network.edge_ms)) if edges is None else edges:
        first, last = network.shape_start[edge : edge + 2].tolist()
        ends = nodes[[network.edge_from[edge], network.edge_to[edge]]].tolist()
        road = {
            "time_ms": network.edge_ms.item(edge),
            "length_m": round(network.edge_m.item(edge), 1),
            "points": [ends[0], *bends[first:last].tolist(), ends[1]],
        }
        if edge < len(names) and names[edge]:
            road["name"] = names[edge]
        roads.append(road)
    credit = "© OpenStreetMap contributors" if network.is_from_osm else None
    return encode({"map_hash": router.snapshot.name, "credit": credit, "roads": roads})


def edges_near(network: RoadNetwork, lat: float, lon: float, reach_m: float) -> list[int]:
    """Return one way of each road within reach. Of too many, the far and slow ones are left out."""
    node_m = np.linalg.norm(to_xyz_m(network.lat, network.lon) - to_xyz_m(lat, lon), axis=-1)
    away_m = np.minimum(node_m[network.edge_from], node_m[network.edge_to])
    near = np.flatnonzero(away_m <= reach_m)
    ends = np.sort([network.edge_from[near], network.edge_to[near]], axis=0)
    near = near[np.unique(ends, axis=1, return_index=True)[1]]
    slowness = network.edge_ms[near] / np.maximum(network.edge_m[near], 1)
    return list(near[np.argsort(away_m[near] * slowness**2)[:MOST_NEAR]].tolist())


def _rounded(lat: Floats, lon: Floats) -> Floats:
    return np.column_stack([lat, lon]).round(6)
