"""Situations that dispatchers get wrong. The map is 0 - 1 - 2 ..., with 60 s between nodes."""

from functools import partial
from itertools import accumulate

import pytest

from tests.support.driver import STRATEGIES, Accepted, Driver, Ride, Van, seconds_at
from tests.support.networks import line, network

REJECTED = "no_vehicle_in_time"
DAY_S = 86_400


@pytest.fixture(params=STRATEGIES)
def dispatch(request):
    return partial(Driver, strategy=request.param)


@pytest.mark.parametrize(("window_s", "b", "a_s"), [(120, (0, 60, 120), 300), (119, REJECTED, 180)])
def test_a_detour_never_makes_a_booked_rider_late(dispatch, window_s, b, a_s):
    # `a` is on board, and due at 4 by 180 s plus the window. Fetching `b` first adds 120 s.
    driver = dispatch(line(), [Van(1)], window_s=window_s)
    driver.request(Ride("a", 1, 4))
    assert driver.request(Ride("b", 0, 1)) == b
    assert driver.finish()[0][-1] == ("dropoff", "a", 4, a_s)


@pytest.mark.parametrize(("boarding_s", "b"), [(60, (0, 120, 240)), (61, REJECTED)])
def test_boarding_time_counts_against_a_deadline(dispatch, boarding_s, b):
    # `b` must be fetched by 120 s. The drive takes 60 s, once `a` has boarded.
    driver = dispatch(line(), [Van(0)], window_s=120, boarding_s=boarding_s)
    driver.request(Ride("a", 0, 5))
    assert driver.request(Ride("b", 1, 2)) == b


def test_a_riders_own_boarding_time_extends_their_deadline(dispatch):
    van = Van(0, wheelchair_places=1)
    driver = dispatch(line(), [van], window_s=0, boarding_s=10, wheelchair_boarding_s=90)
    assert driver.request(Ride("a", 0, 1, wheelchairs=1)) == Accepted(0, 0, 150)
    assert driver.request(Ride("b", 1, 2, at_s=150)) == Accepted(0, 150, 220)


def test_a_wheelchair_takes_the_usual_boarding_time_unless_given_its_own():
    driver = Driver(line(), [Van(0, wheelchair_places=1)], boarding_s=30)
    assert driver.request(Ride("a", 0, 1, wheelchairs=1)) == Accepted(0, 0, 90)


def test_two_leave_and_two_board_a_full_vehicle_at_one_stop(dispatch):
    driver = dispatch(line(), [Van(0, seats=2)], window_s=120)
    for ride in (Ride("a", 0, 2), Ride("b", 0, 2), Ride("c", 2, 4), Ride("d", 2, 4)):
        driver.request(ride)
    stops = driver.finish()[0]
    assert [stop.at_s for stop in stops] == [0, 0, 120, 120, 120, 120, 240, 240]
    assert max(accumulate(1 if stop.kind == "pickup" else -1 for stop in stops)) == 2


@pytest.mark.parametrize("seats", [2, 4])
def test_at_one_stop_alighting_comes_first(seats):
    driver = Driver(line(), [Van(0, seats)], window_s=120)
    for ride in (Ride("a", 0, 2), Ride("b", 0, 2), Ride("c", 2, 4), Ride("d", 2, 4)):
        driver.request(ride)
    at_2 = [stop.kind for stop in driver.finish()[0] if stop.node == 2]
    assert at_2 == ["dropoff", "dropoff", "pickup", "pickup"]


def test_a_request_for_the_stop_where_the_vehicle_is_boarding_is_served_next(dispatch):
    # `a` boards from 0 to 30 s, whenever `b` turns up, and `b` from 30 to 60 s.
    driver = dispatch(line(), [Van(0)], window_s=30, boarding_s=30)
    driver.request(Ride("a", 0, 2))
    driver.request(Ride("b", 0, 1, at_s=20))
    assert driver.finish()[0] == [
        ("pickup", "a", 0, 0),
        ("pickup", "b", 0, 30),
        ("dropoff", "b", 1, 120),
        ("dropoff", "a", 2, 180),
    ]


@pytest.mark.parametrize(("window_s", "decision"), [(90, (0, 90, 92)), (89, REJECTED)])
def test_a_pickup_just_behind_on_a_one_way_street_is_a_drive_round_the_block(
    dispatch, window_s, decision
):
    corners = [(0, 0), (20, 0), (20, 200), (0, 200)]
    block = network(corners, {(0, 1): 2, (1, 2): 30, (2, 3): 30, (3, 0): 30})
    assert dispatch(block, [Van(1)], window_s=window_s).request(Ride("a", 0, 1)) == decision


@pytest.mark.parametrize(
    ("at_s", "turn", "pickup_s"),
    [(59.999, (1, 60), 120), (60, (1, 60), 120), (60.001, (2, 120), 240)],
)
def test_a_diversion_starts_from_the_next_junction(dispatch, at_s, turn, pickup_s):
    driver = dispatch(line(), [Van(0)])
    driver.request(Ride("a", 0, 9))
    driver.request(Ride("b", 0, 9, at_s=at_s))
    assert driver.finish()[0][1:3] == [("turn", None, *turn), ("pickup", "b", 0, pickup_s)]


def test_a_booking_for_tomorrow_has_its_window_tomorrow(dispatch):
    driver = dispatch(line(), [Van(0)], window_s=60)
    assert driver.request(Ride("a", 9, 8, at_s=DAY_S, booked_s=0)) == (0, DAY_S, DAY_S + 60)
    promise = driver.assignments["a"]
    assert seconds_at(promise.pickup_by) == DAY_S + 60
    assert seconds_at(promise.dropoff_by) == DAY_S + 120
    # Meanwhile the van is still at 0, and free.
    assert driver.request(Ride("b", 0, 1, at_s=3600)) == Accepted(0, 3600, 3660)


def test_nobody_sits_on_board_waiting_for_a_much_later_booking(dispatch):
    # With only driving counted, 0 > 1 > 2 > 3 with both on board would cost nothing more.
    driver = dispatch(line(), [Van(0)], rider_weight=0)
    driver.request(Ride("later", 1, 3, at_s=3600, booked_s=0))
    assert driver.request(Ride("now", 0, 2)) == Accepted(0, 0, 120)
    assert [stop.at_s for stop in driver.finish()[0]] == [0, 120, 3600, 3720]


@pytest.mark.parametrize("nodes", [(2, 4), (4, 2), (2, 2)])
def test_of_two_vehicles_that_tie_the_lower_wins(dispatch, nodes):
    assert dispatch(line(), map(Van, nodes)).request(Ride("a", 3, 9)) == Accepted(0, 60, 420)


@pytest.mark.parametrize(
    ("booking", "booked_s", "pickup_s"),
    [("live", None, 720), ("live", 540, 660), ("live", 0, 600), ("prebooked", None, 600)],
)
def test_a_vehicle_sets_off_no_sooner_than_it_can_know(dispatch, booking, booked_s, pickup_s):
    driver = dispatch(line(), [Van(0)], booking=booking)
    assert driver.request(Ride("a", 2, 3, at_s=600, booked_s=booked_s)).pickup_s == pickup_s
