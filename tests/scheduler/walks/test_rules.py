"""A street of nodes that are 80 s apart on foot and 60 s by van. "a" starts at node 0."""

from contextlib import ExitStack, closing

import pytest

from tests.support.day import Day, seconds, when
from tests.support.networks import short_blocks, write_stops
from tripfit.messages import Assignment, ReturnTrip
from tripfit.messages.commands import ChangeRequest, SetWeeklyTrip
from tripfit.messages.notices import Quote
from tripfit.messages.weekly_trips import WeeklyTrip

STREET = short_blocks(1, 20)


@pytest.fixture
def street(tmp_path):
    with ExitStack() as days:

        def open_day(stops=None, **settings):
            if stops:
                settings["stops"] = str(write_stops(tmp_path / "stops.csv", STREET, stops))
            day = days.enter_context(closing(Day(STREET, **{"walk_s": 200} | settings)))
            day.add("a", wheelchair_places=1)
            return day

        yield open_day


def walks(told):
    """Return the node and the walk at each end."""
    ends = told.pickup_walk, told.dropoff_walk
    return [(STREET.lat.tolist().index(it.lat), it.walk_s) for it in ends if it]


def test_a_rider_walks_towards_the_van_while_it_comes(street):
    day = street()
    assert day.book("r", 5, 1) == ("a", 180, 240)  # From the door it would be 300 and 540.
    assert walks(day.ride("r")) == [(3, 160), (2, 80)]


def test_the_van_waits_for_a_rider_who_is_still_walking(street):
    day = street(rider_weight=0)
    assert day.book("r", 3, 0)[1] == 160
    assert walks(day.ride("r"))[0] == (1, 160)


def test_the_promise_is_for_the_riders_own_destination(street):
    day = street(rider_weight=0)
    assert day.book("r", 0, 10) == ("a", 0, 480)
    ride = day.ride("r")
    assert walks(ride) == [(0, 0), (8, 160)]
    assert (seconds(ride.dropoff_by), seconds(ride.alight_by)) == (600 + 300, 900 - 160)
    assert seconds(day.vehicles()["a"].stop_list().stops[-1].latest) == 740


@pytest.mark.parametrize(("at_s", "is_broken"), [(740, False), (741, True)])
def test_a_dropoff_that_leaves_no_time_for_the_walk_breaks_it(street, at_s, is_broken):
    day = street(rider_weight=0, confirm_stops=True, silence_s=3600)
    day.book("r", 0, 10)
    day.report("a", "boarded", "r")
    day.until(at_s)
    day.report("a", "alighted", "r")
    assert day.ride("r").promise_broken == is_broken


def test_nobody_walks_before_they_have_been_told_where_to(street):
    day = street(rider_weight=0)
    day.until(100)
    assert day.book("r", 3, 0, at_s=0)[1] == 100 + 160


@pytest.mark.parametrize(
    ("party", "expected"),
    [
        ({"walk_s": 0}, []),
        ({"walk_s": 80}, [(3, 80), (2, 80)]),
        ({"wheelchairs": 1}, []),
        ({"wheelchairs": 1, "walk_s": 80}, [(3, 80), (2, 80)]),
    ],
)
def test_a_request_sets_its_own_limit_and_a_wheelchair_has_none(street, party, expected):
    day = street()
    day.book("r", 4, 1, **party)
    assert walks(day.ride("r")) == expected


def test_a_request_may_walk_further_than_the_areas_limit_but_only_where_there_are_walks(street):
    day = street(walk_s=1)
    assert day.book("r", 4, 1, walk_s=80)[1] == 180
    assert street(walk_s=0).book("r", 4, 1, walk_s=80)[1] == 240


def test_a_walk_serves_a_rider_whose_door_no_van_can_reach_in_time(street):
    day = street()
    assert day.book("door", 7, 1, walk_s=0) == "no_vehicle_in_time"
    assert day.book("walks", 7, 1)[:2] == ("a", 300)


def test_no_ride_ends_where_it_begins(street):
    day = street(rider_weight=0)
    day.book("r", 2, 0)
    (origin, _), (destination, _) = walks(day.ride("r"))
    assert origin != destination


