from datetime import date, time
from zoneinfo import ZoneInfo

import pytest

from tripfit.local_clock import day_at, days_on, instant_ms
from tripfit.times import to_datetime

VIENNA = ZoneInfo("Europe/Vienna")


@pytest.mark.parametrize(
    ("day", "clock", "utc"),
    [
        (date(2027, 3, 27), time(8), "07:00"),
        (date(2027, 3, 28), time(8), "06:00"),
        (date(2027, 3, 28), time(2, 30), "01:30"),  # Skipped, so it is 03:30.
        (date(2027, 10, 31), time(2, 30), "00:30"),  # The first of two.
    ],
)
def test_a_time_follows_the_clock_through_its_changes(day, clock, utc):
    assert to_datetime(instant_ms(day, clock, VIENNA)).strftime("%H:%M") == utc


def test_a_day_begins_at_the_local_midnight():
    midnight_ms = instant_ms(date(2027, 1, 5), time(0), VIENNA)
    assert [day_at(midnight_ms + it, VIENNA).day for it in (-1, 0)] == [4, 5]


def test_weekdays_include_both_ends():
    found = days_on(["mon", "fri"], date(2027, 1, 4), date(2027, 1, 15))
    assert [it.day for it in found] == [4, 8, 11, 15]
