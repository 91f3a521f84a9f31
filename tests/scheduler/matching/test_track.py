import random

import pytest

from benchmarks.matching import MAPS, Street, drives, score
from tests.support.networks import grid, lat_lon, line, network, two_way
from tests.support.turns import u_turns_s, with_turns
from tripfit.messages import Point
from tripfit.messages.commands import Report
from tripfit.roads.approaches import ANYWHERE
from tripfit.settings import Settings
from tripfit_routing.maps import load_map
from tripfit_routing.router import Router
from tripfit_scheduler.matching.track import Matcher, load_kernels


class Van:
    """Sends fixes in metres east and north. Links are between the map's nodes."""

    def __init__(self, roads, bound_for=None):
        self.router = router = Router(roads, Settings())
        self.matcher = Matcher(router.snapshot.roads)
        self.bound_for = (
            ANYWHERE if bound_for is None else router.routes.easiest_approach(bound_for)
        )

    def fix(self, at_s, east_m, north_m, **more):
        report = Report("van", "position", Point(*lat_lon(east_m, north_m)), **more)
        spots = self.router.on_command(report, "", 0).spots
        return self.matcher.on_fix(0, report, spots, round(1000 * at_s), self.bound_for)

    def link(self, place):
        return tuple(self.router.snapshot.roads.map_node[[place.behind, place.node]])


def with_slow_u_turns(roads):
    return with_turns(roads, u_turns_s(roads, 60))


def ladder():
    """Two streets north, 0 - 1 and 3 - 2, which are 30 m apart and meet only at their ends."""
    places = [(0, 0), (0, 2000), (30, 2000), (30, 0)]
    return network(places, two_way({(0, 1): 200, (1, 2): 3, (2, 3): 200, (3, 0): 3}))


def test_a_first_fix_is_believed_and_faces_the_next_stop():
    load_kernels(Van(line()).router.snapshot.roads)
    place = Van(line(), bound_for=0).fix(0, 10, 600)  # 100 of 500 m are left: 12 of 60 s.
    assert (place.behind, place.node, place.left_ms) == (2, 1, pytest.approx(12_000, abs=5))
    assert (place.gone_m, place.left_m) == pytest.approx((400, 100), abs=0.1)
    assert (place.lat, place.lon) == pytest.approx(lat_lon(0, 600), abs=1e-6)
    assert (place.is_moving, place.is_confirmed) == (False, False)


@pytest.mark.parametrize(("heading", "link"), [(10, (1, 2)), (170, (2, 1))])
def test_a_heading_tells_the_direction(heading, link):
    van = Van(line())
    assert van.link(van.fix(0, 0, 700, heading=heading)) == link


@pytest.mark.parametrize("rules", [lambda it: it, with_slow_u_turns])
@pytest.mark.parametrize("bound_for", [None, 0, 9])
@pytest.mark.parametrize("every_s", [30, 60, 140, 240])
def test_a_fix_at_a_node_is_at_that_node(rules, bound_for, every_s):
    van = Van(rules(line()), bound_for)
    van.fix(0, 0, 500)
    for node in range(2, 8):
        place = van.fix((node - 1) * every_s, 0, 500 * node)
        assert (van.link(place), place.left_ms) == ((node - 1, node), 0)
        assert (place.is_moving, place.is_confirmed) == (True, every_s < 150)


@pytest.mark.parametrize("pace", [0.25, 1, 2])
@pytest.mark.parametrize("every_s", [5, 10, 60])
def test_exact_fixes_are_followed_at_any_likely_pace(pace, every_s):
    van = Van(line(30), bound_for=29)
    for k in range(12):
        north_m = 110 + k * every_s * pace * 500 / 60
        place = van.fix(k * every_s, 0, north_m)
        assert place.node == place.behind + 1
        assert 500 * place.behind + place.gone_m == pytest.approx(
            north_m, abs=1 if pace >= 1 else 35
        )
    assert place.is_moving or pace < 1  # Within noise, a crawl looks like a row of halts.


def test_a_wild_fix_is_held_and_forgotten():
    van = Van(line(50), bound_for=10)
    places = [
        van.fix(at_s, 0, 500 * node) for at_s, node in ((60, 1), (120, 2), (125, 45), (130, 2))
    ]
    assert [it and it.node for it in places] == [1, 2, None, 2]
    assert van.fix(135, 0, 500 * 45) is None


def test_a_surprising_fix_is_believed_once_the_next_agrees():
    van = Van(line(50))
    van.fix(0, 0, 500)
    assert van.fix(5, 0, 10_100) is None
    assert van.fix(5, 0, 10_100) is None  # A repeat is no second witness.
    place = van.fix(10, 0, 10_150)
    assert (place.behind, place.node, place.is_confirmed) == (20, 21, True)


def test_an_older_fix_is_passed_over():
    van = Van(line())
    van.fix(10, 0, 600)
    assert van.fix(9, 0, 590) is None


