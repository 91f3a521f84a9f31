import gzip

import numpy as np
import pytest

from tests.routing.maps.drawn import assert_sound
from tripfit.errors import InputError
from tripfit_routing.maps import load_map, save_map
from tripfit_routing.maps.loading import import_map

NODES = "node_id,lat,lon\nZürich HB,47.5,8.5\n007,47.25,8.5\n7,47.5,8.75\n"
EDGES = (
    "from_node,to_node,length_m,travel_time_s\n"
    "7,Zürich HB,19000,900.0006\n"
    "007,7,,0\n"
    "Zürich HB,007,28000.5,1500\n"
)


@pytest.fixture
def folder(tmp_path):
    def write(nodes=NODES, edges=EDGES, encode=str.encode):
        (tmp_path / "nodes.csv").write_bytes(encode(nodes))
        (tmp_path / "edges.csv").write_bytes(encode(edges))
        return tmp_path

    return write


@pytest.mark.parametrize(
    "encode",
    [
        str.encode,
        lambda text: text.replace("\n", "\r\n").encode("utf-16"),
        lambda text: text.replace(",", ";").replace(".", ",").encode("utf-8-sig"),
        lambda text: f"Our network\n\n{text}\n\n".encode(),
    ],
)
def test_nodes_and_times_are_used_as_given(folder, encode):
    network = load_map(folder(encode=encode))
    assert_sound(network)
    assert network.lat.tolist() == [47.5, 47.25, 47.5]
    assert network.edge_to.tolist() == [1, 2, 0]
    assert network.edge_ms.tolist() == [1_500_000, 1, 900_001]
    assert network.edge_m == pytest.approx([28000.5, 33_573, 19000], abs=1)  # The blank is drawn.


def test_loops_slower_twins_and_dead_ends_are_dropped(folder):
    nodes = "node_id,lat,lon\nend,0,0\na,0,1\nb,0,2\n"
    edges = "from_node,to_node,travel_time_s\na,b,9\na,b,5\na,b,7\nb,b,1\nb,a,6\na,end,1\n"
    imported = import_map(folder(nodes, edges))
    assert imported.network.lon.tolist() == [1, 2]
    assert imported.network.edge_ms.tolist() == [5000, 6000]
    assert imported.dropped["nodes cut off from the rest"] == 1
    assert imported.dropped["edges that loop, or have a quicker twin"] == 3


def test_ids_that_became_floats_still_match(folder):
    nodes = "node_id,lat,lon\n1.0,0,0\n2,0,1\n"
    network = load_map(folder(nodes, "from_node,to_node,travel_time_s\n1,2.0,5\n2,1,6\n"))
    assert network.edge_ms.tolist() == [5000, 6000]


def test_a_file_may_be_gzipped_and_capitalised(folder):
    path = folder()
    (path / "Edges.csv.gz").write_bytes(gzip.compress(EDGES.encode()))
    (path / "edges.csv").unlink()
    assert len(load_map(path).edge_ms) == 3


@pytest.mark.parametrize(
    ("nodes", "edges", "message"),
    [
        (NODES + "7,1,1\n", EDGES, "nodes.csv, line 5: node_id is .*7.*, as on line 4"),
        (NODES + "x,91,1\n", EDGES, "nodes.csv, line 5: lat is .*91.* from -90 to 90"),
        (NODES, EDGES + "7,07,1,1\n", "edges.csv, line 5: to_node is .*07.*not in nodes.csv"),
        (NODES, EDGES + "7,007,1,-1\n", "edges.csv, line 5: travel_time_s is .*-1"),
        (NODES, EDGES + "7,007,1,1e12\n", "edges.csv, line 5: travel_time_s is .*1e12"),
        (NODES, EDGES + "7,007,1,nan\n", "edges.csv, line 5: travel_time_s is .*nan"),
        (NODES, EDGES + "7,007", "edges.csv, line 5"),
        (NODES, EDGES.replace("travel_time_s", "minutes"), "no column .*travel_time_s"),
        (NODES, "from_node,to_node,travel_time_s\n7,007,1\n", "an edge in each direction"),
        ("node_id,lat,lon\n", "from_node,to_node,travel_time_s\n", "has no road"),
        ("", EDGES, "nodes.csv.*empty"),
    ],
)
def test_a_fault_is_placed_and_explained(folder, nodes, edges, message):
    with pytest.raises(InputError, match=message):
        load_map(folder(nodes, edges))


def test_a_saved_network_loads_exactly(osm_file, tmp_path):
    network = load_map(osm_file())
    save_map(network, tmp_path / "saved")
    loaded = load_map(tmp_path / "saved")
    for name in ("lat", "lon", "edge_from", "edge_to", "edge_ms", "edge_m"):
        assert np.array_equal(getattr(loaded, name), getattr(network, name))


def test_manhattan_is_whole(data_dir):
    network = load_map(data_dir / "manhattan" / "network")
    assert (len(network.lat), len(network.edge_to)) == (5789, 11_299)
