import math

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.routing.maps.drawn import node_at, osm_xml, place, road
from tripfit.geo import to_xyz_m
from tripfit_routing.maps import load_map
from tripfit_routing.maps.lines import edge_lines
from tripfit_routing.snapping import Snapper


def ring_of(places):
    """Return a network that is used as given, as a nodes/edges folder is."""
    graph = nx.cycle_graph(len(places))
    nx.set_node_attributes(graph, {i: {"y": y, "x": x} for i, (y, x) in enumerate(places)})
    nx.set_edge_attributes(graph, 60, "travel_time")
    return load_map(graph)


@pytest.fixture
def osm_map(tmp_path):
    def load(nodes, ways):
        (tmp_path / "map.osm").write_text(osm_xml(nodes, ways))
        return load_map(tmp_path / "map.osm")

    return load


@given(
    seed=st.integers(0, 10**6),
    centre=st.sampled_from([(40.7, -74), (0, 0), (-17, 180), (89.99, 0)]),
    spread=st.sampled_from([0.001, 0.01, 50]),
    within_m=st.sampled_from([0, 20, 250, 3000]),
)
def test_a_plain_network_snaps_to_its_nearest_node(seed, centre, spread, within_m):
    rng = np.random.default_rng(seed)

    def on_the_globe(places):
        return np.column_stack(
            [places[:, 0].clip(-89.999, 89.999), (places[:, 1] + 180) % 360 - 180]
        )

    nodes = on_the_globe(centre + rng.normal(0, spread, (30, 2)))
    snapper = Snapper(ring_of(nodes))
    for lat, lon in on_the_globe(nodes + rng.normal(0, 0.002, nodes.shape)):
        gap_m = np.linalg.norm(to_xyz_m(*nodes.T) - to_xyz_m(lat, lon), axis=1)
        assert snapper.snap(lat, lon, within_m) == (
            gap_m.argmin() if gap_m.min() <= within_m else -1
        )


def test_a_point_on_a_long_plain_edge_is_not_moved_far():
    snapper = Snapper(ring_of([place(0, 0), place(5000, 0)]))
    assert [snapper.snap(*place(east_m, 0), 250) for east_m in (249, 251, 4800)] == [0, -1, 1]
    assert snapper.snap(*place(2600, 900_000), math.inf) == 1


def test_the_lowest_of_coincident_nodes_wins():
    snapper = Snapper(ring_of([place(500, 0), place(0, 0), place(0, 0)]))
    assert snapper.snap(*place(0, 0), 0) == snapper.snap(*place(5, 5), 250) == 1


@pytest.mark.parametrize("point", [(math.nan, 0), (0, math.inf), (360, 0), (0, 180)])
def test_nonsense_and_the_far_side_of_the_earth_snap_nowhere(point):
    assert Snapper(ring_of([place(0, 0), place(50, 0)])).snap(*point, 250) == -1


def test_the_nearest_road_wins_over_the_nearest_node(osm_map):
    # The point is 20 m from the street 1-2, and 30 m from node 3, the end of another street.
    nodes = {1: (0, 0), 2: (140, 0), 3: (80, 50), 4: (0, 100)}
    network = osm_map(nodes, [([1, 2], road()), ([1, 4, 3], road())])
    node = Snapper(network).snap(*place(80, 20), 250)
    assert network.lat[node] == 0


@pytest.mark.parametrize(
    "tags", [road("motorway"), road(tunnel="yes"), road("trunk", motorroad="yes")]
)
def test_nobody_boards_on_a_motorway_or_in_a_tunnel(osm_map, tags):
    nodes = {1: (0, 0), 2: (3000, 0), 3: (0, 1000), 4: (3000, 1000)}
    network = osm_map(nodes, [([1, 3, 4, 2], road()), ([1, 2], tags)])
    snapper = Snapper(network)
    assert snapper.snap(*place(1500, 0), 250) == -1
    assert snapper.snap(*place(200, 0), 250) == node_at(network, 0, 0)


# A street from west to east, and a road that crosses it at (0, 0) without meeting it.
CROSSING = {1: (-500, 0), 2: (450, 0), 3: (0, -350), 4: (0, 350), 5: (-500, -350)}


