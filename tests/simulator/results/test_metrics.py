"""A run worked out by hand, on a line with 500 m and 60 s between nodes.

Three vans of four seats start at node 0. The window is 120 s, and boarding takes 10 s.

    ride  wished  nodes  van  pick-up  drop-off  wait  ride  direct  index
    a          0  1 > 4   v0       60       260    60   200     180      0
    b         30  2 > 3   v0      130       200   100    70      60      0   two passengers
    c        100  0 > 2   v1      100       230     0   130     120      1
    d        100  6 > 5   out of reach                           60
    e        400  1 > 4   v1      460       650    60   190     180      1   ties with v2
    f        400  off the map
    g        400  nobody travelling, so not a request
"""

import json
from operator import itemgetter

import pytest

from tests.support.driver import Ride, place
from tests.support.networks import lat_lon, line
from tests.support.runs import read_rows, run_rides

RIDES = [
    Ride("a", 1, 4),
    Ride("b", 2, 3, at_s=30, passengers=2),
    Ride("c", 0, 2, at_s=100),
    Ride("d", 6, 5, at_s=100),
    Ride("e", 1, 4, at_s=400),
    Ride("f", lat_lon(east_m=900, north_m=0), 1, at_s=400),
    Ride("g", 0, 1, at_s=400, passengers=0),
]
FLEET = {"vehicles": 3, "capacity": 4, "depot": place(line(), 0)}
SETTINGS = {"strategy": "direction", "window_s": 120, "boarding_s": 10}

FIGURES = {
    "rows_read": 7,
    "unusable": 1,
    "unusable_by_reason": {"nobody travelling": 1},
    "requests": 6,
    "served": 4,
    "rejected": 2,
    "rejected_by_reason": {"no_vehicle_in_time": 1, "pickup_too_far_from_road": 1},
    "served_pct": 100 * 4 / 6,
    "served_by_direct_time_pct": 100 * 540 / 600,
    "index_mean": 0.5,
    "index_stdev": 0.5,
    "index_max": 1,
    "wait_mean_s": (60 + 100 + 0 + 60) / 4,
    "delay_mean_s": (20 + 10 + 10 + 10) / 4,
    "ride_ratio_mean": (200 / 180 + 70 / 60 + 130 / 120 + 190 / 180) / 4,
    "shared_pct": 50,
    "used_vehicles": 2,
    "driven_km": 2 + 3,  # 0 > 4, and 0 > 2 > 1 > 4.
    "empty_km": 0.5 + 0.5,
    "km_per_vehicle_mean": 2.5,
    "km_per_vehicle_stdev": 0.5,
    "km_per_vehicle_max": 3,
    "capacity_util_pct": 100 * (1 + 3 + 1 + 1) / 4 / 4,
    "vehicle_hours": 3 * 650 / 3600,  # The idle van too, from a's wish to e's drop-off.
    "riders": 5,
    "riders_per_vehicle_hour": 5 / (3 * 650 / 3600),
    "passenger_km": 1.5 + 2 * 0.5 + 1 + 1.5,
    "drive_alone_km": 1.5 + 0.5 + 1 + 1.5,  # The two of b share a car.
    "distance_ratio": 5 / 4.5,
    "route_cache_hit_pct": 100 * 1 / 5,
}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("run")
    run_rides(folder, line(), RIDES, FLEET, **SETTINGS)
    return folder


@pytest.fixture(scope="module")
def summary(folder):
    return json.loads((folder / "summary.json").read_text())


@pytest.mark.parametrize("name", FIGURES)
def test_figure(summary, name):
    assert summary[name] == pytest.approx(FIGURES[name], abs=0.001)


def test_the_summary_holds_the_settings(summary):
    expected = FLEET | SETTINGS | {"depot": [50, 10], "booking": "live", "rebalance": False}
    assert {name: summary[name] for name in expected} == expected


def test_the_timings_agree_with_each_other(summary):
    assert summary["runtime_s"] == pytest.approx(6 * summary["ms_per_request"] / 1000, abs=0.001)
    assert 0 < summary["ms_mean"] <= min(summary["ms_max"], summary["ms_per_request"])
    assert 0 <= summary["ms_stdev"] <= summary["ms_max"]


def test_trips_are_listed_as_driven(folder):
    rows = read_rows(folder / "trips.csv")
    decision = itemgetter("request_id", "status", "reason", "vehicle_id")
    assert [
        (*decision(row), row["pickup_time"][14:23], row["dropoff_time"][14:23]) for row in rows
    ] == [
        ("a", "served", "", "v0", "01:00.000", "04:20.000"),  # Planned for 04:10, before `b`.
        ("b", "served", "", "v0", "02:10.000", "03:20.000"),
        ("c", "served", "", "v1", "01:40.000", "03:50.000"),
        ("d", "rejected", "no_vehicle_in_time", "", "", ""),
        ("e", "served", "", "v1", "07:40.000", "10:50.000"),
        ("f", "rejected", "pickup_too_far_from_road", "", "", ""),
    ]


def test_a_drive_that_ends_in_a_turn_is_counted(tmp_path):
    # 0 > 2, back to 0 for `b`, then on to 9.
    rides = [Ride("a", 0, 9), Ride("b", 0, 9, at_s=90)]
    summary = run_rides(tmp_path, line(), rides, FLEET | {"vehicles": 1})
    assert (summary["driven_km"], summary["empty_km"]) == (6.5, 0)


def test_one_who_boards_where_another_leaves_has_not_shared(tmp_path):
    summary = run_rides(tmp_path, line(), [Ride("a", 0, 2), Ride("b", 2, 4)], FLEET)
    assert (summary["shared_pct"], summary["capacity_util_pct"]) == (0, 25)


def test_with_nobody_served_means_are_null(tmp_path):
    run_rides(tmp_path, line(), [Ride("a", 9, 8)], FLEET)
    summary = json.loads((tmp_path / "summary.json").read_text(), parse_constant=pytest.fail)
    assert (summary["served_pct"], summary["used_vehicles"], summary["driven_km"]) == (0, 0, 0)
    assert summary["wait_mean_s"] is summary["index_mean"] is summary["km_per_vehicle_max"] is None


def test_a_trip_to_its_own_start_has_no_ride_ratio(tmp_path):
    summary = run_rides(tmp_path, line(), [Ride("a", 1, 1)], FLEET)
    assert (summary["served"], summary["delay_mean_s"], summary["ride_ratio_mean"]) == (1, 0, None)


def test_an_earlier_runs_unusable_rows_are_not_left_behind(tmp_path):
    run_rides(tmp_path, line(), RIDES, FLEET)
    assert len(read_rows(tmp_path / "unusable.csv")) == 1
    run_rides(tmp_path, line(), RIDES[:1], FLEET)
    assert not (tmp_path / "unusable.csv").exists()
