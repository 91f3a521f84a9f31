"""What is on record after late, wrong and corrected reports. Nodes are 60 s apart."""

from itertools import permutations

import pytest
from msgspec import structs

from tests.support.day import seconds, when
from tripfit.messages.commands import Breakdown, CancelRequest, ChangeVehicle, CorrectRide
from tripfit.messages.notices import Ride


def record(day, name="x"):
    """Return the state and the two times, with a ~ before one that is assumed."""
    ride = day.ride(name)
    times = (ride.pickup_time, ride.pickup_assumed), (ride.dropoff_time, ride.dropoff_assumed)
    shown = (f"{'~' * assumed}{seconds(time):g}" for time, assumed in times if time)
    return " ".join([ride.state, *shown])


def kinds(day, vehicle="a"):
    return [kind for kind, *_ in day.stops(vehicle)]


def correct(day, name="x", pickup_s=None, dropoff_s=None, **more):
    times = {"pickup_time": when(pickup_s), "dropoff_time": when(dropoff_s)}
    return day.tell(CorrectRide(name, **times, **more, by="operator desk"))


def test_what_is_reported_replaces_what_was_assumed_and_the_totals_follow(day):
    day.book("x", 1, 3)
    day.book("y", 4, 6)
    day.report("a", "position", node=0)
    day.until(900)
    assert [record(day, it) for it in "xy"] == ["completed ~60 ~180", "completed ~240 ~360"]
    day.restart()
    for kind, name, at_s in (("no_show", "x", 200), ("boarded", "y", 500), ("alighted", "y", 700)):
        assert day.report("a", kind, name, at_s=at_s) == "done"
    assert [record(day, it) for it in "xy"] == ["no_show", "completed 500 700"]
    assert day.of_kind(Ride)[-1].promise_broken
    totals = day.totals
    assert (totals.completed, totals.no_shows, totals.promises_broken) == (1, 1, 1)
    assert (totals.picked_up, totals.wait_ms) == (1, 500_000)


def test_a_fresh_word_of_boarding_brings_back_a_ride_that_was_assumed_to_be_over(day):
    day.book("x", 1, 3)
    day.until(400)
    day.report("a", "arrived", "x")
    assert (day.ride("x").state, kinds(day)) == ("scheduled", ["pickup", "dropoff"])
    day.until(420)
    day.report("a", "boarded", "x")
    assert (record(day), kinds(day), day.totals.completed) == ("on_board 400 540", ["dropoff"], 0)


TAPS = (("arrived", 70), ("boarded", 90), ("arrived", 200), ("alighted", 215))


@pytest.mark.parametrize("confirm_stops", [False, True])
@pytest.mark.parametrize("heard_s", [215, 2000])
def test_taps_in_any_order_and_twice_make_the_same_record(open_day, confirm_stops, heard_s):
    day = open_day(confirm_stops=confirm_stops, silence_s=86_400)
    for k, taps in enumerate(permutations(TAPS)):
        name, from_s = f"r{k}", day.now_s
        day.add(name)
        assert day.book(name, 1, 3)[0] == name
        day.tell(ChangeVehicle(name, retired=True))
        day.until(from_s + heard_s)
        for kind, at_s in (*taps, *taps[:2]):
            day.report(name, kind, name, at_s=from_s + at_s)
        assert (record(day, name), day.stops(name)) == (
            f"completed {from_s + 70} {from_s + 200}",
            [],
        )
    assert (day.totals.completed, day.totals.picked_up, day.totals.wait_ms) == (24, 24, 24 * 70_000)


@pytest.mark.parametrize("kind", ["arrived", "boarded", "alighted", "no_show"])
def test_a_tap_days_early_is_refused(day, kind):
    day.book("x", 1, 3, at_s=3 * 86_400)
    assert "too early" in day.report("a", kind, "x")
    assert (day.ride("x").state, day.ride("x").history) == ("scheduled", ())


