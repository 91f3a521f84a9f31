"""On the line, an edge takes 60 s. Only driving counts, and a booking is near in its last hour."""

import pytest

from tests.support.day import seconds, when
from tripfit.messages import Reason, ReturnTrip
from tripfit.messages.commands import Breakdown, CancelRequest, MoveRider
from tripfit.messages.notices import Quote, Ride, StopList
from tripfit_scheduler.planning_ahead import rounds

HOUR_S = 3600
LATER_S = 5 * HOUR_S


@pytest.fixture
def open_two(open_day):
    """Return what starts a day with the one-seaters "a" at node 0 and "b" at node 10."""

    def open_two(**settings):
        day = open_day(**{"plan_ahead": True, "rider_weight": 0, "window_s": 60} | settings)
        day.add("a", 0, seats=1)
        day.add("b", 10, seats=1)
        return day

    return open_two


def book_crosswise(day, at_s=LATER_S):
    """x takes b, which is 4 edges away and a 6. That leaves a for y: 4 + 9 in place of 6 + 1."""
    assert day.book("x", 6, 5, at_s)[0] == "b"
    assert day.book("y", 9, 10, at_s)[0] == "a"


def vehicles_of(day, *names):
    return "".join(day.ride(name).vehicle_id for name in names)


def told(day, name):
    return [it.vehicle_id for it in day.of_kind(Ride) if it.request_id == name]


def listed(day, vehicle):
    """Return the first rider of each stop list that a driver has been sent."""
    lists = [it for it in day.of_kind(StopList) if it.vehicle_id == vehicle]
    return [it.stops[0].request_id for it in lists if it.stops]


def test_an_early_choice_is_put_right_and_the_saving_outlasts_a_restart(open_two):
    book_crosswise(day := open_two())
    day.plan()
    assert day.stops("a") == [("pickup", "x", LATER_S), ("dropoff", "x", LATER_S + 60)]
    assert vehicles_of(day, "x", "y") == "ab"
    day.restart()
    day.plan()
    assert (day.savings.plans, day.savings.driving_ms, day.savings.riders_ms) == (1, 360_000, 0)


@pytest.mark.parametrize(
    ("plan_ahead", "reoptimise", "vehicles"),
    [(None, True, "ab"), (None, False, "ba"), (False, True, "ba")],
)
def test_by_default_it_goes_with_reoptimisation(open_two, plan_ahead, reoptimise, vehicles):
    # With this lock, re-optimisation itself moves nobody.
    book_crosswise(day := open_two(plan_ahead=plan_ahead, reoptimise=reoptimise, lock_s=86_400))
    day.plan()
    assert vehicles_of(day, "x", "y") == vehicles


@pytest.mark.parametrize(("rider_weight", "vehicles"), [(5, "ab"), (5.1, "ba")])
def test_a_plan_must_gain_enough_for_each_schedule_that_it_changes(
    open_two, rider_weight, vehicles
):
    book_crosswise(day := open_two(rider_weight=rider_weight))
    day.plan()
    assert vehicles_of(day, "x", "y") == vehicles  # It saves 360 s, in two schedules.


@pytest.mark.parametrize(("at_s", "vehicles"), [(HOUR_S, "ab"), (HOUR_S - 1, "ba")])
def test_a_booking_that_is_near_stays(open_two, at_s, vehicles):
    book_crosswise(day := open_two(), at_s)
    day.plan()
    assert vehicles_of(day, "x", "y") == vehicles


def test_so_does_one_that_comes_near_during_a_round(open_two):
    book_crosswise(day := open_two(), HOUR_S + 10)
    day.plan(slices=3)
    day.until(11)
    day.plan()
    assert vehicles_of(day, "x", "y") == "ba"


def test_so_does_one_that_an_operator_has_placed(open_two):
    day = open_two()
    day.book("x", 4, 5, LATER_S)
    assert day.tell(MoveRider("x", "b")) == "done"
    day.book("y", 9, 10, LATER_S)
    day.plan()
    assert vehicles_of(day, "x", "y") == "ba"


def test_a_restart_in_the_middle_of_a_round_loses_no_planning(open_two):
    book_crosswise(day := open_two())
    day.plan(slices=3)
    day.restart()
    day.plan()
    assert vehicles_of(day, "x", "y") == "ab"


@pytest.mark.parametrize("slices", [1, 20, 41])  # The 42nd puts the new schedules.
def test_a_round_does_not_bring_back_a_ride_that_is_cancelled_meanwhile(open_two, slices):
    book_crosswise(day := open_two())
    day.plan(slices)
    day.tell(CancelRequest("x"))
    day.plan()
    assert (day.stops("a"), vehicles_of(day, "y")) == ([], "b")


def test_nor_give_one_to_a_vehicle_that_has_broken_down(open_two):
    day = open_two()
    day.book("y", 9, 10, LATER_S)
    day.add("c", 9)
    day.plan(slices=3)
    day.tell(Breakdown("c"))
    day.plan()
    assert vehicles_of(day, "y") == "b"


def test_a_ride_for_now_does_not_undo_a_round(open_two):
    book_crosswise(day := open_two())
    day.plan(slices=41)
    assert day.book("now", 0, 1, 0) == ("a", 0, 60)
    day.plan(slices=1)
    assert [name for _, name, _ in day.stops("a")] == ["now", "x", "x"]


