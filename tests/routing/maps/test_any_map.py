"""Whatever a map's values are, it gives a sound network or an InputError of one line."""

import networkx as nx
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from tests.routing.maps.drawn import TOWN_NODES, TOWN_WAYS, assert_sound, osm_xml
from tests.support.nearly_right import read_or_refused, spliced
from tripfit_routing.maps import load_map
from tripfit_routing.maps.files import read_file
from tripfit_routing.maps.imported import assemble
from tripfit_routing.maps.speed_limits import limit_kmh

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

LIMITS = ("50", "25 mph", "20;30 mph", "DE:zone:30", "GB:nsl_single", "7,5", "walk|none")
WORDS = (
    *("mph", "knots", "zone", ":", ";", ",", ".", "-", " ", "\n", "0", "\u0663", "\u00b2", "\0"),
    *("[", "]", "{[]}", "{[]: 1}", "'", "(", ")", "nan", "inf", "1e999", "9" * 400, "[" * 300),
    *("-" * 5000, "<", ">", "/", '"', "&", "<graph>", "<default/>", "<data/>", "<node/>"),
)
VALUES = {
    "highway": ("residential", "['primary', 'motorway']"),
    "maxspeed": (*LIMITS, "['30', '60']"),
    "oneway": ("False", "-1", "[True, False]"),
    "reversed": ("True", "[False, True]"),
    "length": ("250.5",),
    "travel_time": ("7.5",),
    "geometry": ("LINESTRING (0 0, 0.0005 0.0001, 0.001 0)",),
    "x": ("0.001",),
    "barrier": ("bollard", "['gate']"),
    "crs": ("epsg:4326", "{'init': 'epsg:4326'}", "{'proj': 'merc'}", "EPSG:3857"),
}
attributes = st.lists(st.sampled_from(list(VALUES)), max_size=4, unique=True).flatmap(
    lambda keys: st.fixed_dictionaries({key: spliced(VALUES[key], WORDS) for key in keys})
)


def street(data, kind=nx.MultiDiGraph):
    graph = kind(crs=data.get("crs", ""))
    graph.add_nodes_from([("a", {"x": 0.0, "y": 0.0}), ("b", {"x": 0.001, "y": 0.0} | data)])
    graph.add_edges_from([("a", "b", data), ("b", "a", data)])
    return graph


FILES = (
    osm_xml({n: TOWN_NODES[n] for n in (1, 2, 3)}, TOWN_WAYS[:1]),
    osm_xml({n: TOWN_NODES[n] for n in (1, 2, 3)}, TOWN_WAYS[:1]).replace(
        '<node id="3"', '<node id="3" version="2" action="delete"'
    ),
    "\n".join(nx.generate_graphml(street({"maxspeed": 30, "oneway": False}), prettyprint=False)),
)


@given(spliced(LIMITS, WORDS))
def test_any_speed_limit(text):
    kmh = limit_kmh({"maxspeed": text}, "forward")
    assert kmh is None or 5 <= kmh <= 130


@settings(max_examples=40)
@example({"crs": "{[]}"}, nx.Graph)
@example({"highway": "[{[]}]"}, nx.Graph)
@example({"maxspeed": f"[{'-' * 5000}1]"}, nx.Graph)
@example({"travel_time": "\n"}, nx.Graph)
@example({"x": "0\n0"}, nx.Graph)
@given(attributes, st.sampled_from([nx.MultiDiGraph, nx.Graph]))
def test_any_values_in_a_graph(data, kind):
    if network := read_or_refused(load_map, street(data, kind)):
        assert_sound(network)


@settings(max_examples=40)
@given(text=spliced(FILES, WORDS))
def test_any_xml(tmp_path_factory, text):
    (path := tmp_path_factory.getbasetemp() / "any.xml").write_text(text)
    if imported := read_or_refused(lambda it: assemble(read_file(it), "It"), path):
        assert_sound(imported.network)
