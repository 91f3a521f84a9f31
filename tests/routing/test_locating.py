import math
import random
from dataclasses import replace

import numpy as np
import pytest

from tests.support.networks import grid, lat_lon, line, network, random_network, two_way
from tests.support.turns import u_turns_s, with_turns
from tripfit.messages import Point
from tripfit.messages.commands import SPOT, Breakdown, Report, RoutedCommand
from tripfit.messages.wire import decode, encode
from tripfit.settings import Settings
from tripfit_routing.locating import MAX_SPOTS
from tripfit_routing.router import Router


def routed(router, east_m, north_m, **more):
    report = Report("van", "position", Point(*lat_lon(east_m, north_m)), **more)
    return router.on_command(report, "c", 0)


def spots_by_link(router, command):
    places = router.snapshot.roads.map_node
    spots = np.frombuffer(command.spots, SPOT)
    return {(places[it["behind"]], places[it["node"]]): it for it in spots}


def test_both_ways_of_a_long_straight_road_are_offered():
    router = Router(line(), Settings())
    command = routed(router, 20, 800)  # 300 m past node 1, and 200 m short of node 2.
    spots = spots_by_link(router, command)
    assert spots.keys() == {(1, 2), (2, 1)}
    assert command.nodes["position"] == 2
    for link, along_m, north in (((1, 2), 300, 1), ((2, 1), 200, -1)):
        spot = spots[link]
        assert (spot["along_m"], spot["aside_m"]) == pytest.approx((along_m, 20), abs=0.1)
        assert (spot["m"], spot["ms"]) == (500, 60_000)
        assert math.cos(math.radians(spot["bearing"])) == pytest.approx(north)
        assert (spot["lat"], spot["lon"]) == pytest.approx(lat_lon(0, 800), abs=1e-6)


def test_a_spot_follows_the_bends_of_its_edge():
    # The road from 0 goes 300 m east, and then 400 m north to 1.
    lat, lon = lat_lon(300, 0)
    bent = replace(
        network([(0, 0), (300, 400)], two_way({(0, 1): 70})),
        edge_m=np.array([700.0, 700.0]),
        shape_start=np.arange(3),
        shape_lat=np.array([lat, lat]),
        shape_lon=np.array([lon, lon]),
    )
    router = Router(bent, Settings())
    spots = spots_by_link(router, routed(router, 100, 10))
    assert (spots[0, 1]["along_m"], spots[0, 1]["bearing"]) == pytest.approx((100, 90), abs=0.1)
    assert (spots[1, 0]["along_m"], spots[1, 0]["bearing"]) == pytest.approx((600, 270), abs=0.1)


@pytest.mark.parametrize("has_turns", [False, True])
def test_a_fix_at_a_node_is_offered_the_ways_in(has_turns):
    town = grid(3, 3)
    router = Router(with_turns(town, u_turns_s(town, 60)) if has_turns else town, Settings())
    spots = spots_by_link(router, routed(router, 500, 500))
    assert spots.keys() == {(1, 4), (3, 4), (5, 4), (7, 4)}
    assert all(it["along_m"] == it["m"] and it["ms"] == 60_000 for it in spots.values())


def test_a_vehicle_may_be_where_no_rider_boards():
    # Riders board only along 0 - 1. The motorway 2 - 3 runs 100 m north of it.
    links = two_way({(0, 1): 10, (0, 2): 10, (2, 3): 40})
    town = network([(0, 0), (140, 0), (0, 100), (1000, 100)], links)
    router = Router(replace(town, boarding_edges=np.array([0, 2], np.int32)), Settings())
    assert routed(router, 130, 95).nodes["position"] == 2
    broken = router.on_command(Breakdown("van", Point(*lat_lon(130, 95))), "c", 0)
    assert (broken.nodes["position"], broken.spots) == (1, b"")


@pytest.mark.parametrize(("east_m", "is_refused"), [(199, False), (201, True), (5e6, True)])
def test_a_fix_far_from_every_road_is_refused(east_m, is_refused):
    command = routed(Router(line(), Settings(max_snap_m=200)), east_m, 700)
    assert (command.refusal is not None, not command.spots) == (is_refused, is_refused)


@pytest.mark.parametrize(("accuracy_m", "count"), [(None, 2), (40, 4)])
def test_a_vague_fix_is_offered_more_roads(accuracy_m, count):
    places = [(0, 0), (0, 1000), (100, 1000), (100, 0)]
    router = Router(network(places, two_way({(0, 1): 60, (1, 2): 9, (2, 3): 60})), Settings())
    assert len(spots_by_link(router, routed(router, 0, 500, accuracy_m=accuracy_m))) == count


def test_the_edges_offered_are_those_that_a_plain_search_finds():
    rng = random.Random(1)
    town = random_network(rng, 60, lambda: 60)
    router = Router(town, Settings(max_snap_m=5000))
    lat, lon = lat_lon(0, 0)
    east, north = lat_lon(1, 1)[1] - lon, lat_lon(1, 1)[0] - lat
    at = (town.lon - lon) / east + 1j * (town.lat - lat) / north
    start, step = at[town.edge_from], at[town.edge_to] - at[town.edge_from]
    for _ in range(200):
        point = complex(rng.uniform(-500, 4500), rng.uniform(-500, 4500))
        away_m = abs(start + ((point - start) / step).real.clip(0, 1) * step - point)
        offered = spots_by_link(router, routed(router, point.real, point.imag))
        links = zip(town.edge_from, town.edge_to, strict=True)
        is_offered = np.array([link in offered for link in links])
        limit_m = math.hypot(away_m.min(), 55)  # The flat test map is off by up to 3 m.
        assert away_m[is_offered].max() < min(limit_m, away_m[~is_offered].min()) + 3
        assert len(offered) == MAX_SPOTS or away_m[~is_offered].min() > limit_m - 3


def test_spots_survive_the_wire():
    command = routed(Router(line(), Settings()), 20, 800)
    assert decode(encode(command), RoutedCommand) == command


def test_a_map_of_one_node_has_no_spots():
    router = Router(network([(0, 0)], {}), Settings())
    router.load_position_kernels()
    assert (routed(router, 0, 0).nodes["position"], routed(router, 0, 0).spots) == (0, b"")
