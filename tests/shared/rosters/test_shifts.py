from datetime import UTC, date, datetime
from zoneinfo import ZoneInfo

import pytest

from tripfit.errors import InputError
from tripfit.messages.rosters import DatedShift, Roster, WeeklyBreak, WeeklyShift
from tripfit.rosters.checking import check_roster
from tripfit.rosters.shifts import shifts_of
from tripfit.times import DAY_MS, to_datetime, to_ms

VIENNA = ZoneInfo("Europe/Vienna")


def in_utc(roster, day, days=3):
    from_ms = to_ms(datetime.fromisoformat(day))
    return [
        " ".join(
            f"{to_datetime(ms):%d/%H:%M}"
            for ms in (it.start_ms, *(rest.opens_ms for rest in it.breaks), it.end_ms)
        )
        for it in shifts_of(roster, VIENNA, from_ms, from_ms + days * DAY_MS)
    ]


def weekly(days, start, end, *breaks, **more):
    rests = tuple(WeeklyBreak(*it) for it in breaks)
    return WeeklyShift(tuple(days.split()), start, end, breaks=rests, **more)


def test_a_night_shift_keeps_its_local_hours_when_the_clocks_change():
    nights = Roster((weekly("fri sat sun", "22:00", "06:00", ("04:00", "05:00", 900)),))
    assert in_utc(nights, "2030-03-29") == [
        "29/21:00 30/03:00 30/05:00",
        "30/21:00 31/02:00 31/04:00",  # An hour shorter.
        "31/20:00 01/02:00 01/04:00",
    ]
    assert in_utc(nights, "2030-10-26")[1] == "26/20:00 27/03:00 27/05:00"  # An hour longer.


def test_shifts_that_the_skipped_hour_pushes_together_do_not_overlap():
    roster = Roster((weekly("sun", "00:00", "02:30"), weekly("sun", "03:00", "08:00")))
    check_roster(roster, VIENNA)
    assert in_utc(roster, "2030-03-30") == ["30/23:00 31/01:30", "31/01:30 31/06:00"]


def test_a_rule_holds_between_its_dates_and_not_on_those_excepted():
    dates = {"first_date": date(2030, 1, 8), "last_date": date(2030, 1, 15)}
    rule = weekly("mon tue", "6:00", "24:00", except_dates=(date(2030, 1, 14),), **dates)
    assert in_utc(Roster((rule,)), "2030-01-01", 30) == ["08/05:00 08/23:00", "15/05:00 15/23:00"]


MONDAY = DatedShift(datetime(2030, 1, 7, 9, tzinfo=UTC), datetime(2030, 1, 7, 11, tzinfo=UTC))


@pytest.mark.parametrize(
    ("rules", "dated", "words"),
    [
        ([weekly("mon", "6 am", "14:00")], [], r"weekly\[0\].shift_start is '6 am'"),
        ([weekly("mon", "06:00", "14:00", ("13:00", "15:00", 60))], [], "not within it"),
        ([weekly("mon", "06:00", "14:00", ("10:00", "10:20", 1800))], [], "does not fit"),
        ([weekly("sun", "22:00", "06:01"), weekly("mon", "06:00", "14:00")], [], "overlaps"),
        ([weekly("mon", "06:00", "14:00")], [MONDAY], r"overlaps dated\[0\]"),
        ([], [MONDAY, MONDAY], "overlaps"),
        ([], [DatedShift(MONDAY.shift_end, MONDAY.shift_start)], "does not end"),
        ([weekly("mon", "06:00", "14:00", last_date=date.max)], [], "Give a year"),
    ],
)
def test_a_roster_that_cannot_be_worked_is_refused(rules, dated, words):
    with pytest.raises(InputError, match=words):
        check_roster(Roster(tuple(rules), tuple(dated)), VIENNA)


def test_a_dated_shift_may_stand_in_for_an_excepted_one_and_one_rule_follow_another():
    old = weekly("mon", "06:00", "14:00", last_date=date(2029, 12, 31))
    dates = {"first_date": date(2030, 1, 1), "except_dates": (date(2030, 1, 7),)}
    roster = Roster((old, weekly("mon", "07:00", "15:00", **dates)), (MONDAY,))
    check_roster(roster, VIENNA)
    assert [it[:8] for it in in_utc(roster, "2029-12-31", 15)] == [
        "31/05:00",
        "07/09:00",
        "14/06:00",
    ]
