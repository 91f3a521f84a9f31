"""Nodes are 60 s apart, and the window is 300 s."""

import pytest

from tests.support.day import seconds
from tripfit.messages.commands import Breakdown, CancelRequest, ChangeVehicle, MoveRider

DAYS_S = 3 * 86_400


def told(day, name="x"):
    ride = day.ride(name)
    return ride.vehicle_id, seconds(ride.pickup_time), ride.at_risk


@pytest.fixture
def held_up(day):
    day.book("x", 4, 6)
    day.report("a", "delay", delay_s=3600)
    assert told(day) == ("a", 3840, True)
    return day


@pytest.mark.parametrize("restarts", [False, True])
def test_a_new_vehicle_rescues_a_rider_at_once(held_up, restarts):
    held_up.until(30)
    if restarts:
        held_up.restart()
    held_up.add("b", node=4)
    assert told(held_up) == ("b", 30, False)


def test_a_vehicle_that_is_freed_rescues_a_rider(day):
    day.add("b", node=9, seats=1)
    day.book("x", 4, 6)
    day.book("y", 10, 19)
    day.report("a", "delay", delay_s=300)
    assert told(day)[0] == "a"
    day.tell(CancelRequest("y"))
    assert told(day) == ("b", 300, False)


def test_less_late_beats_later(held_up):
    held_up.until(400)
    held_up.add("b", node=9)
    assert told(held_up) == ("b", 700, True)


def test_a_little_less_late_is_not_worth_a_move(day):
    day.add("b", node=10)
    day.book("x", 4, 6)
    day.report("a", "delay", delay_s=180)
    assert told(day) == ("a", 420, True)


def test_an_operator_may_move_a_late_rider_to_any_vehicle_that_is_less_late(day):
    day.add("b", node=10)
    day.add("c", node=12)
    day.book("x", 4, 6)
    day.report("a", "delay", delay_s=180)
    assert "cannot take" in day.tell(MoveRider("x", "c"))
    assert (day.tell(MoveRider("x", "b")), told(day)) == ("done", ("b", 360, True))


def test_a_rider_is_looked_at_again_as_their_vehicle_falls_further_behind(open_day):
    day = open_day(confirm_stops=True, silence_s=900)
    day.add("a")
    day.add("b", node=8)
    day.book("x", 1, 2, window_s=100)
    for now_s in range(30, 900, 30):
        day.until(now_s)
        day.report("a", "position", node=0)
    assert told(day)[0] == "a"  # It is still only a minute away.
    day.report("a", "delay", delay_s=1200)
    assert told(day)[0] == "b"


@pytest.mark.parametrize(("other_at", "expected"), [(19, ("a", 260, True)), (5, ("b", 240, False))])
def test_the_end_of_a_shift_is_a_promise_like_any_other(open_day, other_at, expected):
    day = open_day()
    day.add("a", shift=(None, 400))
    day.add("b", node=other_at)
    day.book("x", 1, 5)
    day.report("a", "delay", delay_s=200)
    assert told(day) == expected


def test_no_rider_is_made_late_to_spare_a_shift(open_day):
    day = open_day()
    day.add("a", shift=(None, 660))
    day.add("b", node=17)
    day.book("x", 1, 11, window_s=900)
    day.report("a", "delay", delay_s=800)
    assert told(day) == ("a", 860, True)


@pytest.fixture
def no_lift(open_day):
    day = open_day()
    day.add("lift", wheelchair_places=1)
    day.add("b")
    for name, later_s in (("x", 0), ("y", 3600)):
        day.book(name, 1, 3, at_s=DAYS_S + later_s, passengers=0, wheelchairs=1)
    day.tell(Breakdown("lift"))
    day.restart()
    return day


def test_rides_that_no_vehicle_can_take_wait_flagged_until_one_can(no_lift):
    assert (no_lift.ride("x").state, told(no_lift)) == ("scheduled", (None, None, True))
    no_lift.until(86_400)
    assert no_lift.tell(CancelRequest("y")) == "done"
    no_lift.tell(ChangeVehicle("lift", retired=False))
    assert told(no_lift) == ("lift", DAYS_S, False)
    assert (len(no_lift.stops("lift")), no_lift.totals.promises_broken) == (2, 0)


def test_such_a_ride_fails_only_when_its_window_has_passed(no_lift):
    no_lift.until(DAYS_S + 300)
    assert no_lift.ride("x").state == "scheduled"
    no_lift.until(DAYS_S + 320)
    assert [no_lift.ride(it).state for it in "xy"] == ["failed", "scheduled"]