def test_a_cancellation_leads_to_another_look(open_two):
    day = open_two()
    day.book("x", 10, 11, LATER_S)
    day.book("y", 9, 8, LATER_S)
    day.plan()
    assert vehicles_of(day, "x", "y") == "ba"
    day.tell(CancelRequest("x"))
    day.plan()
    assert vehicles_of(day, "y") == "b"


def test_a_rider_hears_of_another_vehicle_once_when_the_ride_is_near(open_two):
    book_crosswise(day := open_two())
    day.plan()
    day.until(LATER_S - HOUR_S - 1)
    assert (told(day, "x"), day.ride("x").history) == (["b"], ())
    day.until(LATER_S - HOUR_S)
    day.until(LATER_S - 1)
    assert told(day, "x") == ["b", "a"]


def test_a_rider_who_is_moved_back_hears_nothing(open_two):
    book_crosswise(day := open_two())
    day.plan()
    day.tell(CancelRequest("y"))
    day.plan()
    day.until(LATER_S - 1)
    assert (day.savings.plans, told(day, "x")) == (2, ["b"])


def test_a_move_by_hand_is_told_at_once(open_two):
    day = open_two()
    day.book("x", 6, 5, LATER_S)
    day.tell(MoveRider("x", "a"))
    assert told(day, "x") == ["b", "a"]


def test_a_driver_hears_of_a_new_plan_after_a_quarter_of_the_lock(open_two):
    book_crosswise(day := open_two())
    day.plan()
    day.until(899)
    assert listed(day, "a") == ["y"]
    day.until(900)
    assert listed(day, "a") == ["y", "x"]


@pytest.mark.parametrize("plan_ahead", [True, False])
def test_what_was_held_back_is_told_after_a_restart(open_two, plan_ahead):
    book_crosswise(day := open_two())
    day.plan()
    day.restart(plan_ahead=plan_ahead)
    assert (told(day, "x"), listed(day, "a")) == (["b"], ["y", "x"])
    day.until(LATER_S - HOUR_S)
    assert told(day, "x") == ["b", "a"]


@pytest.fixture
def crowded(open_day):
    """Return what starts a day on which x has the only vehicle that could take a party of two."""

    def crowded(at_s=LATER_S, **settings):
        day = open_day(**{"plan_ahead": True, "window_s": 60} | settings)
        day.add("large", 0, seats=2)
        day.add("small", 10, seats=1)
        assert day.book("x", 1, 5, at_s)[0] == "large"
        return day

    return crowded


def test_a_booking_that_does_not_fit_makes_room(crowded):
    day = crowded()
    assert day.book("pair", 2, 6, LATER_S, passengers=2) == ("large", LATER_S, LATER_S + 240)
    assert day.stops("small") == [("pickup", "x", LATER_S), ("dropoff", "x", LATER_S + 240)]
    assert (day.savings.room_made, told(day, "x")) == (1, ["large"])


@pytest.mark.parametrize(("at_s", "plan_ahead"), [(LATER_S, False), (HOUR_S - 1, True)])
def test_but_only_if_it_is_far_off_and_that_is_asked_for(crowded, at_s, plan_ahead):
    day = crowded(at_s, plan_ahead=plan_ahead)
    assert day.book("pair", 2, 6, at_s, passengers=2) == Reason.NO_VEHICLE_IN_TIME


def test_a_quote_counts_on_room_and_a_rejection_makes_none(crowded):
    day = crowded()
    before = day.vehicles()
    day.send(day.request("pair", 2, 6, LATER_S, passengers=2, quote=True))
    assert (seconds(day.of_kind(Quote)[-1].pickup_time), day.vehicles()) == (LATER_S, before)
    day.book("y", 15, 19, LATER_S)
    before = day.vehicles()
    assert day.book("pair", 2, 6, LATER_S, passengers=2) == Reason.NO_VEHICLE_IN_TIME
    assert day.vehicles() == before


@pytest.mark.parametrize(("has_third", "status"), [(False, "accepted"), (True, "rejected")])
def test_a_return_trip_makes_room_for_both_legs_or_neither(crowded, has_third, status):
    day, back_s = crowded(), LATER_S + HOUR_S
    assert day.book("y", 5, 1, back_s)[0] == "large"
    if has_third:
        day.book("z", 15, 19, back_s)
    day.book("pair", 2, 6, LATER_S, passengers=2, return_trip=ReturnTrip(when(back_s)))
    assert day.ride("pair").status == status
    assert vehicles_of(day, "x", "y") == ("large" if has_third else "small") * 2


def test_a_failure_changes_nothing_and_is_counted(open_two, monkeypatch):
    book_crosswise(day := open_two())
    monkeypatch.setattr(rounds, "anneal", lambda *_: 1 / 0)
    day.plan()
    assert day.book("z", 3, 4, LATER_S) == Reason.NO_VEHICLE_IN_TIME
    assert (vehicles_of(day, "x", "y"), day.improvement_failures) == ("ba", 2)


@pytest.mark.parametrize(("on_time_pct", "vehicles"), [(None, "aa"), (95, "ab")])
def test_no_saving_is_made_out_of_the_margin(open_day, on_time_pct, vehicles):
    # After x, a could fetch y where it stands, with one second of the window to spare.
    day = open_day(plan_ahead=True, rider_weight=0, on_time_pct=on_time_pct)
    day.add("b", 19, seats=1)
    day.book("y", 5, 6, LATER_S + 1)
    day.add("a", 0, seats=1)
    day.book("x", 0, 5, LATER_S)
    day.plan()
    assert vehicles_of(day, "x", "y") == vehicles
