import gzip

import networkx as nx
import osmnx
import pytest

from tests.routing.maps.drawn import assert_is_town, assert_sound, drive_s, place, road
from tripfit.errors import InputError
from tripfit_routing.maps import load_map


def graph_of(edges, kind=nx.MultiDiGraph):
    graph = kind()
    for name, east_m in {"a": 0, "b": 100, "c": 200}.items():
        lat, lon = place(east_m, 0)
        graph.add_node(name, x=lon, y=lat)
    graph.add_edges_from(edges)
    return graph


@pytest.mark.parametrize("simplify", [False, True])
@pytest.mark.parametrize("project", [False, True])
def test_osmnx_graphs_follow_the_same_rules(osm_file, tmp_path, simplify, project):
    graph = osmnx.graph_from_xml(osm_file(), simplify=simplify, retain_all=True)
    graph = osmnx.project_graph(graph) if project else graph
    osmnx.save_graphml(graph, tmp_path / "town.graphml")
    assert_is_town(load_map(graph))
    assert_is_town(load_map(tmp_path / "town.graphml"))


def test_an_undirected_osmnx_graph_keeps_its_one_way_streets(osm_file):
    nodes = {1: (0, 0), 2: (100, 0), 3: (50, 10)}
    ways = [([1, 2], road(oneway="-1", maxspeed="36")), ([1, 3, 2], road(maxspeed="5"))]
    graph = osmnx.graph_from_xml(osm_file(nodes, ways), simplify=False)
    network = load_map(osmnx.convert.to_undirected(graph))
    assert drive_s(network, (100, 0), (0, 0)) == pytest.approx(10, abs=0.1)
    assert drive_s(network, (0, 0), (100, 0)) == pytest.approx(73.4, abs=0.1)  # 102 m at 5 km/h.


def test_merged_ways_as_old_osmnx_saved_them(tmp_path):
    merged = {"osmid": "[1, 2]", "oneway": "False", "maxspeed": "['30', '60']", "tunnel": "yes"}
    edges = [
        *((u, v, road("['primary', 'residential']", **merged)) for u, v in ("ab", "ba")),
        *((u, v, road("['residential', 'steps']", **merged)) for u, v in ("bc", "cb")),
    ]
    path = tmp_path / "old.graphml.gz"
    path.write_bytes(gzip.compress("\n".join(nx.generate_graphml(graph_of(edges))).encode()))
    network = load_map(path)
    assert network.edge_ms.tolist() == [9000, 9000]  # 50 m at 30 km/h and 50 m at 60.
    assert network.boarding_edges.tolist() == [0, 1]


def test_an_edge_that_lost_its_bends_keeps_its_length():
    network = load_map(graph_of([("a", "b", road(length=250))], nx.Graph))
    assert drive_s(network, (0, 0), (100, 0)) == pytest.approx(30, abs=0.01)


def test_a_graph_with_times_and_no_classes_is_used_as_given():
    edges = [("a", "c", {"travel_time": 7.5}), ("c", "a", {"travel_time_s": 9, "length": 250})]
    network = load_map(graph_of(edges))
    assert_sound(network)
    assert network.edge_ms.tolist() == [7500, 9000]
    assert network.edge_m == pytest.approx([200, 250])


def test_a_bare_graph_is_ordinary_streets():
    network = load_map(graph_of([("a", "b"), ("b", "c")], nx.Graph))
    assert drive_s(network, (200, 0), (0, 0)) == pytest.approx(24, abs=0.01)


@pytest.mark.parametrize(
    ("graph", "message"),
    [
        (nx.DiGraph(), "no road"),
        (nx.path_graph(2), "node 0 is at x=None"),
        (graph_of([("a", "b", {"travel_time": -1})]), "from 'a' to 'b' has the travel time -1"),
        (graph_of([("a", "b", {"travel_time": 1}), ("b", "a")]), "has the travel time None"),
        (graph_of([("a", "b", road(geometry="POINT (0 0)"))]), "Give a LINESTRING"),
        (nx.DiGraph(crs="flat"), "the crs 'flat' is unknown"),
        ([1, 2], "The map is a list"),
    ],
)
def test_a_bad_graph_is_explained(graph, message):
    with pytest.raises(InputError, match=message):
        load_map(graph)


def test_truncated_graphml_is_refused(tmp_path):
    path = tmp_path / "town.graphml"
    path.write_text("\n".join(nx.generate_graphml(graph_of([("a", "b")])))[:-30])
    with pytest.raises(InputError, match="cut short or damaged"):
        load_map(path)
