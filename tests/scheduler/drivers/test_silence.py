"""With `confirm_stops`. Nodes are 60 s apart, and a vehicle is silent after 120 s."""

import pytest

from tests.support.day import seconds, when
from tripfit.messages.commands import ChangeVehicle
from tripfit.messages.notices import Alert


@pytest.fixture
def day(open_day):
    day = open_day(confirm_stops=True)
    day.add("a")
    return day


def alerts(day):
    return [(it.vehicle_id, it.kind) for it in day.of_kind(Alert)]


def standing(day, until_s, **nodes):
    """Let time pass while some vehicles report where they stand."""
    while day.now_s < until_s:
        day.until(min(day.now_s + 30, until_s))
        for vehicle, node in nodes.items():
            day.report(vehicle, "position", node=node)


def test_the_riders_of_a_phone_that_stays_off_are_held_flagged_and_given_to_another(day):
    day.book("x", 1, 2, window_s=600)
    day.until(130)
    ride = day.ride("x")
    assert (ride.state, ride.at_risk, alerts(day)) == ("scheduled", True, [("a", "not_started")])
    assert (day.vehicles()["a"].activity, day.book("y", 1, 2)) == ("silent", "no_vehicle_in_time")
    day.restart()
    day.add("b", node=4)
    assert (day.ride("x").vehicle_id, day.ride("x").at_risk) == ("b", False)


def test_the_clock_serves_no_stop_however_long_it_runs(day):
    day.book("x", 0, 2)
    day.report("a", "boarded", "x")
    day.until(86_400)
    assert (day.ride("x").state, day.ride("x").at_risk) == ("on_board", True)


def test_positions_serve_no_stop(day):
    day.book("x", 1, 2)
    for node in range(1, 6):
        day.until(60 * node)
        day.report("a", "position", node=node)
    assert day.ride("x").state == "scheduled"


def test_a_vehicle_that_is_heard_again_takes_riders_again(day):
    standing(day, 30, a=0)
    day.until(200)
    day.report("a", "position", node=0)
    assert alerts(day) == [("a", "silent"), ("a", "heard_again")]
    assert day.book("x", 1, 2) == ("a", 260, 320)


def test_a_shift_that_is_not_started_loses_its_riders_in_time(day):
    day.add("late", node=9, shift=(3600, 20_000))
    assert day.book("x", 9, 8, at_s=5000)[0] == day.book("y", 8, 9, at_s=15_000)[0] == "late"
    standing(day, 3700, a=0)
    assert alerts(day) == []
    standing(day, 3760, a=0)
    assert alerts(day) == [("late", "not_started")]
    assert [(it.vehicle_id, it.at_risk) for it in map(day.ride, "xy")] == [
        ("a", False),
        ("late", False),  # There is time yet.
    ]


def test_a_rider_whom_nobody_can_reach_in_time_waits_out_a_dead_spot_but_no_longer(day):
    day.add("b", node=12)
    standing(day, 1, a=0)
    day.book("x", 4, 5)
    standing(day, 280, b=12)
    assert day.ride("x").vehicle_id == "a"
    standing(day, 340, b=12)
    assert (day.ride("x").vehicle_id, day.ride("x").at_risk) == ("b", True)


def test_a_driver_who_was_offline_is_believed_about_a_rider_who_has_been_moved(day):
    day.add("b", node=3)
    day.book("x", 1, 6, window_s=600)
    standing(day, 200, b=3)
    assert day.ride("x").vehicle_id == "b"
    assert day.report("a", "boarded", "x", at_s=70) == "done"
    ride = day.ride("x")
    assert (ride.state, ride.vehicle_id, seconds(ride.pickup_time)) == ("on_board", "a", 70)
    assert ([kind for kind, *_ in day.stops("a")], day.stops("b")) == (["dropoff"], [])


def test_that_rider_is_not_a_no_show_for_the_second_driver(day):
    day.add("b", node=3)
    day.book("x", 1, 6, window_s=600)
    standing(day, 320, b=3)
    day.report("b", "no_show", "x")
    day.report("a", "boarded", "x", at_s=70)
    assert (day.ride("x").state, day.ride("x").vehicle_id) == ("on_board", "a")
    assert day.totals.no_shows == 0


def test_a_restart_gives_every_vehicle_time_to_be_heard(day):
    standing(day, 30, a=0)
    day.now_s = 1000  # The scheduler was down.
    day.restart()
    assert (day.book("x", 1, 2)[0], alerts(day)) == ("a", [])


def test_one_vehicle_may_differ_from_its_area(open_day):
    day = open_day()
    day.add("a", confirm_stops=True)
    day.add("b", node=9)
    day.book("x", 0, 1, window_s=60)
    day.book("y", 9, 8)
    day.until(100)
    day.restart()
    day.until(400)
    assert [day.ride(it).state for it in "xy"] == ["scheduled", "completed"]
    day.tell(ChangeVehicle("a", confirm_stops=None, time=when(400)))
    day.until(2000)
    assert (day.ride("x").state, day.vehicles()["a"].activity) == ("completed", "idle")


def test_a_vehicle_that_never_reported_works_again_once_the_area_stops_confirming(day):
    day.until(200)
    day.restart(confirm_stops=False)
    assert day.book("x", 1, 2) == ("a", 260, 320)
