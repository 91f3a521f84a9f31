"""Time 0 is 08:00 on a Tuesday. At half speed, rounding is allowed 4 ms and 1 part in 5,000."""

from datetime import UTC, datetime

import numpy as np
import pytest

from tripfit_routing.network import Week
from tripfit_simulator.check.traffic import traffic_of

IMPOSSIBLE = ["impossible_leg"]


def drive_two_edges(run, leave, took):
    run.drive((leave, "start", 0), (leave + took, "turn", 2))


@pytest.mark.parametrize(
    ("leave", "took", "kinds"),
    [
        (-3600, 120, []),
        (0, 120, IMPOSSIBLE),
        # 240 s, less 48 ms and 4 ms.
        (0, 239.949, []),
        (0, 239.947, IMPOSSIBLE),
        # Into the rush: 60 s at full speed, and the other 60 take 120.
        (-60, 179.949, []),
        (-60, 179.947, IMPOSSIBLE),
        # Out of it: 60 s cover 30, and 90 remain. The last 24 ms are at full speed.
        (3540, 149.973, []),
        (3540, 149.971, IMPOSSIBLE),
        (24 * 3600, 120, []),
        (7 * 24 * 3600, 120, IMPOSSIBLE),
    ],
)
def test_a_leg_is_driven_at_the_speed_of_its_hours(run, leave, took, kinds):
    run.slow_down({8: 0.5})
    drive_two_edges(run, leave, took)
    assert run.kinds() == kinds


@pytest.mark.parametrize(
    ("took", "ending"), [(120, "; without the hour's traffic it would take 120 s"), (119, "")]
)
def test_the_message_blames_traffic_only_if_the_leg_is_possible_without(run, took, ending):
    run.slow_down({8: 0.5})
    drive_two_edges(run, 0, took)
    [found] = run.write().check()
    assert found.message == f"reached {took} s after line 2; the quickest route takes 240 s{ending}"


def test_rounding_does_not_let_time_run_backwards(run):
    run.slow_down({8: 0.5})
    run.drive((0, "start", 0), (0, "turn", 0), (-0.001, "turn", 0))
    assert [(found.kind, found.line) for found in run.write().check()] == [("impossible_leg", 4)]


@pytest.mark.parametrize(
    ("zone", "offset", "slow_hour"),
    [
        ("Europe/Berlin", UTC, 9),
        ("Europe/Berlin", None, 8),
        (None, UTC, 8),
        ("Asia/Kathmandu", UTC, 13),
    ],
)
def test_the_hour_is_local_unless_the_times_have_no_zone(run, zone, offset, slow_hour):
    run.zero = run.zero.replace(tzinfo=offset)
    run.slow_down({slow_hour: 0.5}, timezone=zone)
    drive_two_edges(run, 0, 239)
    assert run.kinds() == IMPOSSIBLE


@pytest.mark.parametrize(
    ("change", "needs"),
    [
        # 01:59 to 03:00 in a minute, which covers 60 s. The other 60 take 120.
        (datetime(2030, 3, 31, 1, tzinfo=UTC), 180),
        # 02:59 is followed by 02:00, so all of it is at a quarter of the speed.
        (datetime(2030, 10, 27, 1, tzinfo=UTC), 480),
    ],
)
@pytest.mark.parametrize(("spare", "kinds"), [(0, []), (-0.11, IMPOSSIBLE)])
def test_a_leg_across_a_clock_change(run, change, needs, spare, kinds):
    run.zero = change
    run.slow_down({2: 0.25, 3: 0.5}, day=6, timezone="Europe/Berlin")
    drive_two_edges(run, -60, needs + spare)
    assert run.kinds() == kinds


@pytest.mark.parametrize(("dropoff", "kinds"), [(240, []), (239.9, IMPOSSIBLE)])
def test_boarding_is_real_time_and_the_drive_follows_it(run, dropoff, kinds):
    run.summary["boarding_s"] = 30
    run.slow_down({8: 0.5})
    run.one_ride(start=-90, asked=-90, pickup=-30, dropoff=dropoff)
    assert run.kinds() == kinds


@pytest.mark.parametrize(
    ("dropoff", "promised", "kinds"),
    [(480.051, 480.051, []), (480.053, 480.053, ["late_dropoff", "wrong_promise"])],
)
def test_the_direct_drive_leaves_at_the_wished_time_plus_boarding(run, dropoff, promised, kinds):
    # It leaves at -60 and arrives at 120. With the window of 360 s, that is 480.
    run.summary |= {"boarding_s": 30, "window_s": 360}
    run.slow_down({8: 0.5})
    run.terms = {"pickup_by": 270, "dropoff_by": promised}
    run.one_ride(start=-90, asked=-90, pickup=0, dropoff=dropoff)
    assert kinds_with_kept_promise(run) == kinds


