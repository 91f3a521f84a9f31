import networkx as nx
import osmnx
import pytest

from tests.routing.maps.drawn import road
from tests.routing.maps.test_graph import graph_of
from tripfit_routing.maps import load_map


@pytest.mark.parametrize(
    ("data", "named"),
    [
        (road(max_speed="50", colour="red"), r"colour, max_speed \(did you mean maxspeed\?\)"),
        ({"traveltime": 5}, r"traveltime \(did you mean travel_time\?\)"),
        ({"Highway": "primary"}, r"Highway \(did you mean highway\?\)"),
        (
            road(travel_time=5, speed_kph=70),
            "speed_kph, travel_time. Its speeds come from maxspeed",
        ),
        ({"travel_time": 5, "maxspeed": "70"}, "maxspeed. Its speeds come from travel_time"),
    ],
)
def test_unused_attributes_are_named_even_from_the_cache(tmp_path, data, named):
    nx.write_graphml(graph_of([("a", "b", data), ("b", "a", data)]), tmp_path / "town.graphml")
    for _ in range(2):
        with pytest.warns(
            UserWarning, match=f"town.graphml: .* edges are not used: {named}"
        ) as got:
            load_map(tmp_path / "town.graphml")
        assert [it.filename for it in got] == [__file__]


@pytest.mark.filterwarnings("error::UserWarning")
def test_what_osmnx_writes_anyway_is_not_remarked_on(osm_file, tmp_path):
    osmnx.save_graphml(osmnx.graph_from_xml(osm_file()), tmp_path / "town.graphml")
    assert load_map(tmp_path / "town.graphml").is_from_osm


def test_a_keys_default_holds_where_an_edge_has_no_value(tmp_path):
    graph = graph_of([("a", "b", road(maxspeed="72")), ("b", "a", road())])
    graph.graph["edge_default"] = {"maxspeed": "36"}
    nx.write_graphml(graph, tmp_path / "town.graphml")
    assert load_map(tmp_path / "town.graphml").edge_ms.tolist() == [5000, 10_000]  # For 100 m.
