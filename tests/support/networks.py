"""Tiny road networks, laid out in metres east and north of one point."""

import math

import numpy as np

from tripfit_routing.network import RoadNetwork

EARTH_RADIUS_M = 6_371_008.8
LAT, LON = 50.0, 10.0


def lat_lon(east_m, north_m):
    east_m /= math.cos(math.radians(LAT))
    return LAT + math.degrees(north_m / EARTH_RADIUS_M), LON + math.degrees(east_m / EARTH_RADIUS_M)


def network(places, edges_s):
    """Make straight roads from each node's (east, north) and the seconds of each (from, to)."""
    pairs = sorted(edges_s)
    lat, lon = zip(*(lat_lon(*place) for place in places), strict=True)
    return RoadNetwork(
        lat=np.array(lat),
        lon=np.array(lon),
        edge_from=np.array([a for a, _ in pairs], np.int32),
        edge_to=np.array([b for _, b in pairs], np.int32),
        edge_ms=np.array([round(1000 * edges_s[pair]) for pair in pairs], np.int32),
        edge_m=np.array([math.dist(places[a], places[b]) for a, b in pairs], np.float64),
        shape_start=np.zeros(len(pairs) + 1, np.int64),
        shape_lat=np.zeros(0),
        shape_lon=np.zeros(0),
    )


def two_way(edges_s):
    return edges_s | {(b, a): seconds for (a, b), seconds in edges_s.items()}


def line(nodes=10):
    """0 - 1 - 2 ... from south to north, 500 m and 60 s apart."""
    return grid(columns=1, rows=nodes)


def grid(columns, rows):
    """Node `row * columns + column`, 500 m and 60 s from its neighbours."""
    places = [(500 * column, 500 * row) for row in range(rows) for column in range(columns)]
    east = {(k, k + 1): 60 for k in range(len(places)) if (k + 1) % columns}
    north = {(k, k + columns): 60 for k in range(len(places) - columns)}
    return network(places, two_way(east | north))


def short_blocks(columns, rows):
    """The same with blocks that take 80 s to walk, and still 60 s to drive."""
    wide = grid(columns, rows)
    places = [(99.9 * column, 99.9 * row) for row in range(rows) for column in range(columns)]
    return network(
        places, dict.fromkeys(zip(wide.edge_from.tolist(), wide.edge_to.tolist(), strict=True), 60)
    )


def write_stops(path, network, names_by_node):
    rows = (
        f"{name},{network.lat[node]},{network.lon[node]}" for node, name in names_by_node.items()
    )
    path.write_text("\n".join(["name,lat,lon", *rows]), encoding="utf-8")
    return path


def random_network(rng, nodes, edge_s):
    """A one-way ring and random chords, each taking `edge_s()` whatever its length."""
    ring = rng.sample(range(nodes), nodes)
    pairs = [(ring[k - 1], ring[k]) for k in range(nodes)]
    pairs += [(rng.choice(ring), rng.choice(ring)) for _ in range(rng.randint(0, 3 * nodes))]
    places = [(rng.uniform(0, 4000), rng.uniform(0, 4000)) for _ in ring]
    return network(places, {(a, b): edge_s() for a, b in pairs if a != b})
