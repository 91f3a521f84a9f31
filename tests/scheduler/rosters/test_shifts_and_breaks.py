"""On a line of nodes 60 s apart, with a window of 300 s. Times are seconds from noon."""

import pytest

from tests.support.day import seconds, when
from tests.support.networks import line
from tripfit.local_clock import WEEKDAYS
from tripfit.messages.commands import (
    Breakdown,
    CancelRequest,
    ChangeRequest,
    ChangeVehicle,
    MoveRider,
    SetRoster,
)
from tripfit.messages.notices import Alert
from tripfit.messages.rosters import Roster, WeeklyBreak, WeeklyShift

DAY_S, HOUR_S = 86_400, 3600
DAILY = WeeklyShift(WEEKDAYS, "13:00", "18:00", breaks=(WeeklyBreak("15:00", "16:00", 1800),))


def work(day, *shifts, name="a", node=0, **more):
    assert day.add(name, node, roster=Roster(dated=shifts), **more) == "done"


def times(day, name="a"):
    return [(kind, time) for kind, _, time in day.stops(name)]


def test_a_stop_list_has_each_shifts_start_breaks_and_end(open_day):
    day = open_day()
    work(day, day.shift(100, 2000, (500, 900, 200)), day.shift(3000, 4000, start=5, home=2))
    assert times(day) == [
        *(("shift_start", 100), ("break", 500), ("end", 2000)),
        *(("shift_start", 3000), ("end", 4000)),
    ]
    rest = day.vehicles()["a"].stop_list().stops[1]
    assert (seconds(rest.latest), seconds(rest.until)) == (700, 700)
    day.until(600)
    assert seconds(day.vehicles()["a"].stop_list().break_until) == 700
    day.until(5000)
    assert [it[:2] for it in day.driven("a")[-2:]] == [("shift_start", 5), ("end", 2)]


@pytest.mark.parametrize(
    ("at_s", "pickup_s"),
    [(880, 880), (881, None), (1699, None), (1700, 2000), (2880, 2880), (2881, None)],
)
def test_a_ride_lies_within_one_shift(open_day, at_s, pickup_s):
    day = open_day()
    work(day, day.shift(0, 1000), day.shift(2000, 3000))
    booked = day.book("x", 0, 2, at_s)
    assert booked == (("a", pickup_s, pickup_s + 120) if pickup_s else "no_vehicle_in_time")


def test_nobody_rides_through_a_change_of_shift(open_day):
    day = open_day()
    work(day, day.shift(0, 1000), day.shift(1000, 3000))
    assert day.book("x", 0, 2, 950) == ("a", 1000, 1120)


@pytest.mark.parametrize(("closes_s", "fits"), [(900, True), (899, False)])
def test_a_break_is_put_off_for_a_ride_and_taken_where_that_ends(open_day, closes_s, fits):
    day = open_day()
    work(day, day.shift(0, 5000, (100, closes_s, 300)))
    assert (day.book("x", 0, 10, window_s=0) == ("a", 0, 600)) == fits
    day.until(1000)
    assert day.driven("a")[-1] == (("break", 10, 600) if fits else ("break", 0, 100))


def test_a_break_under_way_is_not_cut_short(open_day):
    day = open_day()
    work(day, day.shift(0, 5000, (100, 2000, 300)))
    day.until(200)
    assert day.book("x", 1, 2) == ("a", 460, 520)


def test_a_break_changes_places_with_a_ride_to_let_another_in(open_day):
    day = open_day()
    work(day, day.shift(0, 9000, (1000, 3000, 600)))
    assert day.book("x", 0, 1, 1700, window_s=0) == ("a", 1700, 1760)
    assert times(day)[0] == ("break", 1000)
    assert day.book("y", 0, 2, 1200, window_s=0) == ("a", 1200, 1320)
    assert [kind for kind, _ in times(day)] == [*["pickup", "dropoff"] * 2, "break", "end"]


