import random
from dataclasses import replace

import pytest

from tests.support.networks import grid, lat_lon, line, network, random_network
from tripfit.areas.coverage import Coverage
from tripfit_routing.outline import outline


def outlined(roads, margin_m=250):
    return Coverage(polygons=outline(roads, margin_m))


@pytest.mark.parametrize("seed", range(40))
def test_it_holds_every_node(seed):
    rng = random.Random(seed)
    roads = random_network(rng, rng.randint(1, 60), lambda: 60)
    found = outlined(roads, margin_m=0)
    assert found.shape.is_valid
    assert all(map(found.contains, roads.lat, roads.lon))


def test_a_straight_road_has_a_margin():
    found = outlined(line())
    assert [found.contains(*lat_lon(east_m, 2000)) for east_m in (150, 350)] == [True, False]


def test_it_leaves_out_the_corner_of_an_l():
    places = [(x, y) for x in range(0, 9000, 300) for y in range(0, 9000, 300) if min(x, y) < 1000]
    assert not outlined(network(places, {})).contains(*lat_lon(4000, 4000))


def test_a_map_across_the_date_line_is_cut_there():
    roads = grid(4, 4)
    roads = replace(roads, lon=(roads.lon - 10.01) % 360 - 180)
    found = outlined(roads)
    assert len(found.polygons) == 2
    assert all(map(found.contains, roads.lat, roads.lon))
    assert not found.contains(roads.lat[5], 0)
