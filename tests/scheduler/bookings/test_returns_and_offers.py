"""Nodes are 60 s apart, the window is 300 s, and vehicle "a" has four seats at node 0."""

from contextlib import closing

import pytest
from hypothesis import given, settings

from tests.support.day import Day, seconds, when
from tests.support.networks import line
from tests.support.scenarios import rngs
from tripfit.messages import Assignment, DeadLetter, Reason, ReturnTrip
from tripfit.messages.notices import Quote


def both_ways(day, back_s, **more):
    day.send(day.request("x", 1, 5, at_s=600, return_trip=ReturnTrip(when(back_s)), **more))


def test_both_legs_are_booked_and_each_has_a_decision(day):
    both_ways(day, 3600)
    outward, back = day.of_kind(Assignment)
    assert outward.return_trip == back
    assert [it[1:] for it in day.stops("a")] == [
        ("x", 600),
        ("x", 840),
        ("x-return", 3600),
        ("x-return", 3840),
    ]
    assert (day.ride("x").return_id, day.ride("x-return").outward_id) == ("x-return", "x")
    day.restart()
    both_ways(day, 3600)
    assert (day.of_kind(Assignment)[-1], len(day.stops("a"))) == (outward, 4)


def test_both_legs_fit_a_schedule_of_any_length(open_day):
    day = open_day()
    day.add("a", shift=(0, 86_400), home=0)
    for k in range(1, 9):
        back = ReturnTrip(when(7200 * k + 3600)) if k > 1 else None
        day.book(f"r{k}", 1, 2, at_s=7200 * k, return_trip=back)
    assert len(day.stops("a")) == 2 + 7 * 4 + 1


def test_neither_is_booked_if_the_way_back_does_not_fit(day):
    day.book("other", 15, 19, at_s=3600, window_s=0)
    both_ways(day, 3600)
    decision = day.of_kind(Assignment)[-2]
    back = decision.return_trip
    assert (decision.reason, back.reason) == (Reason.OTHER_LEG_REJECTED, Reason.NO_VEHICLE_IN_TIME)
    # It could ride along from node 5, but not go the other way: 240 s there, and 840 s to node 15.
    assert seconds(back.earlier_time) == 3600 - 840 - 240
    assert [it[1] for it in day.stops("a")] == ["other", "other"]
    assert day.ride("x").state == day.ride("x-return").state == "rejected"


@pytest.mark.parametrize(("back_s", "reason"), [(1139, Reason.RETURN_TOO_SOON), (1140, None)])
def test_the_way_back_begins_only_once_the_rider_is_sure_to_be_there(day, back_s, reason):
    both_ways(day, back_s)  # 600 + 240 + 300
    assert day.of_kind(Assignment)[-1].reason == reason


def test_a_quote_covers_both_legs_and_books_neither(day):
    both_ways(day, 3600, quote=True)
    (quote,) = day.of_kind(Quote)
    assert (seconds(quote.return_trip.pickup_time), day.stops("a")) == (3600, [])


def test_a_way_back_whose_id_is_taken_books_nothing(day):
    day.book("x-return", 1, 2)
    both_ways(day, 3600)
    assert "'x-return' belongs to another" in day.of_kind(DeadLetter)[0].cause
    assert len(day.stops("a")) == 2


def test_a_time_outside_the_shift_is_offered_its_nearest_ends(open_day):
    day = open_day()
    day.add("early", shift=(0, 3600))
    day.add("late", shift=(4 * 3600, 5 * 3600))
    day.book("x", 0, 2, at_s=2 * 3600)
    day.book("y", 0, 2, by_s=2 * 3600)
    x, y = day.of_kind(Assignment)
    assert (seconds(x.earlier_time), seconds(x.later_time)) == (3600 - 120, 4 * 3600 - 300)
    assert (seconds(y.earlier_time), seconds(y.later_time)) == (3600 + 300, 4 * 3600 + 120)
    assert day.ride("x").later_time == x.later_time


def test_no_time_is_offered_where_none_would_help(day):
    day.book("x", 1, 2, passengers=5)
    assert day.of_kind(Assignment) == [Assignment("x", "rejected", reason=Reason.PARTY_TOO_LARGE)]


@settings(max_examples=15)
@given(rng=rngs)
def test_an_offer_can_be_booked_and_no_nearer_minute_can(rng):
    def works(at_s):
        day.send(day.request("q", *ends, at_s=at_s, passengers=3, quote=True))
        return day.of_kind(Quote)[-1].status == "available"

    with closing(Day(line(20))) as day:
        day.add("a")
        for k in range(12):
            day.book(f"r{k}", *rng.sample(range(20), 2), at_s=rng.randrange(5400), passengers=2)
        ends, asked_s = rng.sample(range(20), 2), 60 * rng.randrange(90)
        if not works(asked_s):
            quote = day.of_kind(Quote)[-1]
            earlier_s, later_s = seconds(quote.earlier_time), seconds(quote.later_time)
            assert works(later_s)
            assert earlier_s is None or works(earlier_s)
            first_s = max(int(earlier_s or 0) + 60, asked_s - 1800)
            assert not any(map(works, range(first_s, min(int(later_s), asked_s + 1800), 60)))