def test_a_break_makes_way_for_a_changed_booking_too(open_day):
    day = open_day()
    work(day, day.shift(0, 9000, (1000, 3000, 600)))
    day.book("x", 0, 1, 1700, window_s=0)
    day.book("y", 0, 2, 5000, window_s=0)
    assert day.tell(ChangeRequest("y", pickup_time=when(1200))) == "done"
    assert [name for _, name, _ in day.stops("a")] == ["y", "y", "x", "x", None, None]


def test_a_vehicle_drives_before_a_fixed_break_if_a_rider_needs_that(open_day):
    day = open_day()
    work(day, day.shift(0, 9000, (1000, 1600, 600)))
    assert day.book("x", 10, 11, 1600, window_s=0) == ("a", 1600, 1660)


def test_a_cancellation_before_a_break_makes_nobody_after_it_late(open_day):
    day = open_day()
    work(day, day.shift(0, 9000, (1000, 1600, 600)))
    day.book("there", 0, 10, 300)
    assert day.book("x", 10, 11, 1600, window_s=0) == ("a", 1600, 1660)
    day.tell(CancelRequest("there"))
    assert times(day)[:2] == [("break", 1000), ("pickup", 1600)]


def test_an_operator_cannot_move_a_rider_into_a_break(open_day):
    day = open_day()
    work(day, day.shift(0, 9000, (1000, 1600, 600)))
    day.add("b")
    assert day.book("x", 0, 1, 1100)[0] == "b"
    assert "cannot take" in day.tell(MoveRider("x", "a"))


@pytest.mark.parametrize(("now_s", "moves"), [(50, False), (150, True), (600, False)])
def test_a_vehicle_is_rebalanced_only_while_it_works(open_day, now_s, moves):
    day = open_day(rebalance=True)
    work(day, day.shift(100, 9000, (500, 3000, 600)) if now_s > 500 else day.shift(100, 9000))
    day.until(now_s)
    day.book("turned away", 9, 10)
    day.until(now_s + 10)
    assert (times(day)[0][0] == "move") == moves


