"""Working back from a deadline. On the line, an edge takes 60 s and the window is 300 s."""

import random
from contextlib import closing
from itertools import pairwise

import pytest
from msgspec.structs import replace

from tests.support.coverage import around
from tests.support.day import Day, seconds, when
from tests.support.driver import scratch_cache
from tests.support.networks import line
from tripfit.messages import Assignment
from tripfit.messages.notices import Quote
from tripfit.settings import Settings
from tripfit.times import to_ms
from tripfit_routing.router import Router


def promise(day, name):
    ride = day.ride(name)
    return tuple(map(seconds, (ride.wished_time, ride.pickup_by, ride.dropoff_by)))


def test_a_rider_who_may_be_very_early_is_fetched_at_once(day):
    # Working back gives 1,200 - 120 - 1,800 = -720 s.
    assert day.book("x", 2, 4, by_s=1200, dropoff_window_s=1800) == ("a", 120, 240)
    assert promise(day, "x") == (0, 420, 1200)


@pytest.mark.parametrize(("by_s", "answer"), [(240, ("a", 120, 240)), (239, "no_vehicle_in_time")])
def test_a_deadline_that_can_be_met_is_met(day, by_s, answer):
    assert day.book("x", 2, 4, by_s=by_s, window_s=0, dropoff_window_s=9999) == answer


def test_a_request_that_waited_in_a_queue_is_served_if_there_is_still_time(day):
    day.until(900)
    terms = {"by_s": 1200, "dropoff_window_s": 1800, "booked_at": when(0)}
    assert day.book("x", 2, 4, **terms) == ("a", 1020, 1140)
    assert promise(day, "x") == (0, 1080, 1200)


@pytest.mark.parametrize(("shift_s", "pickup_s"), [(0, 5280), (6000, 6120)])
def test_the_window_of_a_booking_ahead_begins_when_a_vehicle_can_come(open_day, shift_s, pickup_s):
    day = open_day()
    day.add("a", shift=(shift_s, None))
    assert day.book("x", 2, 4, by_s=7200, dropoff_window_s=1800) == ("a", pickup_s, pickup_s + 120)
    assert promise(day, "x") == (5280, pickup_s + 300, 7200)


def test_the_dropoff_is_promised_no_later_than_the_window_and_the_limit_allow(day):
    day.book("x", 2, 4, by_s=7200, dropoff_window_s=1800, max_ride_s=200)
    assert promise(day, "x") == (5280, 5280 + 300, 5280 + 300 + 200)


def test_the_pickup_is_put_off_so_that_the_ride_keeps_its_limit(day):
    # The van must be at node 2 at 600 s sharp, and is then at node 7 at 900 s.
    day.book("later", 2, 7, at_s=600, window_s=0)
    assert day.book("x", 1, 7, by_s=900, dropoff_window_s=900, max_ride_s=400) == ("a", 500, 900)


@pytest.mark.parametrize(
    ("by_s", "window_s"),
    [(4000, (3600, 3880)), (3720, (3600, 3600)), (3719, "outside_opening_hours")],
)
def test_the_window_begins_no_earlier_than_the_service_opens(day, by_s, window_s):
    hours = around((0, 9), opening_hours="Mo-Su 13:00-22:00", timezone="UTC")  # From 3,600 s.
    with scratch_cache():
        router = Router(line(), Settings(), hours)
    request = day.request("x", 2, 4, by_s=by_s, dropoff_window_s=1800)
    trip = router.on_request(request, to_ms(when(0)))[0].trip
    if isinstance(window_s, str):
        assert trip == window_s
    else:
        assert (trip.wished_ms, trip.pickup_by_ms) == tuple(to_ms(when(it)) for it in window_s)


def busy_day(rng):
    """Return a day whose vans have bookings at fixed times, and which is closed for a while."""
    day = Day(line(), boarding_s=rng.choice([0, 30]), strategy=rng.choice(["exact", "fitness"]))
    hours = around((0, 9), opening_hours="Mo-Su 11:00-12:15,12:25-22:00", timezone="UTC")
    with scratch_cache():
        day.router = Router(line(), day._area.settings, hours)  # noqa: SLF001
    for name in "ab":
        day.add(name, rng.randrange(10), seats=2, shift=(rng.choice([0, 1200]), None))
    for k in range(10):
        day.book(f"r{k}", *rng.sample(range(10), 2), rng.randrange(3600), window_s=30)
    day.until(rng.choice([0, 400]))
    return day


def ever_looser(rng, day):
    """Yield one request again and again, each time with one of its terms widened."""
    time = {rng.choice(["by_s", "by_s", "at_s"]): rng.randrange(3600)}
    request = day.request("x", *rng.sample(range(10), 2), **time, quote=True)
    terms = {"window_s": 0, "dropoff_window_s": rng.choice([0, None]), "max_ride_s": 300}
    booked_at = rng.choice([None, when(0)])
    for _ in range(10):
        name = rng.choice([name for name, value in terms.items() if value is not None])
        terms[name] += rng.choice([20, 60, 200, 1500])
        yield replace(request, booked_at=booked_at, **terms)


@pytest.mark.parametrize("seed", range(10))
def test_looser_terms_never_lose_a_ride(seed):
    rng, seen = random.Random(seed), set()
    with closing(busy_day(rng)) as day:
        for _ in range(60):
            requests = list(ever_looser(rng, day))
            day.send(*requests)
            offered = [it.reason is None for it in day.of_kind(Quote)[-len(requests) :]]
            assert offered == sorted(offered), requests
            seen |= set(pairwise(offered))
        assert (False, True) in seen


@pytest.mark.parametrize("seed", range(10))
def test_a_booking_is_as_quoted_and_keeps_its_terms(seed):
    rng = random.Random(seed)
    with closing(busy_day(rng)) as day:
        for k in range(12):
            request = replace(rng.choice(list(ever_looser(rng, day))), request_id=f"x{k}")
            day.send(request, replace(request, quote=False))
            assert Quote.of(day.of_kind(Assignment)[-1]) == day.of_kind(Quote)[-1]
        day.until(10_000)
        assert {it.state for it in day.rides()} == {"completed", "rejected"}
        assert day.totals.promises_broken == 0
