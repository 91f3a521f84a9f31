"""Runs in traffic. The ride is 60 s from the start and 120 s long, and the window is 300 s."""

import pytest

LATE = {"pickup": 400, "dropoff": 700}


@pytest.fixture
def late(run):
    """Both stops are late: by 100 s and 280 s."""
    run.summary["traffic"] = 1.5
    run.terms = {
        "pickup_by": 300,
        "dropoff_by": 420,
        "pickup_estimate": 60,
        "dropoff_estimate": 180,
    }
    return run


def kinds(run, kept="false"):
    run.write().edit("trips.csv", "wheelchairs,", "wheelchairs,promise_kept,")
    run.edit("trips.csv", ",1,0,", f",1,0,{kept},")
    return [violation.kind for violation in run.check()]


def test_late_stops_are_no_violation_unless_called_kept(late):
    late.one_ride(**LATE)
    assert kinds(late) == []
    assert kinds(late, kept="true") == ["wrong_promise"]
    del late.summary["traffic"]
    assert kinds(late) == ["late_pickup", "late_dropoff"]


@pytest.mark.parametrize(("dropoff", "found"), [(120, []), (119.99, ["impossible_leg"])])
def test_no_luck_makes_a_leg_quicker_than_a_third_of_its_average(late, dropoff, found):
    late.one_ride(pickup=60, dropoff=dropoff)  # 120 s x 1.5 / 3 = 60 s.
    assert kinds(late, kept="true") == found


def test_nobody_is_fetched_early(late):
    late.one_ride(asked=61, booked=0)
    assert kinds(late, kept="true") == ["early_pickup"]


def test_a_vehicle_is_not_overloaded(late):
    late.summary["capacity"] = 0
    late.one_ride(**LATE)
    assert kinds(late) == ["overload"]


def test_only_learning_may_promise_a_later_dropoff_than_the_map_gives(late):
    late.terms["dropoff_by"] = 500
    late.one_ride(**LATE)
    assert kinds(late) == ["wrong_promise"]
    late.summary["on_time_pct"] = 95
    assert kinds(late) == []
    for column, seconds in (("arrive_by", 499), ("pickup_by", 301), ("pickup_by", None)):
        late.terms, true_terms = late.terms | {column: seconds}, late.terms
        assert kinds(late) == ["wrong_promise"]
        late.terms = true_terms


def test_a_rider_who_dropped_out_keeps_no_promise(late):
    late.served("a", (1, 3), (None, None), vehicle="")
    late.trips[0][1] = "cancelled"
    late.drive((0, "start", 0))
    assert kinds(late, kept="") == []
    assert kinds(late, kept="true") == ["wrong_promise"]


@pytest.mark.parametrize(
    ("name", "true"),
    {
        "promises_kept_pct": 0,
        "served_on_time_pct": 0,
        "late_pickups": 1,
        "late_dropoffs": 1,
        "late_mean_s": 280,
        "late_max_s": 280,
        "pickup_error_median_s": 340,
        "dropoff_error_median_s": 520,
    }.items(),
)
def test_each_figure_follows_from_the_times(late, name, true):
    late.one_ride(**LATE)
    late.summary[name] = true
    assert kinds(late) == []
    late.summary[name] = true + 0.01
    assert kinds(late) == ["wrong_summary"]
