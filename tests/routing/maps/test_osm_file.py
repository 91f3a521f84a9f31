import bz2
import gzip

import osmium
import pytest

from tests.routing.maps.drawn import (
    TOWN_NODES,
    TOWN_WAYS,
    assert_is_town,
    assert_sound,
    drive_s,
    osm_xml,
    road,
)
from tripfit.errors import InputError
from tripfit_routing.maps import load_map
from tripfit_routing.maps.imported import CUT_OFF_KM
from tripfit_routing.maps.loading import import_map

SUFFIXES = [".osm", ".osm.gz", ".osm.bz2", ".osm.pbf"]


def converted(xml_path, suffix):
    path = xml_path.with_name(f"converted{suffix}")
    if suffix == ".osm.pbf":
        with osmium.SimpleWriter(path) as writer:
            osmium.apply(str(xml_path), writer)
    else:
        compress = {".osm": bytes, ".osm.gz": gzip.compress, ".osm.bz2": bz2.compress}[suffix]
        path.write_bytes(compress(xml_path.read_bytes()))
    return path


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_every_format_gives_the_same_town_whatever_its_name(osm_file, suffix):
    path = converted(osm_file(), suffix)
    assert_is_town(load_map(path.rename(path.with_name("map (1)"))))


@pytest.mark.parametrize("suffix", SUFFIXES)
@pytest.mark.parametrize("share", [0.3, 0.7, 0.99])
def test_a_truncated_file_is_refused(osm_file, suffix, share):
    path = converted(osm_file(), suffix)
    content = path.read_bytes()
    path.write_bytes(content[: int(len(content) * share)])
    with pytest.raises(InputError, match="cut short or damaged"):
        load_map(path)


def test_what_is_dropped_is_counted_by_reason(osm_file):
    imported = import_map(osm_file())
    assert imported.dropped == {
        "ways not built for cars (paths, tracks, squares)": 1,
        "ways private or closed to cars": 1,
        CUT_OFF_KM: pytest.approx(0.3, abs=0.001),  # The one-way dead end.
    }
    assert imported.assumed == {
        "ways with no speed limit, given their class's speed": 3,
        "ways with an unreadable speed limit, given their class's speed": 1,
    }


def test_nodes_may_follow_ways_in_any_order(tmp_path):
    header, root, *elements, end = osm_xml(TOWN_NODES, TOWN_WAYS).splitlines()
    path = tmp_path / "overpass.osm"
    path.write_text("\n".join([header, root, *reversed(elements), end]))
    assert_is_town(load_map(path))


def test_roads_drawn_in_an_editor_have_negative_ids(osm_file):
    network = load_map(osm_file({1: (0, 0), -1: (100, 0)}, [([1, -1], road())]))
    assert drive_s(network, (0, 0), (100, 0)) == pytest.approx(12, abs=0.01)


def test_no_road_is_invented_across_a_missing_node(osm_file):
    nodes = {1: (0, 0), 2: (50, 0), 3: (100, 0), 5: (900, 0), 6: (950, 0)}
    imported = import_map(osm_file(nodes, [([1, 2, 3, 4, 5, 6], road())]))
    assert imported.network.edge_m.sum() == pytest.approx(200, abs=0.1)
    assert imported.dropped["ways cut short where the file lacks their nodes"] == 1


def test_a_misplaced_node_adds_no_endless_road(osm_file):
    nodes = {1: (0, 0), 2: (100, 0), 3: (5_000_000, 0)}
    assert len(load_map(osm_file(nodes, [([1, 2, 3], road())])).lat) == 2


def test_cars_reach_a_bollard_from_both_sides_but_drive_round_it(osm_file):
    nodes = {1: (0, 0), 2: (40, 0, {"barrier": "bollard"}), 3: (80, 0), 4: (40, 30)}
    network = load_map(osm_file(nodes, [([1, 2, 3], road()), ([1, 4, 3], road())]))
    assert_sound(network)
    # What is left is one street of 40 + 50 + 50 + 40 m, whose ends meet at the bollard.
    assert network.edge_m.sum() == pytest.approx(2 * 180, abs=0.1)
    assert len(network.edge_to) == 2 * (len(network.lat) - 1)
    assert len(set(zip(network.lat, network.lon, strict=True))) == len(network.lat)


@pytest.mark.parametrize(
    ("tags", "message"),
    [
        (road("footway"), "no road that a car may use .only 1 ways not built for cars"),
        (road(oneway="yes"), "no two nodes with a route both there and back"),
        (road(tunnel="yes"), "nobody can board"),
    ],
)
def test_a_map_that_no_fleet_can_use_is_refused(osm_file, tags, message):
    with pytest.raises(InputError, match=message):
        load_map(osm_file(TOWN_NODES, [([1, 2], tags)]))
