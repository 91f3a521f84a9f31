"""A folder whose nodes have x and y, as FleetPy's have."""

import pytest

from tripfit.errors import InputError
from tripfit_routing.maps import load_map


@pytest.fixture
def folder(tmp_path):
    # Zone 32 of UTM has its middle, x = 500 km, at 9 degrees east.
    (tmp_path / "nodes.csv").write_text("node_index,pos_x,pos_y\n0,500000,0\n1,500000,1000\n")
    (tmp_path / "crs.info").write_text("epsg:32632")
    write_edges(tmp_path, 1100, 100)
    return tmp_path


def write_edges(folder, distance, time):
    rows = f"0,1,{distance},{time}\n1,0,{distance},{time}\n"
    (folder / "edges.csv").write_text(f"from_node,to_node,distance,travel_time\n{rows}")


def test_it_is_read_in_the_system_that_it_names(folder):
    network = load_map(folder)
    assert network.lon.tolist() == [9, 9]
    assert network.lat.tolist() == pytest.approx([0, 1000 / 0.9996 / 110_574], abs=1e-7)
    assert (network.edge_m.tolist(), network.edge_ms.tolist()) == ([1100] * 2, [100_000] * 2)


def test_with_none_it_is_refused(folder):
    (folder / "crs.info").unlink()
    with pytest.raises(InputError, match=r"no coordinate system.*in a file crs.info"):
        load_map(folder)


@pytest.mark.parametrize(
    ("distance", "time", "words"),
    [(1.1, 100, "times as long"), (3609, 100, "times as long"), (1100, 1.67, "2,371.3 km/h")],
)
def test_kilometres_feet_and_minutes_are_noticed(folder, distance, time, words):
    write_edges(folder, distance, time)
    with pytest.raises(InputError, match=f"{words}.*Give metres and seconds"):
        load_map(folder)