@pytest.mark.parametrize(("north_m", "is_believed"), [(3100, True), (20_100, False)])
def test_after_a_tunnel_a_fix_is_believed_if_it_is_in_reach(north_m, is_believed):
    van = Van(line(50))
    van.fix(0, 0, 100)
    place = van.fix(300, 0, north_m)  # The map allows 2,500 m.
    assert (place and (van.link(place), place.is_confirmed)) == (
        ((6, 7), False) if is_believed else None
    )


def test_a_vague_fix_counts_only_when_nothing_better_is_known():
    van = Van(line())
    van.fix(0, 0, 100)
    assert van.fix(30, 0, 600, accuracy_m=500) is None
    assert not van.fix(600, 0, 600, accuracy_m=500).is_confirmed


def test_a_vehicle_keeps_to_its_road_beside_a_nearer_one():
    van = Van(ladder())
    for k in range(10):
        van.fix(5 * k, 0, 500 + 40 * k)
    assert [van.link(van.fix(5 * k, 20, 500 + 40 * k)) for k in range(10, 14)] == [(0, 1)] * 4


def test_a_vehicle_on_the_wrong_one_of_two_roads_is_put_right():
    van = Van(ladder())
    places = [van.fix(5 * k, 0 if k < 5 else 30, 500 + 40 * k) for k in range(15)]
    assert (van.link(places[4]), van.link(places[-1])) == ((0, 1), (3, 2))


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("north_m", [250, 490])
def test_a_standing_vehicle_stays_put(seed, north_m):
    van, rng = Van(grid(3, 3)), random.Random(seed)
    for k in range(5):
        van.fix(5 * k, 500, north_m - 40 * (4 - k))
    places = [van.fix(5 * k, rng.gauss(500, 15), rng.gauss(north_m, 15)) for k in range(5, 200)]
    settled = [it for it in places[20:] if it]
    assert len({it[:7] for it in settled}) == 1
    assert van.link(settled[0]) == (1, 4)
    assert not any(it.is_moving for it in settled)


@pytest.mark.parametrize("rules", [lambda it: it, with_slow_u_turns])
def test_a_driver_may_turn_round_in_the_street(rules):
    van = Van(rules(line()), bound_for=9)
    norths_m = [600, 640, 680, 720, 760, 800, 770, 730, 690, 650]
    places = [van.fix(5 * k, 0, north_m) for k, north_m in enumerate(norths_m)]
    assert all(places)
    assert (van.link(places[5]), van.link(places[-1])) == ((1, 2), (2, 1))


@pytest.mark.parametrize("rules", [{}, {(1, 4, 5): None}])
def test_a_driver_may_leave_the_route_even_by_a_forbidden_turn(rules):
    van = Van(with_turns(grid(3, 3), rules), bound_for=7)
    for k in range(5):
        van.fix(5 * k, 500, 320 + 40 * k)
    places = [van.fix(25 + 5 * k, 520 + 40 * k, 500) for k in range(4)]
    assert [van.link(it) for it in places[2:]] == [(4, 5)] * 2


def test_a_vehicle_that_leaves_the_map_is_kept_at_the_nearest_road():
    van = Van(line())
    van.fix(0, 0, 700)
    places = [van.fix(10 * k, 150, 700) for k in range(1, 6)]
    assert places[0] is None
    assert all(it.lat == pytest.approx(lat_lon(0, 700)[0], abs=1e-5) for it in places[1:])
    assert van.fix(70, 0, 700)


def test_a_tap_moves_the_vehicle_unless_a_fix_is_newer():
    van = Van(line(50))
    van.fix(10, 0, 100)
    van.matcher.put(0, 20, 5_000)
    assert van.fix(15, 0, 130)
    van.matcher.put(0, 20, 20_000)
    place = van.fix(25, 0, 10_000)
    assert (place.node, place.left_ms, place.is_moving, place.is_confirmed) == (20, 0, False, True)


@pytest.mark.parametrize(
    ("bound_for", "lead_s", "node", "time_s"),
    [(5, 11, 4, 12), (5, 13, 5, 72), (5, 500, 5, 72), (4, 500, 4, 12), (ANYWHERE, 13, 7, 72)],
)
def test_a_turn_that_is_too_near_is_passed(bound_for, lead_s, node, time_s):
    van = Van(grid(3, 3))
    place = van.fix(0, 500, 400, heading=0)._replace(left_ms=12_000)  # From 1, 100 m short of 4.
    assert van.matcher.ahead(place, bound_for, 1000 * lead_s) == (node, 1000 * time_s)


@pytest.mark.slow
@pytest.mark.parametrize("name", MAPS)
def test_98_in_100_noisy_fixes_are_placed_right(data_dir, name):
    router = Router(load_map(data_dir / name), Settings())
    driven = drives(router, Street(), count=60, seed=7)
    assert score(router, driven, heading=False, route=True).right >= 0.98


@pytest.mark.parametrize("every_s", [5, 10, 30])
def test_a_vehicle_may_set_off_at_twice_the_maps_speed(every_s):
    van = Van(line(), bound_for=9)
    van.matcher.put(0, 1, 0)
    place = van.fix(every_s, 0, 500 + every_s * 1000 / 60)
    assert van.link(place) == (1, 2)
