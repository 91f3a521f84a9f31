"""What becomes of riders when shifts change. Nodes are 60 s apart, and times count from noon."""

from datetime import date

import pytest

from tests.support.day import when
from tripfit.local_clock import WEEKDAYS
from tripfit.messages.commands import DropShift, SetRoster
from tripfit.messages.notices import Moved, Outcome
from tripfit.messages.rosters import Roster, WeeklyShift

DAY_S = 86_400
DAILY = Roster((WeeklyShift(WEEKDAYS, "12:00", "18:00"),))


@pytest.fixture
def day(open_day):
    day = open_day(timezone="UTC", horizon_days=3)
    day.add("a", roster=DAILY)
    return day


def told(day, command):
    assert day.tell(command) == "done"
    outcome = day.of_kind(Outcome)[-1]
    return list(outcome.moved), list(outcome.unplaced)


def test_the_riders_of_a_dropped_shift_are_moved_or_wait_until_there_is_room(day):
    for name, party in (("alone", 1), ("family", 3)):
        day.book(name, 1, 3, DAY_S + 600, passengers=party)
    day.book("later", 1, 3, 2 * DAY_S + 600)
    day.add("small", seats=1)
    assert told(day, DropShift("a", when(DAY_S))) == ([Moved("alone", "small", 0)], ["family"])
    assert day.vehicles()["a"].roster.rules.weekly[0].except_dates == (date(2030, 5, 5),)
    day.restart()
    family = day.ride("family")
    assert (family.state, family.vehicle_id, family.at_risk) == ("scheduled", None, True)
    assert day.ride("later").vehicle_id == "a"
    told(day, SetRoster("a", DAILY))
    assert (day.ride("family").vehicle_id, day.ride("family").at_risk) == ("a", False)


def test_in_a_shift_under_way_those_on_board_are_set_down_and_nobody_else_is_taken(day):
    day.book("inside", 0, 5)
    day.book("waiting", 3, 4, 180)
    day.add("b", node=3)
    day.until(30)
    assert told(day, DropShift("a")) == ([Moved("waiting", "b", 0)], [])
    assert day.stops("a")[:3] == [
        ("dropoff", "inside", 300),
        ("end", None, 300),
        ("shift_start", None, DAY_S),
    ]
    assert day.book("on its way", 1, 2, window_s=40) == "no_vehicle_in_time"
    assert "no shift" in day.tell(DropShift("a"))


def test_a_rider_who_can_only_be_served_late_is_listed_with_how_late(day):
    day.book("x", 0, 1, DAY_S)
    later = Roster((WeeklyShift(WEEKDAYS, "12:30", "18:00"),))
    assert told(day, SetRoster("a", later)) == ([Moved("x", "a", 1500)], [])
    assert day.ride("x").at_risk


def test_a_shorter_shift_with_a_new_break_keeps_all_who_still_fit(day):
    for at_s in (1000, 2000, 3000, 4000):
        day.book(f"r{at_s}", 0, 2, at_s)
    day.add("b")
    shorter = Roster(dated=(day.shift(0, 4100, (1900, 2500, 600), (2900, 3800, 600)),))
    assert told(day, SetRoster("a", shorter)) == (
        [Moved(f"r{it}", "b", 0) for it in (2000, 4000)],
        [],
    )
    assert [time for kind, _, time in day.stops("a") if kind == "break"] == [1900, 3120]


def test_the_same_roster_again_changes_no_stop_and_gives_no_second_break(day):
    roster = Roster(dated=(day.shift(0, 5000, (100, 4000, 200)), day.shift(6000, 9000)))
    day.tell(SetRoster("a", roster))
    day.book("x", 1, 2, 7000)
    day.until(1000)
    before = day.stops("a")
    assert told(day, SetRoster("a", roster)) == ([], [])
    assert day.stops("a") == before


def test_a_single_shift_can_be_dropped_too_but_not_work_with_no_end(day):
    day.add("once", node=9, shift=(100, 5000))
    day.add("always", node=19)
    assert day.book("x", 9, 10, 1000)[0] == "once"
    assert told(day, DropShift("once", when(100)))[0][0].request_id == "x"
    assert "Give it a roster" in day.tell(DropShift("always"))
