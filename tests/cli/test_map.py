import gzip

import pytest

from tests.routing.maps.drawn import TOWN_NODES, TOWN_WAYS, assert_is_town, osm_xml, rule
from tripfit_cli.main import run
from tripfit_routing.maps import load_map


@pytest.fixture(autouse=True)
def _in_a_folder_with_a_town(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "$town^$.osm").write_text(osm_xml(TOWN_NODES, TOWN_WAYS))
    (tmp_path / "town.osm").write_text(osm_xml(TOWN_NODES, TOWN_WAYS))


def test_the_report_tells_what_was_kept_and_dropped(capsys):
    assert run(["map", "--map", "town.osm"]) == 0
    lines = [" ".join(line.split()) for line in capsys.readouterr().out.splitlines()]
    # 1,000 m of main street, 2 x 538.5 m of side roads, 1,077 m of motorway, 400 m of dead end,
    # and a roundabout of 424 m.
    assert "4.0 km of road" in lines
    assert "1.1 km of it motorway, tunnel or bridge, where nobody boards" in lines
    assert "1 ways private or closed to cars" in lines


def test_the_report_counts_turn_restrictions(tmp_path, capsys):
    rules = [
        rule("no_u_turn", "from=w1 via=n2 to=w1"),
        rule("no_left_turn", "from=w1 via=n2 to=w99"),
    ]
    (tmp_path / "town.osm").write_text(osm_xml(TOWN_NODES, TOWN_WAYS, rules))
    assert run(["map", "--map", "town.osm", "--save", "saved"]) == 0
    lines = [" ".join(line.split()) for line in capsys.readouterr().out.splitlines()]
    kept, dropped = lines[: lines.index("Dropped")], lines[lines.index("Dropped") :]
    assert {"1 turn restrictions", "2 forbidden turns"} <= set(kept)
    assert "1 turn restrictions whose roads are not in the file" in dropped
    assert (tmp_path / "saved" / "turns.csv").read_text().count("yes") == 2


@pytest.mark.parametrize(("name", "start"), [("map.png", b"\x89PNG"), ("out/map.svg", b"<?xml")])
def test_the_map_is_drawn(tmp_path, name, start):
    assert run(["map", "--map", "$town^$.osm", "--draw", name]) == 0
    assert (tmp_path / name).read_bytes().startswith(start)


def test_the_saved_map_has_the_speed_factor_in_it():
    assert run(["map", "--map", "town.osm", "--speed-factor", "0.5", "--save", "slow"]) == 0
    assert_is_town(load_map("slow", speed_factor=2))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("", "Give a map"),
        ("--map town.osm --place Testville", "not both"),
        ("--map nowhere.osm", "nowhere.osm does not exist"),
        ("--map .", "nodes.csv"),
        ("--map town.osm --speed-factor 0", "The speed factor is 0"),
        ("--map town.osm --draw map.doc", ".png or .svg"),
        ("--map . --save .", "overwrite the map itself"),
    ],
)
def test_a_bad_option_gets_one_line(capsys, arguments, message):
    assert run(["map", *arguments.split()]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert message in line


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("map.osm.pbf", b"", "is empty"),
        ("map.osm.pbf", b"<html>Not found</html>", "is not a map"),
        ("map.osm.gz", gzip.compress(b"pickup_time\n", mtime=0), "is not a map"),
        ("map.osm", b'<osm version="0.6"></osm>', "has no road"),
        ("map.osm", b'<osm version="0.6"><node id="1" lat="x" lon="y"/></osm>', "damaged"),
        ("map.graphml", b"<graphml><graph>", "damaged"),
        ("nodes.csv", b"node_id,lat,lon\n", "Give its folder"),
    ],
)
def test_a_bad_file_gets_one_line(tmp_path, capsys, name, content, message):
    (tmp_path / name).write_bytes(content)
    assert run(["map", "--map", name]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert name in line
    assert message in line
