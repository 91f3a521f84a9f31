import random

import pytest

from tests.support.day import seconds
from tests.support.driver import roads_of
from tests.support.networks import line
from tests.support.traffic import with_hours
from tripfit.messages.notices import Quote
from tripfit.roads.conditions import Conditions, under
from tripfit.roads.traffic import arrives_at_ms, steady_traffic
from tripfit.schedules.margin import safely_by_ms
from tripfit.store import batches
from tripfit.times import DAY_MS, HOUR_MS, MINUTE_MS
from tripfit_scheduler.learning.drives import Sighting
from tripfit_scheduler.learning.learner import Learner


def learner(pct=95, *, knows_speeds=True):
    return Learner(steady_traffic(), pct, knows_speeds=knows_speeds)


def drive(it, paces, minutes, from_minute=0):
    """Have each vehicle drive at its pace towards a far stop. Return the pace that is learned."""
    for at_ms in range(from_minute * MINUTE_MS, (from_minute + minutes) * MINUTE_MS, 10_000):
        for vehicle, pace in enumerate(paces):
            it.on_sighting(vehicle, Sighting(at_ms, from_minute, 10**8 - int(at_ms / pace)))
        it.revise(at_ms)
    return it.learned.conditions.pace


@pytest.mark.parametrize("knows_speeds", [False, True])
@pytest.mark.parametrize("pace", [0.7, 1, 3.5])
def test_the_pace_is_learned_from_the_fleets_drives(knows_speeds, pace):
    assert drive(learner(knows_speeds=knows_speeds), [pace] * 10, 30) == pytest.approx(pace, 0.05)


def test_it_follows_traffic_that_thickens_and_keeps_the_usual_pace_apart():
    it = learner()
    drive(it, [2] * 20, 300)
    assert drive(it, [3] * 20, 45, from_minute=300) == pytest.approx(3, 0.08)
    assert it.learned.conditions.usual_pace < 2.2


@pytest.mark.parametrize("stuck", [20, 1e9])
def test_one_stuck_van_does_not_slow_the_whole_town(stuck):
    assert drive(learner(), [1, 1, 1, stuck], 120) == pytest.approx(1, abs=0.1)


@pytest.mark.parametrize("pct", [80, 90, 95])
def test_the_margin_settles_where_the_share_asked_for_is_kept(pct):
    it, rng, kept = learner(pct), random.Random(pct), []
    for booking in range(6000):
        kept.append(rng.gauss(2, 6) < it.learned.conditions.margin)
        it.on_stop(booking, 20, is_late=not kept[-1], is_last=True)
        it.revise(booking * MINUTE_MS)
    assert 100 * sum(kept[2000:]) / 4000 == pytest.approx(pct, abs=1)


def test_a_promise_counts_once_however_many_of_its_stops_are_late():
    it = learner()
    for booking, lates in enumerate([(True, True), (True, False), (False, True), (False, False)]):
        for is_last, is_late in enumerate(lates):
            it.on_stop(booking, 20, is_late=is_late, is_last=bool(is_last))
    assert it.learned.kept == pytest.approx((1, 4), abs=0.02)


def test_a_margin_grows_with_the_root_of_the_time_ahead_and_then_in_proportion():
    conditions = Conditions(1, 1, 0, 6)
    assert [conditions.margin_ms(it) for it in (75_000, 300_000, 900_000)] == [
        58_095,
        146_969,
        360_000,
    ]
    assert safely_by_ms(2_260_000, 1_000_000, 6 * 1000**0.5) == pytest.approx(1_900_000, abs=1)


@pytest.mark.parametrize("network", [line(), with_hours(line(), {3: 0.5})], ids=["steady", "hours"])
def test_todays_jam_fades_into_the_usual_pace(network):
    at_ms = 20_000 * DAY_MS + 12 * HOUR_MS
    traffic = under(roads_of(network), Conditions(3, 2, at_ms, 0)).traffic
    starts = (at_ms + it for it in (0, 2 * HOUR_MS, 3 * DAY_MS, 400 * DAY_MS))
    took_ms = [arrives_at_ms(traffic, it, 60_000) - it for it in starts]
    assert took_ms == pytest.approx([180_000, 150_000, 120_000, 120_000], rel=0.001)


@pytest.fixture
def day(open_day):
    """With no speeds file it begins at half the map's speed, with a margin of 4.7."""
    day = open_day(on_time_pct=95, window_s=600)
    day.add("a")
    return day


def test_the_margin_is_in_what_fits_but_in_no_estimate_or_promise(day):
    assert day.book("far", 4, 5) == "no_vehicle_in_time"  # 480 + 167 s is too late.
    assert day.book("x", 2, 3) == ("a", 240, 360)
    assert (seconds(day.ride("x").pickup_by), seconds(day.ride("x").dropoff_by)) == (600, 720)


def test_a_waiting_rider_changes_vehicle_to_make_room(open_day):
    day = open_day(on_time_pct=50, reoptimise=True)  # No margin, and 120 s between nodes.
    day.add("a", node=5)
    day.add("b", node=8)
    assert day.book("x", 6, 9)[0] == "a"
    day.send(day.request("y", 4, 1, quote=True))
    assert (day.of_kind(Quote)[-1].status, day.ride("x").vehicle_id) == ("available", "a")
    assert day.book("y", 4, 1) == ("a", 120, 480)
    assert day.stops("b") == [("pickup", "x", 240), ("dropoff", "x", 600)]


def test_a_booking_days_ahead_needs_no_more_margin_than_one_for_soon(day):
    assert day.book("x", 9, 10, at_s=3 * 86_400) == ("a", 3 * 86_400, 3 * 86_400 + 120)


def test_arrive_by_works_back_at_the_learned_pace(day):
    assert day.book("x", 0, 9, by_s=10_000)[1:] == pytest.approx((9400 - 1080, 9400), abs=0.01)


def test_what_is_learned_from_taps_moves_other_estimates_and_survives_a_restart(day):
    day.book("later", 9, 10, at_s=86_400)
    for k in range(6):
        day.book(f"r{k}", *((0, 5) if k % 2 == 0 else (5, 0)))
        day.report("a", "boarded", f"r{k}")
        day.until(day.now_s + 300)
        day.report("a", "alighted", f"r{k}")
    learned = batches.progress_of(day.store, 0).learned
    assert learned.conditions.pace < 1.3
    day.restart()
    assert batches.progress_of(day.store, 0).learned == learned
    ride = day.ride("later")
    assert seconds(ride.dropoff_time) - seconds(ride.pickup_time) < 1.3 * 60