@pytest.mark.parametrize("later_s", [0, 20])
def test_boarding_puts_a_mistaken_no_show_right(day, later_s):
    day.book("x", 0, 3, passengers=4)
    day.report("a", "no_show", "x")
    day.until(later_s)
    assert day.report("a", "boarded", "x") == "done"
    assert (record(day), day.totals.no_shows) == (f"on_board {later_s} {later_s + 180}", 0)
    assert day.book("y", 1, 2)[1] == later_s + 300  # Only on the way back is there a seat.


def test_a_report_that_changes_nothing_says_so(day):
    day.book("x", 0, 3)
    day.until(10)
    answers = [day.report("a", "boarded", "x", at_s=at_s) for at_s in (5, 5, 8)]
    assert answers[0] == "done"
    assert "heard before" in answers[1]
    assert "'x' is on_board with 'a', and stays so" in answers[2]
    assert "nothing" in day.report("a", "undo", "x", undoes="alighted")


@pytest.mark.parametrize(
    ("taps", "state", "stops"),
    [
        ("boarded undo", "scheduled", ["pickup", "dropoff"]),
        ("boarded boarded undo", "scheduled", ["pickup", "dropoff"]),
        ("no_show undo", "scheduled", ["pickup", "dropoff"]),
        ("alighted undo", "scheduled", ["pickup", "dropoff"]),
        ("boarded alighted undo", "on_board", ["dropoff"]),
        ("boarded alighted undo undo", "scheduled", ["pickup", "dropoff"]),
        ("boarded undo boarded", "on_board", ["dropoff"]),
    ],
)
@pytest.mark.parametrize("apart_s", [0, 5])
def test_a_driver_can_take_back_a_wrong_tap(open_day, taps, state, stops, apart_s):
    if not apart_s and "undo undo" in taps:
        taps = taps.replace("undo undo", "undo wait undo")  # At one instant it is a repeat.
    day = open_day(confirm_stops=True)
    day.add("a")
    day.book("x", 1, 3)
    for kind in taps.split():
        day.until(day.now_s + apart_s + (kind == "wait"))
        day.restart()
        if kind != "wait":
            day.report("a", kind, "x")
    assert (day.ride("x").state, kinds(day)) == (state, stops)
    assert (day.totals.completed, day.totals.no_shows) == (0, 0)
    assert day.totals.picked_up == (state == "on_board")
    assert day.vehicles()["a"].stops[-1].free_seats == 4


def test_a_tap_that_is_sent_again_after_its_undo_stays_undone(day):
    day.book("x", 2, 3)
    day.until(20)
    for kind, at_s in (("boarded", 5), ("undo", 10), ("boarded", 5)):
        day.report("a", kind, "x", at_s=at_s)
    assert day.ride("x").state == "scheduled"


def test_a_rider_who_cancels_from_inside_the_van_is_on_board(open_day):
    day = open_day(confirm_stops=True)
    day.add("a")
    day.book("x", 0, 3)
    day.until(30)
    day.tell(CancelRequest("x"))
    day.report("a", "boarded", "x", at_s=10)
    assert (day.ride("x").state, day.totals.cancelled) == ("on_board", 0)


def test_a_driver_whose_shift_is_over_is_believed_too(open_day):
    day = open_day()
    day.add("a", shift=(None, 600), home=0)
    day.book("x", 1, 3)
    day.tell(CancelRequest("x"))
    day.until(900)
    day.report("a", "boarded", "x")
    assert (day.ride("x").state, kinds(day)) == ("on_board", ["dropoff"])


def test_a_no_show_that_was_put_right_does_not_come_back_with_a_breakdown(day):
    day.book("x", 0, 3)
    day.add("b", node=1)
    for kind in ("no_show", "boarded"):
        day.report("a", kind, "x")
    day.tell(Breakdown("a"))
    assert (day.ride("x").state, day.ride("x").history[-2].kind) == ("stranded", "stranded")


