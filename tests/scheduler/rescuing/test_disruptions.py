from tests.support.day import seconds
from tripfit.messages.commands import Breakdown, CancelRequest, ChangeVehicle
from tripfit.messages.notices import Ride


def test_a_delay_that_breaks_no_promise_only_moves_the_estimate(day):
    day.add("b", node=5)
    day.book("x", 2, 4)
    day.report("a", "delay", delay_s=180)
    assert day.stops("a") == [("pickup", "x", 300), ("dropoff", "x", 420)]
    assert not day.ride("x").at_risk


def test_a_rider_at_risk_moves_to_a_vehicle_that_can_keep_the_promise(day):
    day.add("b", node=5)
    day.book("x", 2, 4)
    day.report("a", "delay", delay_s=181)
    assert (day.stops("a"), day.stops("b")[0]) == ([], ("pickup", "x", 180))
    notice = day.of_kind(Ride)[-1]
    assert (notice.vehicle_id, notice.at_risk) == ("b", False)


def test_with_no_such_vehicle_the_rider_is_told_and_the_breach_is_counted_once(day):
    day.add("b", node=8)
    day.book("x", 2, 4)
    day.report("a", "delay", delay_s=181)
    notice = day.of_kind(Ride)[-1]
    assert (notice.vehicle_id, notice.at_risk, seconds(notice.pickup_time)) == ("a", True, 301)
    assert day.book("y", 1, 0, window_s=999, dropoff_window_s=999)[1] > 301  # Not ahead of x.
    day.until(2000)
    assert (day.ride("x").promise_broken, day.ride("x").at_risk) == (True, False)
    assert day.totals.promises_broken == 1


def test_a_rider_on_board_is_spared_a_detour_for_one_who_can_go_with_another(day):
    day.book("on board", 0, 5)  # Promised by 600 s.
    day.until(1)
    day.book("detour", 2, 1, window_s=600)  # Makes that 420 s.
    day.add("b", node=7)
    day.report("a", "delay", delay_s=200)
    assert (day.ride("detour").vehicle_id, day.stops("a")) == ("b", [("dropoff", "on board", 500)])


def test_a_vehicle_that_makes_up_time_takes_the_warning_back(day):
    day.book("x", 4, 6)
    day.until(100)
    day.report("a", "position", node=0)
    assert day.ride("x").at_risk
    day.until(175)
    day.report("a", "position", node=3)
    assert not day.of_kind(Ride)[-1].at_risk


def test_after_a_breakdown_those_on_board_are_fetched_and_those_waiting_reassigned(day):
    day.book("on board", 0, 6)
    day.book("waiting", 4, 3)
    day.add("b", node=5)
    day.until(100)  # Its next junction is node 2, at 120 s.
    day.tell(Breakdown("a"))
    assert (day.ride("on board").state, day.ride("waiting").vehicle_id) == ("stranded", "b")
    day.restart()
    day.until(2000)
    assert day.driven("a")[1:] == [("breakdown", 2, 120), ("stranded", 2, 120)]
    assert day.driven("b") == [
        ("pickup", 4, 160),
        ("dropoff", 3, 220),
        ("pickup", 2, 280),
        ("dropoff", 6, 520),
    ]
    assert seconds(day.ride("on board").pickup_time) == 0
    assert (day.totals.completed, day.totals.picked_up, day.totals.promises_broken) == (2, 2, 0)


def test_a_stranded_rider_is_fetched_even_if_late_and_may_cancel(day):
    day.book("x", 0, 3)
    day.add("b", node=19)
    day.until(60)
    day.tell(Breakdown("a", day.point(2)))
    assert day.stops("b") == [("pickup", "x", 1080), ("dropoff", "x", 1140)]
    assert day.ride("x").at_risk
    assert day.tell(CancelRequest("x")) == "done"


def test_with_no_vehicle_left_a_ride_fails_and_the_mended_vehicle_returns_empty(day):
    day.book("x", 0, 3, passengers=4)
    day.until(60)
    day.tell(Breakdown("a"))
    assert (day.of_kind(Ride)[-1].state, day.totals.promises_broken) == ("failed", 1)
    assert day.book("y", 1, 2) == "no_vehicles"
    day.tell(ChangeVehicle("a", retired=False))
    assert day.book("z", 1, 2, passengers=4) == ("a", 60, 120)
