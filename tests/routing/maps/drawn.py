"""Tiny maps drawn in metres east and north of a point on the equator."""

import math
import re
from itertools import pairwise
from xml.sax.saxutils import quoteattr

import numpy as np

from tripfit.geo import EARTH_RADIUS_M, to_xyz_m
from tripfit_routing.maps.turns.approaches import approaches_of
from tripfit_routing.maps.turns.runs import runs_of


def place(east_m, north_m):
    return math.degrees(north_m / EARTH_RADIUS_M), math.degrees(east_m / EARTH_RADIUS_M)


def osm_xml(nodes, ways, relations=()):
    """`nodes` maps an id to (east, north[, tags]); a way is (node ids, tags), numbered from 1.

    A relation is (members, tags), with members such as "from=w1 via=n2 to=w3".
    """

    def written(tags):
        return "".join(f"<tag k={quoteattr(k)} v={quoteattr(v)}/>" for k, v in tags.items())

    lines = ['<?xml version="1.0" encoding="UTF-8"?>', '<osm version="0.6">']
    for node, (east, north, *tags) in nodes.items():
        lat, lon = place(east, north)
        body = written(tags[0] if tags else {})
        lines.append(f'<node id="{node}" lat="{lat:.7f}" lon="{lon:.7f}">{body}</node>')
    for way, (refs, tags) in enumerate(ways, start=1):
        body = "".join(f'<nd ref="{ref}"/>' for ref in refs)
        lines.append(f'<way id="{way}">{body}{written(tags)}</way>')
    for relation, (members, tags) in enumerate(relations, start=1):
        body = "".join(
            f'<member type="{"way" if kind == "w" else "node"}" ref="{ref}" role="{role}"/>'
            for role, kind, ref in re.findall(r"(\w+)=([nw])(\S+)", members)
        )
        lines.append(f'<relation id="{relation}">{body}{written(tags)}</relation>')
    return "\n".join([*lines, "</osm>"])


def road(highway="residential", **tags):
    return {"highway": highway, **tags}


def rule(name, members, **tags):
    return members, {"type": "restriction", "restriction": name, **tags}


def node_at(network, east_m, north_m):
    gaps = to_xyz_m(network.lat, network.lon) - to_xyz_m(*place(east_m, north_m))
    gaps_m = np.linalg.norm(gaps, axis=1)
    assert gaps_m.min() < 0.1
    return int(gaps_m.argmin())


def drive_s(network, origin, destination):
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import dijkstra

    graph = csr_array((network.edge_ms / 1000, (network.edge_from, network.edge_to)))
    return dijkstra(graph, indices=node_at(network, *origin))[node_at(network, *destination)]


def turning_s(network, origin):
    """Return the quickest time from a node to each, keeping the turn rules, leaving either way."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import dijkstra

    node, tail, head, edge_ms, _ = approaches_of(network)
    graph = csr_array((edge_ms / 1000, (tail, head)), (len(node), len(node)))
    times_s = dijkstra(graph, indices=np.flatnonzero(node == origin), min_only=True)
    return [times_s[node == it].min() for it in range(len(network.lat))]


def assert_sound(network):
    """Check all that a RoadNetwork promises."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import connected_components

    count = len(network.lat)
    assert (np.diff(network.edge_from.astype(np.int64) * count + network.edge_to) > 0).all()
    assert (network.edge_from != network.edge_to).all()
    assert network.edge_ms.min() >= 1
    graph = csr_array((network.edge_ms, (network.edge_from, network.edge_to)), (count, count))
    assert connected_components(graph, connection="strong")[0] == 1
    assert len(network.shape_start) == len(network.edge_to) + 1
    assert network.shape_start[-1] == len(network.shape_lat) == len(network.shape_lon)
    assert (network.edge_m[network.boarding_edges] <= 150).all()
    assert len(set(approaches_of(network).map_edge.tolist())) == len(network.edge_to)
    runs = runs_of(network.turns)
    assert len(set(runs)) == len(runs)
    steps = np.array([step for run in runs for step in pairwise(run)], int).reshape(-1, 2)
    assert (network.edge_to[steps[:, 0]] == network.edge_from[steps[:, 1]]).all()


# A town with one of everything. The main street 1-2-3 is two-way; each other road is a quick way
# between its ends, in the directions that its tags allow.
TOWN_NODES = {
    1: (0, 0),
    2: (500, 0),
    3: (1000, 0),
    4: (250, 100),
    5: (750, 100),
    6: (500, -200),
    7: (250, -30),
    8: (750, -30),
    9: (500, 300),
    10: (1000, 400),
    11: (1200, 0),
    12: (1100, 50),
}
TOWN_WAYS = [
    ([1, 2, 3], road(maxspeed="10")),
    ([1, 4, 2], road("primary", oneway="-1", maxspeed="25 mph")),
    ([2, 5, 3], road("tertiary", junction="circular", maxspeed="DE:urban")),
    ([1, 6, 3], road("motorway")),
    ([1, 7, 2], road("footway")),
    ([2, 8, 3], road("primary", access="private")),
    ([2, 9], road(oneway="yes")),
    ([3, 10], road(maxspeed="0")),
    ([3, 11, 12, 3], road(junction="roundabout")),
    ([4, 9, 5, 4], {"building": "yes"}),
]


def assert_is_town(network):
    assert_sound(network)
    # The main street takes 180 s for each 500 m. The side roads are 538.5 m, the motorway 1,077 m.
    expected_s = {
        ((0, 0), (500, 0)): 180,
        ((500, 0), (0, 0)): 48.2,  # At 25 mph.
        ((500, 0), (1000, 0)): 38.8,  # At 50 km/h.
        ((1000, 0), (500, 0)): 180,
        ((0, 0), (1000, 0)): 35.2,  # At 110 km/h.
        ((1000, 0), (0, 0)): 228.2,
        ((1000, 0), (1000, 400)): 48,  # At 30 km/h.
    }
    assert {trip: round(drive_s(network, *trip), 1) for trip in expected_s} == expected_s
