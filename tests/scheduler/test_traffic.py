"""Speeds by the hour. On the line, an edge takes 60 s until 13:00, and 120 s for an hour then."""

from contextlib import closing

import pytest
from hypothesis import given, settings

from tests.support.day import Day, seconds, when
from tests.support.driver import router_for
from tests.support.live import NOON, at, on_a_line, ride, serving
from tests.support.networks import line
from tests.support.scenarios import rngs
from tests.support.traffic import with_hours
from tests.support.turns import busy_town
from tripfit.errors import InputWarning
from tripfit.messages.commands import Breakdown
from tripfit.times import to_ms

RUSH = with_hours(line(), {13: 0.5})
WEEK_S = 7 * 86_400


@pytest.fixture
def day():
    with closing(Day(RUSH, boarding_s=30)) as day:
        day.add("a")
        yield day


def test_each_leg_takes_its_hours_time_but_boarding_is_never_slowed(day):
    day.until(3510)
    # One edge, boarding until 13:00, and two slow edges.
    assert day.book("x", 1, 3) == ("a", 3570, 3840)
    # The direct drive from 3,540 s is one quick edge and one slow; then the window.
    assert seconds(day.ride("x").dropoff_by) == 3540 + 60 + 120 + 300


def test_a_booking_for_next_weeks_rush_is_planned_and_driven_at_that_speed(day):
    rush_s = WEEK_S + 4000
    assert day.book("x", 2, 4, at_s=rush_s) == ("a", rush_s, rush_s + 30 + 240)
    sets_off_ms = day.vehicles()["a"].stops[1].sets_off_ms
    assert sets_off_ms == pytest.approx(to_ms(when(rush_s - 240)), abs=1)


@pytest.mark.parametrize(("window_s", "served"), [(360, True), (359, False)])
def test_a_pickup_that_traffic_puts_out_of_reach_is_refused(day, window_s, served):
    day.until(3360)  # Four quick edges from here, and a slow one.
    answer = day.book("x", 5, 6, window_s=window_s, dropoff_window_s=900)
    assert (answer != "no_vehicle_in_time") is served


def test_arrive_by_works_back_through_the_rush(day):
    # Four edges that end at 3,840 s: two slow ones, two quick ones, and boarding before them.
    day.book("x", 1, 5, by_s=3840, window_s=0)
    assert seconds(day.ride("x").pickup_by) == 3450
    assert seconds(day.ride("x").dropoff_time) == 3840


@pytest.mark.parametrize(("at_s", "refused"), [(600, False), (4000, True)])
def test_a_ride_limit_is_too_short_only_in_the_rush(day, at_s, refused):
    assert (day.book("x", 1, 3, at_s=at_s, max_ride_s=150) == "ride_limit_too_short") is refused


def test_a_stranded_rider_is_fetched_at_the_hours_speed(day):
    day.add("b", 3)
    day.until(3600)
    day.book("x", 0, 4)
    day.until(3750)
    day.tell(Breakdown("a"))
    assert day.stops("b") == [
        ("pickup", "x", pytest.approx(3990, abs=0.01)),
        ("dropoff", "x", pytest.approx(4380, abs=0.01)),
    ]


@settings(max_examples=20)
@given(rng=rngs)
def test_no_promise_is_broken_whatever_the_traffic_the_turns_and_the_terms(rng):
    with closing(busy_town(rng, traffic=True)) as day:
        rides = [it for it in day.rides() if it.status == "accepted"]
        for it in rides:
            assert (it.state, it.promise_broken) == ("completed", False)
            assert it.wished_time <= it.pickup_time <= it.pickup_by
            assert it.dropoff_time <= min(it.dropoff_by, it.request.arrive_by or it.dropoff_by)
            ride_s = (it.dropoff_time - it.pickup_time).total_seconds()
            assert ride_s <= 20 + (it.request.max_ride_s or ride_s)


def test_a_running_system_takes_new_speeds_and_flags_whom_they_make_late(tmp_path):
    with serving(tmp_path, on_a_line()) as api:
        api.book(ride("near", 1, 2, at_s=4000, booked_at=at(0)))
        api.book(ride("far", 2, 9, at_s=5000, booked_at=at(0)))
    with serving(tmp_path, on_a_line(network=RUSH)) as api:
        near, far = (api.read(f"/v1/requests/{name}") for name in ("near", "far"))
        legs = api.read("/v1/vehicles/v0/route")
    assert (near["pickup_time"], near["dropoff_time"]) == (at(4000), at(4120))
    assert (far["dropoff_time"], far["dropoff_by"]) == (at(5840), at(5720))
    assert (near.get("at_risk"), far.get("at_risk")) == (None, True)
    assert [round(leg["time_ms"], -2) for leg in legs] == [120_000, 120_000, 0, 840_000]


def test_a_replayed_time_with_no_zone_is_on_the_clock_that_the_speeds_go_by(tmp_path):
    network = with_hours(line(), {13: 0.5}, "America/New_York")
    with serving(tmp_path, on_a_line(network=network)) as api:
        booked = api.book(ride("x", 0, 2, at_s=None, pickup_time=f"{NOON.date()}T13:00:00"))
    assert (booked["pickup_time"], booked["dropoff_time"]) == (at(5 * 3600), at(5 * 3600 + 240))


def test_speeds_with_no_zone_are_warned_of():
    with pytest.warns(InputWarning, match="has no timezone"):
        router_for(with_hours(line(), {13: 0.5}, None))
