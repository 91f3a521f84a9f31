"""It is 14:00 in Vienna on Saturday 4 May 2030. Vehicle "a" has four seats."""

from datetime import date
from zoneinfo import ZoneInfo

import pytest

from tripfit.messages import Reason
from tripfit.messages.commands import CancelRequest, SetWeeklyTrip
from tripfit.messages.weekly_trips import WeeklyTrip
from tripfit.store import weekly_trips

HOUR_S, DAY_S = 3600, 86_400
MONDAYS = [f"05-{it:02} 08:00" for it in (6, 13, 20, 27)]


def put(day, weekdays=("mon",), pickup_time="08:00", **more):
    trip = WeeklyTrip(weekdays, day.point(1), day.point(5), pickup_time, **more)
    assert day.tell(SetWeeklyTrip("w", trip)) == "done"
    day.pass_on()


def booked(day):
    times = (it.wished_time for it in day.rides() if it.state == "scheduled")
    return sorted(f"{it.astimezone(ZoneInfo('Europe/Vienna')):%m-%d %H:%M}" for it in times)


def flagged(day):
    bookings = weekly_trips.find(day.store, "w").bookings
    return {it.date.day: it.rejection.reason for it in bookings if it.rejection}


def test_four_weeks_are_booked_and_more_as_time_passes_but_none_twice(day):
    put(day)
    day.restart()
    day.pass_on()
    assert booked(day) == MONDAYS
    day.until(3 * DAY_S)
    day.pass_on()
    assert booked(day) == [*MONDAYS[1:], "06-03 08:00"]
    assert day.ride("w-2030-05-06").state == "completed"


def test_the_hour_stays_when_the_clocks_change(day):
    day.until(165 * DAY_S)  # 16 October
    put(day)
    assert booked(day) == ["10-21 08:00", "10-28 08:00", "11-04 08:00", "11-11 08:00"]
    assert {it.wished_time.hour for it in day.rides()} == {6, 7}


@pytest.mark.parametrize(("clock", "first"), [("13:59", "05-11 13:59"), ("14:00", "05-04 14:00")])
def test_today_counts_unless_its_time_has_passed(day, clock, first):
    put(day, ["sat"], clock)
    assert booked(day)[0] == first


def test_an_exception_cancels_its_day_alone_and_can_be_taken_back(day):
    put(day)
    put(day, except_dates=(date(2030, 5, 13),), last_date=date(2030, 5, 20))
    assert booked(day) == [MONDAYS[0], MONDAYS[2]]
    put(day)
    assert booked(day) == MONDAYS
    assert day.ride("w-2030-05-06").history == ()


def test_a_new_time_replaces_the_days_but_for_one_that_the_rider_has_cancelled(day):
    put(day, passengers=4)
    day.tell(CancelRequest("w-2030-05-13"))
    put(day, pickup_time="08:02", passengers=4)
    assert booked(day) == ["05-06 08:02", "05-20 08:02", "05-27 08:02"]


def test_new_words_reach_both_legs_with_no_new_booking(day):
    put(day, return_time="01:00")
    put(day, return_time="01:00", pickup_name="Home")
    assert booked(day)[:2] == ["05-06 08:00", "05-07 01:00"]
    assert day.ride("w-2030-05-06-return").dropoff_name == "Home"
    assert len(day.rides()) == 8


def test_to_end_it_strands_nobody_who_has_set_out(day):
    put(day, return_time="12:00")
    day.until(DAY_S + 19 * HOUR_S)  # Monday, 09:00
    assert day.tell(SetWeeklyTrip("w", None)) == "done"
    day.pass_on()
    assert booked(day) == ["05-06 12:00"]
    assert day.tell(SetWeeklyTrip("w", None)) == "There is no weekly trip 'w'."
    put(day)
    assert booked(day) == ["05-06 12:00", *MONDAYS[1:], "06-03 08:00"]


def test_a_day_that_does_not_fit_is_flagged_and_booked_once_there_is_room(day):
    day.book("other", 19, 18, at_s=8 * DAY_S + 18 * HOUR_S)  # The second Monday at 08:00
    put(day)
    day.restart()
    day.pass_on()
    assert flagged(day) == {13: Reason.NO_VEHICLE_IN_TIME}
    assert weekly_trips.find(day.store, "w").bookings[1].rejection.later_time
    assert day.totals.rejected == {"no_vehicle_in_time": 1}
    day.add("b")
    day.pass_on()
    assert (flagged(day), booked(day)) == ({}, sorted([*MONDAYS, MONDAYS[1]]))


def test_a_request_that_is_still_on_its_way_when_the_trip_ends_is_not_booked(day):
    day.tell(SetWeeklyTrip("w", WeeklyTrip(("mon",), day.point(1), day.point(5), "08:00")))
    assert {it.state for it in day.rides()} == {"pending"}
    day.tell(SetWeeklyTrip("w", None))
    day.pass_on()
    assert {it.state for it in day.rides()} == {"cancelled"}
