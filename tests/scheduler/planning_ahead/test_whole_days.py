"""Days with every kind of rule, which `tripfit check` judges."""

import random
from datetime import datetime, timedelta
from unittest.mock import patch

import pytest

from tests.support.driver import place, scratch_cache
from tests.support.networks import grid
from tests.support.runs import write_rows
from tests.support.traffic import with_hours
from tests.support.turns import u_turns_s, with_turns
from tripfit_simulator import Settings, check_run, simulate

PLAIN_TOWN = grid(7, 7)
REAL_TOWN = with_hours(with_turns(PLAIN_TOWN, u_turns_s(PLAIN_TOWN, 45)), {9: 0.7}, "UTC")
MORNING = datetime(2030, 5, 6, 8)
FLEET = """\
id,seats,wheelchair_places,weekdays,date,shift_start,shift_end,break_from,break_until,break_minutes
lift,3,1,daily,,07:30,12:30,09:00,10:30,20
split,4,0,daily,,08:00,09:30,,,
split,4,0,daily,,10:00,12:30,10:30,11:30,15
early,2,0,,2030-05-06,07:30,10:30,,,
late,4,1,,2030-05-06,09:00,13:00,10:00,12:00,30
"""
RULES = {"window_s": 600, "boarding_s": 30, "wheelchair_boarding_s": 120, "rider_weight": 0.1}


def bookings(rng, booking, count=110):
    """Live, most are made the evening before, and the others up to two hours ahead."""
    for number in range(count):
        at = MORNING + timedelta(seconds=rng.randrange(4 * 3600))
        ahead = timedelta(hours=14) if rng.random() < 0.8 else timedelta(hours=2 * rng.random())
        has_deadline, wheelchairs = booking == "live" and rng.random() < 0.2, rng.random() < 0.15
        ends = [place(PLAIN_TOWN, it) for it in rng.sample(range(49), 2)]
        yield {
            "request_id": f"r{number}",
            "pickup_time": "" if has_deadline else at.isoformat(),
            "arrive_by": at.isoformat() if has_deadline else "",
            "booked_at": (at - ahead * rng.uniform(0.8, 1)).isoformat(timespec="seconds"),
            **dict(zip(("pickup_lat", "pickup_lon"), ends[0], strict=True)),
            **dict(zip(("dropoff_lat", "dropoff_lon"), ends[1], strict=True)),
            "passengers": rng.choice([1, 1, 2]) - wheelchairs,
            "wheelchairs": int(wheelchairs),
            "max_ride_s": rng.choice(["", "", 900]),
        }


def run_day(folder, town, seed, booking, **settings):
    folder.mkdir()
    trips = write_rows(folder / "asked.csv", list(bookings(random.Random(seed), booking)))
    (fleet := folder / "fleet.csv").write_text(FLEET)
    chosen = Settings(booking=booking, plan_moves=100, **RULES | settings)
    with scratch_cache(), patch("tripfit_simulator.report.write_report"):
        (run := simulate(town, trips, fleet, chosen)).write(folder)
    return run.summary


@pytest.mark.parametrize(
    ("town", "booking"), [(PLAIN_TOWN, "live"), (REAL_TOWN, "live"), (REAL_TOWN, "prebooked")]
)
def test_a_short_fleet_serves_more_and_breaks_no_rule(tmp_path, caplog, town, booking):
    gained = 0
    for seed in range(3):  # On a single day, chance can outweigh it.
        plain = run_day(tmp_path / f"plain{seed}", town, seed, booking, plan_ahead=False)
        planned = run_day(folder := tmp_path / str(seed), town, seed, booking, plan_ahead=True)
        assert (check_run(town, folder), caplog.records) == ([], [])
        assert planned["promises_kept"] == planned["served"]
        gained += planned["served"] - plain["served"]
    assert gained > 0


def test_riders_who_walk_can_still_reach_their_pickups(tmp_path, caplog):
    summary = run_day(folder := tmp_path / "day", REAL_TOWN, 0, "live", walk_s=500, plan_ahead=True)
    assert (check_run(REAL_TOWN, folder), caplog.records) == ([], [])
    assert summary["promises_kept"] == summary["served"] > 0