def test_a_stranded_rider_keeps_their_first_pickup(open_day):
    day = open_day(confirm_stops=True, silence_s=900)
    day.add("a")
    day.add("b", node=3)
    day.book("x", 0, 5)
    day.report("a", "boarded", "x")
    day.until(60)
    day.tell(Breakdown("a", day.point(1)))
    for now_s, kind, state in (
        (180, "arrived", "stranded"),
        (190, "boarded", "on_board"),
        (195, "undo", "stranded"),
        (200, "boarded", "on_board"),
        (440, "alighted", "completed"),
    ):
        day.until(now_s)
        day.report("b", kind, "x")
        assert day.ride("x").state == state
    assert (record(day), day.ride("x").vehicle_id) == ("completed 0 440", "b")


@pytest.mark.parametrize(
    ("correction", "expected", "stops"),
    [
        ({"pickup_s": 100}, "completed 100 ~180", []),
        ({"dropoff_s": 500}, "completed ~60 500", []),
        ({"state": "no_show"}, "no_show", []),
        ({"state": "cancelled"}, "cancelled", []),
        ({"state": "on_board"}, "completed ~60 ~600", []),  # The van stands at the drop-off.
        ({"state": "scheduled"}, "scheduled 720 840", ["pickup", "dropoff"]),
    ],
)
def test_an_operator_can_correct_a_ride_that_is_over(day, correction, expected, stops):
    day.book("x", 1, 3)
    day.until(600)
    day.restart()
    assert correct(day, **correction) == "done"
    assert (record(day), kinds(day)) == (expected, stops)
    assert day.totals.completed == expected.startswith("completed")


def test_an_operator_can_end_a_ride_for_a_driver_and_name_the_vehicle(open_day):
    day = open_day(confirm_stops=True, silence_s=900)
    day.add("a")
    day.add("b", node=9)
    day.book("x", 1, 3)
    day.until(600)
    assert correct(day, pickup_s=400, dropoff_s=500, vehicle_id="b", note="By phone") == "done"
    ride = day.ride("x")
    assert (record(day), ride.vehicle_id, day.stops("a")) == ("completed 400 500", "b", [])
    assert (ride.promise_broken, ride.history[0].note) == (True, "By phone")
    assert "stays so" in day.report("a", "boarded", "x", at_s=70)  # It was said before.
    correct(day, pickup_s=70, dropoff_s=200)
    assert (day.ride("x").promise_broken, day.totals.promises_broken) == (False, 0)


@pytest.mark.parametrize(
    ("correction", "words"),
    [
        ({"state": "completed"}, "Give pickup_time"),
        ({"state": "completed", "pickup_s": 5}, "Give dropoff_time"),
        ({"pickup_s": 9, "dropoff_s": 5}, "before the pick-up"),
        ({"pickup_s": 99}, "yet to come"),
        ({"state": "no_show", "pickup_s": 5}, "Leave out pickup_time"),
        ({"vehicle_id": "a"}, "Move them"),
        ({"pickup_s": 5, "vehicle_id": "z"}, "no vehicle 'z'"),
        ({"name": "y", "state": "no_show"}, "no request 'y'"),
    ],
)
def test_a_correction_that_makes_no_record_is_refused(day, correction, words):
    day.book("x", 1, 3)
    day.until(10)
    before = day.ride("x")
    assert words in correct(day, **correction)
    assert day.ride("x") == before


def test_the_history_tells_who_said_what_and_when(day):
    day.book("x", 1, 3)
    day.until(100)
    day.report("a", "boarded", "x", at_s=80, by="driver a")
    correct(day, pickup_s=75)
    told = [(it.kind, it.by, seconds(it.time), seconds(it.heard)) for it in day.ride("x").history]
    assert told == [
        ("boarded", "plan", 60, None),
        ("boarded", "driver a", 80, 100),
        ("corrected", "operator desk", 100, None),
    ]


def test_a_ride_that_was_stored_with_no_history_takes_a_late_report(day):
    day.book("x", 1, 3)
    day.until(900)
    old = structs.replace(day.ride("x"), history=(), pickup_assumed=False, dropoff_assumed=False)
    day.rewrite(old)
    day.report("a", "alighted", "x", at_s=200)
    assert (record(day), day.totals.completed) == ("completed ~60 200", 1)
