"""A rider goes from 2 to 5, which takes 180 s after 30 s of boarding, with a limit of 240 s."""

import pytest

from tests.support.day import seconds
from tripfit.messages.commands import Breakdown, CancelRequest, MoveRider
from tripfit.messages.notices import Ride


@pytest.fixture
def day(open_day):
    day = open_day(boarding_s=30, reoptimise=True, lock_s=0)
    day.add("a")
    assert day.book("x", 2, 5, window_s=1800, max_ride_s=240) == ("a", 120, 330)
    return day


def ending(day):
    """Return the two times, whether the ride was ever at risk, and whether it is broken."""
    day.restart()
    day.until(10_000)
    ride = day.ride("x")
    warned = any(it.at_risk for it in day.of_kind(Ride) if it.request_id == "x")
    return seconds(ride.pickup_time), seconds(ride.dropoff_time), warned, ride.promise_broken


def test_the_dropoff_is_promised_for_a_pickup_at_the_end_of_its_window(day):
    day.book("y", 2, 5, window_s=600, dropoff_window_s=1800, max_ride_s=300)
    told = [(seconds(it.pickup_by), seconds(it.dropoff_by)) for it in map(day.ride, "xy")]
    assert told == [(1800, 1800 + 30 + 180), (600, 600 + 30 + 300)]


@pytest.mark.parametrize(("delay_s", "broken"), [(120, False), (1680, False), (1681, True)])
def test_a_delay_before_the_pickup_counts_against_the_window_alone(day, delay_s, broken):
    day.report("a", "delay", delay_s=delay_s)
    assert ending(day) == (120 + delay_s, 330 + delay_s, broken, broken)


@pytest.mark.parametrize("before_s", [0, 600])
@pytest.mark.parametrize(("delay_s", "broken"), [(60, False), (61, True)])
def test_a_delay_on_board_counts_against_the_limit(day, before_s, delay_s, broken):
    day.report("a", "delay", delay_s=before_s)
    day.until(before_s + 200)
    day.restart()
    day.report("a", "delay", delay_s=delay_s)
    assert ending(day) == (before_s + 120, before_s + 330 + delay_s, broken, broken)


@pytest.mark.parametrize(("alighted_s", "broken"), [(440, False), (441, True)])
def test_the_limit_counts_from_when_the_driver_says_that_boarding_ended(day, alighted_s, broken):
    for now_s, kind in ((100, "arrived"), (200, "boarded")):
        day.until(now_s)
        day.report("a", kind, "x")
    day.until(300)
    day.report("a", "position", node=3)
    day.until(400)
    day.report("a", "position", node=4)
    day.until(alighted_s)
    day.report("a", "alighted", "x")
    assert (day.ride("x").state, day.ride("x").promise_broken) == ("completed", broken)


@pytest.mark.parametrize("command", [Breakdown("a"), MoveRider("x", "b")], ids=["broken", "moved"])
def test_another_vehicle_may_come_at_any_time_in_the_window(day, command):
    day.add("b", node=12)
    assert day.tell(command) == "done"
    assert ending(day) == (600, 810, False, False)


def test_a_rider_who_is_put_off_and_brought_forward_again_keeps_the_limit(day):
    day.report("a", "delay", delay_s=300)
    for k, (origin, destination) in enumerate([(0, 1), (3, 2), (4, 6), (1, 0)]):
        day.book(f"r{k}", origin, destination, at_s=200 * k, window_s=900)
    day.tell(CancelRequest("r0"))
    pickup_s, dropoff_s, warned, broken = ending(day)
    assert (dropoff_s - pickup_s - 30 <= 240, warned, broken) == (True, False, False)


def test_a_stranded_riders_limit_runs_on(day):
    # Stranded at node 3 at 210 s, fetched at 330 s, and at node 5 at 480 s, not by 390 s.
    day.add("b", node=5)
    day.until(210)
    day.tell(Breakdown("a"))
    assert ending(day) == (120, 480, True, True)
