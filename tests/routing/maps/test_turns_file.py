from dataclasses import replace

import numpy as np
import pytest

from tests.routing.maps.drawn import assert_sound, rule, turning_s
from tests.support.networks import grid
from tripfit.errors import InputError
from tripfit_routing.maps import load_map, save_map
from tripfit_routing.maps.imported import TRAPPED_KM
from tripfit_routing.maps.loading import import_map
from tripfit_routing.maps.turns.runs import turns_of
from tripfit_routing.network import FORBIDDEN_MS

# A two-way square, whose sides take 10, 10, 10 and 100 s, and a road that only leads away from it.
NODES = "node_id,lat,lon\nx,1,1\na,0,0\nb,0,0.001\nOld Mill,0.001,0.001\n4,0.001,0\n"
SIDES = [("a", "b", 10), ("b", "Old Mill", 10), ("Old Mill", "4", 10), ("4", "a", 100)]
EDGES = "from,to,travel_time_s\na,x,1\n" + "".join(
    f"{a},{b},{s}\n{b},{a},{s}\n" for a, b, s in SIDES
)
HEADER = "from_node,via_nodes,to_node,time_s,forbidden\n"


@pytest.fixture
def folder(tmp_path):
    def write(turns):
        for name, text in {"nodes": NODES, "edges": EDGES, "turns": turns}.items():
            (tmp_path / f"{name}.csv").write_text(text)
        return tmp_path

    return write


@pytest.mark.parametrize(
    ("turns", "times_s"),
    [
        (HEADER, [10, 20, 30]),
        (HEADER + "a,b,Old Mill,2.5,\n", [10, 22.5, 32.5]),
        (HEADER + "b,Old Mill,4.0,7,no\n", [10, 20, 37]),
        (HEADER + "a,b,Old Mill,,Yes\n", [10, 110, 100]),
        (HEADER + "a,b|Old Mill,4,,true\n", [10, 20, 50]),  # It turns round twice, for nothing.
        (HEADER + "b,a,x,,yes\n", [10, 20, 30]),
        ("from;via;to;time_s\na;b;Old Mill;2,5\n", [10, 22.5, 32.5]),
        ("from,via,to,forbidden\na,b,Old Mill,1\n", [10, 110, 100]),
    ],
)
def test_turns_are_used_as_given(folder, turns, times_s):
    network = load_map(folder(turns))
    assert_sound(network)
    assert turning_s(network, 0) == [0, *times_s]


def test_an_edge_with_no_way_out_is_dropped(folder):
    imported = import_map(folder(HEADER + "a,b,a,,yes\na,b,Old Mill,,yes\n"))
    assert_sound(imported.network)
    assert imported.dropped[TRAPPED_KM] == pytest.approx(0.111, abs=0.001)


def test_without_turns_the_file_is_not_read(folder):
    assert not len(load_map(folder("nonsense"), turns=False).turns.ms)


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("z,b,a,1,", "from_node is .*z.*not in nodes.csv.*remove this turn"),
        ("a,b Old Mill,4,1,", r"via_nodes is .*'Old' is not in nodes.csv.*\|"),
        ("a,,4,1,", "via_nodes"),
        ("a,b,4,1,", "via_nodes is .*b.*no edge from 'b' to '4'"),
        ("a,b,a,2,", "via_nodes is .*as on line 2"),
        ("b,a,b,-1,", "time_s is .*-1.*from 0"),
        ("b,a,b,soon,", "time_s is .*soon"),
        ("b,a,b,,", "via_nodes is .*no time"),
        ("b,a,b,,perhaps", "forbidden is .*perhaps"),
    ],
)
def test_a_fault_is_placed_and_explained(folder, row, message):
    with pytest.raises(InputError, match=f"turns.csv, line 3: {message}"):
        load_map(folder(f"{HEADER}a,b,a,1,\n{row}\n"))


def test_saved_turns_load_exactly(osm_file, tmp_path):
    from_osm = load_map(
        osm_file(relations=[rule("no_u_turn", "from=w1 via=n2 to=w1")]), speed_factor=0.7
    )
    # Edges 0, 3 and 6 lead from node 0 by 1 and 2 to 5.
    long = replace(grid(3, 2), turns=turns_of({(0, 3): 1234, (0, 3, 6): FORBIDDEN_MS, (3, 6): 0}))
    for network in (from_osm, long):
        save_map(network, tmp_path / "saved")
        np.testing.assert_equal(load_map(tmp_path / "saved").turns, network.turns)


def test_saving_a_map_without_turns_removes_the_old_ones(osm_file, tmp_path):
    save_map(load_map(osm_file()), tmp_path / "saved")
    (tmp_path / "saved" / "Turns.csv.gz").touch()
    save_map(load_map(osm_file(), turns=False), tmp_path / "saved")
    assert {it.name for it in (tmp_path / "saved").iterdir()} == {"nodes.csv", "edges.csv"}
