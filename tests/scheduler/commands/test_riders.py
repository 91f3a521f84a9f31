import pytest

from tripfit.messages import Assignment, DeadLetter
from tripfit.messages.commands import CancelRequest, MoveRider
from tripfit.messages.notices import Quote


def test_of_two_riders_sharing_a_stop_one_cancels_and_the_stop_stays(day):
    day.book("x", 2, 4)
    day.book("y", 2, 5)
    assert day.tell(CancelRequest("x")) == "done"
    assert day.stops("a") == [("pickup", "y", 120), ("dropoff", "y", 300)]
    assert (day.ride("x").state, day.ride("x").pickup_time) == ("cancelled", None)


def test_a_vehicle_whose_only_rider_cancels_stops_at_the_next_junction(day):
    day.book("x", 3, 4)
    day.until(70)
    day.tell(CancelRequest("x"))
    day.until(1000)
    assert day.driven("a") == [("turn", 2, 120)]


def test_a_booking_cancelled_before_the_shift_leaves_the_vehicle_where_it_is(open_day):
    day = open_day(rebalance=True)
    day.add("a", shift=(3600, None))
    assert day.book("x", 3, 4, at_s=3900) == ("a", 3900, 3960)
    for number in range(5):  # Demand that would draw a vehicle on duty.
        day.book(f"r{number}", 9, 10)
    day.until(600)
    day.tell(CancelRequest("x"))
    day.until(3599)
    assert (day.stops("a"), day.driven("a")) == ([], [])


@pytest.mark.parametrize(
    "batches", [["xc"], ["cx"], ["x", "c"], ["c", "x"], ["cxcx"], ["c", "x", "c", "x"]]
)
def test_however_a_cancellation_races_its_request_the_ride_ends_cancelled(day, batches):
    messages = {"x": day.request("x", 2, 4), "c": CancelRequest("x")}
    for batch in batches:
        day.send(*(messages[letter] for letter in batch))
        day.restart()
    assert (day.ride("x").state, day.stops("a"), day.totals.cancelled) == ("cancelled", [], 1)
    assert len(set(day.of_kind(Assignment))) == 1
    assert day.of_kind(DeadLetter) == []


def test_an_app_cannot_cancel_another_apps_ride(day):
    day.book("x", 2, 4, app="theirs")
    assert "no request 'x'" in day.tell(CancelRequest("x", app="ours"))
    assert day.tell(CancelRequest("x", app="theirs")) == "done"


@pytest.mark.parametrize(("now_s", "words"), [(130, "is on board"), (300, "is over: completed")])
def test_a_ride_that_has_begun_cannot_be_cancelled(day, now_s, words):
    day.book("x", 2, 4)
    day.until(now_s)
    assert words in day.tell(CancelRequest("x"))


@pytest.mark.parametrize("reported_s", [119, 150])
def test_a_no_show_frees_the_seats_even_if_taken_to_be_on_board(day, reported_s):
    day.book("x", 2, 9, passengers=4)
    day.until(reported_s)
    day.report("a", "no_show", "x")
    assert (day.ride("x").state, day.stops("a")) == ("no_show", [])
    assert day.book("y", 3, 4, passengers=4) == ("a", 180, 240)


def test_an_arrive_by_booking_is_there_in_time(day):
    # The drive takes 120 s and the window is 300 s, so the pick-up may be from 420 s before.
    tomorrow_s = 86_400
    assert day.book("x", 2, 4, by_s=tomorrow_s) == ("a", tomorrow_s - 420, tomorrow_s - 300)
    assert day.ride("x").dropoff_by == day.ride("x").request.arrive_by
    assert day.book("now", 1, 2) == ("a", 60, 120)
    assert day.book("too soon", 2, 9, by_s=400) == "window_passed"
    assert day.book("next year", 2, 4, at_s=365 * 86_400) == "too_far_ahead"


@pytest.mark.parametrize(
    ("terms", "answer"),
    [
        ({}, "no_vehicle_in_time"),
        ({"window_s": 360}, ("a", 360, 420)),
        ({"window_s": 359, "dropoff_window_s": 999}, "no_vehicle_in_time"),
        ({"window_s": 999, "dropoff_window_s": 359}, "no_vehicle_in_time"),
        ({"window_s": 999, "max_ride_s": 59}, "ride_limit_too_short"),
    ],
)
def test_a_request_may_have_its_own_windows(day, terms, answer):
    assert day.book("x", 6, 7, **terms) == answer


@pytest.mark.parametrize(("limit_s", "y"), [(300, ("a", 180, 240)), (299, "no_vehicle_in_time")])
def test_a_ride_limit_holds_against_later_detours(day, limit_s, y):
    # x rides from 2 to 5 in 180 s. Carrying y from 3 back to 2 on the way adds 120 s.
    day.book("x", 2, 5, window_s=120, dropoff_window_s=900, max_ride_s=limit_s)
    assert day.book("y", 3, 2, window_s=180) == y


@pytest.mark.parametrize(
    ("limit_s", "answer"), [(540, ("a", 60, 600)), (539, "no_vehicle_in_time")]
)
def test_sitting_on_board_for_a_later_booking_counts_against_the_ride_limit(day, limit_s, answer):
    # The booking at node 2 is at 300 s sharp, so x cannot be set down at node 7 before it.
    day.book("later", 2, 7, at_s=300, window_s=0)
    assert day.book("x", 1, 7, window_s=100, dropoff_window_s=900, max_ride_s=limit_s) == answer


def test_a_wheelchair_needs_a_place_and_takes_longer_to_board(open_day):
    day = open_day(boarding_s=10, wheelchair_boarding_s=90)
    day.add("near", node=1)
    day.add("ramp", wheelchair_places=1)
    assert day.book("x", 1, 2, passengers=0, wheelchairs=1) == ("ramp", 60, 210)


def test_a_quote_gives_a_bookings_times_and_holds_nothing(day):
    day.send(day.request("x", 2, 4, quote=True), day.request("far", 19, 4, quote=True))
    quote, none = day.of_kind(Quote)
    assert (day.stops("a"), day.rides(), none.reason) == ([], [], "no_vehicle_in_time")
    day.book("x", 2, 4)
    assert Quote.of(*day.of_kind(Assignment)) == quote


def test_a_rider_moved_by_hand_stays_moved(open_day):
    day = open_day(reoptimise=True, lock_s=0)
    day.add("near", node=3)
    day.add("far", node=0)
    day.add("too far", node=12)
    day.book("x", 4, 6)
    assert "Choose another" in day.tell(MoveRider("x", "too far"))
    assert day.tell(MoveRider("x", "far")) == "done"
    assert (day.stops("near"), day.ride("x").vehicle_id) == ([], "far")
    day.restart()
    assert day.book("on its way", 0, 1)[0] == "far"  # Has its riders looked at again.
    assert day.ride("x").vehicle_id == "far"
