"""Nodes are 500 m and 60 s apart."""

from contextlib import closing

import pytest

from tests.routing.maps.drawn import osm_xml, place, road
from tests.support.day import Day, seconds
from tests.support.networks import grid, lat_lon
from tripfit.messages import Point, TripRequest
from tripfit.messages.commands import AddVehicle, CancelRequest, Report
from tripfit_routing.maps import load_map


def seen(day, now_s, east_m, north_m, vehicle="a", locate=lat_lon, **more):
    day.until(now_s)
    return day.tell(
        Report(
            vehicle, "position", Point(*locate(east_m, north_m)), command_id=f"fix {now_s}", **more
        )
    )


def test_a_wild_fix_boards_nobody(day):
    day.add("b", node=3)
    day.book("x", 1, 9, window_s=70)
    for now_s, node in ((30, 0.5), (60, 1), (65, 15), (70, 1)):
        seen(day, now_s, 0, 500 * node)
        assert (day.ride("x").state, day.ride("x").vehicle_id) == ("scheduled", "a")
    assert day.tell(CancelRequest("x")) == "done"


def test_one_fix_beyond_a_stop_boards_nobody_but_two_do(day):
    day.book("x", 1, 9)
    seen(day, 0, 0, 0)
    states = []
    for now_s, north_m in ((60, 500), (90, 750), (130, 500), (160, 750), (170, 830)):
        seen(day, now_s, 0, north_m)
        states.append(day.ride("x").state)
    assert states == ["scheduled"] * 4 + ["on_board"]
    assert (seconds(day.ride("x").pickup_time), day.ride("x").pickup_assumed) == (60, True)


def test_a_rider_changes_vehicle_only_once_a_second_fix_agrees(day):
    day.add("b", node=5)
    day.book("x", 2, 3)
    seen(day, 5, 0, 500 * 12)
    assert (day.ride("x").vehicle_id, day.ride("x").at_risk) == ("a", True)
    seen(day, 10, 0, 500 * 12)
    assert (day.ride("x").vehicle_id, day.ride("x").at_risk) == ("b", False)


def test_a_vehicle_is_planned_from_its_place_along_the_edge(day):
    day.book("x", 1, 2)
    for now_s in (12, 24):
        seen(day, now_s, 0, now_s * 500 / 60 / 2)  # At half the map's speed.
    assert seconds(day.ride("x").pickup_time) == pytest.approx(24 + 48, abs=1)
    assert day.vehicles()["a"].place == pytest.approx(lat_lon(0, 100), abs=1e-4)


@pytest.mark.parametrize(("until_s", "turns_at"), [(40, 1), (55, 2)])
def test_no_driver_is_sent_into_a_turn_that_is_too_near(until_s, turns_at):
    with closing(Day(grid(4, 2), window_s=900)) as day:
        day.add("a")
        day.book("far", 3, 7)
        for now_s in range(5, until_s + 1, 5):
            seen(day, now_s, now_s * 500 / 60, 0)
        day.book("aside", 5, 7)
        assert day.vehicles()["a"].stops[0].node == turns_at


def test_a_van_on_the_motorway_beside_a_stop_has_not_reached_it(tmp_path):
    # The street runs 30 m north of the motorway, and is reached by its two ends alone.
    nodes = {1: (0, 0), 2: (3000, 0), 3: (3000, 30), 4: (1500, 30), 5: (0, 30), 6: (1500, 90)}
    ways = [
        ([1, 2], road(highway="motorway", maxspeed="108")),
        ([2, 3, 4, 5, 1], road(maxspeed="36", oneway="yes")),
        ([4, 6], road()),
    ]
    (tmp_path / "map.osm").write_text(osm_xml(nodes, ways))
    with closing(Day(load_map(tmp_path / "map.osm"))) as day:
        start, end = Point(*place(0, 30)), Point(*place(1500, 30))
        day.tell(AddVehicle("a", 4, start=start))
        day.send(TripRequest("x", start, end))
        for now_s, east_m in ((48, 1350), (53, 1500), (63, 1800), (73, 2100)):
            seen(day, now_s, east_m, 0, locate=place)
        assert day.ride("x").state == "on_board"
        assert seconds(day.ride("x").dropoff_time) == pytest.approx(3 + 100 + 3 + 150, abs=2)


def test_nothing_is_assumed_of_a_vehicle_that_is_off_the_map(day):
    day.book("x", 1, 2)
    for now_s in range(10, 400, 60):
        assert "too far from any usable road" in seen(day, now_s, 5000, 0)
    assert day.ride("x").state == "scheduled"
    seen(day, 400, 0, 0)
    assert seconds(day.ride("x").pickup_time) == 460
