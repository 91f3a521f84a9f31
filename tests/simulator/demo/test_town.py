import networkx as nx
import numpy as np

from tests.routing.maps.drawn import assert_sound
from tripfit.geo import to_xyz_m
from tripfit_routing.maps.segments import is_two_way
from tripfit_simulator.demo import demo_town


def test_the_town_is_a_sound_network_and_always_the_same():
    town = demo_town()
    assert_sound(town)
    assert np.array_equal(town.edge_ms, demo_town().edge_ms)
    assert 1400 < len(town.lat) < 1600
    assert 5000 < np.ptp(to_xyz_m(town.lat, town.lon), axis=0).max() < 7000


def test_the_town_has_one_way_streets_and_faster_main_roads():
    town = demo_town()
    assert 0.03 < np.mean(~is_two_way(town.edge_from, town.edge_to)) < 0.3
    assert set((town.edge_m / town.edge_ms * 3600).round()) == {20, 30, 50}


def test_three_bridges_join_the_banks():
    town = demo_town()
    streets = nx.Graph(zip(town.edge_from.tolist(), town.edge_to.tolist(), strict=True))
    nx.set_edge_attributes(streets, 1, "capacity")
    from_south = np.argsort(town.lat).tolist()
    streets.add_edges_from(("south", node) for node in from_south[:100])
    streets.add_edges_from(("north", node) for node in from_south[-100:])
    assert nx.maximum_flow_value(streets, "south", "north") == 3