def test_a_quote_and_each_leg_of_a_return_tell_their_walks(street):
    day = street()
    day.send(day.request("q", 5, 1, quote=True))
    assert walks(day.of_kind(Quote)[-1]) == [(3, 160), (2, 80)]
    day.send(day.request("r", 5, 1, return_trip=ReturnTrip(when(3600))))
    decision = day.of_kind(Assignment)[0]
    assert walks(decision) == [(3, 160), (2, 80)]
    assert walks(decision.return_trip) == walks(day.ride("r-return")) == [(2, 80), (3, 160)]


def test_the_place_that_was_told_stays_through_a_change_a_restart_and_another_van(street):
    day = street(reoptimise=True, lock_s=0)
    day.book("r", 5, 1)
    day.add("b", 5)  # It stands at the door, which would now be cheapest.
    day.until(100)
    assert day.tell(ChangeRequest("r", dropoff=day.point(10))) == "done"
    day.restart()
    ride = day.ride("r")
    assert walks(ride)[0] == (3, 160)
    assert seconds(ride.pickup_time) < 100 + 160  # They have been walking since they were told.
    day.until(2000)
    assert [it.node for it in day.visits() if it.kind == "pickup"] == [3]


@pytest.mark.parametrize("change", [{"walk_s": 0}, {"wheelchairs": 1}])
def test_a_change_to_door_to_door_gives_the_place_up(street, change):
    day = street()
    day.book("r", 5, 1)
    assert day.tell(ChangeRequest("r", **change)) == "done"
    assert (walks(day.ride("r")), day.stops("a")[0][2]) == ([], 300)


def test_a_driver_is_not_sent_to_the_address_of_a_rider_who_walks(street):
    day = street()
    day.book("r", 5, 2, pickup_name="Home", dropoff_name="Work")
    assert [it.name for it in day.vehicles()["a"].stop_list().stops] == [None, "Work"]


def test_with_stops_the_dispatcher_chooses_among_those_within_a_walk(street):
    day = street({2: "Mill", 5: "School", 9: "Church"})
    assert day.book("r", 4, 10) == ("a", 300, 540)
    assert walks(day.ride("r")) == [(5, 80), (9, 80)]
    other = street({2: "Mill", 5: "School", 0: "Depot"})
    assert other.book("r", 4, 0) == ("a", 160, 280)  # The further stop is on the van's way.


@pytest.mark.parametrize(
    ("ends", "more", "reason"),
    [
        ((2, 15), {}, "no_stop_within_walk"),
        ((1, 3), {"walk_s": 80}, "no_stop_within_walk"),  # Both ends have only the mill.
        ((4, 11), {"window_s": 100}, "window_too_short_to_walk"),
    ],
)
def test_a_trip_that_the_stops_cannot_serve_says_why(street, ends, more, reason):
    assert street({2: "Mill", 9: "Church"}).book("r", *ends, **more) == reason


def test_a_wheelchair_goes_from_door_to_door_unless_it_asks_for_stops(street):
    day = street({2: "Mill", 9: "Church"})
    for name, more in {"door": {}, "stops": {"stops_only": True}}.items():
        day.book(name, 1, 10, wheelchairs=1, at_s=3600 * len(more), **more)
    assert walks(day.ride("door")) == []
    assert walks(day.ride("stops")) == [(2, 80), (9, 80)]


def test_stops_on_request_are_for_those_who_ask(street):
    day = street({2: "Mill", 9: "Church"}, stops_on_request=True)
    day.book("anywhere", 0, 10)
    day.book("asks", 0, 10, at_s=3600, stops_only=True)
    assert walks(day.ride("anywhere"))[0] == (0, 0)
    assert walks(day.ride("asks")) == [(2, 160), (9, 80)]
    assert street(walk_s=0).book("r", 0, 10, stops_only=True) == "no_stop_within_walk"


def test_other_times_are_offered_by_the_stops(street):
    day = street({8: "Mill", 12: "Church"})
    assert day.book("r", 7, 12) == "no_vehicle_in_time"
    assert seconds(day.of_kind(Assignment)[-1].later_time) == 8 * 60 - 300


def test_a_weekly_trip_passes_its_terms_on(street):
    day = street()
    days = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")
    trip = WeeklyTrip(days, day.point(5), day.point(1), pickup_time="18:00", walk_s=0)
    day.tell(SetWeeklyTrip("w", trip))
    day.pass_on()
    assert {(it.request.walk_s, it.pickup_walk) for it in day.rides()} == {(0, None)}