def kinds_with_kept_promise(run):
    run.terms["promise_kept"] = None
    return [found.kind for found in run.write().edit("trips.csv", ",\n", ",true\n").check()]


@pytest.mark.parametrize(
    ("mean", "kinds"), [(90, []), (89.9, ["wrong_summary"]), (90.1, ["wrong_summary"])]
)
def test_the_mean_delay_is_beyond_that_same_drive(run, mean, kinds):
    # The ride takes 270 s, and the drive that leaves at -60 takes 180.
    run.summary |= {"boarding_s": 30, "delay_mean_s": mean}
    run.slow_down({8: 0.5})
    run.one_ride(start=-90, asked=-90, pickup=0, dropoff=270)
    assert run.kinds() == kinds


@pytest.mark.parametrize(
    ("asked", "pickup_by", "dropoff", "kinds"),
    [
        (-300, 0, 240, []),
        (-300, 0, 240.001, ["late_dropoff"]),
        (-300, 0.051, 240, []),
        (-300, 0.053, 240, ["wrong_promise"]),
        (-300.027, 0, 240, []),
        (-300.1, 0, 240, ["late_dropoff", "wrong_promise"]),
    ],
)
def test_arrive_by_is_worked_back_through_traffic(run, asked, pickup_by, dropoff, kinds):
    # To arrive by 240, leave by 0. A drive at the requested time would take 120 s, not 240.
    run.slow_down({8: 0.5})
    run.terms = {"arrive_by": 240, "pickup_by": pickup_by, "dropoff_by": 240}
    run.one_ride(start=-400, booked=-400, asked=asked, pickup=-10, dropoff=dropoff)
    if dropoff > 240:
        run.terms["dropoff_by"] = None
    assert kinds_with_kept_promise(run) == kinds


@pytest.mark.parametrize(("pickup", "kinds"), [(90, []), (89.9, ["early_start"])])
def test_a_vehicle_must_have_set_off_sooner_in_traffic(run, pickup, kinds):
    # Known at -15: 15 s at full speed, and the other 45 take 90.
    run.slow_down({8: 0.5})
    run.rejected("first", asked=-500)
    run.one_ride(start=-500, asked=-15, pickup=pickup, dropoff=330)
    assert run.kinds() == kinds


@pytest.mark.parametrize(
    ("reported", "late", "kinds"),
    [(-100, 20, []), (-100, 20.1, ["late_dropoff"]), (0, 10, []), (0, 10.1, ["late_dropoff"])],
)
def test_a_delay_grows_only_if_the_speed_changes_after_it(run, reported, late, kinds):
    # The direct drive ends at -80, so the limit is 220.
    run.slow_down({8: 0.5})
    run.delay(10, at=reported)
    run.one_ride(start=-200, asked=-200, pickup=-100, dropoff=220 + late)
    assert run.kinds() == kinds


@pytest.mark.parametrize(("over", "kinds"), [(20, []), (20.1, ["off_shift"])])
def test_a_shift_may_overrun_by_a_delay_as_it_has_grown(run, over, kinds):
    run.slow_down({8: 0.5})
    run.delay(10, at=-100)
    (run.folder / "vehicles.csv").write_text(f"vehicle_id,capacity,shift_end\nv,2,{run.iso(100)}")
    run.one_ride(start=-200, asked=-200, pickup=-100, dropoff=100 + over)
    assert run.kinds() == kinds


@pytest.mark.parametrize("seed", range(5))
def test_arrivals_and_departures_equal_a_sum_by_the_minute(seed):
    rng = np.random.default_rng(seed)
    speeds = (1.0, *rng.uniform(0.1, 1, 167).tolist())
    traffic = traffic_of(Week(speeds=speeds, timezone=None), zoned=False)
    monday_ms = 4 * 86_400_000
    covered_ms = np.cumsum([0, *np.repeat(speeds * 2, 60)]) * 60_000
    for first, minutes in rng.integers(0, [168 * 60, 600], (50, 2)).tolist():
        leave_ms, arrive_ms = (monday_ms + 60_000 * it for it in (first, first + minutes))
        map_ms = covered_ms[first + minutes] - covered_ms[first]
        assert traffic.arrival_ms(leave_ms, map_ms) == pytest.approx(arrive_ms, abs=0.01)
        assert traffic.departure_ms(arrive_ms, map_ms) == pytest.approx(leave_ms, abs=0.01)
