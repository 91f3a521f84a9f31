import pytest

from tests.support.day import when
from tripfit.messages.commands import ChangeVehicle


def test_a_vehicle_sets_off_no_sooner_than_its_shift_starts(open_day):
    day = open_day()
    day.add("a", shift=(200, None))
    assert day.book("x", 2, 3) == "no_vehicle_in_time"
    assert day.book("y", 1, 3) == ("a", 260, 380)


@pytest.mark.parametrize(
    ("end_s", "home", "fits"),
    [(180, None, True), (179, None, False), (360, 0, True), (359, 0, False)],
)
def test_the_last_rider_is_out_and_the_vehicle_home_when_the_shift_ends(
    open_day, end_s, home, fits
):
    day = open_day()
    day.add("a", shift=(None, end_s), home=home)
    assert day.book("x", 1, 3) == (("a", 60, 180) if fits else "no_vehicle_in_time")


def test_a_detour_does_not_push_an_earlier_rider_past_the_shift(open_day):
    day = open_day()
    day.add("a", shift=(None, 400))
    day.book("x", 0, 5)
    day.until(1)
    assert day.book("y", 2, 1) == "no_vehicle_in_time"  # x would be out at 420 s.


def test_a_vehicle_drives_home_just_in_time_and_is_available_until_then(open_day):
    day = open_day()
    day.add("a", node=5, shift=(None, 1000), home=0)
    day.until(750)  # It set off at 700 s, and is at node 4 at 760 s.
    assert day.book("x", 3, 1) == ("a", 820, 940)
    day.until(2000)
    assert day.driven("a")[-1] == ("end", 0, 1000)
    assert day.book("y", 0, 1) == "no_vehicle_in_time"
    day.tell(ChangeVehicle("a", shift_start=when(2100), shift_end=None, return_to=None))
    assert day.book("z", 0, 1) == ("a", 2100, 2160)


def test_a_shift_can_be_brought_forward(open_day):
    day = open_day()
    day.add("a", shift=(5000, None))
    day.tell(ChangeVehicle("a", shift_start=when(60)))
    assert day.book("x", 0, 1) == ("a", 60, 120)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"shift_end": when(100)}, "do not fit that shift"),
        ({"shift_start": when(400)}, "do not fit that shift"),
        ({"shift_start": when(9), "shift_end": when(8)}, "End it after it starts"),
    ],
)
def test_a_shift_that_cannot_be_is_refused(day, change, words):
    day.book("x", 1, 3)
    assert words in day.tell(ChangeVehicle("a", **change))
    assert day.stops("a") == [("pickup", "x", 60), ("dropoff", "x", 180)]


def test_a_return_needs_a_shift_end(day):
    assert "Give shift_end" in day.add("b", home=0)


def test_an_idle_vehicle_is_moved_only_as_far_as_lets_it_keep_its_booking(open_day):
    def moved_to(node):
        day = open_day(nodes=30, rebalance=True)
        day.add("a")
        day.book("booked", 0, 1, at_s=1200)
        day.book("turned away", node, node + 1)
        day.until(10)
        moved = day.stops("a")[0][0] == "move"
        day.until(3000)
        assert day.ride("booked").pickup_time == when(1200)
        return moved

    # There and back takes 1,080 s from node 9, and 1,320 s from node 11.
    assert (moved_to(9), moved_to(11)) == (True, False)


@pytest.mark.parametrize("shift", [(None, 400), (900, None)])
def test_no_vehicle_is_moved_outside_its_shift(open_day, shift):
    day = open_day(rebalance=True)
    day.add("a", shift=shift)
    day.book("turned away", 9, 10)
    assert day.stops("a") == []
