from datetime import UTC, datetime, timedelta

import pytest
from hypothesis import given, settings

from tests.support.scenarios import rngs
from tests.support.traffic import PlainTraffic, random_week
from tripfit.roads.traffic import arrives_at_ms, may_last, sets_off_at_ms, top_speed
from tripfit.times import LONG_AGO_MS, MINUTE_MS, NEVER_MS, to_datetime, to_ms
from tripfit_routing.indexing.calendar import traffic_of
from tripfit_routing.network import Week

# Midnights before a change of the clocks: forward, back, by half an hour, and a day left out.
CHANGES = [
    ("Europe/Berlin", datetime(2030, 3, 31, tzinfo=UTC)),
    ("America/New_York", datetime(2016, 11, 6, tzinfo=UTC)),
    ("Australia/Lord_Howe", datetime(2030, 10, 5, tzinfo=UTC)),
    ("Pacific/Apia", datetime(2011, 12, 30, tzinfo=UTC)),
]


def berlin(slow_hours):
    speeds = tuple(0.5 if hour in slow_hours else 1.0 for hour in range(168))
    return traffic_of(Week(speeds=speeds, timezone="Europe/Berlin"))


def minutes(traffic, leaves, drive_min):
    leaves_ms = to_ms(datetime.fromisoformat(leaves))
    return (arrives_at_ms(traffic, leaves_ms, drive_min * MINUTE_MS) - leaves_ms) / MINUTE_MS


@pytest.mark.parametrize(
    ("leaves", "takes_min"),
    [
        ("2030-01-07T07:50+01:00", 10),
        ("2030-01-07T07:55+01:00", 15),  # 5 minutes as usual, and the other 5 take 10.
        ("2030-01-07T08:00+01:00", 20),
        ("2030-01-07T08:56+01:00", 12),  # 4 minutes cover 2, and the other 8 are as usual.
        ("2030-01-08T08:00+01:00", 10),  # A Tuesday.
        ("2030-07-01T08:00+02:00", 20),  # Summer time.
    ],
)
def test_ten_minutes_around_a_slow_hour_on_monday_at_eight(leaves, takes_min):
    assert minutes(berlin({8}), leaves, 10) == takes_min


def test_an_hour_that_the_clocks_repeat_is_slow_twice_and_one_that_they_skip_never():
    sunday_at_two = berlin({6 * 24 + 2})
    assert minutes(sunday_at_two, "2030-10-27T02:00+02:00", 70) == 130
    assert minutes(sunday_at_two, "2030-03-31T01:30+01:00", 70) == 70


def test_the_ends_of_time_stay_out_of_reach():
    assert LONG_AGO_MS < arrives_at_ms(berlin({8}), LONG_AGO_MS, 60_000) <= LONG_AGO_MS + 120_000
    assert NEVER_MS - 120_001 <= sets_off_at_ms(berlin({8}), NEVER_MS, 60_000) < NEVER_MS


@pytest.mark.parametrize(("zone", "day"), CHANGES)
@settings(max_examples=5)
@given(rng=rngs)
def test_drives_across_a_change_of_the_clocks(zone, day, rng):
    week = random_week(rng, [zone])
    traffic, plain, day_ms = traffic_of(week), PlainTraffic(week, day), to_ms(day)
    for _ in range(300):
        since_ms = rng.randrange(0, 20 * 3_600_000, rng.choice([1, 900_000]))
        at_ms, drive_ms = day_ms + since_ms, rng.choice([0, 1, rng.randrange(5_000_000)])
        there_ms = arrives_at_ms(traffic, at_ms, drive_ms)
        assert there_ms - day_ms == plain.arrival_ms(since_ms, drive_ms)
        assert sets_off_at_ms(traffic, at_ms, drive_ms) - day_ms == plain.departure_ms(
            since_ms, drive_ms
        )
        assert may_last(drive_ms, there_ms - at_ms, top_speed(traffic, at_ms, there_ms))


@settings(max_examples=15)
@given(rng=rngs)
def test_leaving_later_never_arrives_earlier_and_a_route_takes_as_long_as_its_parts(rng):
    zone, day = rng.choice(CHANGES)
    traffic = traffic_of(random_week(rng, [zone]))
    for _ in range(300):
        at_ms = to_ms(day + timedelta(minutes=15 * rng.randrange(100))) - rng.choice([0, 1, 77_777])
        later_ms, first_ms, second_ms = (rng.randrange(rng.choice([3, 3_000_000])) for _ in "abc")
        midway_ms = arrives_at_ms(traffic, at_ms, first_ms)
        assert at_ms + first_ms <= midway_ms, to_datetime(at_ms)
        assert midway_ms <= arrives_at_ms(traffic, at_ms + later_ms, first_ms)
        whole_ms = arrives_at_ms(traffic, at_ms, first_ms + second_ms)
        assert arrives_at_ms(traffic, midway_ms, second_ms) == whole_ms
