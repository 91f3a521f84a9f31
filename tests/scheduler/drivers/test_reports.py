import pytest

from tests.support.day import seconds


def times(day, name):
    ride = day.ride(name)
    return ride.state, seconds(ride.pickup_time), seconds(ride.dropoff_time)


def test_a_vehicle_is_planned_from_where_it_reports(day):
    day.report("a", "position", node=7)
    assert day.book("x", 8, 9) == ("a", 60, 120)
    day.until(30)
    day.report("a", "position", node=6)
    assert times(day, "x") == ("scheduled", 150, 210)


def test_a_reporting_vehicles_stops_are_served_by_its_reports(day):
    day.book("x", 1, 3)
    day.report("a", "position", node=0)
    day.until(70)
    assert times(day, "x") == ("scheduled", 75, 195)  # Any moment now.
    day.report("a", "arrived", "x")
    day.until(100)
    day.restart()
    day.report("a", "boarded", "x")
    assert times(day, "x") == ("on_board", 70, 220)
    day.until(200)
    day.report("a", "alighted", "x")
    assert (times(day, "x"), day.stops("a")) == (("completed", 70, 200), [])


def test_a_vehicle_that_falls_silent_is_taken_to_follow_its_plan(day):
    day.book("x", 1, 3)
    day.report("a", "position", node=0)
    for now_s in (100, 121, 400):
        day.until(now_s)
    assert times(day, "x") == ("completed", 105, 225)


def test_a_vehicle_seen_at_a_stop_and_then_beyond_it_has_served_it(day):
    day.book("x", 1, 3)
    for now_s, node in ((50, 1), (115, 2), (170, 3), (240, 4), (300, 5)):
        day.until(now_s)
        day.report("a", "position", node=node)
    assert times(day, "x") == ("completed", 50, 170)


def test_a_driver_who_came_in_time_is_not_late_while_the_rider_boards(open_day):
    day = open_day(boarding_s=30)
    day.add("a")
    day.book("x", 1, 3, window_s=60, dropoff_window_s=300)
    day.until(59)
    day.report("a", "arrived", "x")
    day.until(95)
    assert not day.ride("x").at_risk
    day.report("a", "boarded", "x")
    assert not day.ride("x").promise_broken


@pytest.mark.parametrize(
    "stale",
    [
        {"kind": "position", "node": 9},
        {"kind": "arrived", "rider": "x"},
        {"kind": "no_show", "rider": "x"},
        {"kind": "boarded", "rider": "x"},
        {"kind": "delay", "delay_s": 900},
    ],
)
def test_a_stale_report_changes_nothing(day, stale):
    day.book("x", 1, 3)
    day.until(50)
    day.report("a", "boarded", "x")
    before = day.stops("a")
    day.restart()
    day.report("a", at_s=49, **stale)
    assert (day.stops("a"), day.ride("x").state) == (before, "on_board")


def test_a_late_word_of_boarding_is_believed_but_moves_no_vehicle(day):
    day.book("x", 1, 4)
    day.report("a", "position", node=0)
    day.until(110)
    day.report("a", "position", node=2)
    day.report("a", "boarded", "x", at_s=55)
    assert times(day, "x") == ("on_board", 55, 230)


def test_alighting_that_overtakes_boarding_ends_the_ride_once(day):
    day.book("x", 1, 2)
    day.until(40)
    answers = [day.report("a", kind, "x") for kind in ("alighted", "boarded", "alighted")]
    assert answers[:2] == ["done"] * 2
    assert "stays so" in answers[2]
    assert [kind for kind, *_ in day.driven("a")] == ["pickup", "dropoff"]
    assert day.totals.completed == 1


def test_a_report_from_the_future_does_not_shut_out_later_ones(day):
    day.report("a", "position", node=5, at_s=99_999)
    day.until(60)
    day.report("a", "position", node=6)
    assert day.book("x", 6, 8) == ("a", 60, 180)


def test_a_driver_cannot_report_on_anothers_rider(day):
    day.add("b", node=9)
    day.book("x", 1, 2)
    assert "not a rider of 'b'" in day.report("b", "no_show", "x")
    assert "No ride 'y'" in day.report("b", "boarded", "y")
