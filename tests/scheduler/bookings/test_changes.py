"""Nodes are 60 s apart, the window is 300 s, and vehicle "a" has four seats at node 0."""

from tests.support.day import seconds, when
from tripfit.messages import Assignment, DeadLetter, Reason
from tripfit.messages.commands import CancelRequest, ChangeRequest
from tripfit.messages.notices import Outcome, Ride, StopList


def test_a_booking_does_not_stand_in_the_way_of_its_own_change(day):
    day.book("x", 1, 9, at_s=600, passengers=4)
    assert day.book("twin", 1, 9, at_s=660, passengers=4) == Reason.NO_VEHICLE_IN_TIME
    assert day.tell(ChangeRequest("x", pickup_time=when(660), by="desk")) == "done"
    ride = day.ride("x")
    assert day.stops("a") == [("pickup", "x", 660), ("dropoff", "x", 1140)]
    assert [seconds(it) for it in (ride.wished_time, ride.pickup_by)] == [660, 960]
    assert [(it.kind, it.by) for it in ride.history] == [("changed", "desk")]
    assert day.of_kind(Ride)[-1] == ride


def test_a_refused_change_leaves_all_as_it_was_and_offers_times_that_work(day):
    day.book("x", 0, 1, at_s=600, passengers=4)
    day.book("y", 0, 10, at_s=3600, passengers=4, window_s=0)
    before = day.ride("x"), day.stops("a"), day.totals
    assert "stays as it was" in day.tell(ChangeRequest("x", pickup_time=when(3720)))
    assert (day.ride("x"), day.stops("a"), day.totals) == before
    # Out and back takes 120 s, so 3,480 is the last start. After y it is back at 4,500 + 300.
    refusal = day.of_kind(Outcome)[-1].refusal
    assert [seconds(refusal.earlier_time), seconds(refusal.later_time)] == [3480, 4500]


def test_a_larger_party_goes_to_a_larger_vehicle(day):
    day.add("bus", node=3, seats=8)
    day.book("x", 0, 2, at_s=600)
    assert day.tell(ChangeRequest("x", passengers=9)).count("party_too_large")
    assert day.tell(ChangeRequest("x", passengers=6)) == "done"
    assert (day.stops("a"), day.ride("x").vehicle_id) == ([], "bus")
    assert day.of_kind(StopList)[-1].stops[0].passengers == 6


def test_one_time_takes_the_place_of_the_other_and_a_new_place_drops_its_name(day):
    day.book("x", 1, 2, at_s=600, pickup_name="Home", dropoff_name="Shop")
    day.tell(ChangeRequest("x", arrive_by=when(3000), dropoff=day.point(5)))
    ride = day.ride("x")
    assert (ride.request.pickup_time, seconds(ride.dropoff_by)) == (None, 3000)
    assert (ride.pickup_name, ride.dropoff_name) == ("Home", None)


def test_who_asked_for_now_keeps_their_promise_when_the_party_changes(day):
    day.book("x", 4, 5)
    day.until(120)
    day.tell(ChangeRequest("x", passengers=2))
    assert seconds(day.ride("x").pickup_by) == 300


def test_once_on_board_only_the_words_can_change_and_once_over_nothing(day):
    day.book("x", 0, 5)
    day.until(60)
    assert "has been picked up" in day.tell(ChangeRequest("x", passengers=2))
    assert day.tell(ChangeRequest("x", dropoff_name="Back door")) == "done"
    assert day.of_kind(StopList)[-1].stops[0].name == "Back door"
    day.until(600)
    assert "is completed" in day.tell(ChangeRequest("x", dropoff_name="Gate"))


def test_another_apps_booking_is_unknown(day):
    day.book("x", 1, 2, at_s=600, app="ours")
    assert day.tell(ChangeRequest("x", passengers=2, app="theirs")) == "There is no request 'x'."
    assert day.tell(ChangeRequest("y", passengers=2)) == "There is no request 'y'."


def test_changes_that_are_routed_together_are_all_made_in_order(day):
    day.send(
        day.request("x", 1, 2, at_s=600),
        ChangeRequest("x", passengers=2),
        ChangeRequest("x", pickup_time=when(900)),
        ChangeRequest("x", passengers=3),
    )
    day.pass_on()
    request = day.ride("x").request
    assert (request.passengers, seconds(request.pickup_time)) == (3, 900)
    assert [it.status for it in day.of_kind(Outcome)] == ["done"] * 4  # With that of adding "a".


def test_the_first_request_is_still_a_repeat_after_a_change_and_a_restart(day):
    first = day.book("x", 1, 2, at_s=600)
    day.tell(ChangeRequest("x", pickup_time=when(900)))
    day.restart()
    assert day.book("x", 1, 2, at_s=600) == first
    assert (len(day.of_kind(Assignment)), day.of_kind(DeadLetter)) == (2, [])
    assert day.stops("a") == [("pickup", "x", 900), ("dropoff", "x", 960)]
    assert day.tell(CancelRequest("x")) == "done"
