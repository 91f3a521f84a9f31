"""Where a rider at the origin can walk. Two streets lie 200 m apart, and join only far off."""

import pytest

from tests.routing.maps.drawn import place, road
from tests.support.driver import router_for
from tripfit.messages import Point, TripRequest
from tripfit.settings import Settings
from tripfit_routing.maps import load_map, save_map
from tripfit_routing.maps.footways import rules

NODES = {
    1: (0, 0),
    2: (100, 0),
    3: (3000, 0),
    4: (3000, 200),
    5: (100, 200),
    6: (0, 200),
    7: (100, 100),
}
STREETS = [([1, 2, 3, 4, 5, 6], road())]


def walks_s(network, start=(0, 0), walk_s=300, **more):
    """Return the walk to each place, by its metres east and north."""
    router = router_for(network, Settings(walk_s=1))
    request = TripRequest(
        "r", Point(*place(*start)), Point(*place(3000, 100)), walk_s=walk_s, **more
    )
    (routed,) = router.on_request(request)
    pickups = routed.walks.places.reshape(-1, 2)[: routed.walks.pickups].tolist()
    lat, lon = router.snapshot.lat, router.snapshot.lon
    return {(round(lon[it] * 111_195), round(lat[it] * 111_195)): ms // 1000 for it, ms in pickups}


def reaches_the_north(network, **more):
    return any(north == 200 for _, north in walks_s(network, **more))


@pytest.mark.parametrize(
    ("tags", "expected"),
    [
        (road("footway"), True),
        (road("footway", bridge="yes"), True),
        (road("residential", oneway="-1", motor_vehicle="no"), True),
        (road("footway", access="private"), False),
        (road("motorway", oneway="-1", motor_vehicle="no", foot="yes"), False),
        ({"route": "ferry", "foot": "yes"}, False),
    ],
)
def test_a_river_is_crossed_only_by_a_way_that_a_person_may_take(osm_file, tags, expected):
    path = osm_file(NODES, [*STREETS, ([2, 7, 5], tags)])
    assert reaches_the_north(load_map(path, footways=True)) == expected


@pytest.mark.parametrize(
    ("tags", "expected"),
    [
        (road("trunk"), False),
        (road("trunk", sidewalk="right"), True),
        (road("trunk", motorroad="yes", foot="yes"), False),
        (road("primary", foot="use_sidepath"), False),
        (road("primary", tunnel="yes"), False),
        (road("footway", tunnel="yes"), True),
        (road("service", access="no", foot="yes"), True),
        (road("cycleway"), False),
        (road("cycleway", foot="designated"), True),
        (road("path", sac_scale="alpine_hiking"), False),
        (road("track", ford="yes"), False),
    ],
)
def test_what_tags_mean_for_a_person(tags, expected):
    assert rules.is_walkable(tags) == expected


@pytest.mark.parametrize(
    ("tags", "expected"),
    [
        ({"barrier": "bollard"}, True),
        ({"barrier": "gate", "access": "private"}, False),
        ({"barrier": "wall"}, False),
    ],
)
def test_a_barrier_on_the_path(osm_file, tags, expected):
    path = osm_file(NODES | {7: (100, 100, tags)}, [*STREETS, ([2, 7, 5], road("footway"))])
    assert reaches_the_north(load_map(path, footways=True)) == expected


def test_a_wheelchair_that_may_walk_takes_no_steps(osm_file):
    network = load_map(osm_file(NODES, [*STREETS, ([2, 7, 5], road("steps"))]), footways=True)
    assert reaches_the_north(network)
    assert not reaches_the_north(network, wheelchairs=1)


def test_a_walk_counts_from_the_point_itself_and_the_door_is_free(osm_file):
    network = load_map(osm_file(NODES, STREETS), footways=True)
    found = walks_s(network, start=(50, -25), walk_s=120)
    assert found.pop((0, 0)) == 0
    (((east_m, _), walk_s),) = found.items()
    assert walk_s == pytest.approx((25 + east_m - 50) / 1.25, abs=1.5)


def test_a_sidewalk_leads_to_a_road_that_is_closed_to_people(osm_file):
    nodes = NODES | {8: (0, -8), 9: (3000, -8)}
    closed = [([1, 2, 3, 4, 5, 6], road("primary", foot="use_sidepath"))]
    assert len(walks_s(load_map(osm_file(nodes, closed), footways=True))) == 1
    with_sidewalk = load_map(osm_file(nodes, [*closed, ([8, 9], road("footway"))]), footways=True)
    assert len(walks_s(with_sidewalk)) == 3


def test_a_map_without_footways_is_walked_along_its_slow_roads_in_both_directions(
    osm_file, tmp_path
):
    for kmh, expected in (("50", True), ("100", False)):
        link = [2, 7, 5], road("primary", oneway="-1", maxspeed=kmh)
        save_map(load_map(osm_file(NODES, [*STREETS, link])), tmp_path / kmh)
        network = load_map(tmp_path / kmh, footways=True, speed_factor=0.3)
        assert reaches_the_north(network) == expected