def test_a_weekly_roster_rolls_on_for_years_and_does_not_grow(open_day):
    day, sizes = open_day(timezone="UTC", horizon_days=7), set()
    day.add("a", roster=Roster((DAILY,)))
    for days in range(40, 800, 40):
        day.until(days * DAY_S)
        vehicle = day.vehicles()["a"]
        sizes.add((len(vehicle.stops), len(vehicle.roster.worked) // 10))
        at_s = (days + 6) * DAY_S + 2 * HOUR_S
        assert day.book(f"r{days}", 0, 1, at_s) == ("a", at_s, at_s + 60)
        day.restart()
    assert max(sizes) <= (1 + 3 * 9, 4)


def test_a_booking_and_a_position_rewrite_few_pages_of_a_long_roster(open_day):
    day = open_day(timezone="UTC")
    day.add("a", roster=Roster((DAILY,)))
    assert len(day.stops("a")) == 3 * 92
    day.book("x", 3, 5, 40 * DAY_S + 2 * HOUR_S)
    assert len(day.batch.pages) <= 5  # Its own, and those of that shift's duties.
    day.until(2 * HOUR_S)
    day.report("a", "position", node=4)
    assert day.batch.pages == []


def test_a_weekly_roster_needs_a_time_zone(open_day):
    day = open_day(timezone=None)
    day.add("a")
    assert "--timezone" in day.tell(SetRoster("a", Roster((DAILY,))))
    assert "--timezone" in day.add("b", roster=Roster((DAILY,)))
    assert list(day.vehicles()) == ["a"]


def test_a_roster_and_a_single_shift_exclude_each_other(open_day):
    day = open_day()
    assert "Leave them out" in day.add("a", shift=(0, 9), roster=Roster())
    work(day)
    assert day.book("x", 0, 1) == "no_vehicle_in_time"
    assert "has a roster" in day.tell(ChangeVehicle("a", shift_end=when(100)))
    day.tell(SetRoster("a", None))
    assert day.book("y", 0, 1) == ("a", 0, 60)


def test_shifts_follow_the_area_to_another_clock_and_another_map(open_day):
    day = open_day(timezone="UTC", horizon_days=1)
    day.add("a", node=4, roster=Roster((DAILY,)))
    day.book("x", 4, 6, 4 * HOUR_S)
    day.move_to(line(30), timezone="Atlantic/Cape_Verde")  # An hour behind.
    assert times(day)[0] == ("shift_start", 2 * HOUR_S)
    assert day.ride("x").pickup_time == when(4 * HOUR_S)
    day.until(10 * DAY_S)
    assert day.driven("a")[-3][:2] == ("shift_start", 4)


def test_a_mended_vehicle_takes_up_its_roster_again(open_day):
    day = open_day()
    work(day, day.shift(0, 2000, (100, 1500, 200)), day.shift(3000, 4000))
    day.until(50)
    day.tell(Breakdown("a"))
    assert times(day) == []
    day.until(500)
    day.tell(ChangeVehicle("a", retired=False))
    assert times(day) == [("end", 2000), ("shift_start", 3000), ("end", 4000)]
    assert day.vehicles()["a"].roster.resumes_ms == day.now_ms + 200_000


def test_a_retired_vehicle_keeps_the_shifts_that_its_riders_need(open_day):
    day = open_day()
    work(day, *(day.shift(start_s, start_s + 500) for start_s in (1000, 2000, 3000)))
    day.book("x", 0, 1, 2000)
    day.tell(ChangeVehicle("a", retired=True))
    assert times(day)[-3:] == [("pickup", 2000), ("dropoff", 2060), ("end", 2500)]


def test_silence_is_no_news_off_shift_or_in_a_break(open_day):
    day = open_day(confirm_stops=True)
    work(day, day.shift(1000, 2200, (1100, 2000, 900)), day.shift(5000, 6000))
    for now_s in range(50, 5200, 50):
        day.until(now_s)
        if now_s in (1050, 2100):
            day.report("a", "position", node=0)
    assert [(it.kind, seconds(it.time)) for it in day.of_kind(Alert)] == [("not_started", 5150)]


def test_positions_neither_put_off_a_break_nor_end_it(open_day):
    day = open_day(confirm_stops=True)
    work(day, day.shift(0, 5000, (100, 2000, 600)))
    for now_s in range(30, 300, 30):
        day.until(now_s)
        day.report("a", "position", node=now_s // 60)
    assert day.book("x", 4, 5, 600)[1] == 700


def test_a_delay_runs_alongside_a_break(open_day):
    day = open_day()
    work(day, day.shift(0, 5000, (0, 600, 600)))
    day.book("x", 0, 1, 600)
    day.until(100)
    day.report("a", "delay", delay_s=550)
    assert times(day)[0] == ("pickup", 650)


def test_a_break_waits_for_a_drop_off_to_be_confirmed(open_day):
    day = open_day(confirm_stops=True, silence_s=9000)
    work(day, day.shift(0, 5000, (100, 2000, 600)))
    day.book("x", 0, 3)
    day.report("a", "boarded", "x")
    day.until(900)
    assert [kind for kind, _ in times(day)] == ["dropoff", "break", "end"]
    day.report("a", "alighted", "x")
    assert seconds(day.vehicles()["a"].stop_list().break_until) == 1500


def test_a_driver_who_passes_over_a_break_has_it_after_the_ride(open_day):
    day = open_day(confirm_stops=True, silence_s=9000)
    work(day, day.shift(0, 5000, (100, 2000, 200)))
    day.book("x", 0, 3, 400)
    day.until(50)
    day.report("a", "boarded", "x")
    assert [kind for kind, _ in times(day)] == ["dropoff", "break", "end"]


def test_a_driver_who_boards_a_rider_early_has_begun_the_shift(open_day):
    day = open_day(confirm_stops=True)
    work(day, day.shift(100, 5000))
    day.book("x", 0, 3, 100)
    day.report("a", "boarded", "x")
    assert times(day) == [("dropoff", 180), ("end", 5000)]


def test_a_shift_ends_though_the_vehicle_is_never_seen_to_return(open_day):
    day = open_day(confirm_stops=True)
    work(day, day.shift(0, 500, home=0), day.shift(2000, 3000), node=5)
    for now_s in range(30, 700, 30):
        day.until(now_s)
        day.report("a", "position", node=5)
    assert times(day) == [("shift_start", 2000), ("end", 3000)]