def crossing(osm_map, start_m, end_m, tags, *, street=((1, 2),)):
    """The crossing road has these tags from `start_m` to `end_m`, and nodes at ±70, ±210, ±350."""
    nodes = CROSSING | {6: (0, start_m), 7: (0, end_m), 8: (90, -350)}
    ways = [*street, (1, 5, 3, 8), (3, 6), (7, 4)]
    return osm_map(nodes, [*((way, road()) for way in ways), ([6, 7], road(**tags))])


@pytest.mark.parametrize(
    ("half_m", "tags"),
    [
        (300, {"bridge": "viaduct"}),
        (8, {"bridge": "yes"}),
        (8, {"layer": "1"}),
        (300, {"layer": "2"}),
    ],
)
def test_a_rider_beneath_a_bridge_boards_in_the_street(osm_map, half_m, tags):
    network = crossing(osm_map, -half_m, half_m, tags)
    assert network.lat[Snapper(network).snap(*place(1, 6), 250)] == 0


def test_a_bridge_moves_no_node(osm_map):
    plain, bridged = (crossing(osm_map, -100, 100, tags) for tags in ({}, {"bridge": "yes"}))
    for name in ("lat", "lon", "edge_from", "edge_to", "edge_ms"):
        assert np.array_equal(getattr(plain, name), getattr(bridged, name))


@pytest.mark.parametrize(
    ("start_m", "end_m", "tags"),
    [(65, 75, {"bridge": "yes"}), (-25, 25, {"bridge": "yes"}), (-300, 300, {"layer": "1"})],
)
def test_a_street_stays_open_over_a_ditch_or_a_brook(osm_map, start_m, end_m, tags):
    network = crossing(osm_map, start_m, end_m, tags, street=())
    assert len(network.boarding_edges) == len(network.edge_to)
    assert Snapper(network).snap(*place(5, 60), 10) == node_at(network, 0, 70)


def test_nobody_boards_at_a_node_on_a_long_bridge(osm_map):
    network = crossing(osm_map, 40, 100, {"bridge": "yes"}, street=())
    snapper, aloft = Snapper(network), node_at(network, 0, 70)
    assert snapper.snap(*place(5, 60), 250) == node_at(network, 0, -70)
    there = network.lat[aloft], network.lon[aloft]
    assert snapper.snap(*there, 250) == aloft  # A vehicle may well be there.
    assert snapper.snap_rider(*there, 250) in {node_at(network, 0, y) for y in (-70, 210)}


def test_a_map_that_is_all_bridge_can_still_be_boarded(osm_map):
    network = osm_map(CROSSING, [([1, 2], road(bridge="yes"))])
    assert Snapper(network).snap_rider(*place(440, 5), 20) == node_at(network, 450, 0)


def assert_snaps_near_the_nearest_spot(network, points):
    lines = edge_lines(network, network.boarding_edges)
    start, end = np.moveaxis(to_xyz_m(lines.lat, lines.lon), 1, 0)
    step = end - start
    snapper = Snapper(network)
    for lat, lon in points:
        point = to_xyz_m(lat, lon)
        along = ((point - start) * step).sum(axis=1) / np.maximum((step**2).sum(axis=1), 1e-12)
        spots = start + step * along.clip(0, 1)[:, None]
        spot = spots[np.linalg.norm(spots - point, axis=1).argmin()]
        node = snapper.snap(lat, lon, 250)
        assert (node == -1) == (np.linalg.norm(spot - point) > 250)
        assert (
            node == -1
            or np.linalg.norm(to_xyz_m(network.lat[node], network.lon[node]) - spot) <= 75
        )


def test_a_long_winding_road_is_met_within_75_m(osm_map):
    nodes = {i + 1: (90 * i, 900 * math.sin(i)) for i in range(40)}
    network = osm_map(nodes, [(list(nodes), road("tertiary"))])
    points = np.random.default_rng(1).uniform((-500, -1300), (4000, 1300), (500, 2))
    assert_snaps_near_the_nearest_spot(network, [place(*point) for point in points])


def test_mountain_roads_are_met_within_75_m(data_dir):
    network = load_map(data_dir / "maps" / "andorra.osm.pbf")
    rng = np.random.default_rng(2)
    bends = rng.choice(np.column_stack([network.shape_lat, network.shape_lon]), 200)
    assert_snaps_near_the_nearest_spot(network, bends + rng.normal(0, 0.001, bends.shape))
