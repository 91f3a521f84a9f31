from dataclasses import replace

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from tests.routing.maps.drawn import assert_sound, drive_s, place, road
from tripfit.geo import to_xyz_m
from tripfit_routing.maps import load_map
from tripfit_routing.maps.lines import edge_lines
from tripfit_routing.maps.roads import RoadList
from tripfit_routing.maps.segments import split_off_largest_part, without_repeats
from tripfit_routing.maps.simplify import simplified_network


def test_bends_become_shape_and_long_roads_are_cut_evenly(osm_file):
    nodes = {i + 1: (10 * i, 0) for i in range(41)}
    network = load_map(osm_file(nodes, [(list(nodes), road())]))
    assert network.edge_m == pytest.approx([400 / 3] * 6, abs=0.1)
    assert len(network.shape_lat) == 2 * 39


def test_time_follows_the_limit_along_a_merged_road(osm_file):
    # 100 m at 36 km/h and 180 m at 72 km/h, cut in the middle: 10 + 2 s, then 7 s.
    nodes = {1: (0, 0), 2: (100, 0), 3: (280, 0)}
    ways = [([1, 2], road(maxspeed="36")), ([2, 3], road(maxspeed="72"))]
    network = load_map(osm_file(nodes, ways))
    assert drive_s(network, (140, 0), (0, 0)) == pytest.approx(12, abs=0.01)
    assert drive_s(network, (140, 0), (280, 0)) == pytest.approx(7, abs=0.01)


@pytest.mark.parametrize("one_way", ["yes", "no"])
def test_a_map_may_be_a_single_ring(osm_file, one_way):
    nodes = {1: (0, 0), 2: (30, 0), 3: (30, 40)}
    network = load_map(osm_file(nodes, [([1, 2, 3, 1], road(oneway=one_way))]))
    assert_sound(network)
    assert network.edge_m.sum() == pytest.approx(120 if one_way == "yes" else 240, abs=0.1)


@st.composite
def tangles(draw):
    """Random roads with loops, twins and coincident points, some across the date line."""
    spots = draw(st.lists(st.tuples(*[st.integers(-4, 4)] * 2), min_size=2, max_size=12))
    roads = RoadList("ways")
    points = [roads.point(i, *place(70 * x, 70 * y)) for i, (x, y) in enumerate(spots)]
    ways = st.lists(st.lists(st.sampled_from(points), min_size=2, max_size=5), min_size=1)
    for way in draw(ways):
        boardable = draw(st.booleans())
        for run in [way, way[::-1]][: draw(st.integers(1, 2))]:
            roads.add(run, kmh=draw(st.sampled_from([10, 50])), boardable=boardable)
    segments, _ = split_off_largest_part(without_repeats(roads.finish().segments))
    assume(len(segments.tail))
    return replace(segments, lon=(segments.lon + draw(st.sampled_from([180, 360]))) % 360 - 180)


@given(tangles())
def test_simplifying_keeps_every_road_and_its_course(segments):
    network, _ = simplified_network(segments)
    assert_sound(network)
    assert network.edge_m.sum() == pytest.approx(segments.length_m.sum(), abs=0.1)
    assert network.edge_ms.sum() == pytest.approx(segments.time_ms.sum(), abs=len(network.edge_ms))
    lines = edge_lines(network, np.arange(len(network.edge_to)))
    xyz = to_xyz_m(lines.lat, lines.lon)
    drawn_m = np.bincount(lines.edge, np.linalg.norm(xyz[:, 1] - xyz[:, 0], axis=1))
    assert drawn_m == pytest.approx(network.edge_m, abs=0.5)


@given(tangles())
def test_times_between_junctions_are_unchanged(segments):
    network, _ = simplified_network(segments)
    neighbours = csr_array((np.ones(len(segments.tail)), (segments.tail, segments.head)))
    junctions = np.flatnonzero(((neighbours + neighbours.T) > 0).sum(axis=1) != 2)
    xyz = to_xyz_m(segments.lat, segments.lon)[junctions, None]
    is_there = np.linalg.norm(xyz - to_xyz_m(network.lat, network.lon), axis=2) < 1
    is_clear = is_there.sum(axis=1) == 1
    junctions, nodes = junctions[is_clear], is_there.argmax(axis=1)[is_clear]

    before = dijkstra(csr_array((segments.time_ms + 1e-9, (segments.tail, segments.head))))
    after = dijkstra(csr_array((network.edge_ms, (network.edge_from, network.edge_to))))
    assert after[nodes][:, nodes] == pytest.approx(before[junctions][:, junctions], abs=30)
